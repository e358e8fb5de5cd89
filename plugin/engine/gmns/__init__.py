"""The General Modeling Network Specification. docs/gmns.md says how its tables are taken."""

from .export import export_gmns
from .folder import Folder
from .links import read_links
from .turns import read_turns
from .zones import read_demand, read_zones

__all__ = ["Folder", "export_gmns", "read_demand", "read_links", "read_turns", "read_zones"]
