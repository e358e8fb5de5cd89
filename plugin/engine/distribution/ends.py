"""The trips that start and end in each zone."""

from __future__ import annotations

import math
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..fields import Role
from ..table import Column, Table
from .zones import Values, Zones

ROLES = (
    Role("productions", "production prod origins population pop residents inhabitants"),
    Role("attractions", "attraction attr destinations jobs employment emp workplaces"),
)


class Constraint(IntEnum):
    BOTH = 0
    ORIGINS = 1
    DESTINATIONS = 2

    @property
    def label(self) -> str:
        return (
            "Productions and attractions (doubly constrained)",
            "Productions only",
            "Attractions only",
        )[self]


@dataclass(frozen=True)
class Ends:
    """Without the trips that can go nowhere. With both sides kept, their totals are equal."""

    constraint: Constraint
    productions: Values
    attractions: Values
    stranded: Table  # zone_id, side, trips
    stranded_trips: float


def read_ends(
    zones: Zones, constraint: Constraint, rate: float, is_open: NDArray[np.bool_], *, grows: bool
) -> Ends:
    """`is_open` flags the pairs that may be used. A seed that `grows` needs only a kept side."""
    feedback = zones.feedback
    if not (math.isfinite(rate) and 0 < rate <= 1e15):
        raise InputError(f"TRIP_RATE is {rate:g}. Give a number above 0.")
    kept = constraint != Constraint.DESTINATIONS, constraint != Constraint.ORIGINS
    if rate != 1 and not kept[0]:
        feedback.warn("TRIP_RATE has no effect: the attractions alone give the number of trips.")
    given = [
        _amounts(zones, role.name, factor) if is_kept or not grows else np.ones(len(zones))
        for role, factor, is_kept in zip(ROLES, (rate, 1), kept)
    ]
    has_partner = is_open.any(axis=1, where=given[1] > 0), is_open.T.any(axis=1, where=given[0] > 0)
    productions, attractions = (np.where(ok, side, 0) for side, ok in zip(given, has_partner))
    if not productions.any():
        raise InputError(
            "No trips can be made: no zone with productions has a way to one with attractions. "
            "Check the ids of the zones, and the costs, links or seed."
        )
    lost = np.array([(given[0] - productions) * kept[0], (given[1] - attractions) * kept[1]])
    if all(kept):
        attractions = _scaled(attractions, productions.sum(), zones)
    for role, amounts in zip(ROLES, lost):
        if amounts.any():
            feedback.warn(
                f"The {amounts.sum():,.8g} {role.name} of {zones.named(amounts > 0)} get no trips: "
                f"{'the seed has none' if grows else 'there is no way'} between there and any zone "
                "that could be their other end. The output STRANDED lists them."
            )
    sides, rows = np.nonzero(lost)
    stranded = {
        "zone_id": Column(zones.ids, "id", rows),
        "side": np.array([role.name for role in ROLES])[sides],
        "trips": lost[sides, rows],
    }
    total = float(lost[0 if kept[0] else 1].sum())
    return Ends(constraint, productions, attractions, Table.of("stranded", stranded), total)


def _amounts(zones: Zones, role: str, factor: float) -> Values:
    if zones.field(role) is None:
        other = "population" if role == "productions" else "jobs"
        raise InputError(
            f'Layer "{zones.table.name}" has no field "{role}" or "{other}". Add one, or pick it '
            f"as {role.upper()}_FIELD. Its fields are: {', '.join(zones.table.fields[:40])}."
        )
    amounts = zones.amounts(role) * factor
    times = f" times {factor:g}" if factor != 1 else ""
    zones.feedback.info(
        f'The {role} are field "{zones.field(role)}"{times}: {amounts.sum():,.10g} in all.'
    )
    return amounts


def _scaled(attractions: Values, total: float, zones: Zones) -> Values:
    factor = total / attractions.sum()
    if abs(factor - 1) > 1e-9:
        zones.feedback.warn(
            f"The attractions add up to {attractions.sum():,.10g} and the productions to "
            f"{total:,.10g}, so the attractions are multiplied by {factor:.6g}."
        )
    scaled: Values = attractions * factor
    return scaled
