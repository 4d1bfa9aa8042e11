"""Any tours at all through given targets, for when forbidden arcs or limits make that hard."""

from dataclasses import replace

import numpy as np

from wingplan.arrays import Ints
from wingplan.solver.deadline import Deadline
from wingplan.solver.network import Steps, build_network
from wingplan.solver.problem import Problem, Tours
from wingplan.solver.record import Record
from wingplan.solver.relaxation import Relaxation
from wingplan.solver.tree import Tree


def any_tours(
    problem: Problem, vehicles: list[int], targets: Ints, deadline: Deadline
) -> Steps[Tours | None]:
    """The first tours that branch and cut finds within the limits, judged by the floors."""
    problem = replace(problem, makespan=False, pace=np.ones(problem.vehicle_count))
    network, arcs = yield from build_network(problem, targets, [[vehicle] for vehicle in vehicles])
    record, root = Record(problem), Relaxation(problem, network, arcs, deadline)
    record.value = 2 * network.place_count * float(arcs.cost.max(initial=0.0)) or 1.0
    root.lower_ceiling(record.ceiling)
    yield from root.start()
    yield from root.tighten()
    yield from Tree(root, targets, record).search(first_only=True)
    return record.found
