"""Rules for changing vehicle, as times between stops: transfers.txt."""

from __future__ import annotations

import numpy as np

from ..errors import InputError
from .catalogue import Catalogue
from .groups import is_last, positions
from .paths import offsets_in_metres
from .rows import Array, Rows, read_rows

WALK_SPEED = 60  # metres of straight line a minute: 4.7 km/h, with a detour of 30%
MAX_PAIRS = 50_000_000

_LEAST_TIME, _FORBIDDEN, _IN_SEAT = 2, 3, 4
_OPTIONAL = (
    "from_stop_id to_stop_id transfer_type min_transfer_time from_route_id to_route_id "
    "from_trip_id to_trip_id"
)
_SEVERAL = -2
_SIDES = "from", "to"


def read_transfers(
    catalogue: Catalogue, stop: Array, route: Array, xy: Array
) -> tuple[Array, Array, Array]:
    """From which stop, to which, and in how many minutes; NaN forbids. `stop` and `route` say
    which routes call where in the window."""
    rules = _read_rules(catalogue)
    rule, ends = _expand(catalogue, rules, np.unique(stop))
    sole_route = np.full(len(xy), -1)
    sole_route[stop] = route
    sole_route[stop[sole_route[stop] != route]] = _SEVERAL
    applies, rank = _scope(catalogue, rules, rule, ends, sole_route)
    rule, origin, destination = rule[applies], ends[0][applies], ends[1][applies]

    seconds = rules.whole("min_transfer_time", -1)[rule]
    walk = np.hypot(*offsets_in_metres(xy[destination], xy[origin]).T) / WALK_SPEED
    minutes = np.where(seconds >= 0, seconds / 60, walk)
    minutes[rules.whole("transfer_type", 0)[rule] == _FORBIDDEN] = np.nan
    # The most specific rule holds, and of equals the strictest: NaN sorts last.
    pair = origin * len(xy) + destination
    order = np.lexsort((minutes, rank[applies], pair))
    best = order[is_last(pair[order])]
    return origin[best], destination[best], minutes[best]


def _read_rules(catalogue: Catalogue) -> Rows:
    """Those that name stops, and no trips."""
    rules = read_rows(
        catalogue.feed, "transfers.txt", "", _OPTIONAL, catalogue.feedback, needed=False
    )
    kind = rules.choice("transfer_type", range(6), 0)
    untimed = (kind == _LEAST_TIME) & (rules["min_transfer_time"] == 0)
    rules.warn(untimed, "min_transfer_time", "no time", "The time to walk is used.")
    outcome = "They are not applied: riders change there as between other vehicles."
    rules.warn(kind >= _IN_SEAT, "transfer_type", "a rule for staying on board", outcome)
    rules = rules.take(kind < _IN_SEAT)
    for side in _SIDES:
        field = f"{side}_trip_id"
        rules.warn(rules[field] > 0, field, "a rule for single trips", outcome)
        rules = rules.take(rules[field] == 0)
        field = f"{side}_stop_id"
        unknown = rules.find(field, catalogue.stop_rows) < 0
        rules.warn(unknown, field, "a stop that is not in stops.txt", "They are left out.")
        rules = rules.take(~unknown)
    return rules


def _expand(catalogue: Catalogue, rules: Rows, served: Array) -> tuple[Array, list[Array]]:
    """Each pair of served stops that a rule covers: the rule, and the two stops. A station stands
    for its platforms."""
    platforms = served[(catalogue.station[served] >= 0) & (catalogue.station[served] != served)]
    names = np.append(served, catalogue.station[platforms])
    members = np.append(served, platforms)[np.argsort(names, kind="stable")]
    counts = np.bincount(names, minlength=len(catalogue.stops))
    starts = np.cumsum(counts) - counts
    origin, destination = (rules.find(f"{side}_stop_id", catalogue.stop_rows) for side in _SIDES)
    sizes = counts[origin] * counts[destination]
    if sizes.sum() > MAX_PAIRS:
        raise InputError(
            f'"{rules.place}" covers {sizes.sum():,} pairs of platforms; the limit is '
            f'{MAX_PAIRS:,}. Check "parent_station" in stops.txt.'
        )
    rule = np.repeat(np.arange(len(rules)), sizes)
    row, column = np.divmod(positions(sizes), counts[destination][rule])
    return rule, [members[starts[origin][rule] + row], members[starts[destination][rule] + column]]


def _scope(
    catalogue: Catalogue, rules: Rows, rule: Array, ends: list[Array], sole_route: Array
) -> tuple[Array, Array]:
    """Whether each rule holds for all who change between its two stops, and how specific it is."""
    applies, concerns = np.ones((2, len(rule)), np.bool_)
    rank = np.zeros(len(rule), np.int64)
    for side, stop in zip(_SIDES, ends):
        named = rules[f"{side}_route_id"][rule] > 0
        covers = ~named | (
            sole_route[stop] == rules.find(f"{side}_route_id", catalogue.route_rows)[rule]
        )
        applies &= covers
        concerns &= covers | (sole_route[stop] == _SEVERAL)
        rank += 3 * named + (rules.find(f"{side}_stop_id", catalogue.stop_rows)[rule] == stop)
    rules.warn(
        np.isin(np.arange(len(rules)), rule[concerns & ~applies]),
        "from_route_id",
        "a rule for only some of the routes at a stop",
        "They are not applied, because a transfer time holds for all lines at its stops.",
    )
    return applies, rank
