"""Zones and the trips between them, without a network."""

from .aggregate import Grouping
from .desire import desire_lines
from .tables import Zones, long_demand

__all__ = ["Grouping", "Zones", "desire_lines", "long_demand"]
