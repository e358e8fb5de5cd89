"""Runs a forecast on tables that are given as rows."""

import itertools

import pytest

from support import read_rows, write_layer

_TABLES = "FORECAST", "LOADS", "BASE_LOADS", "DEPARTURES", "EFFECTS", "UNASSIGNED"


def _suffix(rows):
    return ".gpkg" if "geometry" in rows[0] else ".csv"


@pytest.fixture
def forecast(run, tmp_path):
    """Asks for FORECAST and the `outputs`, and returns tables as rows. `by_pair` has FORECAST's."""
    numbers = itertools.count()

    def call(*outputs, **parameters):
        folder = tmp_path / str(next(numbers))
        folder.mkdir()
        given = {
            name: write_layer(folder / (name.lower() + _suffix(value)), value)
            if isinstance(value, list)
            else value
            for name, value in parameters.items()
        }
        for name in "FORECAST", *outputs:
            given[name] = folder / f"{name}.{'gpkg' if name in _TABLES else 'html'}"
        results = run("forecastrail", **given)
        results.paths = dict(results)
        results.update({name: read_rows(results[name]) for name in _TABLES if name in given})
        results.by_pair = {f"{r['origin']}{r['destination']}": r for r in results["FORECAST"]}
        return results

    return call
