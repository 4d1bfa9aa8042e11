"""A genetic algorithm with edge assembly crossover (Nagata and Kobayashi) for one long tour.

Tours are successor arrays over the rows of an asymmetric matrix.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wingplan.arrays import Floats, Ints
from wingplan.compiled import inline_kernel, lean_kernel
from wingplan.solver.search.state import Records, pick

CHILDREN = 20
NEIGHBOURS_TRIED = 8


class Herd(NamedTuple):
    matrix: Floats
    after: NDArray[np.int32]  # by node: its cheapest successors
    tours: NDArray[np.int32]  # [member, node]
    lengths: Floats
    usage: NDArray[np.int16]  # [node, node]: how many members have that arc
    control: Records


class Bench(NamedTuple):
    """Working arrays for one mother and her children."""

    order: Ints  # her nodes in tour order
    position: Ints
    child: Ints  # successors; equal to hers except at the cuts
    cuts: Ints  # positions whose successor may differ, ascending
    piece_at: Ints  # by position: the piece of her tour that begins there
    seen: Ints
    cycles: Ints  # one node of each alternating cycle
    best_nodes: Ints
    best_successors: Ints


@inline_kernel
def _lay_out(tour: NDArray[np.int32], bench: Bench) -> None:
    node = 0
    for position in range(len(tour)):
        bench.order[position], bench.position[node] = node, position
        bench.child[node] = tour[node]
        node = tour[node]


@inline_kernel
def _add_cut(bench: Bench, node: int, count: int) -> int:
    position, slot = bench.position[node], count
    while slot and bench.cuts[slot - 1] > position:
        slot -= 1
    if slot and bench.cuts[slot - 1] == position:
        return count
    for later in range(count, slot, -1):
        bench.cuts[later] = bench.cuts[later - 1]
    bench.cuts[slot] = position
    return count + 1


@inline_kernel
def _fresh_mark(herd: Herd) -> int:
    herd.control[0].insertion += 1
    return int(herd.control[0].insertion)


@lean_kernel
def _smallest_subtour(herd: Herd, bench: Bench, cuts: int) -> tuple[int, int]:
    """A node of the child's smallest subtour, and its size. Piece i ends at cut i."""
    size, mark = len(bench.order), _fresh_mark(herd)
    for piece in range(cuts):
        bench.piece_at[(bench.cuts[piece - 1 if piece else cuts - 1] + 1) % size] = piece
    node, least = 0, size
    for first in range(cuts):
        piece, total = first, 0
        while bench.seen[piece] != mark:
            bench.seen[piece] = mark
            total += (
                bench.cuts[piece] - bench.cuts[piece - 1 if piece else cuts - 1] + size
            ) % size
            piece = bench.piece_at[bench.position[bench.child[bench.order[bench.cuts[piece]]]]]
        if 0 < total < least:
            node, least = bench.order[bench.cuts[first]], total
    herd.control[0].effort += cuts
    return node, least


@inline_kernel
def _predecessor(bench: Bench, node: int, cuts: int) -> int:
    before = int(bench.order[bench.position[node] - 1])
    for cut in range(cuts):
        if bench.child[before] == node:
            break
        before = bench.order[bench.cuts[cut]]
    return before


@lean_kernel
def _join_subtour(herd: Herd, bench: Bench, node: int, size: int, cuts: int) -> int:
    """Join a subtour to another by the cheapest exchange of two arcs."""
    matrix, child, mark = herd.matrix, bench.child, _fresh_mark(herd)
    for _ in range(size):
        bench.seen[node], node = mark, child[node]
    inside, outside, least = -1, -1, np.inf
    for width in (min(NEIGHBOURS_TRIED, herd.after.shape[1]), len(child)):
        for _ in range(size):
            following = child[node]
            for rank in range(width):
                goal = herd.after[node, rank] if width < len(child) else rank
                if bench.seen[goal] != mark:
                    other = _predecessor(bench, goal, cuts)
                    added = matrix[node, goal] - matrix[node, following]
                    added += matrix[other, following] - matrix[other, goal]
                    if added < least:
                        inside, outside, least = node, other, added
            node = following
        herd.control[0].effort += size * width
        if inside >= 0:
            break
    child[inside], child[outside] = child[outside], child[inside]
    return _add_cut(bench, outside, _add_cut(bench, inside, cuts))


@inline_kernel
def _entropy(herd: Herd, members: int) -> float:
    share = members / len(herd.lengths)
    return -share * math.log(share) if members else 0.0


@lean_kernel
def _appraise(herd: Herd, bench: Bench, mother: int, cuts: int) -> tuple[float, float]:
    """The child's gain in length, and that gain for each unit of variety it costs the herd."""
    gain = variety = 0.0
    for position in bench.cuts[:cuts]:
        node = bench.order[position]
        old, new = herd.tours[mother, node], bench.child[node]
        if old != new:
            gain += herd.matrix[node, old] - herd.matrix[node, new]
            variety += _entropy(herd, herd.usage[node, old] - 1) - _entropy(
                herd, herd.usage[node, old]
            )
            variety += _entropy(herd, herd.usage[node, new] + 1) - _entropy(
                herd, herd.usage[node, new]
            )
    herd.control[0].effort += 6 * cuts
    return gain, gain / max(-variety, 1e-9)


@inline_kernel
def _along_cycle(bench: Bench, father: NDArray[np.int32], node: int) -> int:
    """Forwards on the father's arc, then backwards on the mother's."""
    return int(bench.order[bench.position[father[node]] - 1])


