"""Which links a text such as "17, 204:ab" names."""

from __future__ import annotations

import re

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..feedback import Feedback
from ..fields import match_ids
from ..table import Column, Table
from .model import RoadModel


def selected_links(model: RoadModel, text: str, feedback: Feedback) -> NDArray[np.bool_]:
    """A flag for each of the model's links. An id without `:ab` or `:ba` means both directions."""
    words = [word.strip() for word in re.split(r"[,;\n]", text) if word.strip()]
    if not words:
        raise InputError("SELECT names no link. Give link ids, separated by commas.")
    sides = [re.fullmatch(r"(.*?)\s*:\s*(ab|ba)", word, re.IGNORECASE) for word in words]
    ids = Table.of(
        "SELECT", {"id": [side[1] if side else word for side, word in zip(sides, words)]}
    )
    rows = match_ids(Column(ids, "id"), Column(model.link_ids, "link_id"), feedback)
    if (rows < 0).any():
        unknown = ", ".join(ids["id"][rows < 0][:10])
        raise InputError(
            f'SELECT: layer "{model.features.name}" has no link {unknown}. Give values of its '
            "link_id, separated by commas; without such a field, links go by their feature ids, "
            "or in a text file by their line numbers."
        )
    is_open = np.zeros((2, len(model.features)), np.bool_)
    is_open[model.links["backward"], model.links["row"]] = True
    chosen = np.zeros_like(is_open)
    for word, side, row in zip(words, sides, rows):
        directions = [("ab", "ba").index(side[2].lower())] if side else [0, 1]
        if not is_open[directions, row].any():
            raise InputError(
                f"SELECT: {word} runs against a one-way link. Leave the direction out."
            )
        chosen[directions, row] = True
    return chosen[model.links["backward"], model.links["row"]]
