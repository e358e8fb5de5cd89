"""Matrices as the CSV files that users bring, and back."""

import csv

import numpy as np


def write_csv(path, header, rows):
    with open(path, "w", newline="", encoding="utf-8") as file:
        cells = ([cell if cell == cell else "" for cell in row] for row in rows)
        csv.writer(file).writerows([header, *cells])
    return str(path)


def write_zones(path, **fields):
    """The zones are numbered from 1."""
    rows = [(at, *row) for at, row in enumerate(zip(*fields.values()), 1)]
    return write_csv(path, ["zone_id", *fields], rows)


def write_long(path, cells, field):
    rows = [(o + 1, d + 1, value) for (o, d), value in np.ndenumerate(cells)]
    return write_csv(path, ["origin", "destination", field], rows)


def write_square(path, cells):
    ids = range(1, len(cells) + 1)
    return write_csv(path, ["zone", *ids], [(at, *row) for at, row in zip(ids, cells)])


def read_csv(path):
    with open(path, newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def read_cells(path, count, field="trips"):
    cells = np.zeros((count, count))
    for row in read_csv(path):
        cells[int(row["origin"]) - 1, int(row["destination"]) - 1] += float(row[field])
    return cells
