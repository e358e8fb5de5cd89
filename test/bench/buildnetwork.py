"""Whether buildnetwork's time grows with the lines, and no faster."""

import numpy as np

from wardrop.engine.building import Defaults, build_network
from wardrop.engine.feedback import Feedback
from wardrop.engine.shapes import lines
from wardrop.engine.table import Table

from .harness import against, cpu_seconds


def streets(side):
    """A grid in degrees, of bent lines two blocks long, whose ends miss by up to half a metre."""
    along, across = np.meshgrid(np.arange(0, side, 2), np.arange(side + 1))
    bend = np.array([[0, 0], [0.7, 0.05], [1.4, -0.05], [2, 0]])
    east = np.column_stack([along.ravel(), across.ravel()])[:, None] + bend
    paths = np.concatenate([east, east[:, :, ::-1]])
    paths += np.random.default_rng(1).uniform(-0.002, 0.002, paths.shape)
    return Table.of("streets", {"id": np.arange(len(paths))}, lines(paths / 1000 + 45, "EPSG:4326"))


def run(bench):
    bench.table("Building a network", "lines", "links", "seconds", "against a tenth of the lines")
    before = None
    for side in (100, 316):
        table = streets(side)
        seconds, (links, _) = cpu_seconds(
            lambda table=table: build_network(table, 1, Defaults(), [], Feedback()), repeats=2
        )
        ratio = against(seconds / before, at_most=15) if before else ""
        bench.row(len(table), len(links), seconds, ratio)
        before = seconds
