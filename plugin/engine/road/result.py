"""An assignment in the user's terms: their features with flows, the totals, and the warnings."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..result_fields import with_results
from ..table import Table
from .assignment import Assignment
from .options import Method

# Beyond these, a mistake in the units is likelier than such congestion.
_SUSPECT_VOC, _SUSPECT_SLOWDOWN = 3, 10
# What else a links table or a result calls `name_ab`, which a class must not be taken for.
_RESERVED = {
    *("flow", "time", "cost", "voc", "pce", "sel", "diff", "charge", "queue", "count"),
    *("ftime", "fft", "fftime", "cap", "toll", "tolls", "speed", "length", "len", "dist"),
    *("alpha", "beta", "vdf", "preload", "classes", "maxflow", "tgroup"),
}


@dataclass(frozen=True)
class RoadResult:
    flows: Table
    link_ids: Table  # by row of flows: link_id, from_node, to_node
    unassigned: Table
    convergence: Table
    method: str
    target_gap: float
    relative_gap: float
    converged: bool
    iterations: int
    objective: float
    total_time: float  # vehicle-minutes
    total_distance: float  # NaN if lengths are unknown
    total_toll: float
    total_trips: float
    intrazonal_trips: float
    unassigned_trips: float
    solve_seconds: float
    demand_gap: float = 0.0
    queue_time: float = 0.0  # vehicle-minutes, which total_time includes


def summarise(
    assignment: Assignment, more_fields: Mapping[str, NDArray[np.float64]] | None = None
) -> RoadResult:
    """Also warns, through the assignment's feedback, of whatever makes the result doubtful."""
    model, loads, pairs = assignment.model, assignment.loads, assignment.model.pairs
    trips, flow = assignment.trips, loads["flow"]
    capacity = model.links["capacity"]
    voc = (loads["pce"] + model.links["preload"]) / np.where(capacity > 0, capacity, np.nan)
    fields = model.by_direction("flow", flow, absent=0)
    fields["flow"] = fields["flow_ab"] + fields["flow_ba"]
    for name, values in ("time", loads["time"]), ("cost", loads["cost"]), ("voc", voc):
        fields |= model.by_direction(name, values)
    fields["gap"] = np.full(len(model.features), max(assignment.gap, assignment.demand_gap))
    signature = list(fields)
    if model.has_limits:
        fields |= model.by_direction("queue", loads["queue"])
    if model.has_classes:
        fields |= _class_fields(assignment)
    result = RoadResult(
        flows=with_results(
            model.features, {**fields, **(more_fields or {})}, assignment.feedback, signature
        ),
        link_ids=model.link_ids,
        unassigned=model.demand_table("unassigned", trips * assignment.unrouted),
        convergence=assignment.convergence,
        method=assignment.options.method.label,
        target_gap=assignment.options.gap,
        relative_gap=assignment.gap,
        converged=assignment.converged,
        iterations=len(assignment.convergence),
        objective=assignment.objective,
        total_time=float((flow * (loads["time"] + loads["queue"]) + loads["turn_time"]).sum()),
        total_distance=float((flow * model.links["length"]).sum()),
        total_toll=float(loads["revenue"].sum()),
        total_trips=float(trips.sum()),
        intrazonal_trips=float(trips[pairs["origin"] == pairs["destination"]].sum()),
        unassigned_trips=float(trips[assignment.unrouted].sum()),
        solve_seconds=assignment.seconds,
        demand_gap=assignment.demand_gap,
        queue_time=float((flow * loads["queue"]).sum()),
    )
    if assignment.demand:
        assignment.demand.check_growth(model, trips)
    _report_gap(assignment, result)
    _report_trips(assignment, result)
    _warn_of_overload(assignment, voc)
    return result


def _class_fields(assignment: Assignment) -> dict[str, NDArray[np.float64]]:
    model = assignment.model
    fields = model.by_direction("pce", assignment.loads["pce"], absent=0)
    names = [str(name).strip() for name in model.class_ids["class"]]
    stems = [name.lower() for name in names]
    for number, (name, stem) in enumerate(zip(names, stems)):
        usable = re.fullmatch(r"(?!cls\d)[a-z][a-z0-9_]{0,6}", stem) and stem not in _RESERVED
        field = stem if usable and stems.count(stem) == 1 else f"cls{number + 1}"
        fields |= model.by_direction(field, assignment.loads[str(number)], absent=0)
        assignment.feedback.info(f'The flows of class "{name}" are in {field}_ab and {field}_ba.')
    return fields


def _report_gap(assignment: Assignment, result: RoadResult) -> None:
    options = assignment.options
    iterations = f"{result.iterations} iteration{'' if result.iterations == 1 else 's'}"
    outcome = f"the relative gap is {result.relative_gap:.2e} after {iterations}"
    if assignment.demand:
        outcome += f", the demand gap is {result.demand_gap:.2e}"
    if assignment.limit_miss:
        outcome += f", a queue's flow is {assignment.limit_miss:.2e} of its max_flow away from it"
    if result.converged:
        assignment.feedback.info(f"Converged: {outcome}.")
        return
    if options.method != Method.EQUILIBRIUM:
        remedy = "Use the equilibrium method."
    elif result.iterations >= options.max_iterations:
        remedy = "Raise MAX_ITERATIONS."
    else:
        remedy = "Rounding allows no smaller gap on this network; raise GAP."
    assignment.feedback.warn(
        f"Not converged: {outcome}, and the target is {options.gap:g}. "
        f"These flows are not an equilibrium to that precision. {remedy}"
    )


def _report_trips(assignment: Assignment, result: RoadResult) -> None:
    feedback, lost = assignment.feedback, result.unassigned
    if result.total_trips == 0:
        feedback.warn("The demand has no trips, so every flow is 0.")
    if assignment.demand:
        feedback.info(
            f"Elastic demand has {result.total_trips:.10g} trips; the base has "
            f"{assignment.model.pairs['trips'].sum():.10g}."
        )
    if result.intrazonal_trips > 0:
        feedback.info(
            f"{result.intrazonal_trips:.10g} trips stay within their zone, and use no link."
        )
    if len(lost):
        feedback.warn(
            f"{result.unassigned_trips:.10g} trips "
            f"({result.unassigned_trips / result.total_trips:.2%}) "
            "have no route, and are unassigned: "
            f"{assignment.model.name_pairs(assignment.unrouted)}. "
            "The output UNASSIGNED lists the pairs. Look for a missing connector, a one-way link "
            "that points the wrong way, or a zone closed to through traffic on a junction."
        )


def _warn_of_overload(assignment: Assignment, voc: NDArray[np.float64]) -> None:
    links = assignment.model.links
    slow = assignment.loads["time"] > _SUSPECT_SLOWDOWN * np.maximum(links["free_time"], 1e-3)
    suspect = slow & (voc > _SUSPECT_VOC)
    if suspect.any() and assignment.converged:
        assignment.feedback.warn(
            f"Flow is over {_SUSPECT_VOC} times capacity, and time over {_SUSPECT_SLOWDOWN} times "
            "free "
            f"time, on link {assignment.model.name_links(suspect)}. Check that capacity is per "
            "hour, and "
            "that PERIOD is the time that the trips are spread over."
        )
