"""The layers that only make the sample look like a place."""

from __future__ import annotations

import numpy as np

from ..engine import shapes
from ..engine.table import Table
from . import curves, plan
from .town import Town, on_map


def districts_table(town: Town) -> Table:
    districts = [layout.district for layout in town.layouts]
    columns = {"name": [it.name for it in districts], "pattern": [it.pattern for it in districts]}
    rings = [on_map(layout.outline.ring) for layout in town.layouts]
    return Table.of("districts", columns, shapes.polygons(rings, plan.CRS))


def cordon_table(town: Town) -> Table:
    """Around the centre, for a congestion charge."""
    centre = next(layout for layout in town.layouts if layout.district is plan.CENTRE)
    return Table.of(
        "cordon", {"name": ["Old Town"]}, shapes.polygons([on_map(centre.outline.ring)], plan.CRS)
    )


def river_table(_town: Town) -> Table:
    at = curves.chainage(plan.RIVER)
    half_width = 42 + 30 * at / at[-1] + 9 * np.sin(at / 410)
    left, right = (curves.beside(plan.RIVER, at, side * half_width) for side in (1, -1))
    ring = on_map(np.vstack([right, left[::-1], right[:1]]))
    return Table.of("river", {"name": ["River Elm"]}, shapes.polygons([ring], plan.CRS))


def rail_table(_town: Town) -> Table:
    line = shapes.lines([on_map(plan.RAIL)], plan.CRS)
    return Table.of("rail", {"name": ["Elm Valley Line"]}, line)


def stations_table(_town: Town) -> Table:
    points = shapes.points(on_map(plan.RAIL[plan.STATION_VERTICES]), plan.CRS)
    return Table.of("stations", {"name": list(plan.STATIONS)}, points)
