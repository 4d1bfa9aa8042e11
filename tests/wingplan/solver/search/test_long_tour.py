from itertools import combinations, pairwise

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from tests.steps import finish
from wingplan.solver.search.long_tour import eax_solver

FORBIDDEN = 1e9


def held_karp(matrix):
    count = len(matrix) - 1
    best = {(frozenset([last]), last): matrix[count, last] for last in range(count)}
    for size in range(2, count + 1):
        for visited in map(frozenset, combinations(range(count), size)):
            for last in visited:
                rest = visited - {last}
                best[visited, last] = min(best[rest, a] + matrix[a, last] for a in rest)
    return min(best[frozenset(range(count)), last] + matrix[last, count] for last in range(count))


def length(matrix, order):
    depot = len(matrix) - 1
    assert sorted(order) == list(range(depot))
    return sum(matrix[a, b] for a, b in pairwise([depot, *order, depot]))


def random_matrix(kind, size, seed):
    random = np.random.default_rng(seed)
    points = random.integers(0, 4, (size, 2)) if kind == "grid" else random.random((size, 2))
    matrix = cdist(points, points) * (kind != "one spot")
    if kind == "open":
        matrix[:, -1] = 0.0
    elif kind == "two depots":
        matrix[:, -1] = cdist(points, random.random((1, 2)))[:, 0]
    elif kind == "wind":
        matrix += 0.6 * (points[:, :1] - points[:, 0])
        matrix[:, -1] = 0.0
    elif kind == "forbidden":
        barred = random.random(matrix.shape) < 0.1
        matrix[barred | barred.T] = FORBIDDEN
    elif kind == "directed":
        matrix += 0.3 * random.random(matrix.shape)
    np.fill_diagonal(matrix, np.inf)
    return matrix


def evolved(matrix, members, seed):
    solver = finish(eax_solver(matrix, members, seed))
    finish(solver.evolve())
    return solver


KINDS = ["closed", "open", "two depots", "wind", "grid", "one spot", "forbidden", "directed"]


@pytest.mark.parametrize("kind", KINDS)
def test_a_short_tour_is_optimal(kind):
    for seed in range(4):
        matrix = random_matrix(kind, 11, seed)
        solver = evolved(matrix, 30, seed)
        assert type(solver).__name__ == ("_Directed" if kind == "directed" else "_Undirected")
        assert length(matrix, solver.best_order()) == pytest.approx(held_karp(matrix))


@pytest.mark.parametrize("kind", KINDS[:-1])
def test_every_member_stays_one_tour_of_the_length_that_is_noted(kind):
    nursery = evolved(random_matrix(kind, 150, 1), 12, 1)._nursery
    size, usage = len(nursery.matrix), np.zeros_like(nursery.usage)
    for tour, noted in zip(nursery.tours.tolist(), nursery.lengths, strict=True):
        path = [size - 1, size - 2]
        while len(path) <= size:
            (following,) = set(tour[path[-1]]) - {path[-2]}
            path.append(following)
        assert sorted(path[1:]) == list(range(size))
        assert sum(nursery.matrix[edge] for edge in pairwise(path)) == pytest.approx(noted, 1e-12)
        for edge in pairwise(path):
            usage[min(edge), max(edge)] += 1
    assert (usage == nursery.usage).all()


def test_a_shuffled_lattice_is_toured_in_unit_steps_and_the_same_way_twice():
    points = np.random.default_rng(0).permutation([(x, y) for x in range(20) for y in range(20)])
    matrix = cdist(points, points)
    np.fill_diagonal(matrix, np.inf)
    order = evolved(matrix, 30, 5).best_order()
    assert length(matrix, order) == pytest.approx(len(points))
    assert evolved(matrix, 30, 5).best_order() == order
