"""The search is given work and not time, so that a slow machine finds the same."""

import csv
import json

import pytest

from benchmarks import missions
from benchmarks.curves import generate
from tests.bound_oracles import problem_of
from tests.shared_data import shared_path
from wingplan.planning.problem_builder import build_problem
from wingplan.solver.deadline import Deadline
from wingplan.solver.search.curves import are_scattered
from wingplan.solver.search.local_search import LocalSearch
from wingplan.solver.search.search import Search
from wingplan.validation import parse_mission


def assert_follows(mission, curve):
    problem = build_problem(parse_mission(mission))
    search = Search(problem, 10.0, 0, Deadline(3600))
    for _ in search.steps([[] for _ in mission["vehicles"]]):
        if search.complete and problem.value_of(search.solution) <= 1.005 * curve:
            break
        assert search.work < 8, problem.value_of(search.solution) / curve


@pytest.mark.parametrize("name", ["river-60", "river-200-2", "ring-25", "ring-60"])
def test_a_shared_curve_is_flown_without_a_loop(name):
    with shared_path("curves", "reference.tsv").open() as table:
        lengths = {row["mission"]: row["curve_m"] for row in csv.DictReader(table, delimiter="\t")}
    mission = json.loads(shared_path("curves", f"{name}.json").read_text())
    assert_follows(mission, float(lengths[name]))


@pytest.mark.parametrize(
    "kind", [(40, 15, 0.95, 1, 3), (100, 60, 0.95, 1, 2), (120, 40, 0.9, 3, 2)]
)
def test_so_is_one_that_crosses_itself_or_is_shared_by_a_fleet(kind):
    assert_follows(*generate(*kind))


def test_dense_scattered_targets_are_told_from_sparse_ones_on_a_curve():
    scattered = missions.generate("field", 200, 2, 1)
    for target in scattered["targets"]:
        target.update(x=target["x"] / 2, y=target["y"] / 2)
    verdicts = []
    for mission in scattered, generate(150, 120, 0.9, 1, 1)[0]:
        local = LocalSearch(problem_of(mission), 1.0, 0)
        assert local.has_curves
        verdicts.append(are_scattered(local.problem.legs.points, local.proximity, local.tangents))
    assert verdicts == [True, False]
