"""Reading a large demand table, and distributing trips."""

import subprocess

import numpy as np

from wardrop.engine.distribution.ends import ROLES, Constraint, read_ends
from wardrop.engine.distribution.gravity import Deterrence, Distributor, Function
from wardrop.engine.distribution.zones import Zones
from wardrop.engine.feedback import Feedback
from wardrop.engine.files import write_table
from wardrop.engine.matrices import Matrix, read_demand
from wardrop.engine.table import Table

from .harness import against, cpu_seconds

ROWS, ZONES = 3_000_000, 2000


def run(bench):
    read_against_copying(bench)
    distribute(bench)


def read_against_copying(bench):
    random = np.random.default_rng(1)
    origins, destinations = np.divmod(random.permutation(ZONES**2)[:ROWS], ZONES)
    trips = random.lognormal(0, 2, ROWS).round(6) + 0.5
    table = Table.of(
        "demand", {"origin": origins + 1, "destination": destinations + 1, "trips": trips.round(6)}
    )
    bench.table(
        f"Reading {ROWS:,} shuffled rows of demand into checked pairs (processor seconds)",
        "format",
        "Wardrop",
        "ogr2ogr",
        "ratio                    ",
    )
    for suffix in ("csv", "gpkg"):
        path = bench.folder / f"demand.{suffix}"
        write_table(table, path)
        path.with_suffix(".csvt").unlink(missing_ok=True)
        command = ["ogr2ogr", str(bench.folder / f"copy.{suffix}"), str(path)]
        copying, _ = cpu_seconds(lambda command=command: subprocess.run(command, check=True))
        reading, matrix = cpu_seconds(lambda path=path: Matrix.of(read_demand(path), Feedback()))
        assert len(matrix.values) == ROWS
        bench.row(suffix, reading, copying, against(reading / copying, at_most=2))


def distribute(bench):
    bench.table(
        "A doubly constrained gravity model (processor seconds)", "zones", "given", "fitted"
    )
    for count in (1200, 5000):
        random = np.random.default_rng(count)
        x, y, people, jobs = random.uniform(0, 60, (4, count))
        costs = 1 + np.hypot(x[:, None] - x, y[:, None] - y)
        columns = {"zone_id": np.arange(count), "population": people, "jobs": jobs**3}
        zones = Zones(Table.of("zones", columns), ROLES, Feedback())
        ends = read_ends(zones, Constraint.BOTH, 1, costs > 0, grows=False)
        bench.row(count, *(_seconds(zones, ends, costs, mean) for mean in (None, 10)))


def _seconds(zones, ends, costs, mean):
    distributor, deterrence = Distributor(zones, ends, 1), Deterrence(Function.EXPONENTIAL, 0, 0.1)
    return cpu_seconds(lambda: distributor.gravitate(costs, deterrence, mean, 0))[0]
