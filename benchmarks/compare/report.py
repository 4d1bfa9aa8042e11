"""The results as Markdown."""

import math
from statistics import fmean, median

from benchmarks.compare.runs import SOLVERS, Run
from benchmarks.compare.scores import Cell, Score
from benchmarks.tables import percent, table

TIE = 1e-5  # the tolerance of a proof of optimality
RACERS = [name for name, solver in SOLVERS.items() if "quality" in solver.contests]


def report(cells: list[Cell]) -> str:
    scores = [score for cell in cells for score in cell.scores]
    sections = {
        "Mean excess over the best known value, at equal time": _quality(cells),
        "Missions on which a peer beat Wingplan": _losses(scores),
        "Time to reach the best peer's final value (median, and slowest)": _pace(cells),
        "Time to prove optimality (median; a run with no proof counts as its limit)": _proofs(
            cells
        ),
        "Runs that failed, or overran their time by more than 10% and 0.2 s": _mishaps(scores),
        "Versions": _versions(scores),
    }
    return "\n\n".join(f"### {title}\n\n{body}" for title, body in sections.items())


def _quality(cells: list[Cell]) -> str:
    labels = [SOLVERS[name].label for name in RACERS]
    header = ["Family", "Targets", "Missions", "Time", *labels, "Outcome", "Proven gap"]
    rows = [
        [
            *(cell.family, cell.size, len(cell.scores), f"{cell.scores[0].case.seconds:g} s"),
            *(_mean_excess(cell, name) for name in RACERS),
            _outcome(cell),
            percent(_mean_gap(cell)),
        ]
        for cell in cells
    ]
    return table(header, rows)


def _mean_excess(cell: Cell, solver: str) -> str:
    if not cell.has(solver):
        return "-"
    failures = cell.failures(solver)
    return percent(cell.mean_excess(solver)) + (f" ({failures} failed)" if failures else "")


def _outcome(cell: Cell) -> str:
    """Fewer failures come first, then the smaller mean."""
    ranks = {n: (cell.failures(n), cell.mean_excess(n) or 0.0) for n in RACERS if cell.has(n)}
    failures, mean = ranks.pop("wingplan")
    if not ranks:
        return "-"
    best = min(ranks.values())
    if (failures, mean - TIE) > best:
        return "**lost**"
    return "won" if (failures, mean + TIE) < best else "tied"


def _mean_gap(cell: Cell) -> float | None:
    runs = [score.quality["wingplan"] for score in cell.scores]
    gaps = [1 - run.bound / run.value for run in runs if run.value and run.bound is not None]
    return fmean(gaps) if len(gaps) == len(runs) else None


def _losses(scores: list[Score]) -> str:
    rows = []
    for score in scores:
        peer, ours = score.best_peer, score.quality["wingplan"].value
        if peer and (ours is None or ours > peer[1] * (1 + TIE)):
            behind = "failed" if ours is None else f"{ours / peer[1] - 1:.3%}"
            rows.append([score.case.name, SOLVERS[peer[0]].label, behind])
    return table(["Mission", "Best peer", "Wingplan behind by"], rows) if rows else "None."


def _pace(cells: list[Cell]) -> str:
    rows = []
    for cell in cells:
        races = [(score, peer) for score in cell.scores if (peer := score.best_peer)]
        if races:
            ours = [score.quality["wingplan"].time_to(value) for score, (_, value) in races]
            theirs = [score.quality[name].time_to(value) for score, (name, value) in races]
            limit = f"{cell.scores[0].case.seconds:g} s"
            rows.append([cell.family, cell.size, limit, _times(ours), _times(theirs)])
    return table(["Family", "Targets", "Time", "Wingplan", "That peer"], rows) if rows else "None."


def _times(times: list[float | None]) -> str:
    known = [math.inf if time is None else time for time in times]
    texts = ["never" if math.isinf(t) else f"{t:.2f} s" for t in (median(known), max(known))]
    return texts[0] if len(times) == 1 else f"{texts[0]}, {texts[1]}"


def _proofs(cells: list[Cell]) -> str:
    groups = {f"{cell.family}, {cell.size}": cell.scores for cell in cells}
    groups["all up to 40"] = [score for cell in cells if cell.size <= 40 for score in cell.scores]
    rows = []
    for name, scores in groups.items():
        if contested := [score for score in scores if len(score.proof) == 2]:
            ours, our_text = _proof_times(contested, "wingplan")
            theirs, their_text = _proof_times(contested, "cpsat")
            rows.append([name, *our_text, *their_text, f"{theirs / ours:.1f}"])
    header = ["Missions", "Wingplan proved", "Median", "Slowest"]
    header += ["CP-SAT proved", "Median", "Slowest", "Ratio of medians"]
    return table(header, rows) if rows else "None."


def _proof_times(scores: list[Score], solver: str) -> tuple[float, list[str]]:
    runs = [score.proof[solver] for score in scores]
    times = [
        run.seconds if run.proved else score.case.proof_seconds
        for run, score in zip(runs, scores, strict=True)
    ]
    proved = f"{sum(run.proved for run in runs)} of {len(runs)}"
    return median(times), [proved, f"{median(times):.2f} s", f"{max(times):.2f} s"]


def _mishaps(scores: list[Score]) -> str:
    rows = [
        [score.case.name, SOLVERS[name].label, f"{run.seconds:.2f} s", run.failure or "overran"]
        for score in scores
        for name, run in score.quality.items()
        if run.failure or _overran(run, score.case.seconds)
    ]
    return table(["Mission", "Solver", "Took", "What happened"], rows) if rows else "None."


def _overran(run: Run, limit_s: float) -> bool:
    return run.seconds - limit_s > max(0.1 * limit_s, 0.2)


def _versions(scores: list[Score]) -> str:
    runs = [entry for score in scores for entry in (score.quality | score.proof).items()]
    used = dict.fromkeys(
        f"{SOLVERS[name].label} {run.version}" for name, run in runs if run.version
    )
    return ", ".join(used) + "."