@lean_kernel
def _find_cycles(herd: Herd, bench: Bench, father: NDArray[np.int32]) -> int:
    count, mark = 0, _fresh_mark(herd)
    for first in range(len(father)):
        if bench.seen[first] != mark and father[first] != bench.child[first]:
            node = first
            while bench.seen[node] != mark:
                bench.seen[node], node = mark, _along_cycle(bench, father, node)
            slot = pick(herd.control, count + 1)
            bench.cycles[count] = bench.cycles[slot]
            bench.cycles[slot] = first
            count += 1
    return count


@lean_kernel
def _conceive(herd: Herd, bench: Bench, father: NDArray[np.int32], first: int) -> int:
    """Make the child that takes one alternating cycle from the father. Returns its cuts."""
    node, mark = first, _fresh_mark(herd)
    cuts = 0
    while bench.seen[node] != mark:
        bench.seen[node], bench.child[node] = mark, father[node]
        cuts = _add_cut(bench, node, cuts)
        node = _along_cycle(bench, father, node)
    herd.control[0].effort += cuts * cuts // 40
    while True:
        node, size = _smallest_subtour(herd, bench, cuts)
        if size == len(father):
            return cuts
        cuts = _join_subtour(herd, bench, node, size, cuts)


@lean_kernel
def _mate(herd: Herd, bench: Bench, mother: int, father: int) -> bool:
    """Replace the mother by her best child, if one is shorter."""
    tour = herd.tours[mother]
    _lay_out(tour, bench)
    cycles = _find_cycles(herd, bench, herd.tours[father])
    best_merit, best_gain, changes = 0.0, 0.0, 0
    for first in bench.cycles[: min(cycles, CHILDREN) if cycles > 1 else 0]:
        cuts = _conceive(herd, bench, herd.tours[father], first)
        gain, merit = _appraise(herd, bench, mother, cuts)
        better = merit > best_merit and gain > 1e-12 * herd.lengths[mother]
        if better:
            best_merit, best_gain, changes = merit, gain, cuts
        for cut in range(cuts):
            node = bench.order[bench.cuts[cut]]
            if better:
                bench.best_nodes[cut], bench.best_successors[cut] = node, bench.child[node]
            bench.child[node] = tour[node]
    for change in range(changes):
        node, goal = bench.best_nodes[change], bench.best_successors[change]
        herd.usage[node, tour[node]] -= 1
        herd.usage[node, goal] += 1
        tour[node] = goal
    herd.lengths[mother] -= best_gain
    herd.control[0].effort += len(tour) // 2
    return changes > 0


@lean_kernel
def mate_pairs(herd: Herd, bench: Bench, members: Ints) -> int:
    """Mate each member with the next. Returns how many were improved."""
    improved = 0
    for index in range(len(members) - 1):
        improved += _mate(herd, bench, members[index], members[index + 1])
    return improved


@lean_kernel
def _nearest_neighbour_tour(herd: Herd, bench: Bench, tour: NDArray[np.int32]) -> None:
    """From a random node, nearly always on to the nearest that is not yet visited."""
    size, mark = len(tour), _fresh_mark(herd)
    first = node = pick(herd.control, size)
    for _ in range(size - 1):
        bench.seen[node], chosen = mark, -1
        for goal in herd.after[node]:
            if bench.seen[goal] != mark:
                chosen = goal
                if pick(herd.control, 4):
                    break
        if chosen < 0:
            for goal in range(size):
                closer = chosen < 0 or herd.matrix[node, goal] < herd.matrix[node, chosen]
                if closer and bench.seen[goal] != mark:
                    chosen = goal
            herd.control[0].effort += size // 5
        tour[node], node = chosen, chosen
    tour[node] = first


@inline_kernel
def _improve_at(herd: Herd, bench: Bench, tour: NDArray[np.int32], first: int) -> bool:
    """Swap two neighbouring stretches of the tour, the first beginning after `first`."""
    matrix, position, size = herd.matrix, bench.position, len(tour)
    for joined in herd.after[first, :NEIGHBOURS_TRIED]:
        gain = matrix[first, tour[first]] - matrix[first, joined]
        if gain <= 0:
            break
        second = bench.order[position[joined] - 1]
        for rejoined in herd.after[second, :NEIGHBOURS_TRIED]:
            left = gain + matrix[second, joined] - matrix[second, rejoined]
            if left <= 0:
                break
            third = bench.order[position[rejoined] - 1]
            herd.control[0].effort += 1
            beyond = (position[third] - position[first]) % size
            if beyond > (position[second] - position[first]) % size and (
                left + matrix[third, rejoined] > matrix[third, tour[first]] * (1 + 1e-9)
            ):
                tour[third], tour[first], tour[second] = tour[first], joined, rejoined
                return True
    return False


@lean_kernel
def found_member(herd: Herd, bench: Bench, member: int) -> None:
    """Make a member a random, locally optimal tour."""
    tour = herd.tours[member]
    _nearest_neighbour_tour(herd, bench, tour)
    _lay_out(tour, bench)
    for _ in range(20):
        moves = 0
        for first in range(len(tour)):
            if _improve_at(herd, bench, tour, first):
                _lay_out(tour, bench)
                moves += 1
        herd.control[0].effort += len(tour) * (4 + moves) // 4
        if not moves:
            break
    for node in range(len(tour)):
        herd.lengths[member] += herd.matrix[node, tour[node]]
        herd.usage[node, tour[node]] += 1
