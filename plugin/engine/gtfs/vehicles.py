"""Modes, and the size of their vehicles. GTFS says nothing of sizes."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ..errors import InputError
from ..feedback import Feedback
from ..fields import Fields, Role, Sign
from ..table import Table
from .rows import BAD, Array, whole_number

# Seats and square metres to stand on: round figures for a usual vehicle or train.
USUAL_SIZES = {
    "tram": (70, 30),
    "metro": (250, 130),
    "rail": (300, 80),
    "bus": (35, 9),
    "coach": (50, 0),
    "trolleybus": (35, 9),
    "ferry": (200, 30),
    "cable_tram": (30, 5),
    "aerial_lift": (20, 5),
    "funicular": (30, 12),
    "monorail": (100, 50),
    "other": (35, 9),
}

_BASIC_TYPES = dict(
    enumerate(["tram", "metro", "rail", "bus", "ferry", "cable_tram", "aerial_lift", "funicular"])
) | {11: "trolleybus", 12: "monorail", 405: "monorail"}
# The extended route types, by their hundreds.
_EXTENDED_TYPES = dict(enumerate(["rail", "coach", "rail", "metro", "metro", "metro"], 1)) | {
    7: "bus",
    8: "trolleybus",
    9: "tram",
    10: "ferry",
    12: "ferry",
    13: "aerial_lift",
    14: "funicular",
}
_SYNONYMS = {"train": "rail", "subway": "metro", "light_rail": "tram", "boat": "ferry"}
_SIZES = "seats", "stand_area", "capacity"
_ROLES = (
    Role("route_id", "route route_short_name line"),
    Role("mode", "route_type"),
    Role("seats", "seated_capacity"),
    Role("stand_area", "standing_area area"),
    Role("capacity", "total_capacity"),
)


def mode_of(route_type: int) -> str:
    return _BASIC_TYPES.get(route_type) or _EXTENDED_TYPES.get(route_type // 100, "other")


class Vehicles:
    """The user's sizes. A route's row beats its mode's, which beats the usual size."""

    def __init__(self, table: Table | None, feedback: Feedback) -> None:
        self._feedback = feedback
        self._fields = None if table is None else Fields(table, _ROLES, feedback)
        self._rows: dict[tuple[str, str], int] = {}
        self._sizes = np.zeros((0, len(_SIZES)))
        if self._fields:
            self._read(self._fields)

    def _read(self, fields: Fields) -> None:
        routes = _texts(fields, "route_id")
        modes = [_named_mode(text) for text in _texts(fields, "mode")]
        if not any(routes) and not any(modes):
            raise InputError(
                f'Layer "{fields.table.name}" names no route and no mode. Give it a field '
                '"route_id" or "mode", beside "seats" and "stand_area".'
            )
        keys = [("route", one) if one else ("mode", mode) for one, mode in zip(routes, modes)]
        unknown = [kind == "mode" and name not in USUAL_SIZES for kind, name in keys]
        remedy = f"Name a route, or one of the modes {', '.join(USUAL_SIZES)}."
        fields.refuse(unknown, "mode", "no known mode", remedy)
        self._rows = {key: row for row, key in enumerate(keys)}
        repeated = [self._rows[key] != row for row, key in enumerate(keys)]
        fields.refuse(repeated, None, "the route or mode of a later row", "Keep one of them.")
        sizes = [fields.numbers(role, Sign.NOT_NEGATIVE, np.nan) for role in _SIZES]
        self._sizes = np.column_stack(sizes)
        unsized = np.isnan(sizes[0]) & np.isnan(sizes[2])
        fields.refuse(unsized, None, "neither seats nor a capacity", 'Fill "seats".')

    def sizes(self, lines: Mapping[str, Array]) -> dict[str, Array]:
        """The fields to add to the lines."""
        sizes, used, assumed = [], set(), set()
        for route, name, feed, mode in zip(
            *(lines[key] for key in ("route_id", "route", "feed", "mode"))
        ):
            names = route, route.removeprefix(f"{feed}:"), name
            keys = [*(("route", one) for one in names), ("mode", mode)]
            row = next((self._rows[key] for key in keys if key in self._rows), None)
            used.update(keys)
            if row is None:
                assumed.add(mode)
            sizes.append((*USUAL_SIZES[mode], np.nan) if row is None else self._sizes[row])
        if assumed:
            listed = "; ".join(
                "{} {} seats, {} m²".format(m, *USUAL_SIZES[m]) for m in sorted(assumed)
            )
            self._feedback.info(
                f"Vehicle sizes are assumed ({listed}). Give your own before you study crowding."
            )
        if self._fields:
            idle = [key[0] == "route" and key not in used for key in self._rows]
            self._fields.warn(idle, "route_id", "a route with no run in the window", "Check it.")
        columns = dict(zip(_SIZES, np.array(sizes, np.float64).T))
        if np.isnan(columns["capacity"]).all():
            del columns["capacity"]
        return columns


def _texts(fields: Fields, role: str) -> list[str]:
    field = fields.names[role]
    cells = fields.table[field].tolist() if field else [None] * len(fields.table)
    return [
        f"{cell:.15g}" if isinstance(cell, float) else str(cell).strip()
        for cell in ("" if cell is None or cell != cell else cell for cell in cells)
    ]


def _named_mode(text: str) -> str:
    number, name = whole_number(text), text.lower().replace(" ", "_")
    return _SYNONYMS.get(name, name) if number == BAD else mode_of(number)
