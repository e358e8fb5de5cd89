"""Joins zones to a road network."""

from .connect import Connected, Settings, connect_zones

__all__ = ["Connected", "Settings", "connect_zones"]
