"""wardrop:comparescenarios on tables written by hand, as other software might."""

import pytest
from osgeo import ogr

from support import Failed, read_rows, write_layer

SKIM_FIELDS = "origin destination class trips time distance money toll cost vot"


def link(link_id, start, end, ab, ba=None, **more):
    """Node n lies at x = 500 km + n km."""
    line = f"LINESTRING ({500000 + 1000 * start} 0,{500000 + 1000 * end} 0)"
    row = {"link_id": link_id, "from_node": start, "to_node": end, "gap": 0.0, "geometry": line}
    times = {"time_ab": 1.0, "time_ba": None if ba is None else 1.0}
    return {**row, "flow_ab": float(ab), "flow_ba": float(ba or 0), **times, **more}


def skim(origin, destination, trips, time, distance=0.0, toll=0.0, kind="car", vot=120.0):
    """The distance cost is 0.5."""
    money = toll + 0.5 * distance
    costs = [None] * 5 if time is None else [time, distance, money, toll, time + money * 60 / vot]
    return dict(zip(SKIM_FIELDS.split(), [origin, destination, kind, trips, *costs, vot]))


def without(rows, *fields):
    return [{key: value for key, value in row.items() if key not in fields} for row in rows]


ONE = [link(1, 1, 2, 10)]
BEFORE = [
    skim(1, 2, 100, 20, 10),
    skim(1, 2, 10, 20, 10, kind="truck", vot=300.0),
    skim(2, 1, 50, 10, 10),
]
AFTER = [
    skim(2, 1, 50, 11, 10),
    skim(1, 2, 140, 15, 8, 3),
    skim(1, 2, 10, 15, 8, 6, kind="truck", vot=300.0),
]
ZONES = [
    {"zone_id": zone, "name": name, "geometry": f"POINT ({500000 + 1000 * zone} 0)"}
    for zone, name in ((2, "East"), (1, "West"))
]


@pytest.fixture
def compare(run, tmp_path):
    def start(base=ONE, scenario=ONE, before=None, after=None, **more):
        given = {"BASE": base, "SCENARIO": scenario, "BASE_SKIMS": before, "SCENARIO_SKIMS": after}
        parameters = {
            name: write_layer(tmp_path / f"{name.lower()}.gpkg", value)
            if isinstance(value, list)
            else value
            for name, value in (given | more).items()
        }
        wanted = [
            "DIFFERENCE",
            *(["ZONE_BENEFITS", "LEFT_OUT", "EFFECTS"] if before and after else []),
        ]
        outputs = {name: tmp_path / f"{name.lower()}.gpkg" for name in wanted}
        results = run("comparescenarios", **parameters, **outputs)
        results.rows = {name: read_rows(results[name]) for name in wanted}
        results.diffs = [
            (r["diff_ab"], r["diff_ba"], r["change"]) for r in results.rows["DIFFERENCE"]
        ]
        return results

    return start


def parts(results):
    return [results[f"{part}_BENEFIT"] for part in ("TIME", "DISTANCE", "MONEY")]


@pytest.mark.parametrize("dropped", [(), ("link_id",), ("from_node", "to_node")])
def test_links_may_be_in_one_scenario_only(compare, dropped):
    base = [link(1, 1, 2, 10, 4, name="Kept"), link(2, 2, 3, 7, name="Old")]
    scenario = [link(3, 2, 4, 5, name="New"), link(1, 1, 2, 12, 3, name="Kept")]
    found = compare(without(base, *dropped), without(scenario, *dropped))
    assert found.diffs == [(5, 0, "added"), (2, -1, "same"), (-7, 0, "removed")]
    rows = found.rows["DIFFERENCE"]
    assert [(row["name"], row["diff"]) for row in rows] == [("New", 5), ("Kept", 1), ("Old", -7)]
    assert rows[2]["geometry"] == base[1]["geometry"]
    assert (found["USER_BENEFIT"], found.warnings) == (None, [])


@pytest.mark.parametrize("dropped", [(), ("link_id",)])
@pytest.mark.parametrize(
    ("base", "scenario", "expected"),
    [
        ([link(1, 1, 2, 10, 4)], [link(1, 2, 1, 5, 13)], [(1, 3, "same")]),
        ([link(1, 1, 2, 10, 4)], [link(1, 2, 1, 5)], [(1, -10, "changed")]),
        ([link(1, 1, 2, 10), link(2, 2, 1, 4)], [link(1, 1, 2, 11, 6)], [(1, 2, "same")]),
        (
            [link(1, 1, 2, 10, capacity=100), link(2, 1, 2, 30, capacity=300)],
            [link(2, 1, 2, 25, capacity=300), link(1, 1, 2, 15, capacity=150)],
            [(-5, 0, "same"), (5, 0, "changed")],
        ),
    ],
    ids=["drawn the other way", "made one-way", "two one-ways as one", "parallel"],
)
def test_directions_are_matched_by_where_they_lead(compare, base, scenario, expected, dropped):
    found = compare(without(base, *dropped), without(scenario, *dropped))
    assert (found.diffs, found.warnings) == (expected, [])


