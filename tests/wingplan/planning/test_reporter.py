from types import SimpleNamespace

import numpy as np

from wingplan.planning import reporter
from wingplan.solver.problem import Outcome, Solution


def test_only_a_plan_that_serves_more_is_published_within_the_interval(monkeypatch):
    clock, published = SimpleNamespace(now=1.0), []
    monkeypatch.setattr(reporter, "time", SimpleNamespace(monotonic=lambda: clock.now))
    telling = reporter.Reporter(None, published.append)
    for clock.now, tour in [(1.0, [0]), (1.01, [1]), (1.02, [0, 1]), (1.03, [1, 0]), (2.0, [1, 0])]:
        outcome = Outcome(Solution([tour], np.zeros(4), np.ones(1)))
        telling.plan(outcome, lambda each: (clock.now, each.solution.tours[0]))
    assert published == [(1.0, [0]), (1.02, [0, 1]), (2.0, [1, 0])]
