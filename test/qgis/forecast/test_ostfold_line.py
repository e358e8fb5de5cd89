"""Yearly work trips between the 16 stations from Skøyen to Ski: table 3.3 of the Trenklin report.

Only the trips are published. The timetable, the trains, the fares and the number of working days
are ASSUMED, so the results say nothing about the real line.
"""

import re

import pytest

from support.railway import line, service, stops, timetable

approx = pytest.approx

WORKING_DAYS = 230
LOCAL_MINUTES = [3, 4, 6, 2, 2, 3, 2, 2, 2, 2, 2, 2, 3, 2, 4]
UNIT = {"seats": 96, "stand_area": 22.8}


@pytest.fixture(scope="module")
def matrix(shared_data):
    text = (shared_data.parent / "reports" / "trenklin-rail-2013.txt").read_text(encoding="utf-8")
    rows = text[text.index("Reiser før Skøyen") :].splitlines()[1:17]
    # One space separates thousands, and several separate cells.
    parsed = [re.fullmatch(r"(\D+?) ([-\d].*?) *", row).groups() for row in rows]
    names = [name for name, _ in parsed]
    cells = [re.split(" {2,}", numbers) for _, numbers in parsed]
    assert (names[0], names[-1], {len(row) for row in cells}) == ("Skøyen", "Ski", {16})
    return names, {
        (origin, destination): int(cell.replace(" ", "").replace("-", "0")) / WORKING_DAYS
        for origin, row in zip(names, cells)
        for destination, cell in zip(names, row)
    }


def trains(names, local_headway, units, prefix=""):
    size = {field: units * value for field, value in UNIT.items()}
    return service(
        line("local", names, LOCAL_MINUTES, local_headway, back=True, **size),
        line("express", [*names[:3], names[-1]], [3, 4, 22], 30, back=True, **size),
        prefix=prefix,
    )


def day(matrix):
    names, trips = matrix
    rows = [{"origin": a, "destination": b} for a, b in trips]
    return {
        "STOPS": stops(names),
        **trains(names, 30, 3),
        "DEMAND": [{**row, "trips": n, "purpose": "work"} for row, n in zip(rows, trips.values())],
        "FARES": [{**row, "fare": 30} for row in rows],
        "DEFAULTS": True,
        "CENTRE": "Oslo S",
    }


def test_twice_the_local_trains_save_half_the_wait(forecast, matrix):
    names, trips = matrix
    found = forecast(**day(matrix), **trains(names, 15, 3, "NEW_"))
    rows = [
        r for r in found["FORECAST"] if (r["origin"], r["destination"]) == ("Holmlia", "Oslo S")
    ]
    # A price elasticity of -0.9, and 11.25 minutes that are worth 69.98 kroner an hour.
    growth = 1 + 0.9 * (11.25 * 69.98 / 60) / 30
    assert sum(row["trips"] for row in rows) == approx(trips["Holmlia", "Oslo S"] * growth)
    assert sum(row["base_trips"] for row in found["FORECAST"]) == approx(sum(trips.values()))


def test_longer_trains_relieve_the_rush_hours(forecast, matrix):
    names, trips = matrix
    runs = timetable("local", names, LOCAL_MINUTES, range(360, 1440, 30))
    given = {**day(matrix), **trains(names, 30, 4, "NEW_"), "TIMETABLE": runs}
    found = forecast("LOADS", "DEPARTURES", "REPORT", **given, CROWDING=1)
    assert found["CONVERGED"]
    assert found["TOTAL_TRIPS"] > sum(trips.values())
    benefit = dict.fromkeys(("morning", "midday", "afternoon", "evening"), 0)
    for row in found["FORECAST"]:
        benefit[row["period"]] += row["benefit"]
    assert min(benefit["morning"], benefit["afternoon"]) > 0
    assert benefit["midday"] == benefit["evening"] == approx(0, abs=1e-6)
    local = sum(row["load"] for row in found["LOADS"] if row["line_id"] == "local")
    assert sum(row["load"] for row in found["DEPARTURES"]) == approx(local)
