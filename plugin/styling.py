"""The QML styles in styles/, fitted to the data where they need it."""

from __future__ import annotations

import math
import re
from pathlib import Path

import numpy as np

from .engine.table import Table

_FOLDER = Path(__file__).parent / "styles"
_WIDEST_MM = 3.0  # of one direction
_STATED_SCALE = 500  # the flow per mm that flows.qml is written for


def fixed_style(name: str) -> str:
    return (_FOLDER / f"{name}.qml").read_text(encoding="utf-8")


def flow_style(flows: Table) -> str:
    """flows.qml, with its widths and their legend scaled to the largest flow."""
    both = np.concatenate([flows["flow_ab"], flows["flow_ba"]]).astype(np.float64)
    largest = float(both.max(initial=0, where=np.isfinite(both)))
    scale = _round_up(largest / _WIDEST_MM) if largest > 0 else _STATED_SCALE
    style = fixed_style("flows").replace(f"/ {_STATED_SCALE}.0", f"/ {_plain(scale)}")
    return re.sub(
        r'label="([\d,]+) (one way)"',
        lambda found: _width_label(found, scale / _STATED_SCALE),
        style,
    )


def _round_up(value: float) -> float:
    decade = 10.0 ** math.floor(math.log10(value))
    steps = 1, 1.5, 2, 2.5, 3, 4, 5, 6, 8
    return decade * next((step for step in steps if step * decade >= value), 10)


def _plain(value: float) -> str:
    return np.format_float_positional(value, precision=6, fractional=False, trim="0")


def _width_label(found: re.Match[str], factor: float) -> str:
    return f'label="{float(found[1].replace(",", "")) * factor:,.10g} {found[2]}"'
