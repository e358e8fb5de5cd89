"""wardrop:appraise. The Oslo figures are from TØI report 665/2003."""

import pytest

from support import Failed, read_rows, write_layer

FIELDS = "scenario", "user_ben", "operator", "revenue", "external", "investment"
OSLO = [
    ("base", 0, 365838.3, 180.746, 37615.8, 0),
    ("1", 1013851.7, 363676.3, 178.651, 36658.16, 0),
    ("2", 238680.8, 356084.8, 180.746, 37815.47, 0),
    ("3", 806483.3, 373165.7, 178.651, 36513.52, 0),
    ("4", 234513.3, 358935.8, 178.651, 39484.57, 0),
]
OSLO_NET = [0, 1012428.626, 227752.28, 815643.206, 225049.266]
# At 0 % over 10 years the annuity is 100, and the net benefit 500 + 20 + 1.2 (20 + 50 - 100) - 30.
BRIDGE = [("Base", 0, 100, 10, 5, 0), ("Bridge", 500, 140, 60, 35, 1000)]
FLAT = {"RATE": 0, "YEARS": 10}


@pytest.fixture
def layer(tmp_path):
    def write(rows, name="effects", fields=FIELDS):
        return write_layer(tmp_path / f"{name}.gpkg", [dict(zip(fields, row)) for row in rows])

    return write


@pytest.fixture
def appraise(run, tmp_path):
    def start(**parameters):
        results = run("appraise", OUTPUT=tmp_path / "out.gpkg", **parameters)
        results.rows = read_rows(results["OUTPUT"])
        results.column = lambda field: [row[field] for row in results.rows]
        return results

    return start


def test_the_oslo_figures(appraise, layer):
    found = appraise(EFFECTS=layer(OSLO), PUBLIC_SHARE=0.5, PUBLIC_FUNDS=1.2, RATE=6.5, YEARS=30)
    assert found.column("net_ben") == pytest.approx(OSLO_NET, abs=1e-6)
    assert found["ANNUITY_FACTOR"] == pytest.approx(0.0765774, abs=5e-8)
    discounted = [sum(net / 1.065**year for year in range(1, 31)) for net in OSLO_NET]
    assert found.column("npv") == pytest.approx(discounted)
    assert found.column("rank") == [5, 1, 3, 2, 4]
    assert (found["BEST_SCENARIO"], found["BCR"], found.warnings) == ("1", None, [])


@pytest.mark.parametrize(
    "typed",
    [
        [cell for row in OSLO for cell in row],
        [list(row) for row in [*OSLO, [""] * 6]],
        [str(cell).replace(".", ",") for row in OSLO for cell in row],
        ",".join(str(cell) for row in OSLO for cell in row),
    ],
    ids=["flat", "rows", "decimal commas", "text"],
)
def test_a_typed_table_serves_as_a_layer_does(appraise, typed):
    assert appraise(TABLE=typed).column("net_ben") == pytest.approx(OSLO_NET)


def test_the_console_takes_a_typed_table(process, tmp_path):
    typed = ",".join(str(cell) for row in OSLO for cell in row)
    found = process("appraise", TABLE=typed, OUTPUT=tmp_path / "out.csv")
    assert found["NET_BENEFIT"] == pytest.approx(OSLO_NET[1])


@pytest.mark.parametrize(
    ("settings", "net", "ratio"),
    [
        ({}, 454, 574 / 120),
        ({"ANNUITY_OUTSIDE": True}, 474, 574 / 100),
        ({"COUNT_ANNUITY": False}, 574, None),
        ({"COUNT_EXTERNAL": False}, 484, 604 / 120),
        ({"PUBLIC_SHARE": 1}, 458, 578 / 120),
        ({"PUBLIC_FUNDS": 1}, 460, 560 / 100),
        ({"YEAR_FACTOR": 10}, 5620, 5740 / 120),
    ],
)
def test_each_switch(appraise, layer, settings, net, ratio):
    row = appraise(EFFECTS=layer(BRIDGE), **FLAT, **settings).rows[1]
    found = row["annuity"], row["net_ben"], row["npv"], row["bcr"]
    assert found == pytest.approx((100, net, 10 * net, ratio))
    assert row["pv_ben"] - row["pv_cost"] == pytest.approx(row["npv"])


def test_the_annuity_repays_the_investment(appraise, layer):
    annuity = appraise(EFFECTS=layer(BRIDGE), RATE=4, YEARS=25).rows[1]["annuity"]
    assert sum(annuity / 1.04**year for year in range(1, 26)) == pytest.approx(1000)


