"""The public test networks (Transportation Networks for Research Core Team)."""

from typing import NamedTuple


class Network(NamedTuple):
    name: str
    objective: float  # the published optimum; for Anaheim and Berlin, tap-b's at a gap of 1e-10
    value_of_time: float = 60
    distance_cost: float = 0

    def file(self, data, kind):
        return data / "tntp" / f"{self.name}_{kind}.tntp"

    def tables(self, data):
        """Links, demand and zones."""
        from wardrop.engine import tntp

        network = tntp.read_network(self.file(data, "net"))
        return network.links, tntp.read_trips(self.file(data, "trips")), network.zones

    @property
    def costs(self):
        from wardrop.engine.road import Costs

        return Costs(self.value_of_time, self.distance_cost)


SIOUX_FALLS = Network("SiouxFalls", 4231335.28710744)
ANAHEIM = Network("Anaheim", 1286032.171096)
WINNIPEG = Network("Winnipeg", 827911.494629963)
CHICAGO = Network("ChicagoSketch", 17313018.7387477, 3000, 2)
BERLIN = Network("berlin-center", 20817213.1986)
NETWORKS = SIOUX_FALLS, ANAHEIM, WINNIPEG, CHICAGO, BERLIN
