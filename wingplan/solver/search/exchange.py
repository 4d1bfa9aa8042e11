"""CROSS-exchange (Taillard and others 1997) of long stretches between two routes."""

from typing import NamedTuple

import numpy as np

from wingplan.kernels.compiler import inline_kernel, lean_kernel
from wingplan.solver.search.penalties import price_of_change
from wingplan.solver.search.reorder import NEIGHBOURS_TRIED, flown_leg, hoped_leg, retune_joint
from wingplan.solver.search.routes import hand_to, length_between, link
from wingplan.solver.search.state import NOBODY, State

LONGEST_STRETCH = 60


class Stretch(NamedTuple):
    """The targets of a route that come after `before`, up to `last`."""

    before: int
    last: int


@lean_kernel
def _longest_stretch(state: State, before: int, taker: int) -> Stretch:
    """All that the taker may have. Notes how far along it each stop is, for both vehicles."""
    stops, place_data = state.now.stops, state.place_data
    place, own, other = before, 0.0, 0.0
    alike = state.fleet[taker].profile == state.fleet[stops[before].vehicle].profile
    for _ in range(LONGEST_STRETCH):
        goal = stops[place].next
        if goal >= state.targets or not state.allowed[goal, taker]:
            break
        if place != before:
            own += stops[place].leg
            other += stops[place].leg if alike else length_between(state, taker, place, goal)
        place_data[goal].own_way, place_data[goal].other_way, place = own, other, goal
        state.control[0].effort += 1
    return Stretch(before, place)


@inline_kernel
def _up_to(stretch: Stretch, last: int) -> Stretch:
    return Stretch(stretch.before, last)


@inline_kernel
def _size(state: State, stretch: Stretch) -> int:
    return int(state.place_data[stretch.last].rank - state.place_data[stretch.before].rank)


@inline_kernel
def _price(state: State, given: Stretch, taken: Stretch) -> float:
    """What it costs the vehicle that flies one stretch to fly the other in its place."""
    stops, place_data = state.now.stops, state.place_data
    vehicle = stops[given.before].vehicle
    route = state.now.routes[vehicle]
    if route.visits + _size(state, taken) - _size(state, given) > state.fleet[vehicle].max_targets:
        return np.inf
    after, added = stops[given.last].next, -flown_leg(state, given.before)
    if given.last != given.before:
        added -= place_data[given.last].own_way + flown_leg(state, given.last)
    if taken.last == taken.before:
        added += hoped_leg(state, vehicle, given.before, after)
    else:
        added += hoped_leg(state, vehicle, given.before, stops[taken.before].next)
        added += place_data[taken.last].other_way + hoped_leg(state, vehicle, taken.last, after)
    return price_of_change(state, vehicle, route.length, route.length + added)


@lean_kernel
def _best_parts(state: State, ours: Stretch, theirs: Stretch) -> tuple[float, Stretch, Stretch]:
    """The cheapest exchange: of whole stretches, up to where the routes come close, or one way."""
    stops, after = state.now.stops, state.proximity.after
    best = _price(state, ours, theirs) + _price(state, theirs, ours), ours, theirs
    given = _up_to(ours, ours.before)
    taken = _up_to(theirs, theirs.before)
    while taken.last != theirs.last:
        taken = _up_to(theirs, stops[taken.last].next)
        price = _price(state, given, taken) + _price(state, taken, given)
        state.control[0].effort += 2
        if price < best[0]:
            best = price, given, taken
    while given.last != ours.last:
        given = _up_to(ours, stops[given.last].next)
        state.control[0].effort += NEIGHBOURS_TRIED // 2
        for rejoined in after[given.last, :NEIGHBOURS_TRIED]:
            if stops[rejoined].vehicle != stops[theirs.before].vehicle:
                continue
            taken = _up_to(theirs, stops[rejoined].previous)
            if 0 < _size(state, taken) <= _size(state, theirs):
                price = _price(state, given, taken) + _price(state, taken, given)
                state.control[0].effort += 3
                if price < best[0]:
                    best = price, given, taken
    return best


@lean_kernel
def _take_over(state: State, before: int, first: int, last: int, after: int) -> None:
    """Put the targets from `first` to `last` between two stops of another route."""
    vehicle, place = state.now.stops[before].vehicle, first
    while before != last:
        following = state.now.stops[place].next
        hand_to(state, place, vehicle)
        link(state, before, place)
        before, place = place, following
        state.control[0].effort += 3
    link(state, last, after)


@lean_kernel
def _exchange(state: State, ours: Stretch, theirs: Stretch) -> None:
    stops = state.now.stops
    our_first, our_after = stops[ours.before].next, stops[ours.last].next
    their_first, their_after = stops[theirs.before].next, stops[theirs.last].next
    _take_over(state, ours.before, their_first, theirs.last, our_after)
    if ours.last == ours.before:
        link(state, theirs.before, their_after)
    else:
        _take_over(state, theirs.before, our_first, ours.last, their_after)
    for joint in (ours.before, theirs.before, ours.last, theirs.last):
        retune_joint(state, joint)


@lean_kernel
def exchange_stretches(state: State, target: int, slack: float) -> int:
    """Exchange a stretch after `target` for one that begins at a neighbour on another route.

    Returns the other vehicle, or NOBODY if no such change looks less than `slack` dearer.
    """
    stops = state.now.stops
    for joined in state.proximity.after[target, :NEIGHBOURS_TRIED]:
        other = stops[joined].vehicle
        if other == NOBODY or other == stops[target].vehicle:
            continue
        ours = _longest_stretch(state, target, other)
        theirs = _longest_stretch(state, stops[joined].previous, stops[target].vehicle)
        if _size(state, theirs):
            price, given, taken = _best_parts(state, ours, theirs)
            if price < slack:
                _exchange(state, given, taken)
                return int(other)
    return NOBODY
