"""Matrices from files."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from .. import tntp
from ..errors import InputError
from ..feedback import Feedback
from ..fields import Fields, Role
from ..files import list_layers, read_table
from ..files.sheets import SeveralSheetsError, check_zip
from ..table import DecimalMark, Table
from .matrix import COST, Matrix, plain_ids
from .omx import Choice, is_omx, pick, read_omx

# The further fields of a demand table.
_LABELS = Role("purpose"), Role("period", "time_period"), Role("mode")
_NUMBERS = Role("base_cost"), Role("elasticity")
_CONTAINERS = ".xlsx", ".xlsm", ".xls", ".ods", ".gpkg"


def read_demand(
    path: Path, *, decimal_mark: DecimalMark = DecimalMark.UNKNOWN, feedback: Feedback | None = None
) -> Table:
    """The file as a table that a model takes as its demand: long or square."""
    feedback = feedback or Feedback()
    if is_omx(path):
        return read_omx(path, Choice(), feedback).long()
    return _read_table(path, "", decimal_mark, feedback)


def import_matrix(
    path: Path, choice: Choice, picks: dict[str, str], decimal_mark: DecimalMark, feedback: Feedback
) -> Table:
    """The file as a long table of numbers. Repeated pairs add up, unless further fields such as
    the period may tell them apart. `picks` names the fields of some roles, in any letter case."""
    if is_omx(path):
        if picks:
            raise InputError(f'"{path}" has no fields to name. Choose its matrix by NAME.')
        if choice.as_classes and choice.name:
            raise InputError("AS_CLASSES reads every matrix. Switch it off, or leave NAME empty.")
        return read_omx(path, choice, feedback).long(choice.field)
    if choice.lookup or choice.as_classes:
        feedback.warn(f'LOOKUP and AS_CLASSES have no effect: "{path}" is not an OMX file.')
    with feedback.stage(0, 0.8):
        table = _read_table(path, choice.name, decimal_mark, feedback)
    if picks:
        spelled = {field.lower(): field for field in table.fields}
        table = table.changed(
            picks={
                role: field if field in table.fields else spelled.get(field.lower(), field)
                for role, field in picks.items()
            }
        )
    further = Fields(table, _LABELS + _NUMBERS, Feedback())
    role = COST if choice.as_costs else None
    with feedback.stage(0.8, 1):
        matrix = Matrix.of(table, feedback, role, by_row=any(further.names.values()))
    columns: dict[str, Any] = {}
    if matrix.rows is not None:
        for name in filter(further.has, (role.name for role in _LABELS)):
            columns[name] = further.column(name, matrix.rows)
        for name in filter(further.has, (role.name for role in _NUMBERS)):
            columns[name] = further.numbers(name, default=np.nan)[matrix.rows]
    return replace(matrix, zones=plain_ids(matrix.zones)).long(choice.field, **columns)


def _read_table(path: Path, name: str, mark: DecimalMark, feedback: Feedback) -> Table:
    suffix = path.suffix.lower()
    if suffix == ".zip":
        check_zip(str(path))
        raise InputError(f'"{path}" is an archive. Unpack it, and choose the matrix file in it.')
    if name and suffix not in _CONTAINERS:
        feedback.warn(f'NAME has no effect: "{path}" holds one table only.')
    if suffix not in _CONTAINERS and tntp.is_tntp(path):
        return tntp.read_trips(path, feedback)
    layer = None
    if suffix == ".gpkg" or (name and suffix in _CONTAINERS):
        if suffix != ".gpkg":  # closing a GeoPackage would release SQLite's locks on it
            check_zip(str(path))
        layer = pick(list_layers(path), name, path, "tables")
    try:
        return read_table(path, layer, geometry=False, decimal_mark=mark, feedback=feedback)
    except SeveralSheetsError as error:
        raise InputError(
            f'"{path}" has several sheets. In Import matrix, set NAME to one of: {error.names}.'
        ) from None
