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
    "Prices",
    "read_curves",
    "Method",
    "Options",
    "RoadModel",
    "RoadResult",
    "parse_increments",
    "summarise",
]
