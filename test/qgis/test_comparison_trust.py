"""wardrop:comparescenarios on real assignments: what it says of their errors."""

import pytest

from support import read_rows, write_layer

EXACT, FRANK_WOLFE = {}, {"METHOD": 2, "MAX_ITERATIONS": 30}
SIDE = 9


def grid(widened):
    """Two-way streets, of which the first may have twice its capacity."""
    steps = [(n, n + 1) for n in range(SIDE * SIDE) if (n + 1) % SIDE]
    steps += [(n, n + SIDE) for n in range(SIDE * SIDE - SIDE)]
    return [
        {
            "link_id": at,
            "from_node": start,
            "to_node": end,
            "direction": 0,
            "free_time": 1 + at * 7 % 10 / 10,
            "capacity": 600 if widened and at == 0 else 300,
            "geometry": f"LINESTRING ({start % SIDE} {start // SIDE},{end % SIDE} {end // SIDE})",
        }
        for at, (start, end) in enumerate(steps)
    ]


GRID_DEMAND = [
    {"origin": start, "destination": end, "trips": 90 if start == 0 else 25}
    for start in range(0, SIDE * SIDE, 4)
    for end in range(0, SIDE * SIDE, 4)
]


def two_towns(second_time):
    """Two unconnected pairs, each with two routes whose times are t0 + slope × flow."""
    routes = (1, 2, 10, 3), (1, 2, second_time, 2), (3, 4, 12, 3), (3, 4, 15, 2)
    fixed = {"vdf": "linear", "alpha": 1}
    return [
        {
            "link_id": at,
            "from_node": a,
            "to_node": b,
            "free_time": t,
            "capacity": t / slope,
            **fixed,
        }
        for at, (a, b, t, slope) in enumerate(routes, 1)
    ]


TOWN_DEMAND = [{"origin": start, "destination": start + 1, "trips": 12} for start in (1, 3)]


@pytest.fixture
def compare(run, tmp_path):
    def start(base, scenario, demand, method, dropped=None):
        given = {}
        for name, links in ("BASE", base), ("SCENARIO", scenario):
            flows, skims = (tmp_path / f"{name}_{kind}.gpkg" for kind in ("flows", "skims"))
            run(
                "assignroad",
                LINKS=write_layer(tmp_path / "links.gpkg", links),
                DEMAND=write_layer(tmp_path / "demand.gpkg", demand),
                FLOWS=flows,
                SKIMS=skims,
                **method,
            )
            for path in (flows, skims) if dropped else ():
                write_layer(path, [{**row, dropped: None} for row in read_rows(path)])
            given |= {name: flows, f"{name}_SKIMS": skims}
        outputs = {"DIFFERENCE": tmp_path / "difference.gpkg", "REPORT": tmp_path / "report.html"}
        results = run("comparescenarios", **given, **outputs)
        results.rows, results.page = read_rows(outputs["DIFFERENCE"]), outputs["REPORT"].read_text()
        return results

    return start


@pytest.mark.parametrize("method", [EXACT, FRANK_WOLFE])
def test_a_scenario_against_itself_is_exactly_zero(compare, method):
    found = compare(grid(False), grid(False), GRID_DEMAND, method)
    assert {found[f"{part}_BENEFIT"] for part in ("USER", "TIME", "DISTANCE", "MONEY")} == {0}
    assert {row[field] for row in found.rows for field in ("diff", "diff_ab", "diff_ba")} == {0}
    assert found["INFLUENCE_LINKS"] == found["NOISE_LINKS"] == 0


def test_an_exact_run_leaves_the_other_town_alone(compare):
    found = compare(two_towns(15), two_towns(14), TOWN_DEMAND, EXACT)
    assert [row["diff"] for row in found.rows] == pytest.approx([-0.2, 0.2, 0, 0], abs=1e-8)
    assert [row["influence"] for row in found.rows] == [1, 1, 0, 0]
    assert found["USER_BENEFIT"] == pytest.approx(12 * (27.4 - 26.8))
    assert not found.warnings


@pytest.mark.parametrize("dropped", [None, "gap"])
@pytest.mark.parametrize("iterations", [2, 3])
def test_frank_wolfe_moves_the_other_town_and_is_caught(compare, iterations, dropped):
    method = {"METHOD": 2, "MAX_ITERATIONS": iterations}
    found = compare(two_towns(15), two_towns(14), TOWN_DEMAND, method, dropped)
    assert [row["noise"] for row in found.rows] == [0, 0, 1, 1]
    assert "look like noise" in found.log


def test_the_error_covers_what_frank_wolfe_misses(compare):
    exact, rough = (compare(grid(False), grid(True), GRID_DEMAND, m) for m in (EXACT, FRANK_WOLFE))
    assert not exact.warnings
    assert exact["BENEFIT_ERROR"] < 0.01 * exact["USER_BENEFIT"]
    assert 0 < abs(rough["USER_BENEFIT"] - exact["USER_BENEFIT"]) < rough["BENEFIT_ERROR"]
    for text in "is not converged", "look like noise":
        assert text in rough.log
        assert text in rough.page
        assert text not in exact.page
