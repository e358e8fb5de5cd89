"""Purposes and periods of Norwegian rail travel.

From the documentation of Trenklin (2013), the Norwegian National Rail Administration's model of
rail demand and crowding: tables 3.4, 4.1 and 4.2. Values of time are kroner per hour.
"""

from __future__ import annotations

from ..table import Table

_PURPOSES = {
    "purpose": ["work", "leisure", "business"],
    "vot": [69.98, 54.2, 468.1],
    "share": [0.558, 0.409, 0.033],
    "price_el": [-0.9, -1.1, -0.65],
    "strongest": [-1.5, -1.5, -0.89],
    "weakest": [-0.4, -0.4, -0.24],
}
# The source names the periods, but not their hours: those are assumed.
_PERIODS = (
    ("morning", "06:00", "09:00"),
    ("midday", "09:00", "15:00"),
    ("afternoon", "15:00", "18:00"),
    ("evening", "18:00", "24:00"),
)
_SHARES = {
    ("work", "in"): (0.65, 0.10, 0.14, 0.11),
    ("work", "out"): (0.14, 0.10, 0.65, 0.11),
    ("leisure", "in"): (0.10, 0.27, 0.23, 0.40),
    ("leisure", "out"): (0.08, 0.25, 0.25, 0.42),
    ("business", "in"): (0.65, 0.10, 0.14, 0.11),
    ("business", "out"): (0.14, 0.10, 0.65, 0.11),
}


def default_purposes() -> Table:
    return Table.of("Norwegian purposes", _PURPOSES)


def default_periods() -> Table:
    rows = [
        (period, purpose, direction, shares[index], start, end)
        for (purpose, direction), shares in _SHARES.items()
        for index, (period, start, end) in enumerate(_PERIODS)
    ]
    fields = "period", "purpose", "direction", "share", "start", "end"
    return Table.of("Norwegian periods", dict(zip(fields, zip(*rows))))
