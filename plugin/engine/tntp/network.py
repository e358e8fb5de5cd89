"""A TNTP network file as links and zones."""

from __future__ import annotations

import re
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..feedback import Feedback
from ..table import Table
from .text import MAX_COUNT, TntpFile

_LINKS, _NEW_LINKS, _ZONES = "NUMBER OF LINKS", "NUMBER OF NEW LINKS", "NUMBER OF ZONES"
_FIRST_THROUGH, _TOLL_FACTOR = "FIRST THRU NODE", "TOLL FACTOR"
_MAX_ZONES = 10_000_000

# The columns after the two nodes, in their usual order, and the headings that files give them.
_HEADINGS = {
    "capacity": r"cap.*",
    "length": r"length.*|dist.*",
    "free_time": r"free.*time|fft.*|ftime",
    "alpha": r"b|alpha",
    "beta": r"power|beta",
    "speed": r"(free|freeflow)?speed.*",
    "toll": r"toll.*",
    "road_type": r"(link|road)?type",
}
_NEEDED = 7  # columns, up to and including beta
_NUMERIC = 9  # up to and including toll
_ORDER = "from_node to_node direction free_time capacity length speed toll alpha beta road_type"


@dataclass(frozen=True)
class Network:
    links: Table
    zones: Table  # the zones, then any other nodes that routes may not pass through
    zone_count: int
    value_of_time: float  # with distance_cost, gives the generalised cost that the file states
    distance_cost: float


def read_network(path: str | Path, feedback: Feedback | None = None) -> Network:
    feedback = feedback or Feedback()
    file = TntpFile(path)
    link_count = file.count(_LINKS)
    rows = file.rows(feedback, 2, _NUMERIC, file.count("NUMBER OF NODES", MAX_COUNT))
    _check_size(file, rows, link_count, feedback)
    links = _links(file, rows, feedback)
    zone_count = file.count(_ZONES)
    zones = _zones(file, links, zone_count, feedback)
    feedback.info(f'File "{file.name}": {len(links):,} links and {zone_count:,} zones.')
    return Network(links, zones, zone_count, *_cost_weights(file, links, feedback))


def _check_size(file: TntpFile, rows: Table, link_count: int, feedback: Feedback) -> None:
    new_count = file.count(_NEW_LINKS, 0)
    if not len(rows) or len(rows) != link_count + new_count:
        raise file.fault(
            file.last_line,
            f"the file ends after {len(rows)} links, but <{_LINKS}> on line {file.line_of(_LINKS)} "
            f"says {link_count}"
            + (f", with {new_count} new ones to follow." if new_count else "."),
            "If the file is cut short, copy it again. If it was edited, correct the count.",
        )
    if new_count:
        feedback.warn(
            f'File "{file.name}": {new_count} of the links are candidates (<{_NEW_LINKS}>). '
            "Filter them out to assign the network as it is before any is built."
        )


def _links(file: TntpFile, rows: Table, feedback: Feedback) -> Table:
    names = _field_names(file, len(rows.fields))
    found = {name: _typed(rows[column]) for name, column in zip(names, rows.fields)}
    found["direction"] = np.ones(len(rows), np.int64)
    kind = found.get("road_type")
    if kind is not None and kind.dtype.kind == "f" and np.isin(kind, np.arange(10_000)).all():
        found["road_type"] = kind.astype(np.int64)
    columns: dict[str, Any] = {"link_id": np.arange(1, len(rows) + 1)}
    columns.update({name: found.pop(name) for name in _ORDER.split() if name in found})
    if found:
        feedback.info(f'File "{file.name}": other columns are kept as {", ".join(found)}.')
    return rows.changed(columns={**columns, **found})


def _typed(cells: NDArray[Any]) -> NDArray[Any]:
    """A column of text as numbers, if all of it is."""
    try:
        return cells.astype(np.float64) if cells.dtype == object else cells
    except ValueError:
        return cells


