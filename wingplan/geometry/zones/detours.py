"""Lengths of legs among barriers: a clear Dubins path, or a chain of them through waypoints."""

import math
from typing import Any, NamedTuple

from wingplan.geometry.open_air import SKY, Block, craft_from, open_block, place_at
from wingplan.geometry.paths import Pose, excursion, is_grounded, note_path
from wingplan.geometry.vectors import unit
from wingplan.geometry.wind import straight_length
from wingplan.geometry.zones.roadmap import (
    BRANCH,
    LINKS,
    ROADMAP,
    TREE,
    NumberedCraft,
    fan_of,
    insert_ranked,
    is_given_up,
    link_length,
    links_of,
    make_room,
    pose_at,
    walls_of,
)
from wingplan.geometry.zones.walls import clear_path, gap
from wingplan.kernels.compiler import inline_kernel, lean_kernel
from wingplan.kernels.heap import RANKED, pop, push
from wingplan.kernels.memory import table

BRANCH_BYTES = BRANCH.itemsize
OPEN_PATHS_AS_DEAR_AS_ONE = 2  # that must keep clear of walls


class Trip(NamedTuple):
    """A leg between two places, on any headings."""

    flight: NumberedCraft
    leaving: int  # anchors
    arriving: int
    here: complex
    there: complex
    anchor_points: tuple[complex, complex]


class Detour(NamedTuple):
    length: float
    first: int  # waypoints; -1 when it needs none
    last: int


@lean_kernel
def _tree_from(roadmap: Any, flight: NumberedCraft, root: int, horizon: float) -> int:
    """The address of Dijkstra's branches from a waypoint, exact at least as far as `horizon`."""
    key = flight.number * roadmap.waypoint_count + root
    slot = key % roadmap.tree_count
    tree = table(roadmap.trees, TREE)[slot]
    address: int = roadmap.branches + slot * roadmap.waypoint_count * BRANCH_BYTES
    if tree.key == key + 1 and tree.horizon >= horizon:
        return address
    # Growing it again costs as much as growing it afresh, so that is made rare.
    horizon *= 2 if tree.key == key + 1 else 1
    tree.key, tree.horizon = key + 1, _grow(roadmap, flight, root, horizon, address)
    return address


@lean_kernel
def _grow(roadmap: Any, flight: NumberedCraft, root: int, horizon: float, address: int) -> float:
    """Returns how far the branches are exact: to the horizon or everywhere, unless given up."""
    branches = table(address, BRANCH)
    for waypoint in range(roadmap.waypoint_count):
        branches[waypoint].length = math.inf
    branches[root].length, branches[root].parent = 0.0, -1
    queue, size = table(roadmap.queue, RANKED), 1
    push(queue, 0, 0.0, root)
    while size and queue[0].rank <= horizon:
        length, waypoint = queue[0].rank, queue[0].item
        size -= 1
        pop(queue, size)
        if length > branches[waypoint].length:
            continue
        if is_given_up(roadmap, 1):
            return -math.inf
        pose = pose_at(roadmap, waypoint)
        fan, links = fan_of(roadmap, flight, waypoint, pose), table(roadmap.links, LINKS)[waypoint]
        for link in range(links.count):
            branch = branches[links.to[link]]
            if length + abs(fan.lengths[link]) < branch.length:
                further = length + link_length(roadmap, flight.craft, fan, pose, link)
                if further < branch.length:
                    branch.length, branch.parent = further, waypoint
                    push(queue, size, further, links.to[link])
                    size += 1
    return horizon if size else math.inf


@lean_kernel
def _rank_links(roadmap: Any, trip: Trip) -> None:
    """Sort the ways onto and off the roadmap by the least that a leg through each can be."""
    leaving = links_of(roadmap, trip.leaving, trip.anchor_points[0])
    arriving = links_of(roadmap, trip.arriving, trip.anchor_points[1])
    drift = trip.flight.craft.drift
    for links, address in ((leaving, roadmap.entries), (arriving, roadmap.exits)):
        for link in range(links.count):
            via = pose_at(roadmap, links.to[link]).point
            least = straight_length(via - trip.here, drift)
            least += straight_length(trip.there - via, drift)
            insert_ranked(table(address, RANKED), link, least, link)


@lean_kernel
def _search(roadmap: Any, trip: Trip, origin: Pose, goal: Pose, most: float) -> Detour:
    """The shortest way through the roadmap, if one is shorter than `most`."""
    flight, craft = trip.flight, trip.flight.craft
    ways_on = fan_of(roadmap, flight, trip.leaving, origin)
    ways_off = fan_of(roadmap, flight, trip.arriving, goal)
    links, best = table(roadmap.links, LINKS), Detour(most, -1, -1)
    leaving, arriving = links[trip.leaving], links[trip.arriving]
    entries, exits = table(roadmap.entries, RANKED), table(roadmap.exits, RANKED)
    usable = 0
    while usable < arriving.count and exits[usable].rank < most:
        if link_length(roadmap, craft, ways_off, goal, exits[usable].item) < math.inf:
            break
        usable += 1
    if usable == arriving.count or exits[usable].rank >= most:
        return best
    for entry in range(leaving.count):
        if entries[entry].rank >= best.length:
            break
        first = leaving.to[entries[entry].item]
        way_on = link_length(roadmap, craft, ways_on, origin, entries[entry].item)
        rest = straight_length(trip.there - pose_at(roadmap, first).point, craft.drift)
        if way_on + rest >= best.length:
            continue
        branches = table(_tree_from(roadmap, flight, first, best.length - way_on), BRANCH)
        for exit_ in range(usable, arriving.count):
            if exits[exit_].rank >= best.length:
                break
            link = exits[exit_].item
            so_far = way_on + branches[arriving.to[link]].length
            if so_far + abs(ways_off.lengths[link]) < best.length:
                length = so_far + link_length(roadmap, craft, ways_off, goal, link)
                if length < best.length:
                    best = Detour(length, first, arriving.to[link])
    return best


