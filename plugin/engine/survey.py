"""A links table as a road model would read it, bad cells and all, and where its nodes lie."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .cells import group_rows
from .feedback import Feedback
from .fields import number_ids
from .geometry import Points, line_points, metres_between
from .measure import measure_lengths
from .table import Column, Table


class Survey:
    """`arcs` has a row for each open direction, and `faults` for each bad cell; see
    csrc/checks/survey.h. Nodes are numbered as in `node_ids`, and -1 is a missing one."""

    def __init__(self, links: Table, feedback: Feedback) -> None:
        self.links, self._feedback = links, feedback
        self.km = measure_lengths(links, feedback)
        self.arcs, self.faults = map(Table, _core.checks_survey(links.handle, feedback))
        self.rows, self.backward = self.arcs["row"], self.arcs["backward"] == 1
        self.first_arc = np.unique(self.rows, return_index=True)[1]  # [row]
        self.node_ids, (start, end) = number_ids(
            [Column(self.arcs, "from_node"), Column(self.arcs, "to_node")], feedback
        )
        self.tail, self.head = np.where(self.backward, [end, start], [start, end])  # [arc]
        self.nodes = np.column_stack([start, end])[self.first_arc]  # [row, from or to]
        first, self.middles, last = line_points(links, feedback)
        self._drawn = np.stack([first, last], axis=1)  # [row, start or end, x or y]

    @cached_property
    def link_ids(self) -> NDArray[Any]:
        """[row] the link_id, or else where the user finds the row."""
        has_ids = "link_id" in self.arcs.fields
        return self.arcs["link_id"][self.first_arc] if has_ids else self.links.places()

    @cached_property
    def neighbours(self) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """[node] how many other nodes its links lead to, and one of them."""
        node, other = self.nodes.ravel(), self.nodes[:, ::-1].ravel()
        first, _ = group_rows([node, other])
        first = first[(node[first] >= 0) & (other[first] >= 0)]
        one = np.zeros(len(self.node_ids), np.intp)
        one[node[first]] = other[first]
        return np.bincount(node[first], minlength=len(one)), one

    @cached_property
    def drawn_backward(self) -> NDArray[np.bool_]:
        """[row] the line runs from to_node to from_node."""
        # Each link offers both of its ends to both of its nodes, and the most offered place wins.
        # A dead end has nothing to compare with.
        offers = np.concatenate([self._drawn, self._drawn[:, ::-1]])
        weights = np.repeat([1.01, 1], self.nodes.size)
        places = self._most_offered(np.vstack([self.nodes] * 2), offers, weights)
        places[:-1][self.neighbours[0] < 2] = np.nan
        as_drawn, turned = (
            np.nansum(np.linalg.norm(ends - places[self.nodes], axis=2), axis=1)
            for ends in (self._drawn, self._drawn[:, ::-1])
        )
        return turned < as_drawn / 4

    @cached_property
    def ends(self) -> NDArray[np.float64]:
        """[row, from or to, x or y]"""
        return np.where(self.drawn_backward[:, None, None], self._drawn[:, ::-1], self._drawn)

    @cached_property
    def places(self) -> Points:
        """[node] where most of its links end; one more row of NaN serves the node -1."""
        return self._most_offered(self.nodes, self.ends, np.ones(self.nodes.size))

    def metres(self, starts: Points, ends: Points) -> NDArray[np.float64]:
        return metres_between(starts, ends, self.links.crs, self._feedback)

    def _most_offered(
        self, nodes: NDArray[Any], ends: NDArray[np.float64], weights: NDArray[np.float64]
    ) -> Points:
        node, other, xy = nodes.ravel(), nodes[:, ::-1].ravel(), ends.reshape(-1, 2)
        # Several links between the same two nodes have one vote.
        votes, _ = group_rows([node, other, *xy.T])
        votes = votes[(node[votes] >= 0) & ~np.isnan(xy[votes, 0])]
        first, offer = group_rows([node[votes], *xy[votes].T])
        rising = votes[first[np.argsort(np.bincount(offer, weights[votes]), kind="stable")]]
        places = np.full((len(self.node_ids) + 1, 2), np.nan)
        places[node[rising]] = xy[rising]
        return places
