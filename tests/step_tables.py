"""The tables of steps in data/steps."""

from pathlib import Path

STEPS = Path(__file__).parent / "data" / "steps"


def rows(name):
    return [tuple(line.split(" ## ")) for line in (STEPS / name).read_text("utf-8").splitlines()]
