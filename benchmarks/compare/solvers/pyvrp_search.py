"""PyVRP with its default parameters: a profile for each vehicle, client groups for headings."""

import numpy as np
import pyvrp

from benchmarks.compare.graph import UNITS_PER_METRE, Graph, Tours
from benchmarks.compare.stopwatch import Stopwatch

LOAD = 10_000  # on the scale of the distances, so that its penalty can outweigh them


class _Recorder(pyvrp.IteratedLocalSearchCallbacks):
    def __init__(self, stopwatch: Stopwatch) -> None:
        self._stopwatch = stopwatch

    def on_start(self, ils: pyvrp.IteratedLocalSearch) -> None:
        self.on_best(ils.initial_solution)

    def on_best(self, best: pyvrp.Solution) -> None:
        if best.is_feasible():
            self._stopwatch.record(best.distance() / UNITS_PER_METRE)


def solve(graph: Graph, stopwatch: Stopwatch) -> Tours | None:
    data = _problem(graph)
    params = pyvrp.SolveParams(pyvrp.IteratedLocalSearchParams(callbacks=_Recorder(stopwatch)))
    stopwatch.start()
    result = pyvrp.solve(
        data, lambda _: stopwatch.elapsed() >= stopwatch.limit_s, collect_stats=False, params=params
    )
    if not result.is_feasible():
        return None
    tours: Tours = [[] for _ in graph.vehicles]
    for route in result.best.routes():
        tours[route.vehicle_type()] = [graph.target_nodes[a.idx] for a in route if a.is_client()]
    return tours


def _problem(graph: Graph) -> pyvrp.ProblemData:
    # A vehicle that is barred from some targets has no capacity for a load that only they have.
    barred = [vehicle for vehicle in graph.vehicles if not graph.allowed[vehicle].all()]
    clients: list[pyvrp.Client] = []
    groups: list[pyvrp.ClientGroup] = []
    for nodes in graph.groups:
        loads = [0 if graph.allowed[vehicle, nodes[0]] else LOAD for vehicle in barred]
        if len(nodes) == 1:
            clients.append(pyvrp.Client(nodes[0], delivery=loads))
        else:
            clients += [pyvrp.Client(n, loads, required=False, group=len(groups)) for n in nodes]
            groups.append(pyvrp.ClientGroup([node - len(graph.vehicles) for node in nodes]))
    fleet = [
        pyvrp.VehicleType(
            capacity=[0 if other == vehicle else LOAD * graph.size for other in barred],
            start_depot=vehicle,
            end_depot=vehicle,
            profile=vehicle,
        ).replace(max_distance=graph.ranges[vehicle])
        for vehicle in graph.vehicles
    ]
    return pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in range(graph.size)],
        clients=clients,
        depots=[pyvrp.Depot(vehicle) for vehicle in graph.vehicles],
        vehicle_types=fleet,
        distance_matrices=graph.matrices,
        duration_matrices=[np.zeros_like(graph.matrices[0])] * len(fleet),
        groups=groups,
    )
