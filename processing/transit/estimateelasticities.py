"""wardrop:estimateelasticities"""

from __future__ import annotations

from ...engine.forecast.elasticities import estimate_elasticities
from ..common.algorithm import Algorithm
from ..common.run import Run


class EstimateElasticities(Algorithm):
    TITLE = "Estimate elasticities"
    TAGS = "rail, demand, elasticity, arc, midpoint, washing, before and after, fare"
    HELP = """
        <p>Finds how strongly trips answer to generalised cost, from their number before and after
        a change. <b>Observations</b> need <code>base_cost</code>, <code>cost</code>,
        <code>base_trips</code> and <code>trips</code>.</p>
        <p>A row with a <code>fare</code> is <i>washed</i>: its elasticity is held to what a
        plausible price elasticity for its <code>purpose</code> implies. The built-in purposes are
        <i>work</i>, <i>leisure</i> and <i>business</i>, with Norwegian ranges.</p>
        <p>Example: the cost falls from 78.6 to 74.7 and the trips rise from 1198 to 1527. The arc
        elasticity is -4.77. With a fare of 32.75 it would imply a price elasticity of -1.99, past
        work's limit of -1.5, so it is washed to -3.6.</p>
    """

    def declare(self) -> None:
        self.add_table("OBSERVATIONS", "Observations")
        self.add_table(
            "PURPOSES",
            "Purposes",
            optional=True,
            advanced=True,
            help="purpose, and the price elasticities price_el (expected), strongest and weakest.",
        )
        self.add_text(
            "PURPOSE", "Purpose, if the observations have none", default="work", advanced=True
        )
        self.add_number(
            "VALUE_OF_TIME",
            "Value of time (money per hour)",
            default=60,
            minimum=1e-6,
            advanced=True,
            help="Turns fares into minutes. Leave it at 60 where costs and fares share a unit.",
        )
        self.add_table_output("OUTPUT", "Elasticities")

    def execute(self, run: Run) -> dict[str, object]:
        table = estimate_elasticities(
            run.table("OBSERVATIONS"),
            run.optional_table("PURPOSES", geometry=False),
            run.feedback,
            purpose=run.text("PURPOSE"),
            value_of_time=run.number("VALUE_OF_TIME"),
        )
        run.put_table("OUTPUT", table)
        return {}
