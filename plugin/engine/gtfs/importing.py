"""From paths to tables, one feed after the other."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from ..errors import InputError
from ..feedback import Feedback
from ..table import Table
from .catalogue import Catalogue
from .feeds import open_feeds
from .service import read_service
from .tables import TransitTables
from .vehicles import Vehicles
from .window import Window


def import_feeds(
    paths: Sequence[Path],
    window: Window,
    feedback: Feedback,
    *,
    vehicles: Table | None = None,
    skip_faulty: bool = False,
) -> TransitTables:
    sizes = Vehicles(vehicles, feedback)
    services, zones, idle, closed = [], set(), [], []
    with open_feeds(paths) as feeds:
        for index, feed in enumerate(feeds):
            with feedback.stage(index / len(feeds), (index + 1) / len(feeds)):
                with feedback.stage(0, 0.1):
                    catalogue = Catalogue(feed, feedback)
                with feedback.stage(0.1, 1):
                    service = read_service(catalogue, window, skip_faulty=skip_faulty)
            zones |= catalogue.time_zones
            if service:
                services.append(service)
                runs, lines = service.lines["runs"].sum(), len(service.lines["runs"])
                feedback.info(f'"{feed.place}": {runs:,} runs on {lines:,} lines start {window}.')
            elif catalogue.calendar.trips_on(window.day.toordinal()).any():
                idle.append(f'"{feed.place}" has service that day, but no run starts {window}.')
            else:
                closed.append(catalogue.calendar.explain_no_service(window.day))
    if closed:
        raise InputError("\n".join(closed))
    if not services:
        raise InputError("\n".join([*idle, "Choose other times for START and END."]))
    for message in idle:
        feedback.warn(message)
    if len(zones) > 1:
        feedback.warn(
            f"The agencies name different time zones ({', '.join(sorted(zones))}). Each keeps its "
            "own clock, so times may not agree between them."
        )
    return TransitTables(services, sizes)