@lean_kernel
def _detour(roadmap: Any, trip: Trip, origin: Pose, goal: Pose, direct: float) -> Detour:
    """Most detours are short, so the search looks nearby first. Links must be ranked."""
    make_room(roadmap)
    craft = trip.flight.craft
    near = 1.3 * straight_length(trip.there - trip.here, craft.drift) + 8 * craft.radius
    for most in (near, 3 * near, math.inf):
        found = _search(roadmap, trip, origin, goal, min(most, direct))
        if found.first >= 0 or most >= direct:
            break
    return found


@inline_kernel
def _roadmap(context: int) -> Any:
    return table(table(context, SKY)[0].roadmap, ROADMAP)[0]


@inline_kernel
def _trip(context: int, profile: int, origin: int, goal: int) -> Trip:
    sky, roadmap, start = table(context, SKY)[0], _roadmap(context), place_at(context, origin)
    flight = NumberedCraft(
        craft_from(context, profile, origin), profile * sky.wind_count + start.wind
    )
    end = place_at(context, goal)
    leaving = roadmap.waypoint_count + start.anchor
    arriving = roadmap.waypoint_count + roadmap.place_count + end.anchor
    anchor_points = start.anchor_point, end.anchor_point
    return Trip(flight, leaving, arriving, start.point, end.point, anchor_points)


def obstructed_lengths(
    context: int,
    profile: int,
    origin: int,
    leaving: Any,
    rows: int,
    goal: int,
    arriving: Any,
    columns: int,
    out: Any,
) -> None:
    """The `LengthKernel` of a mission with barriers."""
    roadmap, trip = _roadmap(context), _trip(context, profile, origin, goal)
    craft, walls, ranked = trip.flight.craft, walls_of(roadmap), False
    reach = excursion(craft)
    if is_given_up(roadmap, 1 + rows * columns // OPEN_PATHS_AS_DEAR_AS_ONE):
        for index in range(rows * columns):
            out[index] = math.inf
        return
    if is_grounded(craft) or gap(walls, trip.here, trip.there, reach) >= reach:
        open_block(craft, trip.here, trip.there, Block(leaving, rows, arriving, columns, out))
        return
    for index in range(rows * columns):
        if index and craft.radius == 0:
            out[index] = out[0]
            continue
        start = _pose(trip, trip.here, leaving[index // columns])
        end = _pose(trip, trip.there, arriving[index % columns])
        path, unhindered = clear_path(walls, craft, start, end)
        out[index] = path.length
        if not unhindered:
            if not ranked:
                _rank_links(roadmap, trip)
                ranked = True
            out[index] = _detour(roadmap, trip, start, end, path.length).length


@inline_kernel
def _pose(trip: Trip, point: complex, heading: float) -> Pose:
    return Pose(point, unit(heading if trip.flight.craft.radius else 0.0))


@lean_kernel
def trace(
    context: int, profile: int, origin: int, leaving: float, goal: int, arriving: float, out: Any
) -> int:
    """Write a leg's paths to `out`, last first, and return how many there are."""
    roadmap, trip = _roadmap(context), _trip(context, profile, origin, goal)
    craft, walls = trip.flight.craft, walls_of(roadmap)
    start, end = _pose(trip, trip.here, leaving), _pose(trip, trip.there, arriving)
    path, unhindered = clear_path(walls, craft, start, end)
    count = 0
    if not unhindered:
        _rank_links(roadmap, trip)
        detour = _detour(roadmap, trip, start, end, path.length)
        waypoint = detour.last
        while waypoint >= 0 and not is_given_up(roadmap, 0):
            via = pose_at(roadmap, waypoint)
            note_path(out[count], clear_path(walls, craft, via, end)[0], end.point - via.point)
            end, count = via, count + 1
            tree = _tree_from(roadmap, trip.flight, detour.first, detour.length)
            waypoint = table(tree, BRANCH)[waypoint].parent
    note_path(out[count], clear_path(walls, craft, start, end)[0], end.point - start.point)
    return count + 1


@lean_kernel
def fly_links(context: int, profile: int, place: int, first: int, stop: int) -> None:
    """Work out the links of some waypoints ahead of need, in the wind of a place."""
    roadmap, flight = _roadmap(context), _trip(context, profile, place, place).flight
    make_room(roadmap)
    for waypoint in range(first, min(stop, roadmap.waypoint_count)):
        pose = pose_at(roadmap, waypoint)
        fan = fan_of(roadmap, flight, waypoint, pose)
        for link in range(table(roadmap.links, LINKS)[waypoint].count):
            link_length(roadmap, flight.craft, fan, pose, link)
