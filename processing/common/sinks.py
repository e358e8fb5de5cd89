"""Hands a table to QGIS: to a provider such as memory, or to its writer for the rarer formats."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsFeatureSink,
    QgsProcessingException,
    QgsVectorFileWriter,
    QgsVectorLayer,
)
from qgis.PyQt import sip

from ...engine.errors import FileError
from ...engine.feedback import Feedback
from ...engine.files import write_table
from ...engine.table import Column, Table
from .features import batches, mapped_sink, neutral_name, renamed, temporary_package

# Takes fields, a geometry type and a CRS.
OpenSink = Callable[[Any, Any, Any], QgsFeatureSink]


def fill_sink(table: Table, label: str, open_sink: OpenSink, feedback: Feedback) -> None:
    columns = {neutral_name(index): Column(table, name) for index, name in enumerate(table.fields)}
    with temporary_package() as path:
        with feedback.stage(0, 0.3):
            write_table(table.changed(columns=columns), path, feedback=feedback)
        try:
            with _opened(path) as staged, feedback.stage(0.3, 1):
                _copy(staged, table, open_sink, feedback)
        except QgsProcessingException as error:
            raise FileError(f'The output "{label}" cannot be written: {error}') from None


def qgis_driver(path: Path) -> str:
    """The OGR driver that QGIS writes this file with, or ""."""
    return QgsVectorFileWriter.driverForExtension(path.suffix.lower())


def export(table: Table, label: str, path: Path, layer: str | None, feedback: Feedback) -> None:
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.fileEncoding = qgis_driver(path), "UTF-8"
    options.layerName = layer or path.stem
    options.datasourceOptions = QgsVectorFileWriter.defaultDatasetOptions(options.driverName)
    options.layerOptions = QgsVectorFileWriter.defaultLayerOptions(options.driverName)

    def open_writer(fields: Any, wkb_type: Any, crs: Any) -> QgsFeatureSink:
        transforms = QgsCoordinateTransformContext()
        writer = QgsVectorFileWriter.create(str(path), fields, wkb_type, crs, transforms, options)
        if writer.hasError() != QgsVectorFileWriter.WriterError.NoError:
            message = writer.errorMessage()
            sip.delete(writer)  # now, while its folder exists: OGR's DXF writer crashes otherwise
            raise QgsProcessingException(message)
        return writer

    fill_sink(table, label, open_writer, feedback)
    # Some formats leave out what they cannot hold, without a word.
    with _opened(path) as written:
        whole = written.featureCount() == len(table) and len(written.fields()) >= len(table.fields)
    if not whole:
        raise FileError(
            f'A {path.suffix} file cannot hold all rows and fields of the output "{label}". '
            "Choose a GeoPackage."
        )


@contextmanager
def _opened(path: Path) -> Iterator[QgsVectorLayer]:
    options = QgsVectorLayer.LayerOptions(False, False)
    options.skipCrsValidation = True
    layer = QgsVectorLayer(str(path), path.stem, "ogr", options)
    try:
        yield layer
    finally:
        sip.delete(layer)  # closes the file


def _copy(staged: QgsVectorLayer, table: Table, open_sink: OpenSink, feedback: Feedback) -> None:
    # The mapping restores the fields' names, and leaves out the GeoPackage's own `fid`.
    fields = [staged.fields().field(neutral_name(index)) for index in range(len(table.fields))]
    mapping = renamed(fields, table.fields)
    # A GeoPackage without a CRS reads as one in degrees.
    crs = staged.crs() if table.crs else QgsCoordinateReferenceSystem()
    sink = open_sink(mapping.destinationFields(), staged.wkbType(), crs)
    try:
        proxy = mapped_sink(sink, mapping, staged.fields())
        for batch in batches(staged.getFeatures(), len(table), feedback):
            if not proxy.addFeatures(batch, QgsFeatureSink.Flag.FastInsert):
                raise QgsProcessingException(sink.lastError())
        if not sink.flushBuffer():
            raise QgsProcessingException(sink.lastError())
    finally:
        sip.delete(sink)
