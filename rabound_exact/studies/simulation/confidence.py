"""Confidence intervals for the mean of independent variables in [0, 1]."""

import math
from dataclasses import dataclass
from typing import Any

from rabound_exact.errors import InputError
from rabound_exact.exact import parse_exact, parse_integer


@dataclass(frozen=True)
class Sampling:
    trials: int
    seed: int
    confidence: float

    @classmethod
    def parse(cls, trials: Any, seed: Any, confidence: Any) -> "Sampling":
        trials, seed = parse_integer(trials, "trials"), parse_integer(seed, "seed")
        level = parse_exact(confidence, "confidence")
        if trials < 1 or seed < 0 or not 0 < level < 1 or not 0 < float(level) < 1:
            raise InputError("trials must be at least 1, seed at least 0, and confidence between 0 and 1")
        return cls(trials, seed, float(level))


@dataclass(frozen=True)
class Estimate:
    """A sample mean and its confidence interval. It is no enclosure."""

    mean: float
    lower: float
    upper: float


def _divergence(p: float, q: float) -> float:
    return sum(a * math.log(a / b) if b else math.inf for a, b in ((p, q), (1 - p, 1 - q)) if a)


def estimate(mean: float, trials: int, confidence: float) -> Estimate:
    """Invert Hoeffding's bound exp(-trials · KL(mean ‖ μ)), which holds at any sample size."""
    level = math.log(2 / (1 - confidence)) / trials

    def end(outside: float) -> float:
        inside = mean
        for _ in range(60):
            middle = (inside + outside) / 2
            inside, outside = (middle, outside) if _divergence(mean, middle) <= level else (inside, middle)
        return outside

    return Estimate(mean, end(0.0), end(1.0))
