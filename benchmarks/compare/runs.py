"""One solver on one mission, and the file that keeps the results."""

import json
import math
from dataclasses import asdict, dataclass, field
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from typing import Literal, NamedTuple

from benchmarks.compare.cases import Case, has_free_headings
from benchmarks.compare.graph import Graph
from benchmarks.compare.judge import Flight, InvalidRoutesError, judge
from benchmarks.compare.solvers import wingplan_auto
from benchmarks.compare.stopwatch import Stopwatch

FORMAT = 1
# More headings allow shorter routes but slow the search; these served the peers best.
SAMPLED_HEADINGS = {"total_distance": 8, "makespan": 4}
Contest = Literal["quality", "proof"]


class Solver(NamedTuple):
    label: str
    package: str
    module: str
    contests: tuple[Contest, ...]
    makespan: bool = False
    free_headings: bool = False
    most_targets: float = math.inf


SOLVERS = {
    "wingplan": Solver("Wingplan", "wingplan", "wingplan_auto", ("quality", "proof"), True, True),
    "pyvrp": Solver("PyVRP", "pyvrp", "pyvrp_search", ("quality",), False, True),
    "ortools": Solver("OR-Tools", "ortools", "ortools_routing", ("quality",), True, True),
    # VROOM always finishes building its first routes, which takes minutes at 1,000 targets.
    "vroom": Solver("VROOM", "pyvroom", "vroom_search", ("quality",), most_targets=500),
    "cpsat": Solver("CP-SAT", "ortools", "cp_sat", ("proof",)),
}


class Task(NamedTuple):
    case: Case
    solver: str
    contest: Contest

    @property
    def key(self) -> str:
        return f"{self.case.name} {self.case.digest} {self.contest} {self.solver}"

    @property
    def limit_s(self) -> float:
        return self.case.seconds if self.contest == "quality" else self.case.proof_seconds


@dataclass
class Run:
    seconds: float
    value: float | None = None  # from the judge; None when `failure` says why
    failure: str | None = None
    bound: float | None = None
    proved: bool = False
    curve: list[tuple[float, float]] = field(default_factory=list)
    version: str = ""

    def time_to(self, value: float) -> float | None:
        """When it first had routes as good, allowing for the peers' rounding."""
        return next((time for time, found in self.curve if found <= value * (1 + 1e-5)), None)


Results = dict[str, Run]


def tasks_for(case: Case) -> list[Task]:
    """Every contest of every solver that can express the mission."""
    makespan, free = case.mission.options.objective == "makespan", has_free_headings(case.mission)
    return [
        Task(case, name, contest)
        for name, solver in SOLVERS.items()
        for contest in solver.contests
        if (solver.makespan or not makespan) and (solver.free_headings or not free)
        if case.size <= solver.most_targets and (contest == "quality" or case.wants_proof)
    ]


def perform(task: Task) -> Run:
    stopwatch = Stopwatch(task.limit_s)
    flights, seconds = _solve(task, stopwatch)
    run = Run(seconds, version=version(SOLVERS[task.solver].package))
    if flights is None:
        run.failure = "found no routes"
        return run
    try:
        run.value = judge(task.case.mission, flights)
    except InvalidRoutesError as error:
        run.failure = str(error)
        return run
    # The last point is the judged value, in place of the solver's own figure for the same routes.
    found_at = stopwatch.curve[-1][0] if stopwatch.curve else seconds
    run.curve = [*stopwatch.curve[:-1], (found_at, run.value)]
    run.bound, run.proved = stopwatch.bound, stopwatch.proved
    return run


def _solve(task: Task, stopwatch: Stopwatch) -> tuple[list[Flight] | None, float]:
    if task.solver == "wingplan":
        return wingplan_auto.solve(task.case.mission, stopwatch), stopwatch.elapsed()
    peer = import_module(f"benchmarks.compare.solvers.{SOLVERS[task.solver].module}")
    graph = Graph(task.case.mission, SAMPLED_HEADINGS[task.case.mission.options.objective])
    tours, seconds = peer.solve(graph, stopwatch), stopwatch.elapsed()
    return None if tours is None else graph.flights(tours), seconds


def load_results(path: Path) -> Results:
    if not path.is_file():
        return {}
    saved = json.loads(path.read_text())
    if saved["format"] != FORMAT:
        raise SystemExit(f"{path} has format {saved['format']}, not {FORMAT}; use another file.")
    return {key: Run(**fields) for key, fields in saved["runs"].items()}


def save_results(path: Path, results: Results) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    runs = {key: asdict(run) for key, run in results.items()}
    draft = path.with_suffix(".partial")
    draft.write_text(json.dumps({"format": FORMAT, "runs": runs}))
    draft.replace(path)
