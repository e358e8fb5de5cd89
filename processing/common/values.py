"""Parameter values, read strictly. QGIS itself takes the default for what it cannot read."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFile,
    QgsProcessingParameterNumber,
    QgsProcessingUtils,
    QgsProperty,
)
from qgis.PyQt.QtCore import QVariant

from ...engine.errors import InputError

_NUMBER = re.compile(r"[-+]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?")
_LARGEST_INTEGER = 2**31 - 1
_TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def read_values(
    algorithm: QgsProcessingAlgorithm, parameters: Mapping[str, Any], context: QgsProcessingContext
) -> dict[str, Any]:
    """Every parameter's value, None where an optional one is not given. Lists all bad values."""
    values, faults = {}, []
    for parameter in algorithm.parameterDefinitions():
        try:
            values[parameter.name()] = _read(parameter, parameters.get(parameter.name()), context)
        except InputError as error:
            faults.append(f"{title(parameter)}: {error}")
    if faults:
        raise InputError("\n".join(faults))
    return values


def title(parameter: QgsProcessingParameterDefinition) -> str:
    """Names a parameter both as the dialog and as a script does."""
    return f"{parameter.description()} ({parameter.name()})"


def plain(value: Any, context: QgsProcessingContext) -> Any:
    """The value, with an expression evaluated, a path as text, and NULL as None."""
    if isinstance(value, QgsProperty):
        expression = value.asExpression()
        value, evaluated = value.value(context.expressionContext())
        if not evaluated:
            raise InputError(f"the expression {expression} has no value. Correct it.")
    if isinstance(value, QVariant):
        return None if value.isNull() else value.value()
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _read(
    parameter: QgsProcessingParameterDefinition, given: Any, context: QgsProcessingContext
) -> Any:
    optional = parameter.flags() & QgsProcessingParameterDefinition.Flag.FlagOptional
    value = plain(given, context)
    if value is None:
        value = plain(parameter.defaultValue(), context)
    is_output = isinstance(value, QgsProcessingOutputLayerDefinition)
    content = plain(value.sink, context) if is_output else value
    if content is None or (isinstance(content, str) and not content.strip()):
        if optional:
            return None
        raise InputError("no value is given, and one is needed.")
    reader = _READERS.get(parameter.type())
    return reader(parameter, value, context) if reader else value


def _finite(value: Any) -> float | None:
    text = str(value).strip()
    return float(text) if _NUMBER.fullmatch(text) and math.isfinite(float(text)) else None


def _number(parameter: Any, value: Any, context: QgsProcessingContext) -> float:
    number = _finite(value)
    if number is None:
        raise InputError(f'"{value}" is not a number. Write it like 1500, 1.5 or 1e-6.')
    least, most = parameter.minimum(), parameter.maximum()
    whole = parameter.dataType() == QgsProcessingParameterNumber.Type.Integer
    if whole:
        least, most = max(least, -_LARGEST_INTEGER), min(most, _LARGEST_INTEGER)
        if not number.is_integer():
            raise InputError(f"{value} has decimals. Give a whole number.")
    if number < least:
        raise InputError(f"{value} is too small. Give at least {least:.15g}.")
    if number > most:
        raise InputError(f"{value} is too large. Give at most {most:.15g}.")
    return int(number) if whole else number


def _choice(parameter: Any, value: Any, context: QgsProcessingContext) -> int:
    options, number = parameter.options(), _finite(value)
    if number is None or number not in range(len(options)):
        listed = ", ".join(f"{index} ({option})" for index, option in enumerate(options))
        raise InputError(f'"{value}" is not a choice. Give one of the numbers {listed}.')
    return int(number)


def _boolean(parameter: Any, value: Any, context: QgsProcessingContext) -> bool:
    truth = _TRUTHS.get(str(value).strip().lower().removesuffix(".0"))
    if truth is None:
        raise InputError(f'"{value}" is neither true nor false. Give one of the two.')
    return truth


def _text(parameter: Any, value: Any, context: QgsProcessingContext) -> str:
    # qgis_process makes a list of a parameter that is given several times.
    return ",".join(map(str, value)) if isinstance(value, (list, tuple)) else str(value)


def _layers(parameter: Any, value: Any, context: QgsProcessingContext) -> list[Any]:
    given = value if isinstance(value, (list, tuple)) else [value]
    return [plain(one, context) for one in given]


def _cells(
    parameter: Any, value: Any, context: QgsProcessingContext
) -> dict[str, list[str]] | None:
    """By header, without the empty rows. The cells come as rows, in one list, or as text."""
    headers = parameter.headers()
    given = value if isinstance(value, (list, tuple)) else str(value).split(",")
    rows = [one if isinstance(one, (list, tuple)) else [one] for one in given]
    flat = [plain(cell, context) for row in rows for cell in row]
    cells = ["" if cell is None else str(cell).strip() for cell in flat]
    if not any(cells):
        return None
    if len(cells) % len(headers) or any(len(row) not in (1, len(headers)) for row in rows):
        raise InputError(f"the cells do not fill whole rows. Give each row {', '.join(headers)}.")
    rows = [cells[at : at + len(headers)] for at in range(0, len(cells), len(headers))]
    return dict(zip(headers, map(list, zip(*filter(any, rows)))))


def _paths(value: Any) -> list[Path]:
    if not isinstance(value, (list, tuple)):
        value = [value] if os.path.exists(str(value)) else map(str.strip, str(value).split(";"))
    paths = [Path(str(one)) for one in value if one]
    for path in paths:
        if not os.path.exists(path):
            raise InputError(f'there is no file or folder "{path}". Check the path.')
    if not paths:
        raise InputError("no path is given. Choose a file or a folder.")
    return paths


def _path(parameter: Any, value: Any, context: QgsProcessingContext) -> Path | list[Path]:
    if parameter.metadata().get("several"):
        return _paths(value)
    path = Path(str(value))
    folder = parameter.behavior() == QgsProcessingParameterFile.Behavior.Folder
    if not (os.path.isdir(path) if folder else os.path.isfile(path)):
        raise InputError(f'there is no {"folder" if folder else "file"} "{path}". Check the path.')
    return path


def _crs(parameter: Any, value: Any, context: QgsProcessingContext) -> Any:
    crs = QgsProcessingUtils.variantToCrs(value, context)
    if crs.isValid():
        return crs
    # The dialog gives an invalid CRS object for "none".
    if not isinstance(value, (str, int, float)):
        return _read(parameter, None, context)
    raise InputError(f'"{value}" is not a known CRS. Give a code such as EPSG:4326.')


_READERS: dict[str, Callable[[Any, Any, QgsProcessingContext], Any]] = {
    "number": _number,
    "enum": _choice,
    "boolean": _boolean,
    "string": _text,
    "field": _text,
    "file": _path,
    "crs": _crs,
    "multilayer": _layers,
    "matrix": _cells,
}
