"""What the two ways between QGIS's features and a temporary GeoPackage have in common."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureIterator,
    QgsField,
    QgsProcessingUtils,
)

from ...engine.feedback import Feedback

_BATCH_SIZE = 1000


@contextmanager
def temporary_package() -> Iterator[Path]:
    with TemporaryDirectory(prefix="wardrop-", dir=QgsProcessingUtils.tempFolder()) as folder:
        yield Path(folder) / "table.gpkg"


def batches(
    features: QgsFeatureIterator, count: int, feedback: Feedback
) -> Iterator[list[QgsFeature]]:
    """The features, with progress and a chance to cancel between batches. `count` is a guess."""
    done = 0
    try:
        while batch := list(islice(features, _BATCH_SIZE)):
            done += len(batch)
            feedback.check(done / max(count, done))
            yield batch
    finally:
        features.close()


def neutral_name(index: int) -> str:
    """A field's name in the GeoPackage, where `fid`, `geom` or two like names would clash."""
    return f"c{index}"


def unlimited(field: QgsField, name: str) -> QgsField:
    """The field without its width and precision, to which QGIS would cut and round values."""
    copy = QgsField(field)
    copy.setName(name)
    copy.setLength(0)
    copy.setPrecision(0)
    return copy


def crs_text(crs: QgsCoordinateReferenceSystem) -> str:
    """WKT, or "" for no CRS."""
    return crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED) if crs.isValid() else ""
