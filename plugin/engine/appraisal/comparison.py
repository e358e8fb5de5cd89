"""A scenario against its base: flows, benefits, and how far both can be trusted."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..feedback import Feedback
from ..table import Table
from .areas import Exclusion, excluded_pairs, zone_rows, zones_inside
from .benefits import Benefits, rule_of_half, zone_table
from .difference import Difference
from .links import LinkFlows
from .pairs import Pairs
from .skims import Skims, Valuation
from .trust import Trust, assess, cost_error

_SAME_GAP = 1e-3  # relative
_SMALLEST_GAP = 1e-9  # below which a format may have rounded a gap to 0


@dataclass(frozen=True)
class Scope:
    """Where the zones are, and which of them count."""

    zones: Table | None = None
    exclude: Table | None = None
    rule: Exclusion = Exclusion.START


@dataclass(frozen=True)
class Valued:
    benefits: Benefits
    by_zone: Table
    gaps: tuple[float, ...]
    tells_tolls: bool  # whether tolls are known apart from other money


@dataclass(frozen=True)
class Comparison:
    difference: Difference
    links: Table
    trust: Trust
    valued: Valued | None
    error: float  # of the user benefit; NaN if unknown

    @property
    def caution(self) -> str:
        """What an appraisal of this comparison must be told."""
        causes = {
            "a run is not known to be converged": not self.trust.converged,
            "some pairs could not be valued": self.valued and len(self.valued.benefits.left_out),
            "some areas are left out": self.valued and self.valued.benefits.excluded_trips,
        }
        found = [cause for cause, applies in causes.items() if applies]
        return f"In the comparison, {'; '.join(found)}. See its report." if found else ""


def value_skims(
    tables: Sequence[Table], valuation: Valuation, scope: Scope, feedback: Feedback
) -> Valued:
    """`tables` are the base's skims and the scenario's."""
    base, scenario = (Skims(table, valuation, feedback) for table in tables)
    for role in "money", "toll":
        if base.fields.has(role) != scenario.fields.has(role) and (
            base.running.any() or scenario.running.any()
        ):
            feedback.warn(
                f'Only one of the skims has a field "{role}", so their money may not be alike. '
                "Give both the same fields, or set DISTANCE_COST."
            )
    pairs = Pairs(base, scenario, feedback)
    rows = None if scope.zones is None else zone_rows(pairs.zones, scope.zones, feedback)
    inside = np.zeros(len(pairs.zones), np.bool_)
    if scope.exclude is not None:
        if scope.zones is None or rows is None:
            raise InputError("EXCLUDE needs ZONES, to know where the zones are. Give both.")
        inside = zones_inside(scope.zones, rows, pairs.zones, scope.exclude, feedback)
    benefits = rule_of_half(pairs, valuation, excluded_pairs(pairs, inside, scope.rule), feedback)
    if inside.any():
        feedback.info(
            f"Zones in the excluded areas: {inside.sum():,}. Left out are "
            f"{benefits.excluded_trips:,.10g} trips, with a benefit of "
            f"{benefits.excluded_benefit:,.2f}."
        )
    return Valued(
        benefits,
        zone_table(benefits, scope.zones, rows, feedback),
        (base.gap, scenario.gap),
        all(one.tells_tolls or not np.nan_to_num(one.toll).any() for one in (base, scenario)),
    )


def compare(
    layers: Sequence[LinkFlows], valued: Valued | None, threshold: float | None, feedback: Feedback
) -> Comparison:
    """`layers` are the base's flows and the scenario's. A layer's gap becomes that of its skims
    where that is larger."""
    for layer, gap in zip(layers, valued.gaps if valued else ()):
        if abs(layer.gap - gap) > max(_SAME_GAP * gap, _SMALLEST_GAP):
            feedback.warn(
                f'Layer "{layer.table.name}" has a relative gap of {layer.gap:.3g}, and its skims '
                f"{gap:.3g}. Check that they come from the same run."
            )
        layer.gap = float(np.fmax(layer.gap, gap))
    difference = Difference(layers[0], layers[1], feedback)
    feedback.check(0.5)
    trust = assess(difference, threshold, feedback)
    error = math.nan
    if valued:
        minutes = sum(map(cost_error, layers, valued.benefits.least_cost))
        weights = valued.benefits.sums["trips"].sum(axis=0)
        if weights.any():
            error = minutes / 60 * float(np.nansum(weights * valued.benefits.vot) / weights.sum())
        margin = "" if math.isnan(error) else f", give or take {error:,.2g} for the gaps"
        feedback.info(f"User benefit per period: {valued.benefits.total:,.2f}{margin}.")
    links = difference.table({"influence": trust.influenced, "noise": trust.noisy})
    return Comparison(difference, links, trust, valued, error)
