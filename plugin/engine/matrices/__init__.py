"""Matrices of trips or costs, from and to tables and files. See docs/matrices.md."""

from .matrix import MAX_ZONES, Matrix, check_size, listed
from .reading import read_demand

__all__ = ["MAX_ZONES", "Matrix", "check_size", "listed", "read_demand"]
