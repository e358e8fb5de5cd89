"""What is wrong with a road network. docs/networks.md lists the checks."""

from .check import Setup, check_network

__all__ = ["Setup", "check_network"]
