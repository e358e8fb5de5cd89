"""Turn restrictions, as bans from one step into the next."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..feedback import Feedback
from .members import Relation
from .roads import some_of
from .segments import Segments
from .tags import CAR_MODES, split

_NOT_FOR_CARS = "are not for cars"
_OFF_NETWORK = "concern a road or a direction that is not in the network"
_CONDITIONAL = "hold only at certain times or for certain cars"
_MALFORMED = "have members that do not form one clear turn"
_SHARED_VIA = "go via a way that other traffic shares, which no ban of single turns can express"
_HARMLESS = (_NOT_FOR_CARS, _OFF_NETWORK)
_TIME_KEYS = {"day_on", "hour_on", "time"}


class _NotAppliedError(Exception):
    """Its argument is one of the reasons above."""


class Bans:
    """`turns` gives a relation's id for each banned pair of steps."""

    def __init__(self, segments: Segments, way_ids: NDArray[Any]) -> None:
        self._segments = segments
        self._way = way_ids[segments.row]  # by segment, rising
        self._steps = np.argsort(segments.tail, kind="stable")
        self._tails = segments.tail[self._steps]
        self.turns: dict[tuple[int, int], int] = {}
        self.unapplied = 0  # of those that should have been

    def add(self, relations: list[Relation], feedback: Feedback) -> None:
        left: dict[str, list[int]] = defaultdict(list)
        for done, relation in enumerate(sorted(relations, key=lambda item: item.id)):
            feedback.check(done / len(relations))
            try:
                for turn in self._turns_of(relation):
                    self.turns.setdefault(turn, relation.id)
            except _NotAppliedError as error:
                left[error.args[0]].append(relation.id)
        applied = len(relations) - sum(map(len, left.values()))
        feedback.info(f"Turn restrictions: {len(relations)} in the file, {applied} applied.")
        for reason, ids in left.items():
            text = f"Not applied: {len(ids)} of the turn restrictions, which {reason} "
            text += f"(relation {some_of(ids)})."
            if reason in _HARMLESS:
                feedback.info(text)
            else:
                self.unapplied += len(ids)
                feedback.warn(f"{text} Add rows to the turns where they matter.")

    def _turns_of(self, relation: Relation) -> Iterator[tuple[int, int]]:
        is_only = _rule(relation.tags).startswith("only_")
        nodes, ways = relation.refs("via", "node"), relation.refs("via", "way")
        pairs = list(product(relation.refs("from", "way"), relation.refs("to", "way")))
        if not pairs or len(nodes) + bool(ways) > 1 or (is_only and len(pairs) > 1):
            raise _NotAppliedError(_MALFORMED)
        paths = [
            path
            for start, end in pairs
            if (path := self._path(start, ways, end) if ways else self._turn(start, nodes, end))
        ]
        if not paths:
            raise _NotAppliedError(_OFF_NETWORK)
        for path in paths:
            yield from self._bans_beside(path) if is_only else [self._ban_within(path)]

    def _bans_beside(self, path: list[int]) -> Iterator[tuple[int, int]]:
        """Every way off the path, as long as all who are on it came along it."""
        alone = True
        for step, then in zip(path, path[1:]):
            others = [other for other in self._exits(step) if other != then]
            if not alone and set(others) - {step ^ 1}:
                raise _NotAppliedError(_SHARED_VIA)
            if alone:
                yield from ((step, other) for other in others)
            alone &= self._only_entry(step, then)

    def _ban_within(self, path: list[int]) -> tuple[int, int]:
        """A turn of the path that only those take who drive all of it."""
        turns = list(zip(path, path[1:]))
        forks = [at for at, (a, b) in enumerate(turns) if set(self._exits(a)) - {a ^ 1, b}]
        at = forks[-1] if forks else 0
        if not all(self._only_entry(*turn) for turn in turns[:at]):
            raise _NotAppliedError(_SHARED_VIA)
        return turns[at]

    def _only_entry(self, step: int, then: int) -> bool:
        others = set(self._leaving(self._head(step))) - {step ^ 1, then}
        return not any(self._segments.open[other ^ 1] for other in others)

    def _turn(self, start: int, nodes: list[int], end: int) -> list[int]:
        """The two steps; none if they cannot be driven."""
        points = self._points(start) & self._points(end)
        if not self._points(start) or not self._points(end):
            return []
        if nodes:
            points = {point for point in points if self._segments.point_id[point] == nodes[0]}
        if len(points) != 1:
            raise _NotAppliedError(_MALFORMED)
        return self._through(start, points.pop(), [], end)

    def _path(self, start: int, ways: list[int], end: int) -> list[int]:
        if not all(len(self._steps_of(way)) for way in (start, *ways, end)):
            return []
        entries = sorted(self._points(start) & {p for way in ways for p in self._ends(way)})
        walks = [(point, self._walk(point, ways)) for point in entries]
        walks = [(p, via) for p, via in walks if via and self._head(via[-1]) in self._points(end)]
        if not walks:
            raise _NotAppliedError(_MALFORMED)
        paths = [path for point, via in walks if (path := self._through(start, point, via, end))]
        if len(paths) > 1:
            raise _NotAppliedError(_MALFORMED)
        return paths[0] if paths else []

    def _walk(self, point: int, ways: list[int]) -> list[int]:
        """The steps along all the ways, in whatever order they join; none if they do not."""
        steps: list[int] = []
        left = set(ways)
        while left:
            joining = [way for way in left if point in self._ends(way)]
            if len(joining) != 1:
                return []
            own = self._steps_of(joining[0])
            steps += own[::2] if point == self._ends(joining[0])[0] else own[::-2]
            left.remove(joining[0])
            point = self._head(steps[-1])
        return steps

    def _through(self, start: int, point: int, via: list[int], end: int) -> list[int]:
        is_open = self._segments.open
        firsts = [
            s ^ 1 for s in self._leaving(point) if self._way[s // 2] == start and is_open[s ^ 1]
        ]
        if not firsts or not is_open[via].all():
            return []
        lasts = [s for s in self._exits((firsts + via)[-1]) if self._way[s // 2] == end]
        if start == end and not via:  # a U-turn on the spot
            lasts = [step for step in lasts if step ^ 1 in firsts]
        if lasts and len(firsts) + len(lasts) > 2:
            raise _NotAppliedError(_MALFORMED)
        return firsts + via + lasts if lasts else []

    def _steps_of(self, way: int) -> range:
        first, end = np.searchsorted(self._way, [way, way + 1])
        return range(2 * first, 2 * end)

    def _points(self, way: int) -> set[int]:
        steps = self._steps_of(way)
        return set(self._segments.tail[steps.start : steps.stop].tolist())

    def _ends(self, way: int) -> tuple[int, int]:
        steps = self._steps_of(way)
        return self._head(steps[1]), self._head(steps[-2])

    def _head(self, step: int) -> int:
        return int(self._segments.tail[step ^ 1])

    def _leaving(self, point: int) -> list[int]:
        first, end = np.searchsorted(self._tails, [point, point + 1])
        return list(self._steps[first:end].tolist())

    def _exits(self, step: int) -> list[int]:
        return [other for other in self._leaving(self._head(step)) if self._segments.open[other]]


def _rule(tags: dict[str, str]) -> str:
    """Such as no_left_turn."""
    keys = [*(f"restriction:{mode}" for mode in CAR_MODES), "restriction"]
    rule = next((tags[key] for key in keys if key in tags), None)
    own_type = tags.get("type", "").partition(":")[2]
    excepted = set(split(tags.get("except", ""))) & set(CAR_MODES)
    if excepted or own_type not in ("", *CAR_MODES):
        raise _NotAppliedError(_NOT_FOR_CARS)
    if tags.keys() & _TIME_KEYS or (not rule and any(f"{k}:conditional" in tags for k in keys)):
        raise _NotAppliedError(_CONDITIONAL)
    if not rule or rule == "none":
        raise _NotAppliedError(_NOT_FOR_CARS)
    if rule.endswith("_on_red"):
        raise _NotAppliedError(_CONDITIONAL)
    if not rule.startswith(("no_", "only_")):
        raise _NotAppliedError(_MALFORMED)
    return rule
