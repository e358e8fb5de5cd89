"""What the tests share. Importing it does not import QGIS."""

from .layers import read_rows, write_layer
from .results import Failed, Results

__all__ = ["Failed", "Results", "read_rows", "write_layer"]
