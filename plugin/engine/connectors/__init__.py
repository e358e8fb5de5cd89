"""Joins zones to a road network."""

from .centroids import NODE_ID, with_shapes
from .connect import Connected, Settings, bypass_warning, connect_zones

__all__ = ["NODE_ID", "Connected", "Settings", "bypass_warning", "connect_zones", "with_shapes"]
