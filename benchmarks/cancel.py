"""How long the hardest missions can hold up a cancel or the time limit.

A step is the time between two calls of `should_stop`, or from the last one to the return. A cancel
is timed from its moment to the return, so it includes shaping and verifying the plan that is kept.
"""

import argparse
import math
import time
from itertools import pairwise
from pathlib import Path

import wingplan
from benchmarks.hard_missions import hard_missions
from benchmarks.missions import Json
from benchmarks.tables import row, table
from wingplan.planning.warm_up import warm_up

CANCEL_SHARES = (0.0, 0.05, 0.2, 0.45, 0.8)  # of the time limit
HEADER = ["Mission", "Limit", "Longest step", "Slowest cancel", "Overrun"]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.cancel", description=__doc__)
    parser.add_argument("shared", type=Path, help="the folder that holds fields/ and gis/")
    parser.add_argument("--threads", type=int, default=1, help="of each plan (default: 1)")
    parser.add_argument("--only", default="", help="the missions whose names hold this")
    options = parser.parse_args()
    warm_up()
    print(table(HEADER))
    for name, (build, limit_s) in hard_missions(options.shared).items():
        if options.only in name:
            mission = build()
            asked = {"time_limit_s": limit_s, "threads": options.threads}
            mission["options"] = mission.get("options", {}) | asked
            seconds = [f"{each:.2f} s" for each in measure(mission, limit_s)]
            print(row([name, f"{limit_s:g} s", *seconds]), flush=True)


def measure(mission: Json, limit_s: float) -> tuple[float, float, float]:
    polls = poll_times(mission, math.inf)
    step_s = max(later - earlier for earlier, later in pairwise(polls))
    moments = [share * limit_s for share in CANCEL_SHARES]
    cancel_s = max(poll_times(mission, moment)[-1] - moment for moment in moments)
    return step_s, cancel_s, max(polls[-1] - limit_s, 0.0)


def poll_times(mission: Json, cancel_s: float) -> list[float]:
    """Seconds since the call: at its start, at each poll, and at its end."""
    began, times = time.monotonic(), [0.0]

    def should_stop() -> bool:
        times.append(time.monotonic() - began)
        return times[-1] >= cancel_s

    try:
        wingplan.plan(mission, should_stop=should_stop)
    except wingplan.PlanningError as error:
        if "cancelled" not in str(error):
            raise
    return [*times, time.monotonic() - began]


if __name__ == "__main__":
    main()
