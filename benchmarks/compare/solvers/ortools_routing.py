"""OR-Tools routing with guided local search. Matrices are held in C++, with no Python callbacks."""

from typing import Any

import numpy as np
from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from benchmarks.compare.graph import UNITS_PER_METRE, Graph, Tours
from benchmarks.compare.stopwatch import Stopwatch

SPAN_COEFFICIENT = 100  # as in the routing guide's example of the shortest longest route
UNLIMITED = 10**12
DROP_PENALTY = 10**10


def solve(graph: Graph, stopwatch: Stopwatch) -> Tours | None:
    depots = list(graph.vehicles)
    manager = pywrapcp.RoutingIndexManager(graph.size, len(depots), depots, depots)
    model = pywrapcp.RoutingModel(manager)
    _add_costs(model, graph)
    _add_targets(model, manager, graph)

    def record() -> None:
        if graph.makespan:
            times = model.GetDimensionOrDie("cost")
            cost = max(times.CumulVar(model.End(vehicle)).Min() for vehicle in depots)
        else:
            cost = model.CostVar().Min()
        if cost < DROP_PENALTY:
            stopwatch.record(cost / UNITS_PER_METRE / (graph.speeds[0] if graph.makespan else 1))

    model.AddAtSolutionCallback(record)
    parameters = pywrapcp.DefaultRoutingSearchParameters()
    strategies = routing_enums_pb2.FirstSolutionStrategy
    parameters.first_solution_strategy = strategies.PATH_CHEAPEST_ARC
    if graph.makespan or any(graph.ranges):  # where the work must be shared, this does better
        parameters.first_solution_strategy = strategies.PARALLEL_CHEAPEST_INSERTION
    parameters.local_search_metaheuristic = (
        routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    )
    parameters.time_limit.FromMilliseconds(round(stopwatch.limit_s * 1000))
    stopwatch.start()
    solution = model.SolveWithParameters(parameters)
    if solution is None:
        return None
    return [_tour(model, manager, solution, vehicle) for vehicle in depots]


def _add_costs(model: Any, graph: Graph) -> None:
    costs = lengths = [model.RegisterTransitMatrix(matrix.tolist()) for matrix in graph.matrices]
    if any(graph.ranges):
        limits = [limit or UNLIMITED for limit in graph.ranges]
        model.AddDimensionWithVehicleTransitAndCapacity(lengths, 0, limits, True, "length")
    if graph.makespan:
        # Time is counted in the distance that the first vehicle would cover.
        costs = [
            model.RegisterTransitMatrix(np.ceil(m * graph.speeds[0] / speed).astype(int).tolist())
            for m, speed in zip(graph.matrices, graph.speeds, strict=True)
        ]
        model.AddDimensionWithVehicleTransits(costs, 0, UNLIMITED, True, "cost")
        model.GetDimensionOrDie("cost").SetGlobalSpanCostCoefficient(SPAN_COEFFICIENT)
    for vehicle, cost in enumerate(costs):
        model.SetArcCostEvaluatorOfVehicle(cost, vehicle)


def _add_targets(model: Any, manager: Any, graph: Graph) -> None:
    for nodes in graph.groups:
        indices = [manager.NodeToIndex(node) for node in nodes]
        # With limits a first solution may not exist; a penalty lets the search work towards one.
        if any(graph.ranges) or not graph.allowed.all():
            model.AddDisjunction(indices, DROP_PENALTY)
        elif len(indices) > 1:
            model.AddDisjunction(indices)
        for index in indices:
            model.VehicleVar(index).RemoveValues(
                np.flatnonzero(~graph.allowed[:, nodes[0]]).tolist()
            )


def _tour(model: Any, manager: Any, solution: Any, vehicle: int) -> list[int]:
    tour, index = [], model.Start(vehicle)
    while not model.IsEnd(index := solution.Value(model.NextVar(index))):
        tour.append(manager.IndexToNode(index))
    return tour
