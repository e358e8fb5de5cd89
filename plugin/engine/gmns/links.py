"""link.csv as a links table in km and minutes."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..cells import by_word
from ..errors import InputError
from ..fields import Fields, Role, Sign, match_ids
from ..geometry import line_points, turned_lines
from ..measure import measure_lengths
from ..result_fields import with_results
from ..shapes import LINE, straight_lines
from ..table import Geometry, Table
from ..units import KM_PER_MILE, KM_PER_UNIT, unit_by_geometry
from .folder import Folder

_ROLES = (
    *(Role(name, required=True) for name in ("link_id", "from_node_id", "to_node_id")),
    *map(Role, ("directed", "geometry_id", "dir_flag", "length", "free_speed", "capacity")),
    *map(Role, ("lanes", "allowed_uses")),
    Role("facility_type", "link_type_name"),
    *(Role(name, f"{name}1") for name in ("vdf_fftt", "vdf_alpha", "vdf_beta")),
)
_RENAMED = {
    "lanes": "lanes",
    "facility_type": "road_type",
    "allowed_uses": "uses",
    "vdf_alpha": "alpha",
    "vdf_beta": "beta",
}
_USE = re.compile(r"[^\s,;|]+")
_NO_TRAFFIC = re.compile(
    r"walk|ped(estrian)?|bike|bicycle|bus|transit|tram|rail(way)?|aeroway|parking|shoulder|none"
)


def read_links(folder: Folder) -> tuple[Table, Table]:
    """The links that carry general traffic, and the ids of those that do not."""
    table, feedback = folder.table("link"), folder.feedback
    fields = Fields(table, _ROLES, feedback, noun="link", keys=["link_id"])
    fields.require_unique("link_id")
    is_open = _open_to_traffic(folder, fields)
    closed = Table.of(table.name, {"link_id": fields.column("link_id", np.flatnonzero(~is_open))})
    if not is_open.any():
        raise InputError(
            f'"{table.name}" has no link that is open to general traffic. '
            'Check its field "allowed_uses".'
        )
    if not is_open.all():
        fields.warn(
            ~is_open, "allowed_uses", "no use for general traffic", "Such links are left out."
        )
        table = table.changed(rows=is_open)
        fields = Fields(table, _ROLES, feedback, noun="link", keys=["link_id"])
    geometry = _geometry(folder, fields)
    results = _values(
        folder, fields, measure_lengths(table.changed(columns={}, geometry=geometry), feedback)
    )
    others = {
        name: column
        for name, column in table.columns().items()
        if name not in fields.names.values()
    }
    links = with_results(
        table.changed(name="links", columns=others, geometry=geometry), results, feedback
    )
    tolls = f" Tolls stay in {folder.currency}." if folder.currency else ""
    feedback.info(f"Lengths are in km, speeds in km/h and times in minutes.{tolls}")
    return links.changed(columns={**results, **links.columns()}), closed


def _values(folder: Folder, fields: Fields, drawn_km: NDArray[np.float64]) -> dict[str, Any]:
    km, unit = _lengths(folder, fields, drawn_km)
    speed = fields.numbers("free_speed", Sign.NOT_NEGATIVE, np.nan) * _speed_unit(
        folder, fields, unit
    )
    time = fields.numbers("vdf_fftt", Sign.NOT_NEGATIVE, np.nan)
    time = np.where(np.isnan(time), 60 * km / np.where(speed > 0, speed, np.nan), time)
    time[np.isnan(time) & (km == 0)] = 0
    fields.warn(
        np.isnan(time),
        None,
        "no length or no speed, and so no time",
        "Fill free_time before assigning.",
    )
    return {
        "link_id": fields.column("link_id"),
        "from_node": fields.column("from_node_id"),
        "to_node": fields.column("to_node_id"),
        "direction": fields.flags("directed", default=True),
        "length": km,
        "speed": speed,
        "free_time": time,
        "capacity": _capacities(fields, time),
        **{name: fields.column(role) for role, name in _RENAMED.items() if fields.has(role)},
    }


def _open_to_traffic(folder: Folder, fields: Fields) -> NDArray[np.bool_]:
    table, groups = folder.optional("use_group"), {}
    if table is not None:
        listed = Fields(
            table, [Role("use_group", required=True), Role("uses", required=True)], folder.feedback
        )
        groups = dict(zip(by_word(listed, "use_group", str), by_word(listed, "uses", str)))

    def is_open(text: str) -> bool:
        uses, seen = set(_USE.findall(text)), set()
        while group := next((use for use in uses if use in groups), None):
            seen.add(group)
            uses = (uses | set(_USE.findall(groups[group]))) - seen
        return not uses or not all(map(_NO_TRAFFIC.fullmatch, uses))

    return by_word(fields, "allowed_uses", is_open)


def _geometry(folder: Folder, fields: Fields) -> Geometry | None:
    """The link's own line, or that of geometry.csv, or a straight one; drawn from its from-node."""
    known, feedback = folder.nodes.column("node_id"), folder.feedback
    start, end = (
        folder.xy[fields.rows_in(role, known, "node")] for role in ("from_node_id", "to_node_id")
    )
    shapes = np.array(folder.shapes(fields.table).shapes, object)
    shared = folder.optional("geometry") if fields.has("geometry_id") else None
    if shared is not None:
        ids = Fields(shared, [Role("geometry_id", required=True)], feedback).column("geometry_id")
        rows = match_ids(fields.column("geometry_id"), ids, feedback)
        is_lost = (rows < 0) & by_word(fields, "geometry_id", bool) & ~shapes.astype(bool)
        fields.warn(
            is_lost,
            "geometry_id",
            "an id that is not in geometry.csv",
            "Such links are drawn straight.",
        )
        shapes = np.where(
            shapes.astype(bool),
            shapes,
            np.array([*folder.shapes(shared).shapes, None], object)[rows],
        )
    if not folder.is_placed and not shapes.astype(bool).any():
        return None
    drawn = Table.of(fields.table.name, {}, Geometry(shapes.tolist(), LINE, folder.crs))
    first, _, last = line_points(drawn, feedback)
    along, against = (
        np.hypot(*(one - start).T) + np.hypot(*(other - end).T)
        for one, other in ((first, last), (last, first))
    )
    # Where the nodes lie is better evidence than dir_flag, which some files give another meaning.
    is_flagged = fields.numbers("dir_flag", default=1) < 0
    lines = turned_lines(
        drawn, np.where(np.abs(along - against) > 0, against < along, is_flagged), feedback
    )
    straight = np.array(straight_lines(start, end, folder.crs).shapes, object)
    return replace(
        lines,
        shapes=np.where(np.isnan(first[:, 0]), straight, np.array(lines.shapes, object)).tolist(),
    )


