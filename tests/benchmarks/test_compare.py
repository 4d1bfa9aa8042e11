import math

import pytest

from benchmarks.compare.cases import Case
from benchmarks.compare.graph import UNITS_PER_METRE, Graph
from benchmarks.compare.judge import InvalidRoutesError, judge
from benchmarks.compare.report import report
from benchmarks.compare.runs import Run, Task, load_results, perform, save_results
from benchmarks.compare.scores import gather
from benchmarks.missions import FAMILIES, generate
from wingplan.validation import parse_mission

STRAIGHT = {
    "depots": [{"id": "d", "x": 0, "y": 0}],
    "vehicles": [{"id": "v", "depot": "d", "turn_radius_m": 0, "max_range_m": 1200}],
    "targets": [{"id": "a", "x": 300, "y": 0}, {"id": "b", "x": 300, "y": 400, "heading_deg": 0}],
}
ROUND_TRIP = [(2, 0.0), (0, 0.0), (1, 0.0), (3, 0.0)]


@pytest.mark.parametrize("family", FAMILIES)
def test_generated_missions_are_valid_and_repeatable(family):
    mission = generate(family, 100, 5, seed=3)
    assert len(parse_mission(mission).targets) == 100
    assert mission == generate(family, 100, 5, seed=3) != generate(family, 100, 5, seed=4)


def test_the_judge_measures_routes_and_refuses_invalid_ones():
    mission = parse_mission(STRAIGHT)
    assert judge(mission, [ROUND_TRIP]) == pytest.approx(300 + 400 + 500)
    with pytest.raises(InvalidRoutesError, match="cover"):
        judge(mission, [[*ROUND_TRIP[:2], ROUND_TRIP[3]]])
    with pytest.raises(InvalidRoutesError, match="heading"):
        judge(mission, [[(place, math.pi) for place, _ in ROUND_TRIP]])
    mission.vehicles[0].max_range_m = 1199
    with pytest.raises(InvalidRoutesError, match="range"):
        judge(mission, [ROUND_TRIP])
    mission.targets[0].requires = ["thermal"]
    with pytest.raises(InvalidRoutesError, match="capability"):
        judge(mission, [ROUND_TRIP])


@pytest.mark.parametrize("family", ["paper", "free"])
def test_the_peers_matrix_agrees_with_the_judge(family):
    mission = parse_mission(generate(family, 5, 2, seed=1))
    graph = Graph(mission, sampled_headings=4)
    tour = [group[-1] for group in graph.groups]
    units = graph.matrices[1][[1, *tour], [*tour, 1]].sum()
    judged = judge(mission, graph.flights([[], tour]))
    assert units / UNITS_PER_METRE == pytest.approx(judged, abs=0.06)


def test_wingplan_and_cp_sat_prove_the_same_optimum():
    case = Case("tiny", "sensors", generate("sensors", 10, 2, seed=1), wants_proof=True)
    ours, theirs = (perform(Task(case, name, "proof")) for name in ("wingplan", "cpsat"))
    assert ours.proved
    assert theirs.proved
    assert ours.value == pytest.approx(theirs.value, rel=2e-5)


def test_a_lost_row_is_reported_from_saved_results(tmp_path):
    case = Case("paper-5x1-1", "paper", generate("paper", 5, 1, seed=1), False, reference=100.0)
    runs = {
        "wingplan": Run(1.0, 103.0, bound=92.7, curve=[(0.1, 103.0)]),
        "pyvrp": Run(1.0, 101.0, curve=[(0.5, 101.0)]),
        "vroom": Run(1.0, failure="crashed"),
    }
    path = tmp_path / "results.json"
    save_results(path, {Task(case, name, "quality").key: run for name, run in runs.items()})
    text = report(gather([case], load_results(path)))
    assert "| 3.00% | 1.00% | - | none (1 failed) | **lost** | 10.00% |" in text
    assert "| paper-5x1-1 | PyVRP | 1.980% |" in text
    assert "| never | 0.50 s |" in text
