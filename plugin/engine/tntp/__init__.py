"""TNTP, the text format of Transportation Networks for Research."""

from .network import Network, read_network
from .nodes import place_network, read_nodes
from .text import is_tntp
from .trips import no_trips, read_trips

__all__ = [
    "Network",
    "is_tntp",
    "no_trips",
    "place_network",
    "read_network",
    "read_nodes",
    "read_trips",
]
