"""The graph of waypoints. Its links and their lengths are worked out when first asked for.

An anchor is where links begin: a waypoint, a place being left, or a place being reached. What is
remembered depends on its key alone, so no answer depends on the questions that came before.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wingplan.geometry.paths import Craft, Pose
from wingplan.geometry.vectors import argument, cross, dot, norm, scaled
from wingplan.geometry.wind import straight_length
from wingplan.geometry.zones.walls import WALLS, Walls, clear_path, gap
from wingplan.geometry.zones.waypoints import WAYPOINT
from wingplan.kernels.compiler import inline_kernel, lean_kernel
from wingplan.kernels.heap import RANKED
from wingplan.kernels.memory import table
from wingplan.kernels.polling import Poll, call_poll

MOST_LINKS = 96
LEAST_LINKS = 24
LINK_BUDGET = 300_000
"""Links between waypoints, over all flights. Each must be flown once, which takes microseconds."""
WAYPOINT_SWING = 5.0  # in turning radii
PLACE_SWING = 7.0
FAN_BUDGET = 1 << 16
POLL_WORK = 5_000  # paths tried between two polls: some hundredths of a second
TREE_BUDGET = 1 << 22  # branches, over all the trees that are remembered

LINKS = np.dtype([("known", "i8"), ("count", "i8"), ("to", "i8", (MOST_LINKS,))])
FAN = np.dtype(
    [
        ("flight", "i8"),
        ("anchor", "i8"),
        ("point", "c16"),
        ("track", "c16"),
        ("lengths", "f8", (MOST_LINKS,)),
    ]
)
"""The lengths of an anchor's links for one pose. Until flown, each is minus a lower bound."""
TREE = np.dtype([("key", "i8"), ("horizon", "f8")])
BRANCH = np.dtype([("length", "f8"), ("parent", "i8")])
_TABLES = "walls waypoints links fans fan_slots trees branches queue candidates exits entries poll"
_COUNTS = "waypoint_count place_count fan_count fan_limit tree_count link_limit unpolled"
ROADMAP = np.dtype([(name, "i8") for name in f"{_TABLES} {_COUNTS}".split()] + [("turning", "f8")])


class NumberedCraft(NamedTuple):
    """A craft, and a number that differs between any two."""

    craft: Craft
    number: int


