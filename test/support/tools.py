"""Small algorithms that exercise the path between QGIS and the engine, and nothing else."""

import time

from qgis.core import QgsApplication, QgsProcessingProvider

from wardrop import _core
from wardrop.engine.errors import InputError
from wardrop.engine.table import Table
from wardrop.processing.common.algorithm import Algorithm

STYLE = """<qgis version="3.22" styleCategories="Symbology">
<renderer-v2 type="singleSymbol"><symbols><symbol type="line" name="0">
<layer class="SimpleLine"><Option type="Map">
<Option name="line_color" value="1,2,3,255" type="QString"/>
</Option></layer></symbol></symbols></renderer-v2></qgis>"""
STYLE_COLOUR = "#010203"


class Trial(Algorithm):
    def name(self):
        return type(self).__name__.lower()

    def groupId(self):
        return "data"


class Copy(Trial):
    TITLE = "Copy a table"
    seen = None  # the last table read

    def declare(self):
        self.add_table("INPUT", "Table")
        self.add_field("KEY_FIELD", "Key", table="INPUT", role="key")
        self.add_choice("THEN", "Then", ["Finish", "Fail", "Wait for Cancel"], advanced=True)
        self.add_table_output("OUTPUT", "Copy", geometry="any")
        self.add_table_output("NAMES", "Field names", optional=True, by_default=False)
        self.add_file_output("REPORT", "Report", filter="HTML files (*.html)")
        self.add_file_output("PACKAGE", "All", filter="GeoPackage (*.gpkg)", by_default=False)
        self.add_result("ROWS", "Rows", int)

    def execute(self, run):
        table = Copy.seen = run.table("INPUT")
        names = Table.of("names", {"name": table.fields})
        run.put_table("OUTPUT", table, style=STYLE)
        run.put_table("NAMES", names)
        run.put_package("PACKAGE", {"copy": (table, STYLE), "names": (names, None)})
        if run.wants("REPORT"):
            run.put_file("REPORT").write_text(f"<p>{len(table)} rows</p>")
        if not len(table):
            run.feedback.warn("The table is empty.")
        if run.choice("THEN") == 1:
            raise InputError("Told to fail.")
        if run.choice("THEN") == 2:
            run.feedback.info("Waiting.")
            for _ in range(3000):
                run.feedback.check(0.5)
                time.sleep(0.01)
        return {"ROWS": len(table)}


class Echo(Trial):
    TITLE = "Echo the values"
    HELP = """<p>Returns what it is given.</p>
    <p>Example: a gap of 1e-10
    comes back as 1e-10.</p>"""

    def declare(self):
        self.add_number("GAP", "Relative gap", default=1e-10, minimum=0, maximum=1)
        self.add_number("BUDGET", "Budget", default=None)
        self.add_integer("COUNT", "Count", default=3, minimum=1)
        self.add_choice("METHOD", "Method", ["First", "Second"], default=1)
        self.add_boolean("FLAG", "Flag", default=True)
        self.add_text("TEXT", "Text", optional=True)
        self.add_file("FILE", "File", filter="CSV (*.csv)", optional=True)
        self.add_folder("FOLDER", "Folder", optional=True)
        self.add_crs("CRS", "CRS", optional=True)
        self.add_threads()
        self.add_result("VALUES", "Values", str)

    def execute(self, run):
        values = {
            "GAP": run.number("GAP"),
            "BUDGET": run.number("BUDGET") if run.has("BUDGET") else None,
            "COUNT": run.integer("COUNT"),
            "METHOD": run.choice("METHOD"),
            "FLAG": run.boolean("FLAG"),
            "TEXT": run.text("TEXT"),
            "FILE": run.path("FILE") and run.path("FILE").name,
            "CRS": run.crs("CRS"),
        }
        return {"VALUES": repr(values)}


class TrialProvider(QgsProcessingProvider):
    def id(self):
        return "trial"

    def name(self):
        return "Trial"

    def loadAlgorithms(self):
        self.addAlgorithm(Copy())
        self.addAlgorithm(Echo())


class TrialPlugin:
    def initProcessing(self):
        self.provider = TrialProvider()
        QgsApplication.processingRegistry().addProvider(self.provider)

    def unload(self):
        QgsApplication.processingRegistry().removeProvider(self.provider)


def places(table):
    """The numbers by which messages name the table's rows."""
    return memoryview(_core.table_get(table.handle, -2)[1]).cast("q").tolist()
