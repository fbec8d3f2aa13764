from contextlib import nullcontext

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


class Clock:
    """Time that passes only when a test says so: by `advance`, or by `step` at each look."""

    def __init__(self):
        self.time, self.step = 1000.0, 0.0

    def __call__(self):
        self.advance(self.step)
        return self.time

    def advance(self, seconds):
        self.time += seconds


@pytest.fixture
def clock(monkeypatch):
    """The clock of every deadline in this process. The backstop, which counts real time, is off."""
    monkeypatch.setattr("rabound_exact.deadline.now", fake := Clock())
    monkeypatch.setattr("rabound_exact.cli.main.backstop", nullcontext)
    return fake


@pytest.fixture
def ticking(clock):
    """A time limit of one second ends after a hundred looks at the clock, on any machine."""
    clock.step = 0.01
