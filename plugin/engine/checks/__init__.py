"""What is wrong with a road network. docs/networks.md lists the checks."""

from .check import check_network

__all__ = ["check_network"]
