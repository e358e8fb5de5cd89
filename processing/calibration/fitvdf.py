"""wardrop:fitvdf"""

from __future__ import annotations

from ...engine.calibration.curves import fit_curves, with_curves
from ...engine.errors import InputError
from ...reports.calibration import write_curve_report
from ..common.algorithm import Algorithm
from ..common.run import Run

_FIELDS = {
    "TYPE_FIELD": ("Road type", "OBSERVATIONS", "road_type"),
    "FLOW_FIELD": ("Flow (per hour)", "OBSERVATIONS", "flow"),
    "CAPACITY_FIELD": ("Capacity (per hour)", "OBSERVATIONS", "capacity"),
    "FREE_TIME_FIELD": ("Free-flow time (minutes)", "OBSERVATIONS", "free_time"),
    "TIME_FIELD": ("Observed time (minutes)", "OBSERVATIONS", "time"),
    "LINK_TYPE_FIELD": ("Road type of the links", "LINKS", "road_type"),
}


class FitVdf(Algorithm):
    TITLE = "Fit volume-delay curves"
    TAGS = "calibration, bpr, vdf, alpha, beta, speed, flow, regression"
    HELP = """
        <p>Finds, for each road type, the alpha and beta with which
        <i>time = free_time × (1 + alpha × (flow / capacity)<sup>beta</sup>)</i> best fits observed
        times, and says how well the observations fix them.</p>
        <p><b>Observations</b> need <code>road_type</code>, <code>flow</code> and
        <code>capacity</code> (both per hour), <code>free_time</code> and <code>time</code>. Aim for
        20 a type, from light flow up to capacity. Give <b>Links</b> too, to get them back with the
        curves set.</p>
        <p>Example: run <i>Create sample town</i>, and choose its layer <i>speed_survey</i>.</p>
    """

    def declare(self) -> None:
        self.add_table("OBSERVATIONS", "Observations of flow and time")
        self.add_table("LINKS", "Links to set the curves on", optional=True)
        for name, (label, table, role) in _FIELDS.items():
            self.add_field(name, f"Field: {label}", table=table, role=role)
        self.add_table_output("OUTPUT", "Curves")
        self.add_table_output("LINKS_OUT", "Links with the curves", by_default=False)
        self.add_file_output("REPORT", "Report", filter="HTML files (*.html)")

    def execute(self, run: Run) -> dict[str, object]:
        if run.wants("LINKS_OUT") and not run.has("LINKS"):
            raise InputError("The output LINKS_OUT needs links. Give LINKS, or skip the output.")
        if run.has("LINKS") and not run.wants("LINKS_OUT"):
            run.feedback.warn("LINKS has no effect unless the output LINKS_OUT is asked for.")
        observations = run.table("OBSERVATIONS", geometry=False)
        links = run.table("LINKS") if run.wants("LINKS_OUT") else None
        with run.feedback.stage(0.1, 0.8):
            fits = fit_curves(observations, run.feedback)
        run.put_table("OUTPUT", fits.table)
        if links is not None:
            run.put_table("LINKS_OUT", with_curves(links, fits, run.feedback))
        if run.wants("REPORT"):
            write_curve_report(run.put_file("REPORT"), fits, observations.name, run.feedback)
        return {}
