"""Edge assembly crossover between whole plans, with ranges as penalties.

Nagata and Bräysy, "Edge assembly-based memetic algorithm for the capacitated vehicle routing
problem", Networks 54 (2009). Children are chosen as for one tour, so as to keep variety.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wingplan.kernels.arrays import Bools, Floats, Ints
from wingplan.kernels.compiler import inline_kernel, lean_kernel
from wingplan.kernels.reference import by_reference
from wingplan.solver.search.fleet_patching import Draft, FleetGraph, Nodes, excess, patch, relieve
from wingplan.solver.search.recreate import insert_best
from wingplan.solver.search.routes import close_move, has_room
from wingplan.solver.search.state import NOBODY, State, chance, pick

BEST, _CHILD = -2, -1
_SEEDED_CHANCE = 0.7  # that a founder's vehicle starts from a random target
_TIE = 1e-7  # legs are in single precision


class Plans(NamedTuple):
    """After the members come two more rows: the best plan within all limits, and the best child."""

    following: Nodes  # [row, node]
    totals: Floats
    excesses: Floats
    usage: NDArray[np.int16]  # [node, node]: how many members have that arc
    entropies: Floats  # by an arc's usage, and scaled so that one member counts for about 1
    previous: Nodes  # the mother's
    seen: Bools
    allowance: float  # an alternating cycle that adds more is not worth patching


def empty_plans(members: int, nodes: int, allowance: float) -> Plans:
    users = np.arange(1, members + 2)
    return Plans(
        np.zeros((members + 2, nodes), np.int32),
        np.full(members + 2, np.inf),
        np.zeros(members + 2),
        np.zeros((nodes, nodes), np.int16),
        np.append(0.0, -users * np.log(users / members)),
        np.zeros(nodes, np.int32),
        np.zeros(nodes, np.bool_),
        allowance,
    )


@inline_kernel
def _copy(source: Nodes, copy: Nodes) -> None:
    for node in range(len(source)):
        copy[node] = source[node]


@inline_kernel
def _keep(plans: Plans, row: int, following: Nodes, total: float, over: float) -> None:
    _copy(following, plans.following[row])
    plans.totals[row], plans.excesses[row] = total, over


@inline_kernel
def _measure(fleet: FleetGraph, draft: Draft) -> tuple[float, float]:
    total = over = 0.0
    for vehicle in range(fleet.vehicles):
        total += draft.lengths[vehicle]
        over += excess(fleet, vehicle, draft.lengths[vehicle])
    return total, over


@inline_kernel
def _count_arcs(plans: Plans, member: int, change: int) -> None:
    for node, goal in enumerate(plans.following[member]):
        plans.usage[node, goal] += change


@inline_kernel
def _variety_lost(plans: Plans, mother: Nodes, father: Nodes, child: Nodes) -> float:
    """Infinite for a copy of the father."""
    lost, is_new = 0.0, False
    for node, goal in enumerate(child):
        is_new |= goal != father[node]
        if goal != mother[node]:
            old, new = plans.usage[node, mother[node]], plans.usage[node, goal]
            lost += plans.entropies[old] - plans.entropies[old - 1]
            lost += plans.entropies[new] - plans.entropies[new + 1]
    return max(lost, 1.0) if is_new else np.inf


@inline_kernel
def _cycle_cost(fleet: FleetGraph, plans: Plans, father: Nodes, node: int) -> float:
    """Roughly what an alternating cycle adds to the mother's length. Marks it as seen."""
    added = 0.0
    while not plans.seen[node]:
        goal, plans.seen[node] = father[node], True
        added += fleet.legs[0, node, goal] - fleet.legs[0, plans.previous[goal], goal]
        node = plans.previous[goal]
        fleet.control[0].effort += 1
    return added


@inline_kernel
def _conceive(
    fleet: FleetGraph, draft: Draft, plans: Plans, mother: Nodes, father: Nodes, node: int
) -> None:
    """The mother, with the father's side of the alternating cycle through a node, if any."""
    _copy(mother, draft.following)
    while node != NOBODY and draft.following[node] != father[node]:
        draft.following[node], node = father[node], plans.previous[father[node]]
    patch(fleet, draft)


@inline_kernel
def _mate(fleet: FleetGraph, draft: Draft, plans: Plans, member: int, father: Nodes) -> bool:
    """Replace a member by her best child, if one is better. Over a limit, she is one herself."""
    mother, penalty, best_merit = plans.following[member], fleet.control[0].penalty, 0.0
    fine = penalty * plans.excesses[member]
    cost = (plans.totals[member] + fine) * (1 - _TIE)
    for node, goal in enumerate(mother):
        plans.previous[goal], plans.seen[node] = node, goal == father[node]
    for node in range(NOBODY if fine else 0, len(mother)):
        if node != NOBODY and (
            plans.seen[node] or _cycle_cost(fleet, plans, father, node) > fine + plans.allowance
        ):
            continue
        _conceive(fleet, draft, plans, mother, father, node)
        if _measure(fleet, draft)[0] >= cost:
            continue
        relieve(fleet, draft)
        total, over = _measure(fleet, draft)
        if not over and total < plans.totals[BEST] * (1 - _TIE):
            _keep(plans, BEST, draft.following, total, over)
        gain = cost - total - penalty * over
        merit = gain / _variety_lost(plans, mother, father, draft.following) if gain > 0 else 0.0
        if merit > best_merit:
            best_merit = merit
            _keep(plans, _CHILD, draft.following, total, over)
    if best_merit:
        _count_arcs(plans, member, -1)
        _keep(plans, member, plans.following[_CHILD], plans.totals[_CHILD], plans.excesses[_CHILD])
        _count_arcs(plans, member, 1)
    fleet.control[0].effort += len(mother) // 4
    return best_merit > 0


@lean_kernel
def mate_plans(fleet: FleetGraph, draft: Draft, plans: Plans, members: Ints) -> int:
    """Mate each member with the next. Returns how many were improved."""
    improved = 0
    for index in range(len(members) - 1):
        improved += _mate(fleet, draft, plans, members[index], plans.following[members[index + 1]])
    return improved


@inline_kernel
def _insert_at_random(state: State, order: Nodes) -> None:
    for count in range(state.targets):
        slot = pick(state.control, count + 1)
        order[count], order[slot] = order[slot], count
    for count in range(state.targets):
        target = order[count]
        is_seed = count < state.vehicles and has_room(state, target, count)
        is_seed &= chance(state.control) < _SEEDED_CHANCE
        insert_best(state, target, False, count if is_seed else NOBODY)


@lean_kernel
def found_plans(whole: State, fleet: FleetGraph, draft: Draft, plans: Plans, members: Ints) -> None:
    """Make members by random insertion, on an annealer whose routes are empty, and stay so."""
    state = by_reference(whole)
    for member in members:
        _insert_at_random(state, draft.owner)
        for node in range(len(draft.following)):
            stop = state.now.stops[node]
            goal = stop.next - state.vehicles * (stop.next >= state.targets)
            draft.following[node] = node if stop.vehicle == NOBODY else goal
        close_move(state, False)
        patch(fleet, draft)
        total, over = _measure(fleet, draft)
        _keep(plans, member, draft.following, total, over)
        _count_arcs(plans, member, 1)
