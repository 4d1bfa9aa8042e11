"""What a plan of 10 s gives up to one of 90 s, with free headings and makespan in 5 km."""

import argparse

import wingplan
from benchmarks.gaps import mission_of
from benchmarks.tables import percent, row, table
from wingplan.planning.warm_up import warm_up

VEHICLES = {200: 8, 300: 10, 500: 10}  # by the number of targets
LIMITS_S = 10, 90


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.patience", description=__doc__)
    parser.add_argument("--size", type=int, nargs="+", choices=VEHICLES, default=list(VEHICLES))
    parser.add_argument("--seed", type=int, default=1, help="of the missions (default: 1)")
    options = parser.parse_args()
    warm_up()
    print(table(["Size", "10 s over 90 s", "Proven gap at 90 s"]))
    for targets in options.size:
        mission = mission_of("dense", targets, VEHICLES[targets], options.seed)
        quick, patient = (
            wingplan.plan(mission | {"options": mission["options"] | {"time_limit_s": limit_s}})
            for limit_s in LIMITS_S
        )
        figures = percent(quick.value / patient.value - 1), percent(patient.gap)
        print(row([f"{targets} x {VEHICLES[targets]}", *figures]), flush=True)


if __name__ == "__main__":
    main()
