"""Road assignment: `summarise(Assignment(RoadModel(links, demand, zones)))`."""

from .assignment import Assignment
from .model import Costs, RoadModel
from .options import Method, Options, parse_increments
from .result import RoadResult, summarise

__all__ = [
    "Assignment",
    "Costs",
    "Method",
    "Options",
    "RoadModel",
    "RoadResult",
    "parse_increments",
    "summarise",
]
