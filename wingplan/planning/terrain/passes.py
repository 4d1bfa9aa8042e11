"""The ways round ground that an aircraft cannot fly over, found on a grid."""

import math
from functools import lru_cache

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from wingplan.geometry.projection import Complexes
from wingplan.kernels.arrays import Floats, Ints
from wingplan.planning.terrain.ways import Flier

_MOST_NODES = 60_000
_CRAMPED_COSTS = (1.0, 3.0, 12.0)  # for each metre, from the roomiest ground to the tightest
_NEIGHBOURS = ((0, 1), (1, 0), (1, 1), (1, -1))
_ENTRY_NODES = 2  # how far from a point its node may lie
_KEPT_TREES = 64
_LEAST_BUDGET = 100.0  # a step between neighbours on the roomiest ground costs 2


class Passes:
    def __init__(self, flier: Flier) -> None:
        relief = flier.headroom.relief
        area = 4 * relief.half.real * relief.half.imag
        self.spacing_m = spacing_m = max(math.sqrt(area / _MOST_NODES), flier.headroom.step_m)
        self._origin = relief.middle - relief.half
        north, east = (np.arange(0, 2 * m, spacing_m) for m in (relief.half.real, relief.half.imag))
        self._points = self._origin + north[:, None] + 1j * east
        self._costs = self._node_costs(flier)
        self._graph = self._edges()
        self._parts = connected_components(self._graph, directed=False)[1]
        self._tree = lru_cache(_KEPT_TREES)(self._grow_tree)

    def are_joined(self, start: complex, goal: complex) -> bool:
        first, last = self._node(start), self._node(goal)
        return first is not None and last is not None and self._parts[first] == self._parts[last]

    def path(self, start: complex, goal: complex) -> Complexes | None:
        """From the one to the other, by way of neighbouring nodes."""
        if not self.are_joined(start, goal):
            return None
        root, nodes, budget = self._node(start), [self._node(goal) or 0], _LEAST_BUDGET
        while (previous := self._tree(root, budget))[nodes[0]] < 0 and nodes[0] != root:
            budget *= 4
        while previous[nodes[-1]] >= 0:
            nodes.append(previous[nodes[-1]])
        return np.array([start, *self._points.ravel()[nodes[::-1]], goal])

    def _grow_tree(self, root: int | None, budget: float) -> Ints:
        """Of the ways that cost no more than that. Most legs are short, and need few nodes."""
        found = dijkstra(self._graph, indices=root, return_predecessors=True, limit=budget)
        return np.asarray(found[1])

    def _node(self, point: complex) -> int | None:
        at = (point - self._origin) / self.spacing_m
        rows, columns = (
            np.clip(round(index) + np.arange(-_ENTRY_NODES, _ENTRY_NODES + 1), 0, count - 1)
            for index, count in zip((at.real, at.imag), self._points.shape, strict=True)
        )
        near = (rows[:, None] * self._points.shape[1] + columns).ravel()
        apart_m = np.abs(self._points.ravel()[near] - point) + self.spacing_m / 4
        costs = apart_m * np.sqrt(self._costs.ravel()[near])
        return int(near[costs.argmin()]) if np.isfinite(costs.min()) else None

    def _node_costs(self, flier: Flier) -> Floats:
        half_m, radius_m = self.spacing_m / 2, flier.radius_m
        costs = np.full(self._points.shape, np.inf)
        rooms_m = (2 * half_m + 2 * radius_m, half_m + radius_m / 2, 0)
        for cost, room_m in reversed(list(zip(_CRAMPED_COSTS, rooms_m, strict=True))):
            costs[flier.headroom.widened(room_m).at(self._points).is_open] = cost
        near = flier.zones.are_near(self._points.ravel(), self.spacing_m * 0.71 + radius_m / 2)
        costs[near.reshape(costs.shape)] = np.inf
        return costs

    def _edges(self) -> csr_array:
        numbers: Ints = np.arange(self._costs.size).reshape(self._costs.shape)
        (rows, columns), costs, edges = numbers.shape, self._costs.ravel(), []
        for down, across in _NEIGHBOURS:
            tails = numbers[: rows - down, max(-across, 0) : columns - max(across, 0)].ravel()
            heads = tails + down * columns + across
            weights = math.hypot(down, across) * (costs[tails] + costs[heads])
            usable = np.isfinite(weights)
            edges += [
                (weights[usable], one[usable], other[usable])
                for one, other in ((tails, heads), (heads, tails))
            ]
        weights, tails, heads = (np.concatenate(part) for part in zip(*edges, strict=True))
        return csr_array((weights, (tails, heads)), shape=(numbers.size, numbers.size))
