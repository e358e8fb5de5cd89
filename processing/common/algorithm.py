"""What every Wardrop algorithm has in common."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsProcessingAlgorithm

# Folder of `wardrop.processing` → the group's name in the toolbox.
GROUPS = {"data": "Data", "road": "Road"}
ICON = str(Path(__file__).parents[2] / "icons" / "wardrop.svg")


class Algorithm(QgsProcessingAlgorithm):
    pass
