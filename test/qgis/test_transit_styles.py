"""The maps of loads and boardings, checked by drawing them."""

import pytest

from support.maps import PIXELS_PER_MM, WHITE, DrawnMap
from support.tables import cells_of, geometry_of
from wardrop.engine.feedback import Feedback
from wardrop.engine.table import Table
from wardrop.styling import boarding_style, load_style, with_bands

ROOMY, STANDING = "Under 0.7 riders a seat", "Some stand"


@pytest.fixture
def draw(qgis_app, tmp_path):
    def draw(*segments, bands=True):
        """Each is its load, its two ratios, and whether it runs east."""
        load, load_ratio, cap_ratio, east = zip(*segments)
        paths = ["LINESTRING (-50 0,50 0)" if one else "LINESTRING (50 0,-50 0)" for one in east]
        ends = {"from_stop": [int(one) for one in east], "to_stop": [1 - one for one in east]}
        ratios = {"load_ratio": load_ratio, "cap_ratio": cap_ratio}
        loads = Table.of("loads", {**ends, "load": load, **ratios}, geometry_of(paths))
        loads = with_bands(loads, Feedback()) if bands else loads
        cells = {**cells_of(loads), "geometry": paths}
        rows = [dict(zip(cells, row)) for row in zip(*cells.values())]
        return DrawnMap(tmp_path / "loads.gpkg", rows, load_style(loads))

    return draw


def test_lines_on_one_street_lie_side_by_side_on_their_right(draw):
    drawn = draw((200.0, 1.5, 0.6, True), (100.0, 0.3, 0.1, True), (150.0, 0.2, 0.1, False))
    assert drawn.millimetres(drawn.south, STANDING) == pytest.approx(2, abs=0.1)
    assert drawn.millimetres(drawn.south, ROOMY) == pytest.approx(1, abs=0.1)
    assert drawn.millimetres(drawn.north, ROOMY) == pytest.approx(1.5, abs=0.1)
    assert drawn.south.index(drawn.colour(ROOMY)) < drawn.south.index(drawn.colour(STANDING))
    assert drawn.legend["300 one way"].width() == 3


@pytest.mark.parametrize(
    ("ratios", "label"),
    [
        ((1.0, 0.4), "0.7 to 1 rider a seat"),
        ((1.1, None), STANDING),
        ((2.0, 0.9), "Over 80% of capacity"),
        ((3.0, 1.2), "Over capacity"),
        ((None, None), "No vehicle size"),
    ],
)
def test_colour_tells_the_crowding(draw, ratios, label):
    drawn = draw((90.0, *ratios, True), bands=False)
    assert drawn.millimetres(drawn.south, label) == pytest.approx(3, abs=0.1)
    assert set(drawn.north) == {WHITE}


def test_a_stops_area_goes_with_its_boardings_and_transfers(qgis_app, tmp_path):
    rows = [{"boardings": 6400.0, "transfers": 1600.0, "geometry": "POINT (0 0)"}]
    style = boarding_style(Table.of("stops", {"boardings": [6400.0]}))
    drawn = DrawnMap(tmp_path / "stops.gpkg", rows, style)
    assert drawn.north.index(WHITE) / PIXELS_PER_MM == pytest.approx(4, abs=0.15)
    assert drawn.millimetres(drawn.north, "Transfers") == pytest.approx(2, abs=0.15)
    assert drawn.legend["6,400 boardings"].size() == 8
