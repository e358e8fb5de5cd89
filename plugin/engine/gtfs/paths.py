"""Each line's path, cut into segments at its stops: shapes.txt."""

from __future__ import annotations

import struct
from collections.abc import Iterator

import numpy as np

from ... import _core
from ..feedback import Feedback
from .calls import Calls
from .catalogue import Catalogue, check_positions
from .groups import bounds, sorting
from .patterns import Patterns
from .rows import Array, read_rows

FARTHEST_STOP = 300  # metres from its place on the shape

_METRES_PER_DEGREE = 111_195  # on a sphere of the earth's mean radius
_LINE_HEAD = struct.Struct("<BII")
_POINT_BYTES = 16


def offsets_in_metres(xy: Array, origin: Array) -> Array:
    """East and north, on a plane that is true near the origin."""
    east = (xy[..., 0] - origin[..., 0] + 180) % 360 - 180
    east = east * np.cos(np.radians(origin[..., 1]))
    return np.stack([east, xy[..., 1] - origin[..., 1]], axis=-1) * _METRES_PER_DEGREE


def trace_lines(
    catalogue: Catalogue, calls: Calls, patterns: Patterns, xy: Array
) -> tuple[list[bytes], list[bytes]]:
    """WKB for each line, and for each segment. Without a shape that fits, a segment is straight."""
    feedback, trips = catalogue.feedback, catalogue.trips.take(patterns.model)
    names = trips.text("shape_id")
    with feedback.stage(0, 0.5):
        shapes = _read_shapes(catalogue, set(names) - {""})
    lines = []
    segments: list[bytes] = []
    unknown, astray = np.zeros((2, len(names)), np.bool_)
    for line, (name, start) in enumerate(zip(names, patterns.first_call[patterns.model])):
        rows = slice(start, start + patterns.stop_count[line])
        stops = xy[calls.stop[rows]]
        done = 0.5 + 0.5 * line / len(names)
        feedback.check(done)
        if name in shapes:
            with feedback.stage(done, done):
                fit = _best_fit(*shapes[name], stops, calls.distance[rows], feedback)
            parts, astray[line] = list(fit.parts()), not fit.is_near.all()
        else:
            parts, unknown[line] = _straight(stops), bool(name)
        segments += map(_wkb, parts)
        lines.append(_wkb(_joined(parts)))
    trips.warn(unknown, "shape_id", "a shape that is not in shapes.txt", "Its lines are straight.")
    cause = f"a shape that misses a stop by over {FARTHEST_STOP} m"
    trips.warn(astray, "shape_id", cause, "The segments at such stops are straight.")
    return lines, segments


class _Fit:
    """Stops at their places on a shape: an edge's number plus the share of that edge."""

    def __init__(self, shape: Array, stops: Array, places: Array) -> None:
        self._shape, self._stops, self._places = shape, stops, places
        edge = np.minimum(places.astype(np.int64), len(shape) - 2)
        self._points = shape[edge] + (places - edge)[:, None] * (shape[edge + 1] - shape[edge])
        self.is_near = np.hypot(*offsets_in_metres(self._points, stops).T) <= FARTHEST_STOP

    def parts(self) -> Iterator[bytes]:
        """The coordinates of each segment."""
        shape, points = _packed(self._shape), _packed(self._points)
        after = (np.floor(self._places[:-1]).astype(np.int64) + 1) * _POINT_BYTES
        until = np.ceil(self._places[1:]).astype(np.int64) * _POINT_BYTES
        moves = (self._points[1:] != self._points[:-1]).any(axis=1) | (until > after)
        follows = self.is_near[:-1] & self.is_near[1:] & moves
        for index, straight in enumerate(_straight(self._stops)):
            middle = (index + 1) * _POINT_BYTES
            start = points[middle - _POINT_BYTES : middle]
            end = points[middle : middle + _POINT_BYTES]
            yield start + shape[after[index] : until[index]] + end if follows[index] else straight


def _best_fit(shape: Array, along: Array, stops: Array, stated: Array, feedback: Feedback) -> _Fit:
    """By the stated distances if they are right; else by position. Some feeds use one shape for
    both directions."""
    fits = []
    if (np.diff(along) >= 0).all() and (np.diff(stated) >= 0).all() and stated[-1] > stated[0]:
        fits.append(_Fit(shape, stops, np.interp(stated, along, np.arange(len(shape)))))
    for points in (shape, shape[::-1]):
        if fits and fits[-1].is_near.all():
            break
        planar = [offsets_in_metres(one, stops[0]).tobytes() for one in (points, stops)]
        places = np.frombuffer(_core.gtfs_place_stops(planar[0], planar[1], feedback))
        fits.append(_Fit(points, stops, places))
    return max(fits, key=lambda fit: int(fit.is_near.sum()))


def _read_shapes(catalogue: Catalogue, wanted: set[str]) -> dict[str, tuple[Array, Array]]:
    """Each shape's points, and their stated distances."""
    if not wanted:
        return {}
    rows = read_rows(
        catalogue.feed,
        "shapes.txt",
        "shape_id shape_pt_lat shape_pt_lon shape_pt_sequence",
        "shape_dist_traveled",
        catalogue.feedback,
        needed=False,
        keep=("shape_id", wanted.__contains__),
    )
    sequence = rows["shape_pt_sequence"]
    rows.refuse(np.isnan(sequence), "shape_pt_sequence", "no value", "Fill the field.")
    rows = rows.take(sorting(rows["shape_id"], sequence))
    xy = np.column_stack([rows["shape_pt_lon"], rows["shape_pt_lat"]])
    check_positions(rows, xy, "shape_pt")
    starts, counts = bounds(rows["shape_id"])
    along = rows["shape_dist_traveled"]
    return {
        name: (xy[start:end], along[start:end])
        for name, start, end in zip(rows.take(starts).text("shape_id"), starts, starts + counts)
        if end - start > 1
    }


def _straight(stops: Array) -> list[bytes]:
    points = _packed(stops)
    starts = range(0, len(points) - _POINT_BYTES, _POINT_BYTES)
    return [points[start : start + 2 * _POINT_BYTES] for start in starts]


def _joined(parts: list[bytes]) -> bytes:
    rest = (part.removeprefix(last[-_POINT_BYTES:]) for last, part in zip(parts, parts[1:]))
    return parts[0] + b"".join(rest)


def _packed(xy: Array) -> bytes:
    return np.asarray(xy, "<f8").tobytes()


def _wkb(coordinates: bytes) -> bytes:
    return _LINE_HEAD.pack(1, 2, len(coordinates) // _POINT_BYTES) + coordinates
