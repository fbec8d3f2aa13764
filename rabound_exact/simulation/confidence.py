"""Confidence intervals for the mean of independent variables in [0, 1]."""

import math
from dataclasses import dataclass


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
