"""Trip matrices from files."""

from __future__ import annotations

from pathlib import Path

from .. import tntp
from ..feedback import Feedback
from ..files import read_table
from ..table import DecimalMark, Table


def read_demand(
    path: Path, *, decimal_mark: DecimalMark = DecimalMark.UNKNOWN, feedback: Feedback | None = None
) -> Table:
    """The file as a table that a model takes as its demand: long or square."""
    if tntp.is_tntp(path):
        return tntp.read_trips(path, feedback)
    return read_table(path, geometry=False, decimal_mark=decimal_mark, feedback=feedback)
