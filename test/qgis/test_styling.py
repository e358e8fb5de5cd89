"""The flow map, checked by drawing it."""

from math import nan

import numpy as np
import pytest

from support.maps import WHITE, DrawnMap
from wardrop.engine.table import Table
from wardrop.styling import flow_style


def link(flow_ab, flow_ba, voc_ab, voc_ba, line="-50 0,50 0"):
    loads = {"flow_ab": flow_ab, "flow_ba": flow_ba, "voc_ab": voc_ab, "voc_ba": voc_ba}
    return {**loads, "flow": flow_ab + flow_ba, "geometry": f"LINESTRING ({line})"}


@pytest.fixture
def draw(qgis_app, tmp_path):
    def draw(*links):
        flows = {field: [row[field] for row in links] for field in ("flow_ab", "flow_ba")}
        return DrawnMap(tmp_path / "flows.gpkg", list(links), flow_style(Table.of("flows", flows)))

    return draw


@pytest.mark.parametrize("unit", [1e-6, 1.0, 1000.0, 1e9])
def test_each_direction_has_its_own_width_and_colour_on_its_right(draw, unit):
    drawn = draw(link(3 * unit, unit, 1.1, 0.3))  # runs east
    assert drawn.millimetres(drawn.south, "1.0 to 1.2") == pytest.approx(3, abs=0.1)
    assert drawn.millimetres(drawn.north, "Under 0.6") == pytest.approx(1, abs=0.1)
    assert drawn.colour("1.0 to 1.2") not in drawn.north


@pytest.mark.parametrize(
    ("voc", "label"),
    [
        (0.0, "Under 0.6"),
        (0.6, "0.6 to 0.8"),
        (0.8, "0.8 to 1.0"),
        (1.0, "1.0 to 1.2"),
        (1.2, "1.2 and over"),
        (None, "No capacity"),
    ],
)
@pytest.mark.parametrize("forward", [True, False])
def test_a_one_way_link_has_one_band_in_the_legends_colour(draw, voc, label, forward):
    loads = (90.0, 0.0, voc, None) if forward else (0.0, 90.0, None, voc)
    drawn = draw(link(*loads), link(0.0, 0.0, 0.0, 0.0, "80 0,90 0"))
    used, unused = (drawn.south, drawn.north) if forward else (drawn.north, drawn.south)
    assert drawn.millimetres(used, label) == pytest.approx(3, abs=0.1)
    assert set(unused) == {WHITE}


def test_the_legend_of_widths_is_true(draw):
    drawn = draw(link(7300.0, 0.0, 0.1, 0.0))
    samples = {label: symbol for label, symbol in drawn.legend.items() if "one way" in label}
    assert len(samples) == 3
    for label, symbol in samples.items():
        expected = symbol.width() * 7300 / float(label.split()[0].replace(",", ""))
        assert drawn.millimetres(drawn.south, "Under 0.6") == pytest.approx(expected, abs=0.1)


def test_a_heavy_link_lies_on_top_of_a_light_one(draw):
    drawn = draw(link(900.0, 0.0, 0.1, 0.0), link(300.0, 0.0, 2.0, 0.0))
    assert drawn.millimetres(drawn.south, "Under 0.6") == pytest.approx(3, abs=0.1)


def test_a_link_without_flow_is_a_thin_grey_line(draw):
    drawn = draw(link(0.0, 0.0, 0.0, 0.0))
    assert drawn.north[0] == drawn.south[0] == drawn.colour("No flow")
    assert set(drawn.north[3:] + drawn.south[3:]) == {WHITE}


def test_empty_flows_get_the_plain_style():
    none, unknown = (
        Table.of("flows", dict.fromkeys(("flow_ab", "flow_ba"), np.array(values)))
        for values in ([], [nan])
    )
    assert flow_style(none) == flow_style(unknown)
    assert 'label="500 one way"' in flow_style(none)
