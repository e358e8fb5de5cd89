"""Road pricing: what charges are worth, and which are best. docs/pricing.md has the methods."""

from .first_best import first_best_tolls, ramsey_tolls
from .groups import ChargeType, TollGroups, cordon_groups, field_groups
from .second_best import SearchOptions, SecondBest, second_best_charges
from .welfare import Economy, Outcome

__all__ = [
    "ChargeType",
    "Economy",
    "Outcome",
    "SearchOptions",
    "SecondBest",
    "TollGroups",
    "cordon_groups",
    "field_groups",
    "first_best_tolls",
    "ramsey_tolls",
    "second_best_charges",
]
