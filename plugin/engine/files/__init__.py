"""Tables from and to files. docs/files.md lists the formats, the spellings and the limits."""

from .outputs import OutputFiles, has_other_tables, write_table
from .reading import list_layers, read_table

__all__ = ["OutputFiles", "has_other_tables", "list_layers", "read_table", "write_table"]
