"""Small road models, and a way to run a tool on them."""

import math
import random
from itertools import count

from .layers import read_rows, write_layer


def line(start, end, time, slope=0, **more):
    """A link whose time is `time + slope * flow`."""
    curve = {"vdf": "linear", "alpha": slope / time if slope else 0.0, "capacity": 1.0}
    return {"from_node": start, "to_node": end, "free_time": float(time), **curve, **more}


def trips(*pairs, **more):
    return [
        {"origin": start, "destination": end, "trips": float(n), **more} for start, end, n in pairs
    ]


# S = 20 + 0.01 x, and D = 2000 exp(-0.02 G), whose elasticity is -1 at G = 50.
ONE_LINK = {
    "LINKS": [line(1, 2, 20, 0.01)],
    "DEMAND": trips((1, 2, 2000 / math.e), base_cost=50.0),
    "DEMAND_FUNCTION": 2,
    "ELASTICITY": -1,
}


def random_network(
    seed, side=5, forms=("bpr", "conical", "akcelik", "davidson", "linear", "greenshields")
):
    """Links, demand and zones on a congested grid with one-way, parallel and free links."""
    draw = random.Random(seed)
    nodes = draw.sample(range(1, 10 * side * side), side * side)
    ends = [(a, a + 1) for a in range(side * side) if (a + 1) % side]
    ends += [(a, a + side) for a in range(side * (side - 1))]
    links = []
    for number, (a, b) in enumerate([*ends, *draw.sample(ends, 3), (0, 0)]):
        form, free = draw.choice(forms), draw.random() < 0.05
        links.append({
            "link_id": number + 1, "from_node": nodes[a], "to_node": nodes[b],
            "direction": draw.choice([0, 0, 0, 0, 1, -1]),
            "free_time": 0.0 if free else draw.uniform(0.5, 5), "capacity": draw.uniform(100, 400),
            "length": 0.0 if free else draw.uniform(0.2, 3), "toll": draw.choice([0.0] * 5 + [2.5]),
            "vdf": form, "alpha": draw.uniform(0.1, 1) + 3 * (form == "conical"),
            "beta": draw.choice([1, 2.5, 4, 4]), "preload": draw.choice([0.0] * 5 + [40.0]),
        })  # fmt: skip
    zones = [
        {"zone_id": node, "through": int(draw.random() < 0.7)}
        for node in draw.sample(nodes, side + 2)
    ]
    ids = [zone["zone_id"] for zone in zones]
    return links, trips(*((a, b, draw.uniform(0.1, 40)) for a in ids for b in ids)), zones


class Runner:
    """Writes lists of rows as layers, and reads the outputs named in `read` back as such."""

    def __init__(self, run, folder):
        self._run, self._folder, self._numbers = run, folder, count()

    def path(self, name, suffix=".gpkg"):
        return self._folder / f"{name.lower()}{next(self._numbers)}{suffix}"

    def __call__(self, tool, read=("FLOWS",), **parameters):
        for name, value in parameters.items():
            if isinstance(value, list):
                parameters[name] = write_layer(self.path(name), value)
        results = self._run(tool, **parameters, **{name: self.path(name) for name in read})
        for name in read:
            setattr(results, name.lower(), read_rows(results[name]))
        return results


def column(rows, field):
    return [row[field] for row in rows]
