"""The road report, from results that are written out here."""

import re
import sys
from html.parser import HTMLParser
from math import nan
from types import SimpleNamespace

import numpy as np
import pytest

from wardrop.engine.feedback import Feedback
from wardrop.engine.table import Table
from wardrop.reports.page import number
from wardrop.reports.road import write_road_report


class Page(HTMLParser):
    """`rows` are those of the table under each heading."""

    def __init__(self, html):
        super().__init__()
        self.html, self.tags, self.text, self.rows = html, set(), "", {}
        self.feed(html)
        self.text = " ".join(self.text.split())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        if tag == "tr":
            self.table.append([])

    def handle_data(self, data):
        self.text += data
        if self.lasttag == "h2" and data.strip():
            self.table = self.rows[data] = []
        elif self.lasttag in ("td", "th") and data.strip():
            self.table[-1].append(data)


def history(*gaps):
    return Table.of(
        "gaps", {"iteration": np.arange(1, len(gaps) + 1), "gap": np.array(gaps, float)}
    )


def lost_pairs(trips, origin="A"):
    count = len(trips)
    ends = {"origin": [origin] * count, "destination": np.arange(count), "class": [None] * count}
    return Table.of("lost", {**ends, "trips": np.array(trips, float)})


def flows(scale=1.0, name="Quay"):
    loads = {"flow_ab": [1500, 200, 0], "flow_ba": [0, 900, 0], "voc_ab": [0.5, 0.25, 0]}
    loads["voc_ba"] = [nan, 1.125001, nan]
    columns = {field: scale * np.array(values) for field, values in loads.items()}
    times = {"time_ab": [2.0, 3.0, 1.0], "time_ba": [nan, 7.5, nan]}
    return Table.of("flows", {"Name": ["Mall", name, None], **columns, **times})


@pytest.fixture
def report(tmp_path):
    def report(feedback=None, settings=None, **changes):
        ids = {"link_id": [7, 2**60, 9], "from_node": ["a", "b", "c"], "to_node": [2.0, 3.0, 4.0]}
        result = SimpleNamespace(
            flows=flows(),
            demand_gap=0.0,
            queue_time=0.0,
            link_ids=Table.of("ids", ids),
            unassigned=lost_pairs([]),
            convergence=history(0.1, 1e-5, 2.5e-11),
            method="Equilibrium",
            target_gap=1e-10,
            relative_gap=2.5e-11,
            converged=True,
            iterations=3,
            objective=9000.125,
            total_time=10350.0,
            total_distance=nan,
            total_toll=0.0,
            total_trips=2100.0,
            intrazonal_trips=100.0,
            unassigned_trips=0.0,
        )
        vars(result).update(changes)
        write_road_report(tmp_path / "report.html", result, settings or {}, feedback or Feedback())
        return Page((tmp_path / "report.html").read_text(encoding="utf-8"))

    return report


def test_the_verdict_says_whether_the_gap_was_reached(report):
    assert "Converged. The relative gap is 2.5e-11 after 3 iterations" in report().text
    missed = report(converged=False, relative_gap=0.004).text
    assert "Not converged. The relative gap is 4e-3" in missed
    assert "Converged." not in missed


def test_totals_have_units(report):
    totals = {name: rest for name, *rest in report().rows["Totals for the period"]}
    assert totals["Assigned"] == ["2,000.0", "trips"]
    assert totals["Travel time"] == ["10,350.0", "vehicle-minutes (172.5 vehicle-hours)"]
    assert totals["Distance"][0] == "–"
    assert totals["Over capacity"] == ["1", "of 3 links"]


def test_links_are_ranked_by_direction(report):
    rows = report().rows
    by_voc = rows["Most loaded links, by volume / capacity"][1:]
    assert by_voc[0] == [str(2**60), "Quay", "3", "b", "900", "7.50", "1.13"]
    assert [row[4] for row in by_voc] == ["900", "1,500", "200"]
    assert [row[4] for row in rows["Most loaded links, by flow"][1:]] == ["1,500", "900", "200"]


def test_the_largest_pairs_with_no_route_are_listed_and_all_are_counted(report):
    page = report(unassigned=lost_pairs(range(1, 41)), unassigned_trips=820.0)
    assert page.rows["Pairs with no route"][1] == ["A", "39", "–", "40.00"]
    assert "Trips with no route: 820.0" in page.text
    assert "25 largest of 40" in page.text


def test_users_text_stays_text(report):
    text = "<b>Rue & {{ 6 * 7 }} Å</b>"
    feedback = Feedback()
    feedback.warn(text)
    feedback.info(text)
    page = report(feedback, {text: text}, flows=flows(name=text), unassigned=lost_pairs([1], text))
    assert "b" not in page.tags
    # A warning, a note, a setting's name and value, two link directions in two lists, and a pair.
    assert page.text.count(text) == 9


def test_the_page_needs_no_other_file_and_is_the_same_each_time(report):
    page = report()
    targets = set(re.findall(r'(?:href="|src="|url\()([^")]*)', page.html))
    assert targets
    assert targets <= {f"#{name}" for name in re.findall(r' id="([^"]*)', page.html)}
    assert report().html == page.html


@pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")
@pytest.mark.parametrize("target", [0, 1e-10])
@pytest.mark.parametrize(
    "gaps", [[0], [0.5], [0.5, -1e-17], [nan, 0.1], np.geomspace(1, 1e-6, 9999)]
)
def test_any_history_of_gaps_is_plotted(report, gaps, target):
    assert "svg" in report(convergence=history(*gaps), target_gap=target).tags


def test_no_demand_is_said_plainly(report):
    nothing = dict.fromkeys(("total_trips", "intrazonal_trips", "total_time", "relative_gap"), 0.0)
    page = report(flows=flows(scale=0), convergence=history(), iterations=0, **nothing)
    assert "No trips were assigned." in page.text
    assert not any(heading.startswith("Most loaded") for heading in page.rows)


def test_without_matplotlib_only_the_plot_is_missing(report, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    page = report()
    assert "svg" not in page.tags
    assert "python3-matplotlib" in page.text
    assert "Totals for the period" in page.rows


def test_without_jinja_the_page_and_the_log_say_what_to_install(report, monkeypatch):
    monkeypatch.setitem(sys.modules, "jinja2", None)
    feedback = Feedback()
    assert "python3-jinja2" in report(feedback).text
    assert "python3-jinja2" in feedback.warnings[0]


def test_only_zero_reads_as_zero():
    assert [number(value, 1) for value in (0, 0.0042, 1234.56)] == ["0.0", "0.0042", "1,234.6"]
