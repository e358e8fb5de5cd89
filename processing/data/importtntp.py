"""wardrop:importtntp"""

from __future__ import annotations

from pathlib import Path

from ...engine import tntp
from ...engine.files import read_table
from ...engine.table import Table
from ..common.algorithm import Algorithm
from ..common.run import Run

_TNTP = "TNTP files (*.tntp *.txt)"


class ImportTntp(Algorithm):
    TITLE = "Import TNTP network"
    TAGS = "tntp, benchmark, test network, sioux falls, trips, import"
    HELP = """
        <p>Turns a network in the TNTP text format, such as those of <i>Transportation Networks for
        Research</i>, into links, zones and demand for <i>Assign road traffic</i>. Values keep the
        file's units.</p>
        <p>Example: choose <code>SiouxFalls_net.tntp</code>, <code>SiouxFalls_trips.tntp</code> and
        <code>SiouxFalls_node.tntp</code>, with the CRS EPSG:4326.</p>
        <p>Assign with the zones: they say which nodes routes may not pass through.</p>
    """

    def declare(self) -> None:
        self.add_file("NET", "Network file", filter=_TNTP)
        self.add_file("TRIPS", "Trips file", filter=_TNTP, optional=True)
        self.add_file(
            "NODES",
            "Node positions",
            filter=f"{_TNTP};;Points (*.geojson *.gpkg *.shp *.csv)",
            optional=True,
            help="A TNTP node file, or points with the node's number in a field node_id or id. "
            "Without it the links have no geometry.",
        )
        self.add_crs(
            "CRS",
            "CRS of the node positions",
            optional=True,
            help="Serves where the positions have no CRS of their own, as in a TNTP node file.",
        )
        self.add_table_output("LINKS", "Links")
        self.add_table_output("ZONES", "Zones", optional=True)
        self.add_table_output("DEMAND", "Demand", optional=True)
        self.add_result("VALUE_OF_TIME", "Value of time to assign with", float)
        self.add_result("DISTANCE_COST", "Distance cost to assign with", float)

    def execute(self, run: Run) -> dict[str, object]:
        net, trips, nodes = run.path("NET"), run.path("TRIPS"), run.path("NODES")
        assert net is not None
        with run.feedback.stage(0, 0.3):
            network = tntp.read_network(net, run.feedback)
        if nodes:
            with run.feedback.stage(0.3, 0.4):
                network = tntp.place_network(network, _read_nodes(run, nodes), run.crs("CRS"))
        run.put_table("LINKS", network.links)
        run.put_table("ZONES", network.zones)
        if trips:
            with run.feedback.stage(0.4, 1):
                run.put_table("DEMAND", tntp.read_trips(trips, run.feedback, network.zone_count))
        elif run.wants("DEMAND"):
            run.feedback.info("There is no trips file, so the demand is empty.")
            run.put_table("DEMAND", tntp.no_trips())
        return {"VALUE_OF_TIME": network.value_of_time, "DISTANCE_COST": network.distance_cost}


def _read_nodes(run: Run, path: Path) -> Table:
    if tntp.is_tntp(path) or path.suffix.lower() in (".txt", ".dat"):
        return tntp.read_nodes(path, run.feedback)
    nodes = read_table(path, feedback=run.feedback)
    if nodes.crs and run.has("CRS"):
        run.feedback.info(f'Layer "{nodes.name}" has a CRS of its own, which the outputs keep.')
    return nodes
