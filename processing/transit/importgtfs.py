"""wardrop:importgtfs"""

from __future__ import annotations

from ...engine.gtfs import Window, import_feeds
from ...styling import fixed_style
from ..common.algorithm import Algorithm
from ..common.run import Run

_FEEDS = "GTFS feeds (*.zip stops.txt)"


class ImportGtfs(Algorithm):
    TITLE = "Import GTFS timetable"
    TAGS = "gtfs, feed, timetable, schedule, public transport, bus, rail, import"
    HELP = """
        <p>Turns the service of one date and time window into stops, lines and segments for
        <i>Assign transit</i>, with the timetable and the rules for changing. Each stopping pattern
        of a route becomes a line, and its headway is the window divided by its runs.</p>
        <p>Example: choose <code>city.zip</code>, the date <code>2025-05-14</code>, and the times
        <code>07:00</code> and <code>09:00</code>.</p>
        <p>GTFS has no vehicle sizes. Usual ones are assumed for each mode; give your own table
        before you study crowding.</p>
    """

    def declare(self) -> None:
        self.add_paths(
            "GTFS",
            "GTFS feed (zip or folder)",
            filter=_FEEDS,
            help="For an unpacked feed, choose its stops.txt or type its folder. For several "
            "feeds, separate their paths with semicolons, or type a folder that holds them.",
        )
        self.add_paths("MORE_GTFS", "Further feeds", filter=_FEEDS, optional=True, advanced=True)
        self.add_text("DATE", "Date (YYYY-MM-DD)")
        self.add_text("START", "Runs that start from (HH:MM)", default="07:00")
        self.add_text(
            "END",
            "and before (HH:MM)",
            default="09:00",
            help="After midnight, hours go on from 24: 26:00 is 2 in the next morning.",
        )
        self.add_table(
            "VEHICLES",
            "Vehicle sizes",
            optional=True,
            help="A row for each route_id or mode, with seats, stand_area (m²) and perhaps "
            "capacity. A route's row beats its mode's.",
        )
        self.add_boolean(
            "SKIP_FAULTY",
            "Leave out faulty trips, with a warning",
            advanced=True,
            help="Such as trips with an unknown stop, or with times that run backwards.",
        )
        self.add_table_output("STOPS", "Stops", geometry="points")
        self.add_table_output("LINES", "Lines", geometry="lines", optional=True)
        self.add_table_output("SEGMENTS", "Segments", geometry="lines", optional=True)
        self.add_table_output("TIMETABLE", "Timetable", optional=True)
        self.add_table_output("TRANSFERS", "Transfers", optional=True)
        self.add_result("TRIP_COUNT", "Vehicle runs that start in the window", int)

    def execute(self, run: Run) -> dict[str, object]:
        window = Window.parse(run.text("DATE"), run.text("START"), run.text("END"))
        vehicles = run.optional_table("VEHICLES", geometry=False)
        with run.feedback.stage(0.03, 1):
            tables = import_feeds(
                run.paths("GTFS") + run.paths("MORE_GTFS"),
                window,
                run.feedback,
                vehicles=vehicles,
                skip_faulty=run.boolean("SKIP_FAULTY"),
            )
        run.put_table("STOPS", tables.stops, fixed_style("stops"))
        run.put_table("LINES", tables.lines, fixed_style("segments"))
        run.put_table("SEGMENTS", tables.segments(), fixed_style("segments"))
        if run.wants("TIMETABLE"):
            run.put_table("TIMETABLE", tables.timetable())
        run.put_table("TRANSFERS", tables.transfers())
        return {"TRIP_COUNT": tables.run_count}
