"""The cost of a trip between each two zones, with NaN where there is no way."""

from __future__ import annotations

from enum import IntEnum

import numpy as np

from ..errors import InputError
from ..fields import match_ids
from ..matrices import COST, Matrix, without_marks
from ..road import Assignment
from ..table import Column, Table
from .zones import Values, Zones, class_row


class Intrazonal(IntEnum):
    HALF_NEAREST = 0
    AS_GIVEN = 1
    LEFT_OUT = 2

    @property
    def label(self) -> str:
        return (
            "As given; where 0 or empty, half the cost to the nearest zone",
            "As given, even if 0",
            "Leave these trips out",
        )[self]


def costs_of_table(table: Table, zones: Zones, class_name: str) -> Values:
    feedback = zones.feedback
    matrix = zones.adopt(Matrix.of(table, feedback, COST))
    costs = matrix.dense(class_row(matrix.classes, class_name, feedback))
    costs = without_marks(costs, table.name, feedback)
    if (negative := (costs < 0).any(axis=1)).any():
        raise InputError(
            f'Layer "{table.name}" has negative costs from {zones.named(negative)}. Correct them, '
            "or leave them empty where there is no way."
        )
    free = costs == 0
    np.fill_diagonal(free, False)
    if free.any():
        feedback.warn(
            f'Layer "{table.name}": {free.sum():,} pairs of different zones cost 0, from '
            f"{zones.named(free.any(axis=1))}. If that means no way, leave the cells empty."
        )
    if np.isnan(costs).all():
        raise InputError(
            f'Layer "{table.name}" has no cost between zones of layer "{zones.table.name}". '
            "Check that both use the same ids."
        )
    _warn_of_gaps(costs, zones, "If the costs are skims, check that they cover every pair.")
    return costs


def costs_of_roads(assignment: Assignment, zones: Zones, class_name: str) -> Values:
    """Generalised costs, in minutes."""
    model, count = assignment.model, len(assignment.model.zone_ids)
    known = Column(model.zone_ids, model.zone_ids.fields[0])
    order = match_ids(Column(zones.ids, "id"), known, zones.feedback)
    row = class_row(model.class_ids, class_name, zones.feedback)
    by_class = assignment.skims(every_pair=True)["cost"].reshape(-1, count, count)
    costs: Values = by_class[row][np.ix_(order, order)]
    _warn_of_gaps(costs, zones, "Check the network if there should be a route.")
    return costs


def set_intrazonal(costs: Values, rule: Intrazonal, zones: Zones, alone: float) -> None:
    """Changes the diagonal. By the first rule, a zone that reaches no other gets `alone`."""
    zones.feedback.info(f"Cost within a zone: {rule.label.lower()}.")
    if rule == Intrazonal.LEFT_OUT:
        np.fill_diagonal(costs, np.nan)
    elif rule == Intrazonal.HALF_NEAREST:
        nearest = costs.min(axis=1, where=costs > 0, initial=np.inf)
        half = np.where(np.isfinite(nearest), nearest / 2, alone)
        np.fill_diagonal(costs, np.where(costs.diagonal() > 0, costs.diagonal(), half))


def _warn_of_gaps(costs: Values, zones: Zones, remedy: str) -> None:
    gaps = np.isnan(costs)
    np.fill_diagonal(gaps, False)
    if gaps.any():
        by_zone = gaps.sum(axis=0) + gaps.sum(axis=1)
        zones.feedback.warn(
            f"{gaps.sum():,} of {gaps.size - len(gaps):,} pairs have no cost, and count as "
            f"unreachable; most of all to or from {zones.named(by_zone == by_zone.max())}. {remedy}"
        )
