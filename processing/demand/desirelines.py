"""wardrop:desirelines"""

from __future__ import annotations

from ...engine.zoning import desire_lines
from ...styling import desire_style
from ..common.algorithm import Algorithm
from ..common.run import Run


class DesireLines(Algorithm):
    TITLE = "Draw desire lines"
    TAGS = "desire lines, demand, matrix, origin, destination, od, flow map, spider"
    HELP = """
        <p>Draws a straight line between each two zones that exchange trips. Each direction is a
        band on its right-hand side, as wide as its trips.</p>
        <p>Example: run <i>Create sample town</i>, choose its <i>demand</i> and <i>zones</i>, and
        raise the minimum until the main movements stand out. With many zones, run <i>Aggregate
        zones</i> first.</p>
    """

    def declare(self) -> None:
        self.add_table(
            "DEMAND", "Demand", help="origin, destination and trips, or a square matrix."
        )
        self.add_table("ZONES", "Zones (polygons, points, or a table with coordinates)")
        self.add_number(
            "MINIMUM", "Fewest trips on a line (both directions together)", default=0, minimum=0
        )
        self.add_field("ZONE_FIELD", "Field: Zone id", table="ZONES", role="zone_id")
        for role in ("origin", "destination", "trips"):
            self.add_field(
                f"{role.upper()}_FIELD", f"Field: {role.title()}", table="DEMAND", role=role
            )
        self.add_table_output("OUTPUT", "Desire lines", geometry="lines")

    def execute(self, run: Run) -> dict[str, object]:
        demand, zones = run.table("DEMAND", geometry=False), run.table("ZONES")
        lines = desire_lines(demand, zones, run.number("MINIMUM"), run.feedback)
        run.put_table("OUTPUT", lines, desire_style(lines))
        return {}
