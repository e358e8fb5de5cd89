"""wardrop:importgtfs on the public feeds."""

import csv
import io
import zipfile
from collections import defaultdict
from datetime import date, timedelta

import pytest

from support import Failed, read_rows
from support.feeds import TUESDAY, feed_files, write_folder, write_zip

OUTPUTS = "STOPS", "LINES", "SEGMENTS", "TIMETABLE", "TRANSFERS"


def outputs(folder, names=OUTPUTS):
    return {name: folder / f"{name.lower()}.gpkg" for name in names}


def rows_in(path, name):
    with zipfile.ZipFile(path) as archive:
        text = archive.read(name).decode("utf-8-sig") if name in archive.namelist() else ""
    return list(csv.DictReader(io.StringIO(text)))


def seconds(clock):
    hours, minutes, rest = map(int, clock.split(":"))
    return 3600 * hours + 60 * minutes + rest


def services_on(path, day):
    stamp, weekday = f"{day:%Y%m%d}", f"{day:%A}".lower()
    services = {
        row["service_id"]
        for row in rows_in(path, "calendar.txt")
        if row[weekday] == "1" and row["start_date"] <= stamp <= row["end_date"]
    }
    for row in rows_in(path, "calendar_dates.txt"):
        if row["date"] == stamp:
            (services.add if row["exception_type"] == "1" else services.discard)(row["service_id"])
    return services


def run_minutes(path, day, start, end):
    """How long each run takes that starts between two hours, by a plain reading of the feed."""
    calls, repeats = defaultdict(list), defaultdict(list)
    for row in rows_in(path, "stop_times.txt"):
        call = int(row["stop_sequence"]), row["arrival_time"], row["departure_time"]
        calls[row["trip_id"]].append(call)
    for row in rows_in(path, "frequencies.txt"):
        period = seconds(row["start_time"]), seconds(row["end_time"]), int(row["headway_secs"])
        repeats[row["trip_id"]] += range(*period)
    minutes = []
    for shift in -1, 0, 1:
        services = services_on(path, day + timedelta(shift))
        for trip in rows_in(path, "trips.txt"):
            if trip["service_id"] in services:
                own = calls[trip["trip_id"]]
                leaves, arrives = seconds(min(own)[2]), seconds(max(own)[1])
                starts = repeats.get(trip["trip_id"], [leaves])
                count = sum(start <= at / 3600 + 24 * shift < end for at in starts)
                minutes += [(arrives - leaves) % 86400 / 60] * count
    return minutes


@pytest.mark.parametrize(
    ("feed", "day", "start", "end"),
    [
        ("reference_sample", date(2007, 6, 5), 7, 9),
        ("reference_sample", date(2007, 6, 9), 0, 31),
        ("cairns", date(2014, 6, 3), 7, 9),
        ("cairns", date(2014, 6, 7), 0, 8),
        ("porto_alegre_rail", date(2019, 5, 14), 0, 24),
        ("porto_alegre_bus", date(2019, 5, 14), 12, 13),
    ],
)
def test_runs_and_their_minutes_equal_a_plain_count(
    run, shared_data, tmp_path, feed, day, start, end
):
    path = shared_data / "gtfs" / f"{feed}.zip"
    window = {"DATE": str(day), "START": f"{start}:00", "END": f"{end}:00"}
    result = run("importgtfs", GTFS=path, **window, **outputs(tmp_path, OUTPUTS[:3]))
    minutes = run_minutes(path, day, start, end)
    assert result["TRIP_COUNT"] == len(minutes) > 0
    runs = {it["line_id"]: 60 * (end - start) / it["headway"] for it in read_rows(result["LINES"])}
    segments = read_rows(result["SEGMENTS"])
    assert sum(it["time"] * runs[it["line_id"]] for it in segments) == pytest.approx(sum(minutes))
    stops = {stop["stop_id"] for stop in read_rows(result["STOPS"])}
    assert {it[end] for it in segments for end in ("from_stop", "to_stop")} == stops


def test_feeds_come_as_one_path_a_list_or_text(run, tmp_path):
    packed = write_zip(tmp_path / "a;1.zip", feed_files())
    first, second = (str(write_folder(tmp_path / name, feed_files())) for name in "bc")

    def count(**feeds):
        return run("importgtfs", **feeds, DATE=TUESDAY, STOPS="TEMPORARY_OUTPUT")["TRIP_COUNT"]

    assert count(GTFS=packed) == count(GTFS=first) == 1
    assert count(GTFS=[first, second]) == count(GTFS=f"{first}; {second}") == 2
    assert count(GTFS=packed, MORE_GTFS=first) == 2
    with pytest.raises(Failed, match="no file or folder"):
        count(GTFS=f"{first};{tmp_path / 'd.zip'}")


def test_the_console_takes_a_folder_and_writes_every_table(process, tmp_path):
    rules = "from_stop_id,to_stop_id,transfer_type A,B,3"
    folder = write_folder(tmp_path / "feed", feed_files(transfers=rules))
    result = process("importgtfs", GTFS=folder, DATE=TUESDAY, **outputs(tmp_path))
    assert [len(read_rows(result[name])) for name in OUTPUTS] == [2, 1, 1, 2, 1]
    assert read_rows(result["TRANSFERS"])[0]["time"] is None
