"""The outputs that every tool which assigns road traffic shares."""

from __future__ import annotations

from ...engine.road import Assignment, Method, Options, RoadResult
from ...reports.road import write_road_report
from ...styling import flow_style
from .algorithm import Algorithm
from .run import Run

# Result → its label and type; in lower case, it is the name in RoadResult.
_RESULTS = {
    "RELATIVE_GAP": ("Relative gap", float),
    "CONVERGED": ("The gap was reached", bool),
    "ITERATIONS": ("Iterations", int),
    "OBJECTIVE": ("Beckmann objective", float),
    "TOTAL_TIME": ("Total time (vehicle-minutes)", float),
    "UNASSIGNED_TRIPS": ("Trips with no route", float),
    "DEMAND_GAP": ("Demand gap", float),
    "TOTAL_TRIPS": ("Trips", float),
    "QUEUE_TIME": ("Time in queues (vehicle-minutes)", float),
    "SOLVE_SECONDS": ("Solve time (seconds)", float),
}


def declare_outputs(tool: Algorithm) -> None:
    """All but FLOWS, which a tool declares first."""
    tool.add_boolean(
        "SKIM_ALL_PAIRS", "Skim every pair of zones, also those without trips", advanced=True
    )
    tool.add_table_output("SKIMS", "Skims", by_default=False)
    tool.add_table_output("TURN_FLOWS", "Turning flows", by_default=False)
    tool.add_table_output("UNASSIGNED", "Pairs with no route", by_default=False)
    tool.add_table_output("CONVERGENCE", "Convergence", by_default=False)
    tool.add_file_output(
        "STATE", "State, for a later warm start", filter="Wardrop state (*.state)", by_default=False
    )
    tool.add_file_output("REPORT", "Report", filter="HTML files (*.html)")
    for name, (label, kind) in _RESULTS.items():
        tool.add_result(name, label, kind)


def check_outputs(run: Run, options: Options) -> None:
    """Refuses before the work what could not be delivered after it."""
    if run.wants("TURN_FLOWS"):
        options.require_routes("The output TURN_FLOWS")
    if run.wants("STATE") and options.method != Method.EQUILIBRIUM:
        run.feedback.warn("STATE is not written: only the equilibrium method can start warm.")


def put_outputs(
    run: Run,
    assignment: Assignment,
    result: RoadResult,
    style: str | None = None,
    report: bool = True,
) -> dict[str, object]:
    """Returns the numbers. A tool may bring its own style, and write its own report."""
    with run.feedback.stage(0.85, 0.9):
        skims = (
            assignment.skims(every_pair=run.boolean("SKIM_ALL_PAIRS"))
            if run.wants("SKIMS")
            else None
        )
        turns = assignment.turn_flows() if run.wants("TURN_FLOWS") else None
        if run.wants("STATE") and assignment.options.method == Method.EQUILIBRIUM:
            run.put_file("STATE").write_bytes(assignment.state())
    with run.feedback.stage(0.9, 1):
        run.put_table("FLOWS", result.flows, style or flow_style(result.flows))
        tables = {
            "SKIMS": skims,
            "TURN_FLOWS": turns,
            "UNASSIGNED": result.unassigned,
            "CONVERGENCE": result.convergence,
        }
        for name, table in tables.items():
            if table is not None:
                run.put_table(name, table)
        if report and run.wants("REPORT"):
            write_road_report(run.put_file("REPORT"), result, settings(assignment), run.feedback)
    return {name: getattr(result, name.lower()) for name in _RESULTS}


def settings(assignment: Assignment) -> dict[str, str]:
    costs, options = assignment.model.costs, assignment.options
    shown = {
        "Links": assignment.model.features.name,
        "Method": options.method.label,
        "Period": f"{costs.period:g} minutes",
        "Value of time": f"{costs.value_of_time:g} per hour",
        "Distance cost": f"{costs.distance_cost:g} per length unit",
    }
    if options.method == Method.INCREMENTAL:
        shown["Increments"] = ", ".join(f"{100 * share:.3g} %" for share in options.increments)
    if assignment.demand:
        shown["Demand"] = assignment.demand.form.name.replace("_", " ").capitalize()
    return shown
