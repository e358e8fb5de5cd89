"""The transit report, on lines whose loads are plain to see."""

import re

import numpy as np

from wardrop.engine.feedback import Feedback
from wardrop.engine.table import Table
from wardrop.engine.transit import Assignment, TransitModel, summarise
from wardrop.reports.profiles import line_profiles
from wardrop.reports.transit import write_transit_report

SIZES = {"seats": 50.0, "stand_area": 12.5}  # two vehicles an hour: 100 seats, and room for 250


def assign(trips, lines=1, stops=4, name="Quay", **sizes):
    """Lines that do not meet. Line n runs from stop n × stops on."""
    line, seq = np.divmod(np.arange(lines * (stops - 1)), stops - 1)
    start = line * stops + seq
    legs = {
        "line_id": line,
        "seq": seq,
        "from_stop": start,
        "to_stop": start + 1,
        "time": 0 * seq + 6,
    }
    fields = {"headway": 30, "name": name, **sizes}
    model = TransitModel(
        Table.of("stops", {"stop_id": np.arange(lines * stops), "name": [name] * lines * stops}),
        Table.of("lines", {"line_id": range(lines), **{k: [v] * lines for k, v in fields.items()}}),
        Table.of("segments", legs),
        Table.of("demand", dict(zip(("origin", "destination", "trips"), zip(*trips)))),
    )
    return summarise(Assignment(model))


def page(tmp_path, result):
    write_transit_report(tmp_path / "r.html", result, {}, Feedback())
    return (tmp_path / "r.html").read_text(encoding="utf-8")


def test_a_profile_splits_the_load_at_the_seats_and_at_capacity():
    result = assign([(0, 3, 50), (1, 3, 150), (2, 3, 300)], **SIZES)
    (profile,), _ = line_profiles(result.profiles, 9, 9)
    # The peak of 500 is the top, so a unit down is 5 riders.
    assert (profile.seats_height, profile.capacity_height) == (80, 50)
    assert profile.areas == {
        "overload": "M0 100V90H100V60H200V0H300V100z",
        "standing": "M0 100V90H100V60H200V50H300V100z",
        "seated": "M0 100V90H100V80H300V100z",
    }


def test_the_verdict_tells_of_standing_overload_and_lost_trips(tmp_path):
    html = page(tmp_path, assign([(0, 2, 160)], **SIZES))
    assert "Riders stand on 2 of 3 segments" in html
    assert re.search(r'Standing</th><td class="number">12.0<', html)
    html = page(tmp_path, assign([(0, 1, 251), (3, 0, 7)], **SIZES))
    assert "Segments above capacity: 1." in html
    assert "Trips with no service: 7.0." in html
    assert "No trips were assigned" in page(tmp_path, assign([(0, 1, 0)]))


def test_lines_without_sizes_are_drawn_and_names_stay_text(tmp_path):
    html = page(tmp_path, assign([(0, 2, 160)], name="<i>x"))
    assert '<path class="seated"' in html
    assert '<path class="seats"' not in html
    assert "&lt;i&gt;x" in html
    assert not re.search(r"<i>|\bnan\b", html)


def test_600_lines_are_all_drawn_in_a_small_page_the_most_crowded_first(tmp_path):
    trips = [
        (40 * line + at, 40 * line + 39, line / 100) for line in range(600) for at in range(39)
    ]
    html = page(tmp_path, assign(trips, lines=600, stops=40, **SIZES))
    assert re.findall(r"<b>(\d+)</b>", html) == [str(line) for line in reversed(range(600))]
    assert len(html) < 1_000_000
