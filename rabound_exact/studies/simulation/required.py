"""The Eb/N0 at which a scheme's simulated errors fall to their targets. It is an estimate."""

import math
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from rabound_exact.arithmetic.doubles import FloatArray
from rabound_exact.errors import UndecidedError
from rabound_exact.studies.simulation.confidence import Estimate, Sampling

STEP_DB = 0.25
_SEARCHED_DB = (-10, 40)
_RESAMPLES = 4000
# Stands in for an error of 0, as a share of its target.
_LEAST_RATIO = 0.01


@dataclass(frozen=True)
class RequiredEbN0:
    """A scheme's required Eb/N0 in dB, and the estimated P_MD and P_FA at each Eb/N0 that was run."""

    ebn0_db: Estimate
    targets: dict[str, str]
    grid: dict[float, list[float]]

    def to_json(self) -> dict[str, Any]:
        grid = [{"ebn0_db": point, "md": md, "fa": fa} for point, (md, fa) in self.grid.items()]
        return {"ebn0_db": asdict(self.ebn0_db), **self.targets, "grid": grid}


def _crossing(steps: Sequence[int], ratios: FloatArray) -> float:
    """Where the worse error last falls through its target, with its logarithm linear between the steps."""
    worse = np.log(np.maximum(ratios.max(axis=1), _LEAST_RATIO))
    if worse[-1] > 0:
        return math.inf
    if worse.max() <= 0:
        return -math.inf
    last = np.flatnonzero(worse > 0)[-1]
    return float(
        steps[last] + (steps[last + 1] - steps[last]) * worse[last] / (worse[last] - worse[last + 1])
    )


def _resampled_crossing(ratios: dict[int, FloatArray], sampling: Sampling) -> Estimate:
    """The same frames are run at every step, so they are resampled together."""
    steps, frames = sorted(ratios), sampling.trials
    table, random = np.array([ratios[step].T for step in steps]), np.random.default_rng(sampling.seed)
    if math.isinf(middle := _crossing(steps, table.mean(axis=2))):
        return Estimate(middle, middle, middle)
    crossings = [
        _crossing(steps, table @ np.bincount(random.integers(0, frames, frames), minlength=frames) / frames)
        for _ in range(_RESAMPLES)
    ]
    tail = (1 - sampling.confidence) / 2
    lower, upper = np.quantile(crossings, [tail, 1 - tail], method="nearest").tolist()
    return Estimate(middle, min(lower, middle), max(upper, middle))


def _next_step(steps: Sequence[int], crossing: Estimate) -> int | None:
    """Outward until the interval is finite, and then into every gap of the grid that it touches."""
    stride = max(steps[-1] - steps[0], 1)
    if crossing.upper == math.inf:
        return steps[-1] + stride
    if crossing.lower == -math.inf:
        return steps[0] - stride
    for low, high in pairwise(steps):
        if high - low > 1 and low <= crossing.upper and crossing.lower <= high:
            return (low + high) // 2
    return None


def search_ebn0(
    errors_at: Callable[[float], FloatArray], targets: Sequence[float], sampling: Sampling, start: float = 2
) -> Estimate:
    """`errors_at` gives a row for each frame at an Eb/N0, with a column for each of the targets."""
    least, most = (round((end - start) / STEP_DB) for end in _SEARCHED_DB)
    ratios: dict[int, FloatArray] = {}
    step: int | None = 0
    while step is not None:
        if (step := min(max(step, least), most)) in ratios:
            raise UndecidedError(
                f"the scheme's errors are not clearly {'under' if step == most else 'over'} the target even "
                f"at {start + step * STEP_DB:g} dB, where the search ends"
            )
        ratios[step] = errors_at(round(start + step * STEP_DB, 6)) / targets
        crossing = _resampled_crossing(ratios, sampling)
        step = _next_step(sorted(ratios), crossing)
    return Estimate(*(start + STEP_DB * each for each in (crossing.mean, crossing.lower, crossing.upper)))
