"""Wardrop: transport equilibrium models for QGIS. `wardrop.engine` works without QGIS."""

from __future__ import annotations


def classFactory(iface: object) -> object:
    """QGIS's entry point."""
    from .plugin import WardropPlugin

    return WardropPlugin()
