"""Run times that were changed by known factors are found again."""

import pytest

from support import Failed, read_rows, write_layer
from support.railway import line, pairs, service, stops

NETWORK = {
    "STOPS": stops("ABCDE"),
    **service(line("L", "ABC", [20, 10], 10), line("M", "CD", [30], 20), line("N", "DE", [5], 20)),
}


@pytest.fixture
def calibrate(run, tmp_path):
    def call(**parameters):
        given = {
            name: write_layer(tmp_path / f"{name}.csv", value) if isinstance(value, list) else value
            for name, value in {**NETWORK, **parameters}.items()
        }
        outputs = {"OUTPUT": tmp_path / "out.gpkg", "REPORT": tmp_path / "report.html"}
        results = run("calibratetransit", **given, **outputs)
        results.rows = read_rows(results["OUTPUT"])
        return results

    return call


@pytest.mark.parametrize(
    "observed", [pairs("time", AB=27, AD=33 + 27 + 15), pairs("cost", AB=29.5, AD=33 + 27 + 22.5)]
)
def test_each_line_gets_its_factor_and_an_unseen_one_stays(calibrate, observed):
    found = calibrate(OBSERVED=observed)
    assert [row["time"] for row in found.rows] == pytest.approx([22, 11, 27, 5], abs=0.01)
    assert [row["evidence"] for row in found.rows] == ["good", "good", "good", "none"]
    assert found["RMSE_BEFORE"] == pytest.approx(2**0.5)
    assert found["RMSE_AFTER"] < 0.01


def test_bounds_hold_and_doubts_are_named(calibrate):
    found = calibrate(OBSERVED=pairs("time", AB=60, BA=9))
    assert (found.rows[0]["time"], found.rows[0]["evidence"]) == (pytest.approx(25), "at bound")
    assert "B to A" in found.warnings[0]
    assert "more change than is allowed: L" in found.warnings[1]


def test_a_segment_without_a_group_keeps_its_time(calibrate):
    segments = [{**row, "part": "old" if row["seq"] == 2 else None} for row in NETWORK["SEGMENTS"]]
    found = calibrate(SEGMENTS=segments, GROUP_FIELD="part", OBSERVED=pairs("time", AC=37))
    assert [row["time"] for row in found.rows] == pytest.approx([20, 12, 30, 5], abs=0.01)


def test_crowding_weighs_on_the_time_that_is_sought(calibrate):
    # At two riders per seat, the published weights are 1.516 seated and 2.429 standing.
    found = calibrate(
        **service(line("L", "AB", [20], 20, seats=96, stand_area=22.8)),
        DEMAND=pairs("trips", AB=576),
        CROWDING=1,
        OBSERVED=pairs("cost", AB=15 + 18 * (1.516 + 2.429) / 2),
    )
    assert found.rows[0]["time"] == pytest.approx(18, abs=0.01)


def test_observations_that_cannot_serve_are_refused(calibrate):
    with pytest.raises(Failed, match="No observation can be used"):
        calibrate(OBSERVED=pairs("time", EA=10))