@pytest.mark.parametrize(
    ("settings", "periods"),
    [({}, 2), ({"OFF_PEAK_FACTOR": 8}, 8), ({"COUNT_OFF_PEAK": False}, 0)],
)
def test_off_peak_travel_is_a_share_of_the_uncongested_effects(appraise, layer, settings, periods):
    rows = [("Base", 0, 0, 10), ("Bridge", 500, 80, 20)]
    effects = layer(rows, fields=("scenario", "user_ben", "off_ben", "off_rev"))
    found = appraise(EFFECTS=effects, YEAR_FACTOR=2, OFF_PEAK_SHARE=0.25, **settings)
    assert found["NET_BENEFIT"] == pytest.approx(1000 + 0.25 * periods * (80 + 1.2 * 10))


def test_several_layers_are_ranked_together(appraise, layer):
    first, *more = (layer([OSLO[0], row], f"effects{row[0]}") for row in OSLO[1:])
    found = appraise(EFFECTS=first, MORE_EFFECTS=more)
    assert found.column("scenario") == [row[0] for row in OSLO]
    assert found.column("net_ben") == pytest.approx(OSLO_NET)
    assert not found.warnings


def test_each_layer_is_measured_from_its_own_base(appraise, layer):
    found = appraise(MORE_EFFECTS=[layer(OSLO[:2]), layer(BRIDGE, "bridge")], **FLAT)
    assert found.column("net_ben") == pytest.approx([0, OSLO_NET[1], 454])
    assert "different base rows" in found.warnings[0]


def test_sensitivity_moves_one_assumption_at_a_time(appraise, layer, tmp_path):
    found = appraise(EFFECTS=layer(BRIDGE), SENSITIVITY=tmp_path / "swings.gpkg", **FLAT)
    swings = {
        r["assumption"]: (r["npv_low"], r["npv_high"]) for r in read_rows(found["SENSITIVITY"])
    }
    assert swings["Investment"] == pytest.approx((4540 + 300, 4540 - 300))
    assert swings["Lifetime"] == pytest.approx((574 * 7 - 1200, 574 * 13 - 1200))
    at_two = sum(574 / 1.02**year for year in range(1, 11)) - 1200
    assert swings["Discount rate"] == pytest.approx((4540, at_two))


def test_the_report_gives_the_verdict_and_keeps_names_as_text(appraise, layer, tmp_path):
    rows = [BRIDGE[0], (r"<b>$\x$", 130, 100, 10, 5, 1000), ("Tunnel", 0, 100, 10, 5, 9000)]
    appraise(EFFECTS=layer(rows), REPORT=tmp_path / "report.html", CURRENCY="$", **FLAT)
    page = (tmp_path / "report.html").read_text()
    assert r"&lt;b&gt;$\x$ gives society the most" in page
    assert "<b>" not in page
    assert "investment +25 %" in page
    assert page.count("<svg") == 3


def test_a_scenario_that_changes_nothing_is_not_better(appraise, layer, tmp_path):
    found = appraise(
        EFFECTS=layer([BRIDGE[0], ("Same", *BRIDGE[0][1:])]), REPORT=tmp_path / "r.html"
    )
    assert (found["BEST_SCENARIO"], found["NPV"]) == ("Base", 0)
    assert "Same is not better than Base" in (tmp_path / "r.html").read_text()


def test_likely_slips_draw_warnings(appraise, layer):
    assert "put a base row first" in appraise(EFFECTS=layer(OSLO[1:])).warnings[0]
    assert "not as 0.04" in appraise(EFFECTS=layer(OSLO), RATE=0.065).warnings[0]


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({}, "There are no effects"),
        ({"TABLE": list(BRIDGE[1])}, "at least two rows"),
        ({"TABLE": ["Base", 0, 0]}, "whole rows"),
        ({"TABLE": [*BRIDGE[0], "Bridge", "much", 1, 1, 1, 1]}, "much"),
        ({"TABLE": [*BRIDGE[0], "Bridge", 5, "", 1, 1, 1]}, "(?s)operator.*Repeat the base"),
        ({"TABLE": [*BRIDGE[0], *BRIDGE[1]], "OFF_PEAK_SHARE": 0.5}, "no off-peak effects"),
    ],
)
def test_bad_effects_are_refused(appraise, parameters, message):
    with pytest.raises(Failed, match=message):
        appraise(**parameters)
