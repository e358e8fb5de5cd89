"""Spreads each origin's trips over the destinations, and meets the destinations' totals."""

from __future__ import annotations

from collections import deque

import numpy as np

from ... import _core
from ..errors import InputError
from .zones import Values, Zones

TOLERANCE = 1e-10  # of each destination's total
_MAX_PASSES = 5000
_ROUGH = 1e-3, 500  # the same two, for a first look
_MEMORY = 12  # passes that an extrapolation draws on
_WIDEST_LOG = 450.0  # pulls that differ more than this would underflow


class UnbalancedError(InputError):
    """The totals of both sides cannot be met together."""


class Balancer:
    """Trips are productions * weight * pull, over the row's sum of weight * pull. Weights are the
    bytes of a matrix, in which each zone with trips has a partner."""

    def __init__(self, zones: Zones, productions: Values, pull: Values, threads: int) -> None:
        self.zones, self.productions, self.pull = zones, productions, pull
        self.threads = threads

    def trips(self, weights: bytes, least: float = 0) -> Values:
        """Cells below `least` are rounded; see csrc/demand/rounding.h."""
        spread = self._spread(weights, self.pull)
        cells = _core.spread_trips(spread, least, self.threads, self.zones.feedback)
        return np.frombuffer(cells).reshape(len(self.zones), -1)

    def meet(self, weights: bytes, attractions: Values, *, roughly: bool) -> None:
        """Finds the pull by Furness's method, sped up by Anderson's extrapolation.

        The log of the pull minimises a convex function, which a plain pass always lowers. An
        extrapolation that raises it is taken back.
        """
        sends, takes = self.productions > 0, attractions > 0
        shares = attractions[takes] / attractions.sum()
        logs, pull = np.log(self.pull[takes]), np.zeros(len(takes))
        history: deque[tuple[Values, Values]] = deque(maxlen=_MEMORY)
        lowest, miss = np.inf, np.inf
        tolerance, most_passes = _ROUGH if roughly else (TOLERANCE, _MAX_PASSES)
        for count in range(1, most_passes + 1):
            logs = np.maximum(logs - logs.max(), -_WIDEST_LOG)
            pull[takes] = np.exp(logs)
            reach, arrivals = self._sums(weights, pull)
            with np.errstate(all="ignore"):
                step = np.log(attractions[takes] / arrivals[takes])
                height = np.average(np.log(reach[sends]), weights=self.productions[sends])
                height -= (shares * logs).sum()
            is_sound = np.isfinite(step).all() and np.isfinite(height)
            if is_sound and np.abs(step).max() <= tolerance:
                self.pull = pull
                return
            if not is_sound or (count >= 16 and count.bit_length() > (count - 1).bit_length()):
                self._refuse_shortage(weights, attractions, reach)
            if len(history) > 1 and not (is_sound and height <= lowest + 1e-13):
                logs = history[-1][0]
                history.clear()
                continue
            if not is_sound:
                break
            lowest, miss = height, np.abs(np.expm1(-step)).max()
            history.append((logs + step, step * np.sqrt(shares)))
            logs = _extrapolated(history)
        raise UnbalancedError(
            f"The attractions are still missed by up to {100 * miss:.2g} % after {count:,} passes. "
            "They can be met only if some pairs get almost no trips. Use a weaker deterrence or a "
            "fuller seed, or keep the totals of one side only (CONSTRAINT)."
        )

    def sharpen(self, attractions: Values, ratio: float) -> None:
        """Guesses the pull for a deterrence that is so many times as strong."""
        takes = attractions > 0
        logs = ratio * np.log(self.pull[takes]) + (1 - ratio) * np.log(attractions[takes])
        self.pull = np.zeros(len(takes))
        self.pull[takes] = np.exp(np.maximum(logs - logs.max(), -_WIDEST_LOG))

    def _spread(self, weights: bytes, pull: Values) -> tuple[int, bytes, bytes, bytes]:
        return len(pull), weights, self.productions.tobytes(), pull.tobytes()

    def _sums(self, weights: bytes, pull: Values) -> tuple[Values, Values]:
        self.zones.feedback.check()
        sums = _core.spread_sums(self._spread(weights, pull), self.threads, self.zones.feedback)
        reach, arrivals = np.frombuffer(sums).reshape(2, -1)
        return reach, arrivals

    def _refuse_shortage(self, weights: bytes, attractions: Values, reach: Values) -> None:
        """Looks for origins that produce more than all their destinations attract. The pull of
        those destinations keeps falling, so such origins have the least reach."""
        order = np.argsort(reach, kind="stable")
        order = order[self.productions[order] > 0]
        is_open = (np.frombuffer(weights).reshape(len(reach), -1) > 0)[order]
        first = np.where(is_open.any(axis=0), is_open.argmax(axis=0), len(order))
        room = np.bincount(first, attractions, len(order) + 1).cumsum()[:-1]
        produced = self.productions[order].cumsum()
        last = int((produced - room).argmax())
        if produced[last] - room[last] <= TOLERANCE * produced[-1]:
            return
        origins = np.isin(np.arange(len(reach)), order[: last + 1])
        short = f"{produced[last]:,.8g}", f"{room[last]:,.8g}"
        rest = (first > last) & (attractions > 0)
        raise UnbalancedError(
            f"The totals cannot be met. {short[0]} trips start in {self.zones.named(origins)}, but "
            f"there is room for 0 to {short[1]}: they can go only to "
            f"{self.zones.named((first <= last) & (attractions > 0))}. In turn, "
            f"{self.zones.named(rest)} cannot be filled. Connect these zones, correct their "
            "totals, or keep the totals of one side only (CONSTRAINT)."
        )


def _extrapolated(history: deque[tuple[Values, Values]]) -> Values:
    """The mix of the last passes' results whose steps cancel best."""
    results, steps = (np.array(side) for side in zip(*history))
    changes = steps[:-1] - steps[-1]
    # Unlike a matrix product, einsum adds in an order that no thread count can change.
    products = np.einsum("in,jn->ij", changes, changes)
    products += np.diag(1e-10 * products.diagonal() + 1e-300)
    mix = np.linalg.solve(products, -np.einsum("in,n->i", changes, steps[-1]))
    mixed: Values = results[-1] + np.einsum("i,in->n", mix, results[:-1] - results[-1])
    return mixed
