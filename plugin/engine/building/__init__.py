"""A road network from any lines. docs/networks.md gives the rules."""

from .network import Defaults, build_network

__all__ = ["Defaults", "build_network"]
