"""From OpenStreetMap to links, nodes and turns."""

from .file import is_osm_file, read_osm_file
from .members import Members
from .network import Network, build_network
from .road_types import RoadTypes, default_road_types

__all__ = [
    "Members",
    "Network",
    "RoadTypes",
    "build_network",
    "default_road_types",
    "is_osm_file",
    "read_osm_file",
]
