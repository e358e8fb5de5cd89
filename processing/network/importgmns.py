"""wardrop:importgmns"""

from __future__ import annotations

from ...engine import gmns
from ..common.algorithm import Algorithm
from ..common.run import Run


class ImportGmns(Algorithm):
    TITLE = "Import GMNS network"
    TAGS = "gmns, import, network, csv, dtalite, osm2gmns, aequilibrae, zephyr"
    HELP = """
        <p>Turns a folder in the <i>General Modeling Network Specification</i> into tables for
        <i>Assign road traffic</i>. It needs <code>link.csv</code> and <code>node.csv</code>, and
        uses <code>config.csv</code>, <code>geometry.csv</code>, <code>zone.csv</code>,
        <code>demand.csv</code> and <code>movement.csv</code> if they are there.</p>
        <p>Lengths become km and times minutes, and capacities are multiplied by the lanes. The
        stated lengths are checked against the geometry. Links closed to general traffic are left
        out.</p>
        <p>Example: choose the folder, then assign <i>Links</i>, <i>Zones</i> and <i>Demand</i>.</p>
    """

    def declare(self) -> None:
        self.add_folder("FOLDER", "GMNS folder")
        self.add_crs(
            "CRS",
            "CRS of the coordinates",
            optional=True,
            advanced=True,
            help="Overrides the one in config.csv.",
        )
        self.add_choice(
            "THROUGH",
            "Routes may pass through zones",
            ["Unless the node is a centroid", "Never", "Always"],
            advanced=True,
            help="A centroid is marked as one in node.csv, or has only connectors.",
        )
        self.add_table_output("LINKS", "Links")
        self.add_table_output("NODES", "Nodes", optional=True)
        self.add_table_output("ZONES", "Zones", optional=True)
        self.add_table_output("DEMAND", "Demand", optional=True)
        self.add_table_output("TURNS", "Turn bans and penalties", by_default=False)

    def execute(self, run: Run) -> dict[str, object]:
        path = run.path("FOLDER")
        assert path is not None
        with run.feedback.stage(0, 0.1):
            folder = gmns.Folder(path, run.crs("CRS"), run.feedback)
        with run.feedback.stage(0.1, 0.6):
            links, closed = gmns.read_links(folder)
        run.put_table("LINKS", links)
        run.put_table("NODES", folder.node_layer())
        if run.wants("ZONES") or run.wants("DEMAND"):
            with run.feedback.stage(0.6, 0.8):
                demand, through = (
                    gmns.read_demand(folder),
                    (None, False, True)[run.choice("THROUGH")],
                )
                run.put_table("DEMAND", demand)
                run.put_table("ZONES", gmns.read_zones(folder, links, demand, through))
        if run.wants("TURNS"):
            with run.feedback.stage(0.8, 1):
                run.put_table("TURNS", gmns.read_turns(folder, links, closed))
        return {}
