"""A solved road model, and what can be asked of it."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ... import _core
from ..feedback import Feedback
from ..table import Table
from .model import RoadModel
from .options import Method, Options


class Assignment:
    """Solves on construction. One thread at a time may use it.

    `loads` has a row for each of the model's links: flow (vehicles), pce, time, slope (minutes per
    car equivalent), cost, turn_time, revenue, and each class's vehicles under its number.
    """

    def __init__(
        self,
        model: RoadModel,
        options: Options | None = None,
        *,
        warm_start: bytes | None = None,
        warm_start_name: str = "warm start",
        feedback: Feedback | None = None,
    ) -> None:
        self.model = model
        self.options = options = options or Options()
        self.feedback = feedback = feedback or Feedback()
        if warm_start is not None and options.method != Method.EQUILIBRIUM:
            feedback.warn("WARM_START has no effect: only the equilibrium method can start warm.")
            warm_start = None
        self._handle = _core.assignment_new(
            model.handle,
            options.method,
            options.gap,
            options.max_iterations,
            np.array(options.increments, np.float64).tobytes(),
            warm_start_name,
            warm_start,
            options.threads,
            feedback,
        )
        loads, history, unrouted, self.seconds = _core.assignment_results(self._handle, feedback)
        self.loads, self.convergence = Table(loads), Table(history)
        self.unrouted: NDArray[np.bool_] = np.frombuffer(unrouted, np.bool_)  # by pair
        self.gap = float(self.convergence["gap"][-1])
        self.objective = float(self.convergence["objective"][-1])
        self.converged = self.gap <= options.gap

    def skims(self, *, every_pair: bool = False) -> Table:
        """For the pairs with trips, in the order of `model.pairs`, or for every pair."""
        return Table(_core.assignment_skims(self._handle, every_pair, self.feedback))

    def state(self) -> bytes:
        """What a later assignment takes as its `warm_start`."""
        self.options.require_routes("A state file")
        return _core.assignment_state(self._handle, self.feedback)

    def turn_flows(self) -> Table:
        self.options.require_routes("The table of turning flows")
        return Table(_core.assignment_turns(self._handle, self.feedback))

    def select(self, links: ArrayLike) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The trips that use any of the flagged links: their vehicles by link, and by pair."""
        self.options.require_routes("A select-link analysis")
        flags = np.asarray(links, np.bool_).tobytes()
        by_link, by_pair = _core.assignment_select(self._handle, flags, self.feedback)
        return np.frombuffer(by_link), np.frombuffer(by_pair)

    def sum_by_pair(self, link_values: ArrayLike) -> NDArray[np.float64]:
        """For each pair, the mean over its routes of the sum of the values along them."""
        return self._sum(link_values, by_link=False)

    def sum_by_link(self, pair_values: ArrayLike) -> NDArray[np.float64]:
        """What each link carries when the values travel along the pairs' routes."""
        return self._sum(pair_values, by_link=True)

    def _sum(self, values: ArrayLike, *, by_link: bool) -> NDArray[np.float64]:
        array = np.asarray(values, np.float64)
        if not np.isfinite(array).all():
            raise ValueError("the values must be finite")
        return np.frombuffer(
            _core.assignment_sum(self._handle, by_link, array.tobytes(), self.feedback)
        )
