"""How an assignment is to be solved."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from enum import IntEnum

from ..errors import InputError

MAX_INCREMENTS = 10_000
_MAX_ITERATIONS = 2**31 - 1


class Method(IntEnum):
    EQUILIBRIUM = 0
    BICONJUGATE_FRANK_WOLFE = 1
    FRANK_WOLFE = 2
    SUCCESSIVE_AVERAGES = 3
    INCREMENTAL = 4
    ALL_OR_NOTHING = 5

    @property
    def label(self) -> str:
        return (
            "Equilibrium",
            "Biconjugate Frank-Wolfe",
            "Frank-Wolfe",
            "Successive averages",
            "Incremental",
            "All-or-nothing",
        )[self]


@dataclass(frozen=True)
class Options:
    method: Method = Method.EQUILIBRIUM
    gap: float = 1e-10
    max_iterations: int = 1000  # the first loading counts as one
    increments: tuple[float, ...] = (0.4, 0.3, 0.2, 0.1)  # for incremental loading; they sum to 1
    threads: int = 0  # 0 is all cores

    def __post_init__(self) -> None:
        object.__setattr__(self, "method", Method(self.method))
        if not 0 <= self.gap <= 1:
            raise InputError(f"GAP is {self.gap}. Give a number from 0 to 1, such as 1e-10.")
        if not 1 <= self.max_iterations <= _MAX_ITERATIONS:
            raise InputError(f"MAX_ITERATIONS is {self.max_iterations}. Give 1 or more.")
        if not all(share > 0 for share in self.increments) or not math.isclose(
            sum(self.increments), 1
        ):
            raise InputError(f"The increments {self.increments} must be above 0, and sum to 1.")

    def require_routes(self, purpose: str) -> None:
        if self.method != Method.EQUILIBRIUM:
            raise InputError(
                f'{purpose} needs routes, which the method "{self.method.label}" does not keep. '
                "Use the equilibrium method."
            )


def parse_increments(text: str) -> tuple[float, ...]:
    """Shares from a count ("4"), percentages ("40,30,20,10") or fractions ("0.5; 0.5")."""
    plain = text.replace("%", " ").strip()
    # With semicolons between the shares, a comma is a decimal mark.
    words = re.split(r"[;,\s]+", plain.replace(",", ".") if ";" in plain else plain)
    try:
        numbers = [float(word) for word in words if word]
    except ValueError:
        numbers = []
    if (
        len(numbers) == 1
        and "%" not in text
        and numbers[0].is_integer()
        and 1 <= numbers[0] <= MAX_INCREMENTS
    ):
        return (1 / numbers[0],) * int(numbers[0])
    total = sum(numbers)
    # 33,33,33 is meant to be whole.
    is_whole = abs(total - 1) <= 0.0101 or abs(total - 100) <= 1.01
    if not (is_whole and len(numbers) <= MAX_INCREMENTS and all(number > 0 for number in numbers)):
        raise InputError(
            f'INCREMENTS is "{text[:100]}". Give a count from 1 to {MAX_INCREMENTS}, or shares '
            "above 0 "
            "that sum to 100, such as 40,30,20,10."
        )
    return tuple(number / total for number in numbers)
