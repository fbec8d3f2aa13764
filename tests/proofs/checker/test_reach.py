"""The benchmark's steps are decided, and rightly."""

import runpy
from pathlib import Path

import pytest

STEPS = runpy.run_path(str(Path(__file__).parents[3] / "benchmarks" / "steps.py"))["STEPS"]


@pytest.mark.parametrize(
    ("is_true", "check"),
    [
        pytest.param(is_true, check, id=name, marks=[pytest.mark.slow] * (place % 24 > 0))
        for place, (name, is_true, check) in enumerate(STEPS)
    ],
)
def test_a_step_is_decided(is_true, check):
    assert check(seconds=600).status == ("proved" if is_true else "refuted")
