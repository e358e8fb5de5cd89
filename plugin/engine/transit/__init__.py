"""Transit assignment: `summarise(Assignment(TransitModel(stops, lines, segments, demand)))`."""

from .assignment import Assignment, Skims
from .model import Pairs, TransitModel
from .options import Comfort, Costs, Crowding, Options, RouteChoice
from .result import TransitResult, summarise

__all__ = [
    "Assignment",
    "Comfort",
    "Costs",
    "Crowding",
    "Options",
    "Pairs",
    "RouteChoice",
    "Skims",
    "TransitModel",
    "TransitResult",
    "summarise",
]
