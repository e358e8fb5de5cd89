"""Checks of whether the lines agree with the node ids."""

from __future__ import annotations

import numpy as np

from ... import _core
from ..feedback import Feedback
from ..survey import Survey
from ..table import Table
from .problems import WARNING, Problems
from .zones import Travel

_LEAST_GAP = 0.01  # metres; less is rounding


def check_ends(survey: Survey, near: float, problems: Problems) -> None:
    nodes, ends = survey.nodes.ravel(), survey.ends.reshape(-1, 2)
    gaps = survey.metres(ends, survey.places[nodes])
    apart = np.flatnonzero(gaps > max(near, _LEAST_GAP))
    apart = apart[np.argsort(-gaps[apart], kind="stable")]
    apart = apart[np.unique(nodes[apart], return_index=True)[1]]
    problems.add(
        "node apart",
        WARNING,
        [
            f"The link ends {gap:.1f} m from where other links have this node."
            for gap in gaps[apart]
        ],
        "Routes jump the gap. Correct the link's node id, or move its end.",
        at=ends[apart],
        link=survey.link_ids[apart // 2],
        node=survey.node_ids["id"][nodes[apart]],
    )
    rows = np.flatnonzero(survey.drawn_backward)
    if len(rows):
        problems.add(
            "drawn backward",
            WARNING,
            [f"Links drawn from to_node to from_node, as this one is: {len(rows)}."],
            "Routes are not affected, but a flow map shows their directions on the "
            "wrong sides. Reverse the lines.",
            at=survey.middles[rows[:1]],
            link=survey.link_ids[rows[:1]],
        )


def check_near_misses(
    survey: Survey, travel: Travel, near: float, problems: Problems, feedback: Feedback
) -> None:
    counts, neighbour = survey.neighbours
    is_dead_end = (counts == 1) & ~np.isnan(survey.places[:-1, 0])
    is_dead_end[travel.node[travel.node >= 0]] = False
    nodes = np.flatnonzero(is_dead_end)
    # Connectors cross the roads anywhere, and join none on their way.
    is_connector = np.isin(survey.nodes, travel.node[travel.closed & (travel.node >= 0)]).any(
        axis=1
    )
    roads = np.flatnonzero(~is_connector)
    found = Table(
        _core.lines_near_misses(
            survey.links.changed(rows=roads, columns={}).handle,
            survey.nodes[roads].astype(np.int32).tobytes(),
            len(nodes),
            survey.places[nodes].tobytes(),
            neighbour[nodes].astype(np.int32).tobytes(),
            near,
            feedback,
        )
    )
    missed = found["row"] >= 0
    nodes, links = nodes[missed], survey.link_ids[roads[found["row"][missed]]]
    problems.add(
        "near miss",
        WARNING,
        [
            f"A dead end lies {gap:.2f} m from link {link}, but does not join it."
            for gap, link in zip(found["metres"][missed], links)
        ],
        "If the roads meet, give them one node, or build the network with a larger tolerance.",
        at=survey.places[nodes],
        link=links,
        node=survey.node_ids["id"][nodes],
    )
