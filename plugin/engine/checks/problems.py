"""The list of problems that the checks fill."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..shapes import points
from ..table import Table

ERROR, WARNING = "error", "warning"
_FIELDS = ("kind", "severity", "link_id", "node_id", "zone_id", "message", "remedy")


class Problems:
    """An error stops an assignment or loses trips. A warning is worth a look."""

    def __init__(self) -> None:
        self._cells: dict[str, list[Any]] = {field: [] for field in _FIELDS}
        self._places = [np.empty((0, 2))]

    def add(
        self,
        kind: str,
        severity: str,
        messages: Sequence[str],
        remedy: str | Sequence[str],
        *,
        at: ArrayLike = np.nan,
        link: Any = None,
        node: Any = None,
        zone: Any = None,
    ) -> None:
        """A row for each message. The other values are one for all, or one for each."""
        for field, values in zip(_FIELDS, (kind, severity, link, node, zone, messages, remedy)):
            self._cells[field] += np.broadcast_to(np.array(values, object), len(messages)).tolist()
        self._places.append(np.broadcast_to(at, (len(messages), 2)))

    def has_errors(self) -> bool:
        return ERROR in self._cells["severity"]

    def table(self, crs: str | None) -> Table:
        """Errors first; without geometry if `crs` is None."""
        columns = dict(self._cells)
        # A blank row gives its type to each field that would otherwise be empty.
        for field, cells in columns.items():
            columns[field] = [*cells, None if any(cell is not None for cell in cells) else ""]
        places = np.vstack([*self._places, [np.nan, np.nan]])
        table = Table.of("problems", columns, None if crs is None else points(places, crs))
        is_warning = np.array(self._cells["severity"], object) == WARNING
        return table.changed(rows=np.argsort(is_warning, kind="stable"))
