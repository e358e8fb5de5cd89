"""Load profiles as SVG paths. Matplotlib would take minutes and megabytes for a city's lines."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..engine.table import Table
from .page import label

WIDTH, HEIGHT = 300, 100  # of the plot, in the units of the SVG
_MOST_NAMED_STOPS = 24
_LONGEST_NAME = 22


@dataclass(frozen=True)
class Profile:
    """Riders per period. Heights are from the top of the plot, and None for an unknown size."""

    line: str
    name: str
    boardings: float
    peak: float
    peak_ends: tuple[str, str]
    seats: float
    capacity: float
    load_ratio: float
    cap_ratio: float
    seats_height: float | None
    capacity_height: float | None
    areas: dict[str, str]  # a path for each CSS class; later ones lie on top
    stops: list[tuple[float, str]]  # where along the plot, and the name


def line_profiles(table: Table, most: int, named: int) -> tuple[list[Profile], int]:
    """The `most` lines with most riders per seat, and the count of all. Only the first `named`
    name more stops than their ends. `table` is a TransitResult's `profiles`."""
    if not len(table):
        return [], 0
    columns = {field: table[field] for field in table.fields}
    starts = np.flatnonzero(np.append(True, columns["line_id"][1:] != columns["line_id"][:-1]))
    ends = np.append(starts[1:], len(table))
    keys = [
        -np.nan_to_num(np.fmax.reduceat(columns[field], starts)) for field in ("load", "load_ratio")
    ]
    overloaded = np.fmax.reduceat(columns["cap_ratio"], starts) > 1
    profiles = [
        _profile(
            {key: one[starts[line] : ends[line]] for key, one in columns.items()}, rank < named
        )
        for rank, line in enumerate(np.lexsort((*keys, ~overloaded))[:most])
    ]
    return profiles, len(starts)


def _profile(rows: dict[str, NDArray[Any]], names_stops: bool) -> Profile:
    load = rows["load"]
    peak = int(load.argmax())
    seats, capacity = float(rows["seats"][peak]), float(rows["capacity"][peak])
    top = float(np.nanmax([load[peak], seats, capacity])) or 1
    x = np.linspace(0, WIDTH, len(load) + 1).round(1)
    # Each area is drawn over the one before, which shows only where the load passes the limit.
    limits = {"overload": capacity, "standing": seats, "seated": -np.inf}
    areas, shown = {}, load
    for name, limit in limits.items():
        if shown.max() > limit:
            areas[name] = _steps(x, HEIGHT * (1 - shown / top))
            shown = np.minimum(shown, limit)
    names = [rows["from_name"][0], *rows["to_name"]]
    is_short = names_stops and len(names) <= _MOST_NAMED_STOPS
    return Profile(
        label(rows["line_id"][0]),
        label(rows["line_name"][0]),
        float(rows["boardings"].sum()),
        float(load[peak]),
        (label(names[peak]), label(names[peak + 1])),
        seats,
        capacity,
        float(rows["load_ratio"][peak]),
        float(rows["cap_ratio"][peak]),
        _height(seats, top),
        _height(capacity, top),
        areas,
        [(x[at], _clipped(names[at])) for at in (range(len(names)) if is_short else (0, -1))],
    )


def _height(riders: float, top: float) -> float | None:
    return None if np.isnan(riders) else round(HEIGHT * (1 - riders / top), 1)


def _steps(x: NDArray[Any], heights: NDArray[Any]) -> str:
    y = heights.round(1)
    last = np.append(y[1:] != y[:-1], True)
    steps = "".join(
        f"V{down:g}H{end:g}" for down, end in zip(y[last].tolist(), x[1:][last].tolist())
    )
    return f"M0 {HEIGHT}{steps}V{HEIGHT}z"


def _clipped(name: object) -> str:
    text = label(name)
    return text if len(text) <= _LONGEST_NAME else text[: _LONGEST_NAME - 1] + "…"
