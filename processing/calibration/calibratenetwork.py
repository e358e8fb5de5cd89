"""wardrop:calibratenetwork"""

from __future__ import annotations

from ...engine.calibration.capacities import CapacitySettings, calibrate_capacities
from ...engine.calibration.observed import read_observed
from ...reports.calibration import write_capacity_report
from ..common import road
from ..common.algorithm import Algorithm
from ..common.calibration import solve_as_given
from ..common.run import Run

# Result → its label and type; in lower case, it is the name in Calibration.
_RESULTS = {
    "RMSE_BEFORE": ("Root mean square error before (minutes)", float),
    "RMSE_AFTER": ("Root mean square error after (minutes)", float),
    "OUT_OF_REACH": ("Observations out of reach within the bounds", int),
    "RELATIVE_GAP": ("Relative gap of the equilibrium on the output", float),
    "EQUILIBRIA": ("Equilibria solved", int),
}


class CalibrateNetwork(Algorithm):
    TITLE = "Calibrate capacities to travel times"
    TAGS = "calibration, capacity, observed, travel time, costs, skims"
    HELP = """
        <p>Adjusts capacities, within your bounds, until the equilibrium costs between zones match
        observed ones. Capacities that the observations say nothing about stay as they are.</p>
        <p><b>Observed</b> needs <code>origin</code>, <code>destination</code>, and
        <code>cost</code> or <code>time</code> in minutes; <code>weight</code> and
        <code>class</code> are optional. Each link gets its own factor, unless a group field is
        picked in the advanced parameters. Groups are quicker, and much better determined.</p>
        <p>Example: run <i>Create sample town</i>, choose its layers <i>links</i>, <i>zones</i>,
        <i>demand</i> and <i>travel_times</i>, and the group field <i>road_type</i>.</p>
    """

    def declare(self) -> None:
        road.declare_model(self)
        self.add_table("OBSERVED", "Observed costs or times between zones (minutes)")
        self.add_field(
            "GROUP_FIELD",
            "Field: Group of links that share a factor",
            table="LINKS",
            role="group",
            help="Links with an empty value keep their capacity. Without a field, each link has "
            "its own factor.",
        )
        for role in "cost", "time":
            label = f"Field: Observed {role} (minutes)"
            self.add_field(f"OBSERVED_{role.upper()}_FIELD", label, table="OBSERVED", role=role)
        defaults = CapacitySettings()
        self.add_number(
            "MIN_FACTOR", "Least factor on a capacity", default=defaults.min_factor, minimum=0
        )
        self.add_number(
            "MAX_FACTOR", "Greatest factor on a capacity", default=defaults.max_factor, minimum=0
        )
        self.add_number(
            "TOLERANCE",
            "Error expected of an observation (minutes)",
            default=defaults.tolerance,
            minimum=0,
            advanced=True,
            help="The larger it is, the nearer the capacities stay to those given.",
        )
        self.add_integer("ROUNDS", "Most rounds", default=defaults.rounds, minimum=1, advanced=True)
        road.declare_solver(self, methods=False)
        self.add_table_output("OUTPUT", "Calibrated links")
        self.add_table_output("COMPARISON", "Observed and modelled", optional=True)
        self.add_file_output("REPORT", "Report", filter="HTML files (*.html)")
        for name, (label, kind) in _RESULTS.items():
            self.add_result(name, label, kind)

    def execute(self, run: Run) -> dict[str, object]:
        low, high, tolerance = map(run.number, ("MIN_FACTOR", "MAX_FACTOR", "TOLERANCE"))
        settings = CapacitySettings(low, high, tolerance, run.integer("ROUNDS"))
        table = run.table("OBSERVED", geometry=False)
        variants = solve_as_given(run, road.read_model(run))
        with run.feedback.stage(0.2, 0.95):
            result = calibrate_capacities(variants, read_observed(table, variants), settings)
        run.put_table("OUTPUT", result.links)
        run.put_table("COMPARISON", result.comparison)
        if run.wants("REPORT"):
            write_capacity_report(run.put_file("REPORT"), result, settings, run.feedback)
        return {name: getattr(result, name.lower()) for name in _RESULTS}
