"""wardrop:stationcatchments"""

from __future__ import annotations

from ...engine.errors import InputError
from ...engine.forecast.catchments import Ends, find_catchments, grow_demand
from ...styling import fixed_style
from ..common.algorithm import Algorithm
from ..common.run import Run


class StationCatchments(Algorithm):
    TITLE = "Find station catchments"
    TAGS = "rail, station, catchment, population, growth, voronoi, buffer, land use"
    HELP = """
        <p>Counts the people within a radius of the stations. Each person belongs to the nearest
        station only. The <b>population</b> is points or polygons, in any CRS; a polygon's people
        are spread evenly over it.</p>
        <p>With a <b>future population</b>, each station gets a growth factor, which scales the
        trips of a <b>demand</b> table between the stations' <code>stop_id</code>s.</p>
        <p>Example: one catchment grows from 2000 to 2600 people, and another stays as it is. The
        100 trips between the two become 115, by the mean of 1.3 and 1.</p>
    """

    def declare(self) -> None:
        self.add_table("STOPS", "Stations", geometry="points")
        self.add_table("POPULATION", "Population", geometry="any")
        self.add_number("RADIUS", "Radius (m)", default=1000, minimum=1, maximum=100_000)
        self.add_table("DEMAND", "Demand to scale by the growth", optional=True)
        self.add_field("POPULATION_FIELD", "People today", table="POPULATION", role="population")
        self.add_field("FUTURE_FIELD", "People in the future", table="POPULATION", role="future")
        self.add_field("ID_FIELD", "Station id", table="STOPS", role="stop_id")
        self.add_choice(
            "ENDS",
            "A trip grows by",
            ["The mean of its two stations", "Its origin", "Its destination"],
            advanced=True,
            help="Use the origin for morning trips from home, and the destination for the return.",
        )
        self.add_table_output("OUTPUT", "Catchments", geometry="polygons")
        self.add_table_output("NEW_DEMAND", "Future demand", by_default=False)
        self.add_result("INSIDE", "People in a catchment", float)
        self.add_result("OUTSIDE", "People in no catchment", float)

    def execute(self, run: Run) -> dict[str, object]:
        if run.wants("NEW_DEMAND") and not run.has("DEMAND"):
            raise InputError("The future demand (NEW_DEMAND) needs today's. Give DEMAND.")
        stations, feedback = run.table("STOPS"), run.feedback
        found = find_catchments(stations, run.table("POPULATION"), run.number("RADIUS"), feedback)
        run.put_table("OUTPUT", found.areas, fixed_style("catchments"))
        if run.wants("NEW_DEMAND"):
            ends = Ends(run.choice("ENDS"))
            grown = grow_demand(run.table("DEMAND"), stations, found, ends, feedback)
            run.put_table("NEW_DEMAND", grown)
        elif run.has("DEMAND"):
            feedback.warn("The demand is not scaled, since the output NEW_DEMAND is switched off.")
        return {"INSIDE": found.inside, "OUTSIDE": found.outside}
