"""Proven gaps with free headings and among zones."""

import argparse
import math

import wingplan
from benchmarks.missions import DENSEST, Json, generate
from benchmarks.tables import percent, row, table
from wingplan.planning.warm_up import warm_up

# Family, targets, vehicles, seeds and seconds. `dense` is `field`, kept within the 5 km square.
MISSIONS = [
    ("free", 40, 4, 5, 10.0),
    ("free", 100, 5, 1, 10.0),
    ("field", 100, 5, 5, 10.0),
    ("zones", 100, 5, 1, 10.0),
    ("free", 1000, 20, 1, 10.0),
    ("field", 500, 10, 1, 30.0),
    ("dense", 500, 10, 1, 30.0),
]
HEADER = ["Family", "Size", "Limit", "Proven gap, by seed", "Mean"]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.gaps", description=__doc__)
    parser.add_argument("--time-limit", type=float, help="seconds (default: 10, or 30 for 500)")
    parser.add_argument("--size", type=int, nargs="+", help="only these numbers of targets")
    options = parser.parse_args()
    warm_up()
    print(table(HEADER))
    for family, targets, vehicles, seeds, usual_s in MISSIONS:
        if options.size and targets not in options.size:
            continue
        limit_s, gaps = options.time_limit or usual_s, []
        for seed in range(1, seeds + 1):
            mission = mission_of(family, targets, vehicles, seed)
            mission["options"]["time_limit_s"] = limit_s
            gap = wingplan.plan(mission).gap
            gaps.append(1.0 if gap is None else gap)
        figures = ", ".join(map(percent, gaps)), percent(sum(gaps) / seeds)
        print(row([family, f"{targets} x {vehicles}", f"{limit_s:g} s", *figures]), flush=True)


def mission_of(family: str, targets: int, vehicles: int, seed: int) -> Json:
    if family != "dense":
        return generate(family, targets, vehicles, seed)
    mission, scale = generate("field", targets, vehicles, seed), math.sqrt(DENSEST / targets)
    for place in mission["depots"] + mission["targets"]:
        place.update({axis: place[axis] * scale for axis in "xy"})
    return mission


if __name__ == "__main__":
    main()
