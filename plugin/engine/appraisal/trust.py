"""How far a comparison can be trusted. docs/appraisal.md derives the formulas."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..feedback import Feedback
from .difference import Difference
from .links import LinkFlows

CONVERGED_GAP = 1e-7  # at which the noise level is about the least change that anyone would see
# Shares of the typical flow: a change that is seen, one that matters, and one that is rounding.
_VISIBLE, _INFLUENCED, _ROUNDING = 5e-4, 1e-2, 1e-9
_USUAL_BETA = 4


@dataclass(frozen=True)
class Trust:
    gaps: tuple[float, float]  # of the base and the scenario; NaN if unknown
    noise_level: float  # the typical error of a link's difference, in vehicles; NaN if unknown
    threshold: float  # the change that puts a link in the area of influence
    influenced: NDArray[np.bool_]  # [row of the difference]
    noisy: NDArray[np.bool_]

    @property
    def converged(self) -> bool:
        return all(gap <= CONVERGED_GAP for gap in self.gaps)


def assess(difference: Difference, threshold: float | None, feedback: Feedback) -> Trust:
    layers = difference.base, difference.scenario
    gaps = difference.base.gap, difference.scenario.gap
    for role, layer in zip(("base", "scenario"), layers):
        _warn_of_gap(role, layer, feedback)
    flows = np.concatenate([layer.flow[layer.flow > 0] for layer in layers])
    typical = math.sqrt(np.square(flows).mean()) if len(flows) else 0.0
    level = sum(map(math.sqrt, gaps)) * typical
    size = np.abs(difference.diff).max(axis=1)
    noisy = np.zeros(len(size), np.bool_)
    if not all(gap <= CONVERGED_GAP for gap in gaps):
        noisy = _find_noise(difference, size, typical, level)
    if noisy.any():
        feedback.warn(
            f"Changes far from the project look like noise: {noisy.sum():,} links change by up to "
            f"{size[noisy].max():.3g} vehicles, which the project need not have caused (field "
            '"noise"). Assign both scenarios with the equilibrium method and a gap of 1e-10.'
        )
    if not difference.project.any() and (size > _VISIBLE * typical).any():
        feedback.info("No link's inputs differ, so the cause is in the demand, turns or settings.")
    least = float(np.fmax(_INFLUENCED * typical if threshold is None else threshold, level))
    influenced = difference.project | ((size > least) & ~noisy)
    return Trust(gaps, level, least, influenced, noisy)


def cost_error(layer: LinkFlows, least_cost: float) -> float:
    """Minutes by which `least_cost`, the sum of trips × cost, may miss the equilibrium's."""
    time = np.nan_to_num(layer.time)
    total = max(float(layer.flow @ np.where(np.isnan(layer.cost), time, layer.cost)), least_cost)
    excess = layer.gap * total
    steepness = _USUAL_BETA * total  # the sum of slope × flow², were all cost delay
    if np.isfinite(layer.time[layer.flow > 0]).all():
        delay = np.maximum(time - np.nan_to_num(layer.inputs["free_time"]), 0)
        beta = np.maximum(np.nan_to_num(layer.inputs["beta"], nan=_USUAL_BETA), 1)
        steepness = float(layer.flow @ (beta * delay))
    return excess + math.sqrt(excess * steepness)


def _warn_of_gap(role: str, layer: LinkFlows, feedback: Feedback) -> None:
    if math.isnan(layer.gap):
        feedback.warn(
            f'The {role} (layer "{layer.table.name}") does not say how well it converged, so the '
            f"error cannot be estimated. Give its relative gap as {role.upper()}_GAP."
        )
    elif layer.gap > CONVERGED_GAP:
        feedback.warn(
            f'The {role} (layer "{layer.table.name}") is not converged: its relative gap is '
            f"{layer.gap:.2g}, and a comparison needs {CONVERGED_GAP:g} or less. Assign it with "
            "the equilibrium method, a smaller GAP and enough iterations."
        )


def _find_noise(
    difference: Difference, size: NDArray[np.float64], typical: float, level: float
) -> NDArray[np.bool_]:
    """Far links whose change is within the noise level, or that no chain of changes leads to."""
    visible, project, nodes = size > _VISIBLE * typical, difference.project, difference.nodes
    placed = (nodes >= 0).all(axis=1)
    if not (project & placed).any():
        return visible & ~project & (size <= level)
    steps = _steps_from(project & placed, placed, nodes)
    far = steps >= max(np.median(steps[np.isfinite(steps)]), 1)
    chained = _steps_from(project & placed, placed & (size > _ROUNDING * typical), nodes)
    return visible & placed & ((far & (size <= level)) | np.isinf(chained))


def _steps_from(
    sources: NDArray[np.bool_], usable: NDArray[np.bool_], nodes: NDArray[np.int64]
) -> NDArray[np.float64]:
    """For each link, the fewest usable links between it and a source, whatever their direction."""
    tails, heads = nodes[usable].ravel(), nodes[usable][:, ::-1].ravel()
    heads = heads[np.argsort(tails, kind="stable")]
    counts = np.bincount(tails, minlength=nodes.max() + 1)
    ends = np.cumsum(counts)
    steps = np.full(len(counts) + 1, np.inf)  # the last stands for node -1
    front, step = np.unique(nodes[sources]), 0
    while len(front):
        steps[front] = step
        sizes = counts[front]
        reached = heads[np.repeat(ends[front] - np.cumsum(sizes), sizes) + np.arange(sizes.sum())]
        front, step = np.unique(reached[np.isinf(steps[reached])]), step + 1
    return steps[nodes].min(axis=1)
