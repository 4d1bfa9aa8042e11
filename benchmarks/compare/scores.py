"""Results gathered by mission, and by family and size."""

from collections import defaultdict
from dataclasses import dataclass
from statistics import fmean

from benchmarks.compare.cases import Case
from benchmarks.compare.runs import Results, Run, tasks_for


@dataclass(frozen=True)
class Score:
    case: Case
    quality: dict[str, Run]
    proof: dict[str, Run]

    @property
    def best_known(self) -> float:
        runs = [*self.quality.values(), *self.proof.values()]
        values = [self.case.reference, *(run.value for run in runs)]
        return min(value for value in values if value is not None)

    def excess(self, solver: str) -> float | None:
        value = self.quality[solver].value
        return None if value is None else value / self.best_known - 1

    @property
    def best_peer(self) -> tuple[str, float] | None:
        """Its name and final value."""
        values = [
            (n, run.value) for n, run in self.quality.items() if n != "wingplan" and run.value
        ]
        return min(values, key=lambda entry: entry[1], default=None)


@dataclass(frozen=True)
class Cell:
    family: str
    size: int
    scores: list[Score]

    def has(self, solver: str) -> bool:
        return all(solver in score.quality for score in self.scores)

    def failures(self, solver: str) -> int:
        return sum(score.excess(solver) is None for score in self.scores)

    def mean_excess(self, solver: str) -> float | None:
        """Over the missions for which it found valid routes."""
        shares = [share for score in self.scores if (share := score.excess(solver)) is not None]
        return fmean(shares) if shares else None


def gather(cases: list[Case], results: Results) -> list[Cell]:
    """Only the missions on which Wingplan has run."""
    cells = defaultdict(list)
    for case in cases:
        score = Score(case, {}, {})
        for task in tasks_for(case):
            if task.key in results:
                getattr(score, task.contest)[task.solver] = results[task.key]
        if "wingplan" in score.quality:
            cells[case.family, case.size].append(score)
    families = list(dict.fromkeys(case.family for case in cases))
    order = sorted(cells, key=lambda key: (families.index(key[0]), key[1]))
    return [Cell(*key, cells[key]) for key in order]
