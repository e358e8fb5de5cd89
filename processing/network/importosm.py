"""wardrop:importosm"""

from __future__ import annotations

from ...engine import osm
from ...engine.errors import InputError
from ...engine.feedback import Feedback
from ...styling import fixed_style
from ..common.algorithm import Algorithm
from ..common.run import Run


class ImportOsm(Algorithm):
    TITLE = "Import OpenStreetMap roads"
    TAGS = "osm, openstreetmap, pbf, roads, network, import, turn restrictions"
    HELP = """
        <p>Turns OpenStreetMap's roads into links that are ready to assign: one-way streets,
        roundabouts, bridges, lanes, speed limits and turn restrictions. Lengths are in km.</p>
        <p>Where a road has no speed or lanes, its type decides. To change what is assumed, save the
        output <i>Road types used</i>, edit it, and give it as <i>Road types</i>.</p>
        <p>Example: choose <code>city.osm.pbf</code>, then run <i>Connect zones</i> on the links.
        A line layer with OSM tags works too, but has no turn restrictions.</p>
        <p>The data is © OpenStreetMap contributors, under the Open Database Licence.</p>
    """

    def declare(self) -> None:
        self.add_table("INPUT", "OSM file (.osm, .pbf), or lines with OSM tags", geometry="lines")
        self.add_table(
            "ROAD_TYPES",
            "Road types",
            optional=True,
            advanced=True,
            help="road_type, speed (km/h) and lane_cap (per lane and hour), and perhaps lanes and "
            "lanes_1way. Only the listed types are imported.",
        )
        self.add_boolean("SERVICE", "Include service roads", advanced=True)
        self.add_boolean("MERGE", "Merge ways that carry on unchanged", default=True, advanced=True)
        self.add_boolean("REMOVE_ISLANDS", "Remove islands and one-way dead ends", advanced=True)
        self.add_table_output("LINKS", "Links", geometry="lines")
        self.add_table_output("NODES", "Nodes", geometry="points", by_default=False)
        self.add_table_output("TURNS", "Turn bans", optional=True)
        self.add_table_output("TYPES_USED", "Road types used", by_default=False)
        self.add_result("ISLAND_LINKS", "Links on islands and one-way dead ends", int)
        self.add_result("UNAPPLIED_RESTRICTIONS", "Turn restrictions not applied", int)

    def execute(self, run: Run) -> dict[str, object]:
        own_table = run.optional_table("ROAD_TYPES", geometry=False)
        service = run.boolean("SERVICE")
        table = osm.default_road_types(service=service) if own_table is None else own_table
        types = osm.RoadTypes(table, Feedback() if own_table is None else run.feedback)
        if service and "service" not in types.names:
            raise InputError(f'Layer "{table.name}" has no row for service roads. Add one.')
        path = run.whole_file("INPUT")
        with run.feedback.stage(0, 0.5):
            if path and osm.is_osm_file(path):
                ways, members = osm.read_osm_file(path, run.feedback)
            else:
                ways, members = run.table("INPUT"), None
        with run.feedback.stage(0.5, 1):
            network = osm.build_network(
                ways,
                members,
                types,
                run.feedback,
                merge=run.boolean("MERGE"),
                keep_islands=not run.boolean("REMOVE_ISLANDS"),
            )
        run.put_table("LINKS", network.links, fixed_style("osm_links"))
        run.put_table("NODES", network.nodes)
        run.put_table("TURNS", network.turns)
        run.put_table("TYPES_USED", table)
        return {
            "ISLAND_LINKS": network.island_links,
            "UNAPPLIED_RESTRICTIONS": network.unapplied_restrictions,
        }
