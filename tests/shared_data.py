"""Access to the reference material that lies beside the checkout."""

import csv
import importlib.util
import json
import os
from functools import cache
from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"


def shared_path(*parts):
    """A path in the shared folder. Without the folder the test is skipped, or fails in CI."""
    if not SHARED.is_dir():
        if os.environ.get("CI") == "true":
            pytest.fail(f"{SHARED} is missing")
        pytest.skip("the shared reference folder is not beside the checkout")
    return SHARED.joinpath(*parts)


def shared_mission(name):
    return json.loads(shared_path("missions", f"{name}.json").read_text())


def reference(name):
    """The mission's row in reference.tsv: best, proven, lp_bound."""
    with shared_path("missions", "reference.tsv").open() as table:
        return next(row for row in csv.DictReader(table, delimiter="\t") if row["mission"] == name)


@cache
def _checker():
    spec = importlib.util.spec_from_file_location("check_plan", shared_path("check_plan.py"))
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def plan_faults(mission, plan):
    """What the independent checker finds wrong with a plan, given as a model or as JSON."""
    document = plan if isinstance(plan, dict) else plan.model_dump(mode="json")
    return _checker().check(mission, document)[1]
