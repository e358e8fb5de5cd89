"""wardrop:importmatrix"""

from __future__ import annotations

from ...engine.matrices import Choice, import_matrix
from ...engine.table import DecimalMark
from ..common.algorithm import Algorithm
from ..common.run import DECIMAL_MARK, Run

_FIELDS = {
    "ORIGIN_FIELD": "Origin",
    "DESTINATION_FIELD": "Destination",
    "TRIPS_FIELD": "Trips or costs",
}


class ImportMatrix(Algorithm):
    TITLE = "Import matrix"
    TAGS = "matrix, omx, csv, excel, spreadsheet, tntp, demand, trips, skims, import"
    HELP = """
        <p>Turns a matrix file into a demand table with <code>origin</code>,
        <code>destination</code> and <code>trips</code>. It reads OMX, TNTP, and CSV files or sheets
        with either a row for each pair, or a row for each origin and a column for each
        destination. Titles, totals and decimal commas may stay as they are.</p>
        <p>Example: choose <code>trips.xlsx</code>, and type <code>Morning</code> as the name of
        its sheet.</p>
    """

    def declare(self) -> None:
        self.add_file(
            "INPUT",
            "Matrix file",
            filter="Matrices (*.omx *.csv *.tsv *.txt *.xlsx *.xlsm *.xls *.ods *.tntp)",
        )
        self.add_text("NAME", "Matrix or sheet, if there are several", optional=True)
        self.add_text(
            "LOOKUP",
            "OMX lookup with the zone ids",
            optional=True,
            advanced=True,
            help="Needed where several could be meant. Two names with a comma between serve the "
            "rows and the columns. A dash numbers the zones from 1.",
        )
        self.add_boolean("AS_CLASSES", "Read every OMX matrix, each as a class", advanced=True)
        self.add_boolean(
            "AS_COSTS",
            "The cells are costs, not trips",
            advanced=True,
            help="Zeros are kept, empty cells are left out, and the field is called cost.",
        )
        for name, label in _FIELDS.items():
            self.add_text(
                name,
                f"Field: {label}",
                optional=True,
                advanced=True,
                help="For a table with a row for each pair. Leave empty to find it by its name.",
            )
        self.add_decimal_mark()
        self.add_table_output("DEMAND", "Demand")
        self.add_result("TOTAL", "Sum of the cells", float)

    def execute(self, run: Run) -> dict[str, object]:
        path = run.path("INPUT")
        assert path is not None
        choice = Choice(
            run.text("NAME"), run.text("LOOKUP"), run.boolean("AS_CLASSES"), run.boolean("AS_COSTS")
        )
        roles = zip(("origin", "destination", choice.field), _FIELDS)
        picks = {role: run.text(name) for role, name in roles if run.text(name)}
        table = import_matrix(
            path, choice, picks, DecimalMark(run.choice(DECIMAL_MARK)), run.feedback
        )
        total = float(table[choice.field].sum())
        say = run.feedback.info if len(table) else run.feedback.warn
        say(f'"{path}": {len(table):,} filled cells, which add up to {total:,.12g}.')
        run.put_table("DEMAND", table)
        return {"TOTAL": total}