def _field_names(file: TntpFile, count: int) -> list[str]:
    """By the heading above the rows, as a few files have other columns; else by position."""
    headings = _headings(file, count)
    roles = [_role(heading) for heading in headings[2:]]
    names = ["from_node", "to_node"]
    for heading, role, usual in zip_longest(headings[2:], roles, list(_HEADINGS)[: len(roles)]):
        if not role and usual not in roles and (len(names) < _NEEDED or not heading):
            role = usual
        name = role or re.sub(r"[^a-z0-9]+", "_", heading.lower())[:10].strip("_")
        taken = name in ("", "fid", "geom", "link_id", "direction", *names)
        names.append(f"col_{len(names) + 1}" if taken else name)
    missing = [role for role in list(_HEADINGS)[: _NEEDED - 2] if role not in names]
    if missing:
        raise file.fault(
            len(file.head),
            f"the links have no column for {', '.join(missing)}.",
            "Give init node, term node, capacity, length, free-flow time, B and power.",
        )
    return names


def _headings(file: TntpFile, count: int) -> list[str]:
    """Those of the nearest comment above the rows that has one for each column; or empty ones."""
    for line in reversed(file.head):
        if line.lstrip().startswith("~"):
            for separator in (r"\t", r"\s\s+", r"\s"):
                headings = re.split(separator, line.strip("~; \t"))
                headings = [heading.strip() for heading in headings if heading.strip()]
                if len(headings) == count and any(map(_role, headings)):
                    return headings
    return [""] * count


def _role(heading: str) -> str:
    letters = re.sub(r"\(.*|[^a-z]", "", heading.lower())
    return next((role for role, form in _HEADINGS.items() if re.fullmatch(form, letters)), "")


def _zones(file: TntpFile, links: Table, zone_count: int, feedback: Feedback) -> Table:
    most = min(file.count("NUMBER OF NODES", _MAX_ZONES), _MAX_ZONES)
    if zone_count > most:
        problem = f"there are {zone_count} zones, but there can be at most {most}."
        raise file.fault(file.line_of(_ZONES), problem, "Correct the counts of zones and nodes.")
    if not file.has(_FIRST_THROUGH):
        feedback.warn(f'File "{file.name}" has no <{_FIRST_THROUGH}>: routes may cross every zone.')
    first_through = file.count(_FIRST_THROUGH, 1)
    nodes = np.union1d(links["from_node"], links["to_node"])
    closed = nodes[(nodes > zone_count) & (nodes < first_through)]
    if len(closed):
        feedback.info(
            f"{len(closed):,} nodes below <{_FIRST_THROUGH}> are not zones. They are listed with "
            "the zones, which closes them to through traffic."
        )
    ids = np.concatenate([np.arange(1, zone_count + 1), closed])
    return Table.of("zones", {"zone_id": ids, "node_id": ids, "through": ids >= first_through})


def _cost_weights(file: TntpFile, links: Table, feedback: Feedback) -> tuple[float, float]:
    """The file's cost is time + toll factor × toll + distance factor × length."""
    toll_factor, distance_factor = file.number(_TOLL_FACTOR, 0), file.number("DISTANCE FACTOR", 0)
    value_of_time = 60 / (toll_factor or 1)
    distance_cost = distance_factor / (toll_factor or 1)
    if toll_factor or distance_factor:
        feedback.info(
            "To assign with the file's toll and distance factors, set "
            f"VALUE_OF_TIME={value_of_time:.15g} and DISTANCE_COST={distance_cost:.15g}."
        )
    if not toll_factor and "toll" in links.fields and links["toll"].any():
        feedback.warn(
            f'File "{file.name}" has tolls, but no <{_TOLL_FACTOR}> above 0. An assignment counts '
            "them: set VALUE_OF_TIME in the tolls' money per hour, or clear the field toll."
        )
    return value_of_time, distance_cost
