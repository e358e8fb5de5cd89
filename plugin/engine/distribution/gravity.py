"""Trips from a gravity model, or from a seed matrix."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from ... import _core
from ..errors import InputError
from ..table import Column, Table
from .balancing import Balancer, UnbalancedError
from .ends import Constraint, Ends
from .zones import Values, Zones

_FIT_TOLERANCE = 1e-8  # of the mean cost
_DOUBLINGS = 16  # of the first guess, which is a weak deterrence
_NEAR = 0.01  # a share of the mean cost, well above the error of a rough balance
_MAX_TRIALS = 100
_STEEPEST = 700  # exp(-x) underflows beyond this


class Function(IntEnum):
    EXPONENTIAL = 0
    POWER = 1
    COMBINED = 2

    @property
    def label(self) -> str:
        return (
            "Exponential: exp(-beta × cost)",
            "Power: cost ^ -alpha",
            "Combined: cost ^ -alpha × exp(-beta × cost)",
        )[self]


@dataclass(frozen=True)
class Deterrence:
    function: Function
    alpha: float
    beta: float

    @staticmethod
    def of(function: Function, alpha: float, beta: float) -> Deterrence:
        """With 0 for the parameter that the function lacks."""
        if function == Function.POWER and alpha < 0:
            raise InputError(
                f"ALPHA is {alpha:g}, which would favour the costliest trips. The function has the "
                "minus sign already: give 0 or more."
            )
        return Deterrence(
            function,
            0 if function == Function.EXPONENTIAL else alpha,
            0 if function == Function.POWER else beta,
        )

    def varied(self, value: float) -> Deterrence:
        """With another value of the parameter that is fitted."""
        is_power = self.function == Function.POWER
        return replace(self, alpha=value) if is_power else replace(self, beta=value)


class Distributor:
    """Works on the transposed matrix where only the attractions are kept."""

    def __init__(self, zones: Zones, ends: Ends, threads: int) -> None:
        self._zones, self._ends = zones, ends
        self._is_turned = ends.constraint == Constraint.DESTINATIONS
        self._is_double = ends.constraint == Constraint.BOTH
        kept, other = ends.productions, ends.attractions
        if self._is_turned:
            kept, other = other, kept
        self._balancer = Balancer(zones, kept, other, threads)
        self._is_used = (ends.productions > 0)[:, None] & (ends.attractions > 0)

    def grow(self, seed: Values, least: float) -> Values:
        weights = self._turned(np.where(self._is_used, seed / seed.max(), 0)).tobytes()
        self._balance(weights)
        return self._trips(weights, least)

    def gravitate(
        self, costs: Values, deterrence: Deterrence, mean_cost: float | None, least: float
    ) -> tuple[Values, Deterrence]:
        """The trips, and the deterrence as fitted to the mean cost if there is one."""
        if deterrence.function != Function.EXPONENTIAL:
            self._refuse_free_trips(costs)
        used = self._turned(np.where(self._is_used, costs, np.nan)).tobytes()
        if mean_cost is not None:
            deterrence = self._fit(used, deterrence, mean_cost)
        try:
            weights = self._weigh(used, deterrence)
        except UnbalancedError:
            spread = np.nanmax(np.frombuffer(used)) - np.nanmin(np.frombuffer(used))
            if deterrence.beta * spread < _STEEPEST:
                raise
            raise InputError(
                f"BETA is {deterrence.beta:g} and the costs differ by {spread:g}, so costly trips "
                "get no weight at all, and the totals cannot be met. If the costs are in seconds "
                "or metres, lower BETA to match, or give MEAN_COST."
            ) from None
        return self._trips(weights, least), deterrence

    def _fit(self, costs: bytes, deterrence: Deterrence, target: float) -> Deterrence:
        if not target > 0:
            raise InputError(f"MEAN_COST is {target:g}. Give a number above 0, or leave it empty.")
        cells = np.nan_to_num(np.frombuffer(costs)).reshape(len(self._zones), -1)

        last = 0.0

        def mean_at(value: float, roughly: bool) -> float:
            nonlocal last
            if last and self._is_double:
                self._balancer.sharpen(self._ends.attractions, value / last)
            last = value
            weights = self._weigh(costs, deterrence.varied(value), roughly=roughly)
            return mean_cost_of(self._balancer.trips(weights), cells)

        guess = 1 if deterrence.function == Function.POWER else None
        return deterrence.varied(_solve(mean_at, target, guess))

    def _weigh(self, costs: bytes, deterrence: Deterrence, *, roughly: bool = False) -> bytes:
        weights = _core.gravity_weights(
            len(self._zones),
            costs,
            deterrence.alpha,
            deterrence.beta,
            self._is_double,
            self._balancer.threads,
            self._zones.feedback,
        )
        self._balance(weights, roughly=roughly)
        return weights

    def _balance(self, weights: bytes, *, roughly: bool = False) -> None:
        if self._is_double:
            self._balancer.meet(weights, self._ends.attractions, roughly=roughly)

    def _trips(self, weights: bytes, least: float) -> Values:
        return self._turned(self._balancer.trips(weights, least))

    def _turned(self, cells: Values) -> Values:
        return cells.T if self._is_turned else cells

    def _refuse_free_trips(self, costs: Values) -> None:
        free = ((costs == 0) & self._is_used).any(axis=1)
        if free.any():
            raise InputError(
                f"Some trips from {self._zones.named(free)} cost 0, which has no power. Give them "
                "a cost (INTRAZONAL does so within a zone), or use the exponential function."
            )


def mean_cost_of(trips: Values, costs: Values) -> float:
    """The costs must be numbers, also where there are no trips."""
    return float(np.einsum("od,od->o", trips, costs).sum() / trips.sum())


def demand_table(zones: Zones, trips: Values) -> Table:
    origins, destinations = np.nonzero(trips)
    columns = {
        "origin": Column(zones.ids, "id", origins),
        "destination": Column(zones.ids, "id", destinations),
        "trips": trips[origins, destinations],
    }
    return Table.of("demand", columns)


def _solve(mean_at: Callable[[float, bool], float], target: float, guess: float | None) -> float:
    """The parameter, 0 or more, that gives the target. The mean falls as the parameter grows.
    `mean_at` takes the parameter, and whether a rough answer will do."""
    highest = mean_at(0, False)
    if math.isclose(highest, target, rel_tol=_FIT_TOLERANCE):
        return 0
    low, mean_low = 0.0, highest
    high = guess or 1 / (highest or 1)
    for _ in range(_DOUBLINGS + 1):
        try:
            mean_high = mean_at(high, True)
            if math.isclose(mean_high, target, rel_tol=_NEAR):
                mean_high = mean_at(high, False)
        except UnbalancedError:
            break
        if mean_high <= target < highest:
            return _narrow(mean_at, target, (low, mean_low), (high, mean_high))
        has_levelled = mean_low - mean_high < _NEAR * min(mean_high, highest - mean_high)
        low, mean_low, high = high, mean_high, 2 * high
        if has_levelled and not math.isclose(mean_low, target, rel_tol=3 * _NEAR):
            break
    raise InputError(
        f"MEAN_COST is {target:g}, but with these zones and costs it can only be from about "
        f"{mean_low:.6g} (with the very strong deterrence of {low:.3g}) to {highest:.6g} (with the "
        "parameter at 0). Give a value in that range, in the unit of the costs."
    )


def _narrow(
    mean_at: Callable[[float, bool], float],
    target: float,
    low: tuple[float, float],
    high: tuple[float, float],
) -> float:
    """False position with the Anderson-Björck correction, between two (parameter, mean) pairs."""
    (old, old_miss), (new, new_miss) = ((at, mean / target - 1) for at, mean in (low, high))
    for _ in range(_MAX_TRIALS):
        if abs(new_miss) <= _FIT_TOLERANCE:
            return new
        value = new - new_miss * (new - old) / (new_miss - old_miss)
        miss = mean_at(value, False) / target - 1
        if miss * new_miss < 0:
            old, old_miss = new, new_miss
        else:
            old_miss *= 1 - miss / new_miss if abs(miss) < abs(new_miss) else 0.5
        new, new_miss = value, miss
    raise InputError(f"No parameter was found for a MEAN_COST of {target:g}. Try another function.")