def test_parallel_links_that_look_alike_draw_a_warning(compare):
    links = without([link(1, 1, 2, 10), link(2, 1, 2, 30)], "link_id")
    found = compare(links, links)
    assert found.diffs == [(0, 0, "same")] * 2
    assert "parallel" in found.warnings[0]


def test_renumbered_links_are_matched_by_their_nodes(compare):
    base = [link(1, 1, 2, 10), link(2, 2, 3, 20), link(3, 3, 4, 30)]
    found = compare(base, [link(1, 2, 3, 21), link(2, 3, 4, 32)])
    assert found.diffs == [(1, 0, "same"), (2, 0, "same"), (-10, 0, "removed")]
    assert "renumbered" in found.warnings[0]


def test_a_link_with_a_new_end_keeps_its_id(compare):
    found = compare([link(1, 1, 2, 10)], [link(1, 1, 3, 12), link(2, 3, 2, 12)])
    assert [diff[0] for diff in found.diffs] == [2, 12]
    assert "other nodes" in found.warnings[0]


def test_a_removed_link_comes_in_the_scenarios_crs(compare, tmp_path):
    rows = [*ONE, link(2, 2, 3, 7, geometry="LINESTRING (15 0,15.01 0)")]
    found = compare(write_layer(tmp_path / "degrees.gpkg", rows, crs="EPSG:4326"), ONE)
    line = ogr.CreateGeometryFromWkt(found.rows["DIFFERENCE"][1]["geometry"])
    assert line.GetPoint_2D(0) == pytest.approx((500000, 0), abs=1e-3)  # zone 33's meridian


def test_a_plain_table_borrows_the_bases_lines(compare):
    found = compare([link(1, 1, 2, 10, 4)], without([link(1, 2, 1, 5, 13)], "geometry"))
    assert found.rows["DIFFERENCE"][0]["geometry"] == link(1, 2, 1, 0)["geometry"]


def test_the_rule_of_half_by_part_zone_and_class(compare):
    found = compare(before=BEFORE, after=AFTER, ZONES=ZONES)
    assert parts(found) == pytest.approx([120 * 10 + 10 * 25 - 50 * 2, 120 + 10, -360 - 60])
    assert found["USER_BENEFIT"] == sum(parts(found))
    rows = found.rows["ZONE_BENEFITS"]
    assert [(r["name"], r["class"], r["benefit"], r["per_trip"]) for r in rows] == [
        ("West", "car", 960, 8),
        ("West", "truck", 200, 20),
        ("East", "car", -100, -2),
    ]
    assert rows[2]["geometry"] == ZONES[0]["geometry"]
    assert not found.warnings


def test_the_rule_of_half_is_exact_for_linear_demand(compare):
    """Trips are 300 - 10 G, so the surplus is trips² / 20."""
    found = compare(before=[skim(1, 2, 100, 20, vot=60.0)], after=[skim(1, 2, 170, 13, vot=60.0)])
    assert found["USER_BENEFIT"] == pytest.approx((170**2 - 100**2) / 20)


def test_effects_go_straight_into_an_appraisal(compare, run, tmp_path):
    uncongested = {"BASE_OFF_PEAK": [skim(1, 2, 100, 9)], "SCENARIO_OFF_PEAK": [skim(1, 2, 100, 8)]}
    found = compare(
        before=BEFORE, after=AFTER, NAME="Bridge", INVESTMENT=5000, EXTERNAL_COST=0.1, **uncongested
    )
    base, bridge = found.rows["EFFECTS"]
    assert (base["user_ben"], base["revenue"], base["external"]) == pytest.approx((0, 0, 160))
    assert (bridge["revenue"], bridge["external"], bridge["off_ben"]) == pytest.approx(
        (480, 170, 200)
    )
    given = {"EFFECTS": found["EFFECTS"], "OUTPUT": tmp_path / "out.csv", "RATE": 0, "YEARS": 10}
    appraised = run("appraise", YEAR_FACTOR=2, **given)
    assert appraised["NET_BENEFIT"] == pytest.approx(2 * (1060 + 1.2 * 480 - 10) - 1.2 * 500)
    assert (appraised["BEST_SCENARIO"], appraised.warnings) == ("Bridge", [])
    assert "YEAR_FACTOR" in run("appraise", **given).warnings[0]


