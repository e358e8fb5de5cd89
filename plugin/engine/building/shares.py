"""Divides lengths, times and tolls among the pieces of a line, and copies the other fields."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..cells import numbers_in
from ..errors import InputError
from ..feedback import Feedback
from ..table import Column, Table

# For a name in lower case, without its unit in brackets, its separators and its direction.
_ADDS_UP = re.compile(
    r"(shape|st|geom|seg|link|road|total)?(length|leng|len|dist|distance)(k?m|mi|miles|ft)?"
    r"|shapele.*|shapestle.*|k?m|miles|feet|(kilo)?met(er|re)s|toll|cost|minutes|mins|seconds|t0"
    r"|(free|freeflow|f|ff|travel|drive|walk|t)?time(min|mins|s|sec|h)?|fft|vdffftt|freeflow"
)
_SIDE = re.compile(r"^(ab|ba|ft|tf)[ _]|[ _](ab|ba|ft|tf)$|\s*[(\[].*")
_ENOUGH_LINES = 5


def share_out(
    lines: Table,
    km: NDArray[np.float64],
    rows: NDArray[np.int64],
    shares: NDArray[np.float64],
    named: list[str],
    feedback: Feedback,
) -> dict[str, Any]:
    """The fields of the pieces, each of which is a share of a row of the lines."""
    wanted = {name.lower() for name in named}
    if unknown := wanted - {field.lower() for field in lines.fields}:
        raise InputError(
            f'Layer "{lines.name}" has no field "{min(unknown)}" to divide among pieces. '
            f"Its fields are {', '.join(lines.fields)}."
        )
    columns: dict[str, Any] = {field: Column(lines, field, rows) for field in lines.fields}
    columns.pop("fid", None)  # a GeoPackage's key, which pieces cannot share
    if (shares == 1).all():
        return columns
    divided = []
    for field in list(columns):
        by_name = field.lower() in wanted or _is_named_as_a_sum(field)
        values = numbers_in(lines, field) if by_name else _lengths_in(lines[field], km)
        if values is not None:
            columns[field] = values[rows] * shares
            divided.append(field)
        elif by_name and any(
            re.search(r"\d", cell) for cell in set(lines[field]) if isinstance(cell, str)
        ):
            del columns[field]
            feedback.warn(
                f'Layer "{lines.name}": field "{field}" is left out. It holds more than numbers, '
                "so it cannot be divided among a line's pieces. Rename it to have it copied."
            )
    feedback.info(
        f"Divided among a line's pieces by length: {', '.join(divided) or 'no field'}. "
        "The other fields are copied."
    )
    return columns


def _is_named_as_a_sum(field: str) -> bool:
    name = re.sub(r"[ _.-]", "", _SIDE.sub("", field.lower()))
    return _ADDS_UP.fullmatch(name) is not None


def _lengths_in(values: NDArray[Any], km: NDArray[np.float64]) -> NDArray[np.float64] | None:
    """The values, if they are lengths in some unit, whatever the field is called."""
    if values.dtype.kind not in "fi":
        return None
    both = (values > 0) & (km > 0)
    if both.sum() < _ENOUGH_LINES:
        return None

    def is_constant(numbers: NDArray[Any], spread: float) -> bool:
        return bool((np.abs(numbers / np.median(numbers) - 1) < spread).mean() > 0.9)

    proportional = is_constant(values[both] / km[both], 0.02) and not is_constant(km[both], 0.2)
    return values.astype(np.float64) if proportional else None
