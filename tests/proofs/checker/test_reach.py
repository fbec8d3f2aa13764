"""The benchmark's steps are decided, and rightly."""

import runpy
from pathlib import Path

import pytest

BENCHMARK = runpy.run_path(str(Path(__file__).parents[3] / "benchmarks" / "steps.py"))
STEPS, WRITTEN = BENCHMARK["STEPS"], BENCHMARK["WRITTEN"]
# The first of the written steps are one for each kind of step and closed form.
QUICK = [*STEPS[::24], *WRITTEN[:15]]


@pytest.mark.parametrize(
    ("is_true", "check"),
    [
        pytest.param(*step[1:], id=step[0], marks=[] if step in QUICK else [pytest.mark.slow])
        for step in [*STEPS, *WRITTEN]
    ],
)
def test_a_step_is_decided(is_true, check):
    assert check(seconds=600).status == ("proved" if is_true else "refuted")
