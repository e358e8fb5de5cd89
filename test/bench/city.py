"""The shipped model, from Porto Alegre's OpenStreetMap extract and census zones to flows."""

from .harness import against, cpu_seconds


def run(bench) -> None:
    from support.application import run_here, running_qgis

    files = {
        "OSM": bench.data / "osm" / "porto_alegre.osm.pbf",
        "ZONES": bench.data / "zones" / "porto_alegre.csv",
        "traffic:FLOWS": bench.folder / "city.gpkg",
    }
    with running_qgis():
        seconds, results = cpu_seconds(lambda: run_here("osmtraffic", **files))
    trips, traffic = (results["CHILD_RESULTS"][step] for step in ("trips", "traffic"))
    lost = trips["STRANDED_TRIPS"] + traffic["UNASSIGNED_TRIPS"]
    bench.table(
        "Porto Alegre, from OpenStreetMap to flows",
        *("CPU s", "solve s", "trips", "iterations", "gap", "% unassigned".ljust(24)),
    )
    bench.row(
        seconds,
        traffic["SOLVE_SECONDS"],
        round(trips["TOTAL"]),
        traffic["ITERATIONS"],
        traffic["RELATIVE_GAP"],
        against(100 * lost / (trips["TOTAL"] + trips["STRANDED_TRIPS"]), at_most=1),
    )
