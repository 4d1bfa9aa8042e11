"""From POST to plan on a warm service, and how much of that is the queue and HTTP."""

import argparse
import time
from importlib.util import find_spec
from statistics import median, quantiles

from benchmarks.missions import Json, generate
from benchmarks.tables import row, table
from tests.client import Client
from tests.service import serve

HEADER = ["Algorithm", "POST to plan, median", "90th percentile", "Queue and HTTP, median"]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.latency", description=__doc__)
    parser.add_argument("--missions", type=int, default=30, help="for each algorithm (default: 30)")
    options = parser.parse_args()
    algorithms = ["approx", *(["approx_lkh"] if find_spec("elkai") else []), "auto"]
    with serve() as url, Client(url) as client:
        print(table(HEADER))
        for algorithm in algorithms:
            missions = [generate("paper", 40, 4, seed) for seed in range(options.missions)]
            timings = [measure(client, m | {"options": {"algorithm": algorithm}}) for m in missions]
            totals, overheads = zip(*timings, strict=True)
            figures = (
                median(totals),
                quantiles(totals, n=10, method="inclusive")[-1],
                median(overheads),
            )
            print(row([f"`{algorithm}`", *(f"{seconds:.3f} s" for seconds in figures)]), flush=True)


def measure(client: Client, mission: Json) -> tuple[float, float]:
    """Seconds in all, and seconds outside the planner."""
    began = time.perf_counter()
    path = client.submit(mission)
    job = client.fetch(f"{path}?wait=60")
    client.fetch(f"{path}/plan")
    total = time.perf_counter() - began
    assert job["status"] == "succeeded", job
    return total, total - job["progress"]["elapsed_s"]


if __name__ == "__main__":
    main()
