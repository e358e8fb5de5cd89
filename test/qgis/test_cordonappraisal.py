"""The shipped model that prices a cordon and appraises it."""

import pytest

from support import read_rows


def test_the_sample_towns_cordon_is_priced_and_appraised(run, tmp_path):
    town = run("createsample", OUTPUT=tmp_path / "town.gpkg")["OUTPUT"]
    names = "LINKS", "ZONES", "DEMAND", "CORDON"
    outputs = {
        "price:CHARGES": tmp_path / "charges.gpkg",
        "compare:DIFFERENCE": tmp_path / "difference.gpkg",
        "compare:ZONE_BENEFITS": tmp_path / "zones.gpkg",
        "compare:COMPARISON_REPORT": tmp_path / "comparison.html",
        "appraise:APPRAISAL": tmp_path / "appraisal.gpkg",
        "appraise:REPORT": tmp_path / "appraisal.html",
    }
    run("cordonappraisal", **{n: f"{town}|layername={n.lower()}" for n in names}, **outputs)
    links, zones = (read_rows(outputs[f"compare:{n}"]) for n in ("DIFFERENCE", "ZONE_BENEFITS"))
    base, priced = read_rows(outputs["appraise:APPRAISAL"])
    (charge,) = read_rows(outputs["price:CHARGES"])
    assert charge["charge"] > 0
    assert sum(link["diff"] for link in links if link["change"] == "changed") < 0
    paid = sum(
        link[f"scen_{side}"] * ((link[f"charge_{side}"] or 0) + (link["toll"] or 0))
        for link in links
        for side in ("ab", "ba")
    )
    assert priced["revenue"] == pytest.approx(paid)
    users = sum(zone["benefit"] for zone in zones)
    gain = users + 1.2 * (paid - base["revenue"])
    assert gain > 0
    assert priced["net_ben"] == pytest.approx(500 * gain - 1.2 * 76577.4, abs=1)
    assert "Cordon charge" in outputs["appraise:REPORT"].read_text()
    assert "Warnings" not in outputs["compare:COMPARISON_REPORT"].read_text()
