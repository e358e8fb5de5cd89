"""The engine as typed Python. Nothing in this package needs QGIS."""
