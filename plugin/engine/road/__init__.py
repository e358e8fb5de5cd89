"""Road assignment: `summarise(Assignment(RoadModel(links, demand, zones)))`."""

from .assignment import Assignment, Prices
from .demand import DemandCurves, DemandForm, read_curves
from .model import Costs, RoadModel
from .options import Method, Options, parse_increments
from .result import RoadResult, summarise

__all__ = [
    "Assignment",
    "Costs",
    "DemandCurves",
    "DemandForm",
    "Method",
    "Options",
    "Prices",
    "RoadModel",
    "RoadResult",
    "parse_increments",
    "read_curves",
    "summarise",
]
