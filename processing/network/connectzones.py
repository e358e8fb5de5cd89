"""wardrop:connectzones"""

from __future__ import annotations

from ...engine.connectors import Settings, connect_zones
from ...styling import fixed_style
from ..common.algorithm import Algorithm
from ..common.road import FIELDS
from ..common.run import Run

_MOST_CONNECTORS = 100


class ConnectZones(Algorithm):
    TITLE = "Connect zones"
    TAGS = "connectors, centroids, zones, taz, network"
    HELP = """
        <p>Gives each zone a node at its centre, and joins it both ways to the nearest nodes of the
        network: never on a motorway or a ramp, an island or a one-way dead end.</p>
        <p><b>Zones</b> are polygons, points, or a table with <code>lon</code> and <code>lat</code>
        or <code>x</code> and <code>y</code>. They need an id.</p>
        <p>Example: choose the links of <i>Import OpenStreetMap roads</i> and your census areas.
        Then assign with the two outputs as links and zones: your own zones layer does not know the
        new nodes.</p>
    """

    def declare(self) -> None:
        self.add_table("LINKS", "Links", geometry="lines")
        self.add_table("ZONES", "Zones (polygons, points, or a table with coordinates)")
        self.add_integer(
            "COUNT",
            "Connectors for each zone",
            default=Settings.count,
            minimum=1,
            maximum=_MOST_CONNECTORS,
        )
        self.add_table(
            "TURNS",
            "Turn bans",
            optional=True,
            help="The turns that you will assign with, so that no zone lands behind a ban.",
        )
        self.add_number(
            "SPEED",
            "Speed on connectors (km/h, as the crow flies)",
            default=Settings.speed,
            minimum=0,
            advanced=True,
        )
        self.add_text(
            "AVOID",
            "Road types to avoid",
            default=Settings.avoid,
            optional=True,
            advanced=True,
            help="Separated by commas; * stands for any text.",
        )
        self.add_number(
            "LONG_CONNECTOR",
            "Warn of connectors longer than (km)",
            default=Settings.long_km,
            minimum=0,
            advanced=True,
        )
        self.add_crs("ZONES_CRS", "CRS of zones that have none", optional=True, advanced=True)
        self.add_field("TYPE_FIELD", "Field: Road type", table="LINKS", role="road_type")
        for name, (label, table, role) in FIELDS.items():
            if table != "DEMAND" and role != "toll":
                self.add_field(name, f"Field: {label}", table=table, role=role)
        self.add_table_output("OUTPUT", "Links and connectors", geometry="lines")
        self.add_table_output("CENTROIDS", "Centroids", geometry="points", optional=True)
        self.add_result("LONGEST", "Longest connector (km)", float)

    def execute(self, run: Run) -> dict[str, object]:
        settings = Settings(
            count=run.integer("COUNT"),
            speed=run.number("SPEED"),
            long_km=run.number("LONG_CONNECTOR"),
            avoid=run.text("AVOID"),
            zones_crs=run.crs("ZONES_CRS"),
        )
        links, zones = run.table("LINKS"), run.table("ZONES")
        turns = run.optional_table("TURNS", geometry=False)
        connected = connect_zones(links, zones, turns, settings, run.feedback)
        run.put_table("OUTPUT", connected.links, fixed_style("connectors"))
        run.put_table("CENTROIDS", connected.centroids, fixed_style("zones"))
        if not run.wants("CENTROIDS"):
            run.feedback.warn(
                "CENTROIDS is not written. An assignment needs it as its zones, since only it "
                "says which node each zone got."
            )
        return {"LONGEST": connected.longest_km}
