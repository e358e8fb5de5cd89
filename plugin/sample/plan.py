"""The plan of Elmford, a town that does not exist. Metres east and north of its market place."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .curves import Points, distances, smooth

CRS = "EPSG:32633"
MARKET_PLACE = 500_000, 6_800_000


@dataclass(frozen=True)
class RoadType:
    name: str
    speed: float  # km/h
    capacity: float  # vehicles per hour and direction
    alpha: float = 0.6  # of BPR: above its usual 0.15, for the delay at junctions


BYPASS = RoadType("bypass", 90, 1900, alpha=0.15)
ARTERIAL = RoadType("arterial", 50, 1400)
COLLECTOR = RoadType("collector", 40, 750)
LOCAL = RoadType("local", 25, 450)
CONNECTOR = RoadType("connector", 20, 10_000)


@dataclass(frozen=True, eq=False)
class Street:
    name: str
    kind: RoadType
    curve: Points
    direction: int = 0  # as the links' field
    dead_end: bool = False  # keeps an end that leads nowhere


@dataclass(frozen=True)
class District:
    name: str
    road: str  # the main road that it lies along
    centre: tuple[float, float]  # on that road, or nearly so
    reach: tuple[float, float]  # along the road and away from it
    pattern: str
    zones: int
    population: int
    jobs: int


@dataclass(frozen=True)
class Bridge:
    name: str
    capacity: float
    alpha: float  # high where traffic queues at signals on both banks
    toll: float = 0


def points(corners: str) -> Points:
    """From "x,y x,y ...", in hundreds of metres."""
    return 100 * np.array([corner.split(",") for corner in corners.split()], np.float64)


def _curve(corners: str) -> Points:
    return smooth(points(corners))


def _road(name: str, kind: RoadType, corners: str) -> Street:
    return Street(name, kind, _curve(corners), dead_end=True)


RIVER = _curve(
    "-62,-12 -58,-6 -52,2 -44,3 -39,-6 -33,-13 -26,-9 -20,-4 -14,-5 -9,-8 0,-9.5 8,-8.5 13,-5 "
    "19,-2.5 25,-4 27,-11 32,-15 40,-13 45,-8 51,-10 55,-19 60,-21"
)
RAIL = _curve(
    "-62,21 -44,16.5 -30,13.5 -16,11 -6,10.6 5,10.6 12,7.5 14.6,0 15,-9 13,-19 12,-28 15,-43"
)
STATIONS = {
    "Westbrook": (-3900, 1540),
    "Millside": (-2100, 1190),
    "Elmford Central": (0, 1060),
    "Gasworks": (1430, 0),
    "Ferry Meadows": (1300, -1950),
}
STATION_VERTICES = distances(np.array(list(STATIONS.values())), RAIL).argmin(axis=1)

RING = _road(
    "Town Wall", ARTERIAL, "-10,-4.5 -4,-6.8 3,-7.2 9.5,-5 11,2 7,8 0,9 -7,8 -11,2.5 -10,-4.5"
)
BYPASS_ROAD = _road(
    "Eastern Bypass",
    BYPASS,
    "-4.6,33 8,34 24,30 34,19 38,4 37,-8 35,-16 31,-26 20,-34 6,-36 -4.5,-35.5",
)
# A road that ends on another runs a little past it, so that the two are sure to cross.
MAIN_ROADS = (
    BYPASS_ROAD,
    RING,
    _road(
        "South Road",
        replace(ARTERIAL, capacity=1650),
        "0,.2 0,-6 0,-12 -2,-18 -2,-26 -4,-33 -5,-41",
    ),
    _road("North Road", ARTERIAL, "0,-.3 0,4 -.5,10 -2.5,17 -2,26 -4.5,33 -6,41"),
    _road("West Road", ARTERIAL, "-9.9,.5 -19,3.5 -30,6 -42,10 -50,10.5 -58,12"),
    _road("East Road", ARTERIAL, "9.9,.5 19,4 30,4.5 42,5.5 55,2"),
    _road("Abbey Road", ARTERIAL, "7.4,6.4 14,13 20,20 30,26 38,33 47,37"),
    _road("Mill Road", ARTERIAL, "-1.2,-18 -11,-19 -20,-16 -23,-9 -24,-1 -22,9 -19,17"),
    _road("Park Avenue", ARTERIAL, "-19.4,16 -17,21 -9,23.5 0,23 10,22 19,16 24,10 24.5,3.8"),
    _road("Ferry Road", ARTERIAL, "-1.9,-18 8,-17.5 19,-18.5 29,-23 40,-25 48,-31 55,-33"),
    _road("High Street", COLLECTOR, "-10.8,.8 -6,-.3 0,0 6,-.3 10.8,.8"),
    _road("Heath Road", COLLECTOR, "-7,6 -13,13 -22,22 -31,27 -36,34 -42,39"),
    _road("Quarry Road", COLLECTOR, "-14,-17.3 -21,-24 -30,-26 -40,-25 -49,-29 -58,-31"),
    _road("Orchard Lane", COLLECTOR, "-24,-24.4 -19,-30 -10,-30 -2,-27.5 7,-28 17,-26 22,-19.2"),
    _road("Windmill Lane", COLLECTOR, "-35,7.2 -35,14 -32,20 -27.5,25.5"),
)
# By the road that they carry.
BRIDGES = {
    "South Road": Bridge("Old Bridge", 1700, alpha=3),
    "Mill Road": Bridge("Mill Bridge", 950, alpha=1),
    "Eastern Bypass": Bridge("Toll Bridge", 1500, alpha=0.15, toll=1.5),
}
# The traffic of the world outside, as residents and jobs at the road's far end.
GATEWAYS = {
    "South Road": (4200, 1500),
    "North Road": (3800, 2000),
    "West Road": (2400, 1000),
    "East Road": (2600, 1300),
    "Abbey Road": (1600, 600),
    "Ferry Road": (1800, 700),
    "Heath Road": (700, 200),
    "Quarry Road": (900, 250),
}

CENTRE = District("Old Town", "High Street", (0, 0), (1300, 1300), "old town", 10, 9000, 16000)
DISTRICTS = (
    CENTRE,
    District("Millside", "West Road", (-1950, 350), (900, 720), "terraces", 5, 8200, 1900),
    District("Westbrook", "West Road", (-3850, 880), (850, 640), "closes", 4, 4600, 600),
    District("Northgate", "North Road", (-220, 1750), (1050, 1150), "terraces", 7, 11500, 4200),
    District("Heathfield", "Heath Road", (-2350, 2250), (720, 680), "crescents", 4, 4800, 500),
    District("Abbey Park", "Abbey Road", (1750, 1700), (900, 800), "closes", 5, 6200, 1200),
    District("Eastfield Works", "East Road", (2600, 440), (1050, 650), "works", 4, 500, 7200),
    District("Southbank", "South Road", (-130, -1650), (780, 1150), "terraces", 6, 9800, 2600),
    District("Mill Meadows", "Mill Road", (-1850, -1520), (750, 620), "village", 3, 3000, 900),
    District("Station Fields", "Heath Road", (-1480, 1480), (600, 520), "terraces", 3, 3400, 900),
    District("Gasworks", "East Road", (1450, 230), (520, 680), "terraces", 2, 1800, 2200),
    District("Ferry Meadows", "Ferry Road", (2050, -1940), (850, 750), "crescents", 4, 5200, 600),
    District("Orchard Hill", "Orchard Lane", (-800, -2920), (1150, 520), "closes", 4, 4600, 450),
    District("Quarry Green", "Quarry Road", (-3100, -2570), (750, 480), "village", 3, 2600, 500),
    District("Upper Elm", "Abbey Road", (3750, 3230), (550, 420), "village", 2, 1500, 200),
)
