"""Making routes of any successor array, by the cheapest exchanges of two arcs (Karp's patching).

Nodes are the targets, and then one depot for each vehicle. An unused depot follows itself.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wingplan.kernels.arrays import Floats, Ints
from wingplan.kernels.compiler import inline_kernel
from wingplan.solver.search.state import NOBODY, Records, pick

Nodes = NDArray[np.int32]

_IN_LOOP = -2
_SMALL_LOOP = 4  # a larger one may also be worth a vehicle's trip
_MOST_RELIEFS = 4  # for each route


class FleetGraph(NamedTuple):
    legs: NDArray[np.float32]  # [vehicle, node, node]
    limits: Floats  # by vehicle
    near: Nodes  # by node: its cheapest successors
    control: Records  # its penalty is for each unit of length over a limit
    targets: int
    vehicles: int


class Draft(NamedTuple):
    following: Nodes
    previous: Nodes
    owner: Nodes  # by node: the vehicle whose depot leads to it, or NOBODY
    ends: Ints  # by vehicle: the one at whose depot its path ends
    lengths: Floats  # by vehicle
    loop_lengths: Floats  # by vehicle: of the loop in hand


def empty_draft(fleet: FleetGraph) -> Draft:
    following, previous, owner = np.zeros((3, fleet.targets + fleet.vehicles), np.int32)
    lengths, loop_lengths = np.zeros((2, fleet.vehicles))
    return Draft(
        following, previous, owner, np.zeros(fleet.vehicles, np.int64), lengths, loop_lengths
    )


@inline_kernel
def _leg(fleet: FleetGraph, vehicle: int, origin: int, goal: int) -> float:
    # Unsigned indices spare the test for negative ones.
    return np.float64(fleet.legs[np.uint32(vehicle), np.uint32(origin), np.uint32(goal)])


@inline_kernel
def excess(fleet: FleetGraph, vehicle: int, length: float) -> float:
    return float(max(length - fleet.limits[vehicle], 0.0))


@inline_kernel
def _price(fleet: FleetGraph, draft: Draft, vehicle: int, added: float) -> float:
    length = draft.lengths[vehicle]
    over = excess(fleet, vehicle, length + added) - excess(fleet, vehicle, length)
    return float(added + fleet.control[0].penalty * over)


@inline_kernel
def _link(draft: Draft, origin: int, goal: int) -> None:
    draft.following[origin], draft.previous[goal] = goal, origin


@inline_kernel
def _cross(draft: Draft, one: int, other: int) -> None:
    after = draft.following[one]
    _link(draft, one, draft.following[other])
    _link(draft, other, after)


@inline_kernel
def _trace(fleet: FleetGraph, draft: Draft) -> int:
    """Follow the path from each depot. Returns how many targets lie on none."""
    left = fleet.targets
    for node in range(len(draft.owner)):
        draft.owner[node], draft.previous[draft.following[node]] = NOBODY, node
    for vehicle in range(fleet.vehicles):
        node, length = fleet.targets + vehicle, 0.0
        while True:
            draft.owner[node], goal = vehicle, draft.following[node]
            length += _leg(fleet, vehicle, node, goal)
            if goal >= fleet.targets:
                break
            node, left = goal, left - 1
        draft.ends[vehicle], draft.lengths[vehicle] = goal - fleet.targets, length
    fleet.control[0].effort += fleet.targets // 3
    return left


@inline_kernel
def _crossing(fleet: FleetGraph, draft: Draft, one: int, other: int) -> float:
    ours, theirs = draft.owner[one], draft.owner[other]
    after, beyond = draft.following[one], draft.following[other]
    added = _leg(fleet, ours, one, beyond) + _leg(fleet, theirs, other, after)
    return added - _leg(fleet, ours, one, after) - _leg(fleet, theirs, other, beyond)


@inline_kernel
def _send_home(fleet: FleetGraph, draft: Draft, vehicle: int) -> None:
    """Exchange tails with the path that ends at this vehicle's depot."""
    one = draft.previous[fleet.targets + draft.ends[vehicle]]
    other = draft.previous[fleet.targets + vehicle]
    partner, least = draft.owner[other], _crossing(fleet, draft, one, other)
    for side in range(2):
        node, across = fleet.targets + (partner if side else vehicle), vehicle if side else partner
        while True:
            for goal in fleet.near[node]:
                if goal < fleet.targets and draft.owner[goal] == across:
                    added = _crossing(fleet, draft, node, draft.previous[goal])
                    if added < least:
                        one, other, least = node, draft.previous[goal], added
            node = draft.following[node]
            fleet.control[0].effort += 1
            if node >= fleet.targets:
                break
    _cross(draft, one, other)


