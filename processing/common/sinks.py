"""Hands a table to a QGIS provider, such as memory or PostgreSQL."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import (
    QgsFeatureSink,
    QgsFields,
    QgsProcessingException,
    QgsProperty,
    QgsRemappingProxyFeatureSink,
    QgsRemappingSinkDefinition,
    QgsVectorLayer,
)
from qgis.PyQt import sip

from ...engine.errors import FileError
from ...engine.feedback import Feedback
from ...engine.files import write_table
from ...engine.table import Column, Table
from .features import batches, neutral_name, temporary_package, unlimited

# Takes fields, a geometry type and a CRS.
OpenSink = Callable[[Any, Any, Any], QgsFeatureSink]


def fill_sink(table: Table, label: str, open_sink: OpenSink, feedback: Feedback) -> None:
    columns = {neutral_name(index): Column(table, name) for index, name in enumerate(table.fields)}
    with temporary_package() as path:
        with feedback.stage(0, 0.3):
            write_table(table.changed(columns=columns), path, feedback=feedback)
        options = QgsVectorLayer.LayerOptions(False, False)
        options.skipCrsValidation = True
        staged = QgsVectorLayer(str(path), label, "ogr", options)
        try:
            with feedback.stage(0.3, 1):
                _copy(staged, table, open_sink, feedback)
        except QgsProcessingException as error:
            raise FileError(f'The output "{label}" cannot be written: {error}') from None
        finally:
            sip.delete(staged)  # closes the file


def _copy(staged: QgsVectorLayer, table: Table, open_sink: OpenSink, feedback: Feedback) -> None:
    # The mapping restores the fields' names, and leaves out the GeoPackage's own `fid`.
    mapping, fields = QgsRemappingSinkDefinition(), QgsFields()
    for index, name in enumerate(table.fields):
        fields.append(unlimited(staged.fields().field(neutral_name(index)), name))
        mapping.addMappedField(name, QgsProperty.fromField(neutral_name(index)))
    mapping.setDestinationFields(fields)
    mapping.setDestinationWkbType(staged.wkbType())

    sink = open_sink(fields, staged.wkbType(), staged.crs())
    try:
        proxy = QgsRemappingProxyFeatureSink(mapping, sink)
        proxy.setExpressionContext(staged.createExpressionContext())
        for batch in batches(staged.getFeatures(), len(table), feedback):
            if not proxy.addFeatures(batch, QgsFeatureSink.Flag.FastInsert):
                raise QgsProcessingException(sink.lastError())
        if not sink.flushBuffer():
            raise QgsProcessingException(sink.lastError())
    finally:
        sip.delete(sink)