def _lengths(
    folder: Folder, fields: Fields, drawn: NDArray[np.float64]
) -> tuple[NDArray[np.float64], str]:
    """km, and the unit that the file's lengths are taken in."""
    stated, unit = fields.numbers("length", Sign.NOT_NEGATIVE, np.nan), folder.length_unit
    fitting = unit_by_geometry(stated, drawn)
    # Miles and km are too alike to overrule the file by lines that may be a sketch.
    if fitting and fitting != unit and {fitting, unit} != {"mile", "kilometer"}:
        said = f"the unit {unit}" if unit else "no unit"
        folder.feedback.warn(
            f"config.csv gives {said} for link lengths, but they fit the geometry in the unit "
            f"{fitting}, and are taken in that."
        )
        unit = fitting
    elif unit and fitting is not None and fitting != unit:
        folder.feedback.warn(
            f"The link lengths are taken in the unit {unit}, as config.csv says, but do not fit "
            "the geometry. Check the unit and the CRS."
        )
    if unit is None and not np.isnan(stated).all():
        raise InputError(
            "The unit of the link lengths is not stated, and the geometry does not tell. Add a "
            'config.csv with the fields "long_length" (such as mile or kilometer) and "speed" '
            "(mph or kph), or choose the CRS."
        )
    unit = unit or "kilometer"
    return np.where(np.isnan(stated), drawn, stated * KM_PER_UNIT[unit]), unit


def _speed_unit(folder: Folder, fields: Fields, length_unit: str) -> float:
    if folder.kmh_per_unit or not fields.has("free_speed"):
        return folder.kmh_per_unit or 1
    is_mph = length_unit in ("mile", "foot")
    folder.feedback.warn(
        f"No unit of speed is stated, so free_speed is taken as {'mph' if is_mph else 'km/h'}. "
        'If that is wrong, state it in the field "speed" of config.csv.'
    )
    return KM_PER_MILE if is_mph else 1


def _capacities(fields: Fields, time: NDArray[np.float64]) -> NDArray[np.float64]:
    """Of all lanes; GMNS gives that of one."""
    per_lane, lanes = (
        fields.numbers(role, Sign.NOT_NEGATIVE, np.nan) for role in ("capacity", "lanes")
    )
    if fields.has("lanes"):
        fields.warn((per_lane > 0) & ~(lanes > 0), "lanes", "no lanes", "One lane is assumed.")
    varies = (time > 0) & (fields.numbers("vdf_alpha", default=1) != 0)
    fields.warn(
        varies & ~(per_lane > 0),
        "capacity",
        "no capacity",
        "Fill it, or assign with a default capacity.",
    )
    return np.where(per_lane > 0, per_lane * np.where(lanes > 0, lanes, 1), np.nan)
