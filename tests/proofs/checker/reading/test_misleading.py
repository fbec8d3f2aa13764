"""Model-labelled steps with captured indices, oscillating limits, garbled names and unused conditions."""

from pathlib import Path

import pytest

from rabound_exact import InputError
from rabound_exact.proofs import WrittenStep

LINES = Path(__file__).with_name("misleading.txt").read_text("utf-8").splitlines()
# Limits take the longest.
CASES = [pytest.param(*each.split(" ## "), marks=[pytest.mark.slow] * ("->" in each)) for each in LINES]


def answer(text):
    try:
        outcome = WrittenStep(text).check(600)
    except InputError:
        return "refused"
    return "question" if outcome.question else outcome.status


@pytest.mark.parametrize(("text", "expected"), CASES)
def test_a_misleading_step_gets_its_verdict_or_none(text, expected):
    if expected.startswith("not "):
        assert answer(text) != expected.removeprefix("not ")
    else:
        assert answer(text) == expected
