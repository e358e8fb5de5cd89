"""wardrop:accessibility"""

from __future__ import annotations

from ...engine.distribution.accessibility import OPPORTUNITIES, accessibility
from ...engine.distribution.zones import Zones
from ...engine.errors import InputError
from ...zone_styling import zone_style
from ..common import road, zone_costs
from ..common.algorithm import Algorithm
from ..common.run import Run

_MEASURES = {"cumulative": "Opportunities within the threshold", "logsum": "Logsum"}


class Accessibility(Algorithm):
    TITLE = "Measure accessibility"
    TAGS = "accessibility, cumulative, opportunities, logsum, hansen, jobs, reach, catchment"
    HELP = """
        <p>Maps how many jobs, or other opportunities, can be reached from each zone.
        <code>cumulative</code> counts those within a threshold. <code>logsum</code> counts all of
        them, the less the more they cost to reach.</p>
        <p><b>Zones</b> need <code>opportunities</code> or <code>jobs</code>. Costs come from a
        table of <b>costs</b> such as skims, or from <b>links</b>: congested if a <b>demand</b> is
        given, and else without traffic.</p>
        <p>Example: choose the sample town's <i>links</i>, <i>zones</i> and <i>demand</i>, and a
        threshold of 10 minutes.</p>
    """

    def declare(self) -> None:
        zone_costs.declare_costs(self, "zone_id, and opportunities or jobs.", demand=True)
        self.add_field(
            "OPPORTUNITIES_FIELD", "Field: Opportunities", table="ZONES", role=OPPORTUNITIES.name
        )
        self.add_number(
            "THRESHOLD", "Threshold (minutes, or the unit of the costs)", default=30, minimum=0
        )
        self.add_number(
            "BETA",
            "Beta of the logsum (per minute)",
            default=0.1,
            minimum=0,
            help="An opportunity counts half for every 0.69 / beta minutes to it.",
        )
        self.add_choice("MAP", "Measure to map", list(_MEASURES.values()), advanced=True)
        road.declare_solver(self, methods=False)
        self.add_table_output("OUTPUT", "Accessibility")

    def execute(self, run: Run) -> dict[str, object]:
        congested = run.has("DEMAND") or run.has("DEMAND_FILE")
        if congested and run.has("COSTS"):
            raise InputError("A demand can only congest links. Leave DEMAND or COSTS empty.")
        zones = Zones(run.table("ZONES"), [OPPORTUNITIES], run.feedback)
        with run.feedback.stage(0, 0.9):
            costs = zone_costs.read_costs(run, zones, congested=congested, alone=0)
        with run.feedback.stage(0.9, 1):
            result = accessibility(zones, costs, run.number("THRESHOLD"), run.number("BETA"))
        run.put_table("OUTPUT", result, zone_style(result, list(_MEASURES)[run.choice("MAP")]))
        return {}
