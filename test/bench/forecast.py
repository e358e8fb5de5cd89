"""A rail forecast of the size for which the Trenklin spreadsheet states about a minute."""

import numpy as np

from support.railway import line, service, stops
from wardrop.engine.feedback import Feedback
from wardrop.engine.forecast.defaults import default_periods, default_purposes
from wardrop.engine.forecast.forecast import Inputs, forecast_rail
from wardrop.engine.forecast.solve import DemandOptions
from wardrop.engine.forecast.supply import Network, Settings
from wardrop.engine.forecast.tables import forecast_table
from wardrop.engine.table import Table
from wardrop.engine.transit import Comfort, Costs, Crowding, Options

from .harness import cpu_seconds

STATIONS, TRIPS_A_DAY, STATED_SECONDS = 47, 45_000, 60


def table(name, rows):
    return Table.of(name, {field: [row[field] for row in rows] for field in rows[0]})


def network(units, headway):
    """Inner and outer stopping trains, and an express, all from station 0."""
    size = {"seats": 96 * units, "stand_area": 22.8 * units, "fare": 35, "back": True}
    patterns = {
        "inner": (np.arange(16), headway),
        "outer": (np.r_[0, 1, 15:STATIONS], 2 * headway),
        "express": (np.r_[0, 1, 15:STATIONS:6], 30),
    }
    rows = service(
        *(
            line(name, calls.tolist(), 1 + 1.5 * np.diff(calls), minutes, **size)
            for name, (calls, minutes) in patterns.items()
        )
    )
    return Network(table("stops", stops(range(STATIONS))), *map(table, rows, rows.values()))


def demand():
    size = np.random.default_rng(47).lognormal(0, 0.7, STATIONS)
    size[:2] = 25, 15
    origin, destination = np.nonzero(~np.eye(STATIONS, dtype=bool))
    trips = size[origin] * size[destination] * np.exp(-abs(origin - destination) / 25)
    trips *= TRIPS_A_DAY / trips.sum()
    return Table.of("demand", {"origin": origin, "destination": destination, "trips": trips})


def run(bench):
    bench.table(
        f"Rail forecast: {STATIONS} stations, 3 purposes, 4 periods, one thread. The report's "
        "minute was measured on another machine.",
        "change".ljust(24),
        "crowding".ljust(18),
        "markets",
        "iterations",
        "demand gap",
        "route gap",
        "CPU s",
        "report's minute / ours",
    )
    tables = {"purposes": default_purposes(), "periods": default_periods()}
    changes = {"longer trains": network(4, 15), "a train every 10 minutes": network(3, 10)}
    for name, changed in changes.items():
        inputs = Inputs(demand(), network(3, 15), changed, **tables)
        for crowding in Crowding.NONE, Crowding.SEATS:
            settings = Settings(Costs(), Comfort(), Options(crowding, threads=1))

            def work(inputs=inputs, settings=settings):
                found = forecast_rail(inputs, settings, DemandOptions(), Feedback())
                return found, len(forecast_table(found))

            seconds, (found, rows) = cpu_seconds(work)
            gaps = found.iterations, found.gap, found.route_gap
            bench.row(name, crowding.label, rows, *gaps, seconds, STATED_SECONDS / seconds)
