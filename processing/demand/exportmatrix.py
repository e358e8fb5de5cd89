"""wardrop:exportmatrix"""

from __future__ import annotations

from ...engine.distribution.zones import Zones, class_row
from ...engine.matrices import COST, Matrix, check_format, write_matrices
from ..common.algorithm import Algorithm
from ..common.run import Run


class ExportMatrix(Algorithm):
    TITLE = "Export matrix"
    TAGS = "matrix, omx, csv, square, demand, trips, skims, export"
    HELP = """
        <p>Writes a demand or skims table as an OMX file, with a matrix for each class, or as a
        square CSV file. A pair without trips is 0; a pair without a skim value stays empty.</p>
        <p>Example: choose the <i>Skims</i> of <i>Assign road traffic</i>, and <code>time</code> as
        the skim field.</p>
    """

    def declare(self) -> None:
        self.add_table("DEMAND", "Demand or skims")
        self.add_field(
            "VALUE_FIELD",
            "Field: Skim value to write instead of trips",
            table="DEMAND",
            role=COST.name,
            help="Such as time or cost.",
        )
        for role in ("origin", "destination", "trips"):
            self.add_field(
                f"{role.upper()}_FIELD", f"Field: {role.title()}", table="DEMAND", role=role
            )
        self.add_boolean(
            "AS_COSTS",
            "The cells are costs, not trips",
            advanced=True,
            help="For a square table, which has no one field to pick. Its empty cells stay empty.",
        )
        self.add_table(
            "ZONES",
            "Zones",
            optional=True,
            help="Each gets a row and a column, even if the table does not name it.",
        )
        self.add_field("ZONE_FIELD", "Field: Zone id", table="ZONES", role="zone_id")
        self.add_text("CLASS", "Only this class", optional=True, advanced=True)
        self.add_file_output(
            "OUTPUT", "Matrix", filter="OMX files (*.omx);;Square CSV files (*.csv)", optional=False
        )

    def execute(self, run: Run) -> dict[str, object]:
        path = run.put_file("OUTPUT")
        check_format(path)
        table = run.table("DEMAND", geometry=False)
        field = table.picks.get(COST.name, COST.name if run.boolean("AS_COSTS") else "trips")
        matrix = Matrix.of(table, run.feedback, None if field.lower() == "trips" else COST)
        if run.has("ZONES"):
            matrix = Zones(run.table("ZONES", geometry=False), [], run.feedback).adopt(matrix)
        rows = list(range(len(matrix.classes) or 1))
        if run.has("CLASS"):
            rows = [class_row(matrix.classes, run.text("CLASS"), run.feedback)]
        with run.feedback.stage(0.2, 1):
            write_matrices(path, matrix, rows, field, run.feedback)
        return {}