class Roadmap:
    """Owns the tables that `record` points to. Memory is touched only as they fill."""

    def __init__(
        self, walls: Walls, waypoints: NDArray[Any], turning: float, places: int, flights: int
    ) -> None:
        count = len(waypoints)
        fans = max(FAN_BUDGET, 2 * count)
        trees = max(1, min(flights * count, TREE_BUDGET // max(count, 1)))
        links = min(max(LINK_BUDGET // max(flights * count, 1), LEAST_LINKS), MOST_LINKS)
        self.longest_chain = count + 1
        self._walls, self._poll = walls, Poll()
        self._tables = [
            walls.record,
            waypoints,
            np.zeros(count + 2 * places, LINKS),
            np.zeros(fans, FAN),
            np.zeros(2 * fans, np.int32),
            np.zeros(trees, TREE),
            np.zeros(trees * count, BRANCH),
            np.zeros(count * MOST_LINKS + 2, RANKED),
            *np.zeros((3, MOST_LINKS), RANKED),
        ]
        addresses = [array.ctypes.data for array in self._tables]
        counts = count, places, 0, fans, trees, links, 0
        self.record = np.array([(*addresses, self._poll.address, *counts, turning)], ROADMAP)


@lean_kernel
def is_given_up(roadmap: Any, work: int) -> bool:
    """Once true it stays so, and answers are worthless, until a `checkpoint` has ended the work."""
    roadmap.unpolled += work
    if roadmap.unpolled < POLL_WORK:
        return False
    if call_poll(roadmap.poll):
        return True
    roadmap.unpolled = 0
    return False


@inline_kernel
def walls_of(roadmap: Any) -> Any:
    return table(roadmap.walls, WALLS)[0]


@inline_kernel
def pose_at(roadmap: Any, waypoint: int) -> Pose:
    row = table(roadmap.waypoints, WAYPOINT)[waypoint]
    return Pose(row.point, row.track)


@inline_kernel
def _is_arrival(roadmap: Any, anchor: int) -> bool:
    return bool(anchor >= roadmap.waypoint_count + roadmap.place_count)


@lean_kernel
def insert_ranked(ranked: Any, count: int, rank: float, item: int) -> int:
    """Add to a sorted list of `count`, dropping the last if it is full. Returns the new count."""
    at = count
    while at > 0 and ranked[at - 1].rank > rank:
        if at < MOST_LINKS:
            ranked[at].rank, ranked[at].item = ranked[at - 1].rank, ranked[at - 1].item
        at -= 1
    if at < MOST_LINKS:
        ranked[at].rank, ranked[at].item = rank, item
    return min(count + 1, MOST_LINKS)


@lean_kernel
def _misfit(waypoint: Any, line: complex) -> float:
    """How far a line is from passing the waypoint cleanly, in radians. Its track breaks ties."""
    off_axis = abs(argument(dot(waypoint.axis, line), cross(waypoint.axis, line)))
    off_track = 1 - dot(waypoint.track, line) / norm(line)
    return float(max(off_axis - waypoint.spread, 0.0) + 0.01 * off_track)


@lean_kernel
def links_of(roadmap: Any, anchor: int, point: complex) -> Any:
    """The waypoints that an anchor is joined to: those best aligned with the line to them."""
    links = table(roadmap.links, LINKS)[anchor]
    if links.known:
        return links
    waypoints, ranked = table(roadmap.waypoints, WAYPOINT), table(roadmap.candidates, RANKED)
    way, count = -1.0 if _is_arrival(roadmap, anchor) else 1.0, 0
    # Turning onto a line sets a path aside; at a place, whose heading may be any, it may loop.
    aside = roadmap.turning * (WAYPOINT_SWING if anchor < roadmap.waypoint_count else PLACE_SWING)
    most = roadmap.link_limit if anchor < roadmap.waypoint_count else MOST_LINKS
    for other in range(roadmap.waypoint_count):
        line = scaled(waypoints[other].point - point, way)
        distance = norm(line)
        leeway = 0.05 + (aside + 3 * waypoints[other].standoff) / distance
        # A cosine is at least 1 - angle^2 / 2, which rules most out cheaply.
        widest = leeway + waypoints[other].spread
        if distance == 0 or dot(waypoints[other].axis, line) < distance * (1 - widest**2 / 2):
            continue
        misfit = _misfit(waypoints[other], line)
        if anchor < roadmap.waypoint_count and misfit < leeway:
            misfit += _misfit(waypoints[anchor], line)
        rank = misfit / min(leeway, math.pi)
        if misfit > leeway or (count == most and rank >= ranked[count - 1].rank):
            continue
        if gap(walls_of(roadmap), point, waypoints[other].point, 0.0) < 0:
            if distance > aside:
                continue
            rank += 0.5
        count = min(insert_ranked(ranked, count, rank, other), most)
    for link in range(count):
        links.to[link] = ranked[link].item
    links.known, links.count = 1, count
    roadmap.unpolled += MOST_LINKS // 4
    return links


@lean_kernel
def make_room(roadmap: Any) -> None:
    """Forget every fan if one more detour might not fit, so that none is lost while in use."""
    if roadmap.fan_count + roadmap.waypoint_count + 2 > roadmap.fan_limit:
        slots = table(roadmap.fan_slots, np.int32)
        for slot in range(2 * roadmap.fan_limit):
            slots[slot] = 0
        roadmap.fan_count = 0


@lean_kernel
def fan_of(roadmap: Any, flight: NumberedCraft, anchor: int, pose: Pose) -> Any:
    fans, slots = table(roadmap.fans, FAN), table(roadmap.fan_slots, np.int32)
    mixed = int(pose.track.real * 1e9) + int(pose.track.imag * 1.7e9) + flight.number * 1_000_003
    slot = ((mixed + anchor * 7919) * 0x2545F491 >> 8) % (2 * roadmap.fan_limit)
    while slots[slot]:
        fan = fans[slots[slot] - 1]
        same_pose = fan.track == pose.track and fan.point == pose.point
        if fan.flight == flight.number and fan.anchor == anchor and same_pose:
            return fan
        slot = (slot + 1) % (2 * roadmap.fan_limit)
    fan, links = fans[roadmap.fan_count], links_of(roadmap, anchor, pose.point)
    roadmap.fan_count += 1
    slots[slot] = roadmap.fan_count
    fan.flight, fan.anchor, fan.point, fan.track = flight.number, anchor, pose.point, pose.track
    way = -1.0 if _is_arrival(roadmap, anchor) else 1.0
    for link in range(links.count):
        line = scaled(pose_at(roadmap, links.to[link]).point - pose.point, way)
        fan.lengths[link] = -straight_length(line, flight.craft.drift) * (1 - 1e-7)
    return fan


@lean_kernel
def link_length(roadmap: Any, craft: Craft, fan: Any, pose: Pose, link: int) -> float:
    """The flyable length of one of a fan's links, or infinity."""
    if fan.lengths[link] < 0:
        roadmap.unpolled += 1
        other = pose_at(roadmap, table(roadmap.links, LINKS)[fan.anchor].to[link])
        origin, goal = (other, pose) if _is_arrival(roadmap, fan.anchor) else (pose, other)
        fan.lengths[link] = clear_path(walls_of(roadmap), craft, origin, goal)[0].length
    return float(fan.lengths[link])
