"""The Processing provider: every algorithm in the group folders of `wardrop.processing`."""

from __future__ import annotations

import importlib
from pathlib import Path

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .processing.common.algorithm import GROUPS, ICON, Algorithm


class WardropProvider(QgsProcessingProvider):
    def id(self) -> str:
        return "wardrop"

    def name(self) -> str:
        return "Wardrop"

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def svgIconPath(self) -> str:
        return ICON

    def loadAlgorithms(self) -> None:
        for group in GROUPS:
            for file in sorted((Path(__file__).parent / "processing" / group).glob("[a-z]*.py")):
                module = importlib.import_module(f"{__package__}.processing.{group}.{file.stem}")
                for item in vars(module).values():
                    defined_here = isinstance(item, type) and item.__module__ == module.__name__
                    if defined_here and issubclass(item, Algorithm):
                        self.addAlgorithm(item())
