"""GTFS feeds to the transit tables; see docs/gtfs.md."""

from .importing import import_feeds
from .tables import TransitTables
from .window import Window

__all__ = ["TransitTables", "Window", "import_feeds"]