@inline_kernel
def _join_loop(fleet: FleetGraph, draft: Draft, node: int) -> int:
    """Join the loop through a node to a route. Returns its size."""
    following, size = draft.following, 0
    for vehicle in range(fleet.vehicles):
        draft.loop_lengths[vehicle] = -1.0
    while draft.owner[node] != _IN_LOOP:
        draft.owner[node], node, size = _IN_LOOP, following[node], size + 1
    inside, outside, least, lengthening = NOBODY, NOBODY, np.inf, 0.0
    for by_depots in (False, True):
        for _ in range(size):
            for rank in range(fleet.vehicles if by_depots else fleet.near.shape[1]):
                goal = fleet.targets + rank if by_depots else fleet.near[node, rank]
                vehicle, before = draft.owner[goal], draft.previous[goal]
                if vehicle < 0:
                    continue
                added = _loop_length(fleet, draft, vehicle, node, size)
                added += _leg(fleet, vehicle, node, goal)
                added += _leg(fleet, vehicle, before, following[node])
                added -= _leg(fleet, vehicle, node, following[node])
                added -= _leg(fleet, vehicle, before, goal)
                price = _price(fleet, draft, vehicle, added)
                if price < least or inside == NOBODY:
                    inside, outside, least, lengthening = node, before, price, added
                fleet.control[0].effort += 1
            node = following[node]
        if inside != NOBODY and size < _SMALL_LOOP:
            break
    for _ in range(size):
        draft.owner[node], node = draft.owner[outside], following[node]
    draft.lengths[draft.owner[outside]] += lengthening
    _cross(draft, inside, outside)
    return size


@inline_kernel
def _loop_length(fleet: FleetGraph, draft: Draft, vehicle: int, node: int, size: int) -> float:
    if draft.loop_lengths[vehicle] < 0:
        length = 0.0
        for _ in range(size):
            length += _leg(fleet, vehicle, node, draft.following[node])
            node = draft.following[node]
        draft.loop_lengths[vehicle] = length
    return float(draft.loop_lengths[vehicle])


@inline_kernel
def patch(fleet: FleetGraph, draft: Draft) -> None:
    left = _trace(fleet, draft)
    for vehicle in range(fleet.vehicles):
        if draft.ends[vehicle] != vehicle:
            _send_home(fleet, draft, vehicle)
            left = _trace(fleet, draft)
    node = 0
    while left:
        if draft.owner[node] == NOBODY:
            left -= _join_loop(fleet, draft, node)
        node += 1


@inline_kernel
def _detour(fleet: FleetGraph, draft: Draft, before: int, target: int, after: int) -> float:
    vehicle = draft.owner[before]
    added = _leg(fleet, vehicle, before, target) + _leg(fleet, vehicle, target, after)
    return added - _leg(fleet, vehicle, before, after)


@inline_kernel
def _idle_depot(fleet: FleetGraph, draft: Draft) -> int:
    """A random one, or else any depot."""
    first, depot = pick(fleet.control, fleet.vehicles), NOBODY
    for turn in range(fleet.vehicles):
        depot = fleet.targets + (first + turn) % fleet.vehicles
        if draft.following[depot] == depot:
            break
    return depot


@inline_kernel
def _hand_on(fleet: FleetGraph, draft: Draft, vehicle: int) -> bool:
    """Move the target to another route for which that pays most, if any does."""
    moved, gap, least, shortening, lengthening = NOBODY, NOBODY, 0.0, 0.0, 0.0
    target, idle = draft.following[fleet.targets + vehicle], _idle_depot(fleet, draft)
    while target < fleet.targets:
        saving = _detour(fleet, draft, draft.previous[target], target, draft.following[target])
        for rank in range(fleet.near.shape[1] + 1):
            goal = fleet.near[target, rank] if rank < fleet.near.shape[1] else idle
            if draft.owner[goal] != vehicle:
                added = _detour(fleet, draft, draft.previous[goal], target, goal)
                price = _price(fleet, draft, draft.owner[goal], added)
                price += _price(fleet, draft, vehicle, -saving)
                if price < least:
                    moved, gap, least = target, draft.previous[goal], price
                    shortening, lengthening = saving, added
        target = draft.following[target]
        fleet.control[0].effort += 2
    if moved == NOBODY:
        return False
    _link(draft, draft.previous[moved], draft.following[moved])
    _link(draft, moved, draft.following[gap])
    _link(draft, gap, moved)
    draft.owner[moved] = draft.owner[gap]
    draft.lengths[vehicle] -= shortening
    draft.lengths[draft.owner[gap]] += lengthening
    return True


@inline_kernel
def relieve(fleet: FleetGraph, draft: Draft) -> None:
    """Move a few targets out of each route that is over its limit."""
    for vehicle in range(fleet.vehicles):
        for _ in range(_MOST_RELIEFS):
            if not (
                excess(fleet, vehicle, draft.lengths[vehicle]) and _hand_on(fleet, draft, vehicle)
            ):
                break