@pytest.mark.parametrize(("rule", "benefit"), [(0, 1160), (1, 0), (2, 1060)])
def test_areas_in_another_crs_are_left_out(compare, tmp_path, rule, benefit):
    east = {"geometry": "POLYGON ((15.015 -1,16 -1,16 1,15.015 1,15.015 -1))"}
    areas = write_layer(tmp_path / "areas.gpkg", [east], crs="EPSG:4326")
    found = compare(before=BEFORE, after=AFTER, ZONES=ZONES, EXCLUDE=areas, EXCLUDE_TRIPS=rule)
    assert found["USER_BENEFIT"] == pytest.approx(benefit)


@pytest.mark.parametrize(
    ("last", "reason", "advice"),
    [
        ([skim(2, 1, 50, None)], "no route in the", "impossible"),
        ([], "no row in the", "SKIM_ALL_PAIRS"),
    ],
)
@pytest.mark.parametrize("sign", [1, -1])
def test_a_pair_without_a_cost_is_reported_not_summed(compare, last, reason, advice, sign):
    before, after = [BEFORE, AFTER[1:] + last][::sign]
    found = compare(before=before, after=after)
    assert found["USER_BENEFIT"] == pytest.approx(1160 * sign)
    (row,) = found.rows["LEFT_OUT"]
    assert (row["origin"], row["reason"]) == (2, f"{reason} {'scenario' if sign > 0 else 'base'}")
    assert "2 to 1" in found.warnings[0]
    assert advice in found.warnings[0]
    assert "could not be valued" in found.rows["EFFECTS"][1]["caution"]


def test_a_stand_in_for_no_route_is_not_a_time(compare):
    before, after = (without([skim(1, 2, 5, time)], "vot", "cost") for time in (99999, 10))
    found = compare(before=before, after=after)
    assert (found["USER_BENEFIT"], len(found.rows["LEFT_OUT"])) == (0, 1)


@pytest.mark.parametrize("lacking", [["toll"], ["money"], ["time"], ["cost", "class"]])
def test_skims_from_other_software_give_the_same_parts(compare, lacking):
    before, after = (without([row], "vot", *lacking) for row in (BEFORE[0], AFTER[1]))
    found = compare(before=before, after=after, VALUE_OF_TIME=120, DISTANCE_COST=0.5)
    assert (parts(found), found.warnings) == (pytest.approx([1200, 120, -360]), [])


def test_another_value_of_time_changes_only_the_time_part(compare):
    found = compare(before=BEFORE[:1], after=AFTER[1:2], VALUE_OF_TIME=30)
    assert parts(found) == pytest.approx([300, 120, -360])
    assert "chosen at 120" in found.warnings[0]


def test_a_cost_that_does_not_fit_the_value_of_time_draws_a_warning(compare):
    found = compare(before=without(BEFORE[:1], "vot"), after=without(AFTER[1:2], "vot"))
    assert "Check VALUE_OF_TIME" in found.warnings[0]


def test_an_unknown_gap_is_said_and_can_be_given(compare):
    plain = without(ONE, "gap")
    found = compare(plain, plain, BEFORE, AFTER)
    assert (found["BENEFIT_ERROR"], "BASE_GAP" in found.warnings[0]) == (None, True)
    found = compare(plain, plain, BEFORE, AFTER, BASE_GAP=0, SCENARIO_GAP=0)
    assert (found["BENEFIT_ERROR"], found.warnings) == (0, [])


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"after": [*AFTER, skim(1, 77, 1, 1)]}, "different zones: only the scenario.* has 77"),
        ({"after": AFTER[:2]}, "different classes: only the base.* has truck"),
        ({"after": [*AFTER, AFTER[0]]}, "a second row"),
        (
            {"after": [*AFTER[1:], skim(2, 1, 5, 5, vot=9.0)]},
            "different values of time for class car",
        ),
        ({"after": without(AFTER, "time", "cost")}, "not its demand"),
        ({"after": None}, "Give both"),
        ({"ZONES": ZONES[:1]}, "lacks zones that the skims have: 1"),
        ({"EXCLUDE": [{"geometry": "POLYGON ((0 0,1 0,1 1,0 0))"}]}, "EXCLUDE needs ZONES"),
        ({"scenario": [link(9, 7, 8, 1)]}, "no link in common"),
        ({"scenario": without(ONE, "flow_ab")}, "flow_ab"),
        ({"scenario": without(ONE, "link_id", "to_node")}, "cannot be matched"),
    ],
)
def test_bad_input_is_refused(compare, given, message):
    with pytest.raises(Failed, match=message):
        compare(**{"before": BEFORE, "after": AFTER, **given})
