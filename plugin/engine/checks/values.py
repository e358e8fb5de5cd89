"""Checks of each link's own values."""

from __future__ import annotations

import numpy as np

from ..cells import group_rows
from ..feedback import Feedback
from ..fields import number_ids
from ..survey import Survey
from ..table import Column
from .problems import ERROR, WARNING, Problems

_SLOWEST, _FASTEST = 3, 200  # km/h
_USUAL_SPEED = 50
_SHORTEST_KM = 0.05  # on shorter links, the rounding of the time decides the speed
_SAME_METRES = 1


def check_cells(survey: Survey, default_capacity: float, problems: Problems) -> None:
    faults = survey.faults
    if default_capacity > 0:
        faults = faults.changed(rows=faults["cause"] != "no capacity")
    has_no_field = (faults["field"] == "") & (faults["cause"] == "no capacity")
    if has_no_field.any():
        problems.add(
            "bad table",
            ERROR,
            [f"{has_no_field.sum()} links need a capacity, and there is no field for it."],
            'Add a field "capacity", or assign with a default capacity.',
        )
        faults = faults.changed(rows=~has_no_field)
    messages = [
        f"The link has {cause}"
        + (f' in field "{field}"' if field else "")
        + (f': "{value}".' if value else ".")
        for cause, field, value in zip(faults["cause"], faults["field"], faults["value"])
    ]
    rows = faults["row"]
    problems.add(
        "bad value",
        ERROR,
        messages,
        faults["remedy"].tolist(),
        at=survey.middles[rows],
        link=survey.link_ids[rows],
    )


def check_duplicates(survey: Survey, problems: Problems) -> None:
    if "link_id" in survey.arcs.fields:
        ids = number_ids([Column(survey.arcs, "link_id")], Feedback())[1][0][survey.first_arc]
        rows = np.flatnonzero((ids >= 0) & (np.bincount(ids + 1)[ids + 1] > 1))
        problems.add(
            "duplicate id",
            ERROR,
            ["Another link has the same id."] * len(rows),
            "Give each link its own id.",
            at=survey.middles[rows],
            link=survey.link_ids[rows],
        )
    # Links between the same nodes are twins if drawn alike, or else if their values are the same.
    km, arcs = survey.km[survey.rows], survey.arcs
    values = [
        np.where(km >= 0, 0, np.nan_to_num(arcs[name]))
        for name in ("free_time", "capacity", "toll")
    ]
    _, kinds = group_rows([survey.tail, survey.head, *values])
    order = np.lexsort([km, kinds])
    earlier, later = order[:-1], order[1:]
    alike = (kinds[earlier] == kinds[later]) & (survey.tail[later] >= 0) & (survey.head[later] >= 0)
    alike &= (arcs["classes"][earlier] == arcs["classes"][later]) & ~(
        1000 * (km[later] - km[earlier]) > _SAME_METRES
    )
    twins, rows = survey.rows[earlier[alike]], survey.rows[later[alike]]
    # Lines of one length may still bulge to different sides.
    apart = survey.metres(survey.middles[twins], survey.middles[rows]) > _SAME_METRES
    bent = survey.km[rows] * 1000 > survey.metres(*survey.ends[rows].transpose(1, 0, 2)) + 0.01
    same = (rows != twins) & ~(apart & bent)
    rows, first = np.unique(rows[same], return_index=True)
    problems.add(
        "duplicate",
        WARNING,
        [
            f"The link repeats link {twin}, which doubles the capacity."
            for twin in survey.link_ids[twins[same][first]]
        ],
        "Delete one of them, unless they are separate carriageways.",
        at=survey.middles[rows],
        link=survey.link_ids[rows],
    )


def check_speeds(survey: Survey, problems: Problems) -> None:
    is_drawn = not np.isnan(survey.km).all()
    length = survey.km[survey.rows] if is_drawn else survey.arcs["length"]
    time = survey.arcs["free_time"]
    arcs = np.flatnonzero((time > 0) & (length > 0))
    if len(arcs) == 0:
        return
    speed = 60 * length[arcs] / time[arcs]
    usual, unit = float(np.median(speed)), "km/h" if is_drawn else "length units per hour"
    km_per_unit = 1.0
    if not _SLOWEST <= usual <= _FASTEST:
        if is_drawn or np.median(time[arcs]) > 60:
            problems.add(
                "speed",
                WARNING,
                [f"The median link's time means a speed of {usual:.4g} {unit}."],
                "Check the units: times are in minutes, and speeds in the length's unit per hour.",
            )
        km_per_unit = _USUAL_SPEED / usual
    odd = (speed * km_per_unit < _SLOWEST) | (speed * km_per_unit > _FASTEST)
    odd &= length[arcs] * km_per_unit >= _SHORTEST_KM
    rows, first = np.unique(survey.rows[arcs[odd]], return_index=True)
    problems.add(
        "speed",
        WARNING,
        [
            f"The link's time means a speed of {value:.4g} {unit}; the median is {usual:.4g}."
            for value in speed[odd][first]
        ],
        "Correct its time, speed or length.",
        at=survey.middles[rows],
        link=survey.link_ids[rows],
    )
