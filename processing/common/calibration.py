"""What the tools that fit a road model to observations share."""

from __future__ import annotations

from ...engine.calibration.numerics import optimisers
from ...engine.calibration.variants import Variants
from ...engine.road import RoadModel
from . import road
from .run import Run


def solve_as_given(run: Run, model: RoadModel) -> Variants:
    """Takes the first fifth of the progress bar."""
    optimisers()  # without SciPy, fail before the work
    with run.feedback.stage(0.15, 0.2):
        tables = [run.optional_table(it, geometry=False) for it in ("ZONES", "CLASSES", "TURNS")]
        return Variants(road.solve(run, model, road.read_options(run, methods=False)), *tables)
