"""Hypotheses that the program searched for P' coarsely, where its table does not say which P' it took."""

import math
from collections.abc import Callable, Iterator
from functools import cache, partial

from rabound_exact.crosscheck.diagnosis.conventions import changed
from rabound_exact.crosscheck.diagnosis.trial import Hypothesis, Trial
from rabound_exact.crosscheck.judgements import Judgement
from rabound_exact.crosscheck.verdicts import Verdict

_GOLDEN = (math.sqrt(5) - 1) / 2
# Round steps, and those of linspace(0, P, N) for round N.
_STEPS = (10, 20, 25, 40, 50, 100, 200, 9, 19, 49, 99)
# A coarse search is taken to miss the best P' by at most this factor.
_COARSEST = 0.9
# So many points are tried that a loose match would turn up by chance.
_RESIDUE = 0.002


def golden_search(cost: Callable[[float], float]) -> tuple[float, float]:
    """The inner points of a golden section of [0, 1], once the bracket is within 1 / 100."""
    low, high, cost = 0.0, 1.0, cache(cost)
    left, right = 1 - _GOLDEN, _GOLDEN
    while high - low > 0.01:
        if cost(left) < cost(right):
            high, right, left = right, left, low + (1 - _GOLDEN) * (right - low)
        else:
            low, left, right = left, right, left + _GOLDEN * (high - left)
    return left, right


def _on_grid(steps: int, best: float) -> set[float]:
    below = math.floor(best * steps)
    return {step / steps for step in (below, below + 1) if 0 < step < steps}


def _by_golden_search(best: float) -> set[float]:
    def stops(steepness: int) -> tuple[float, float]:
        # Past its best P' a bound rises faster than it fell.
        return golden_search(lambda x: max(best - x, steepness * (x - best)))

    return {*stops(1), *stops(3)}


def _search(how: str, stops: Callable[[float], set[float]], trial: Trial) -> Hypothesis:
    def fits(judgement: Judgement) -> bool | None:
        if judgement.chosen_fraction is None or judgement.verdict is Verdict.AGREES:
            return None
        claim = changed(judgement.claim, **judgement.parameters_used)
        return not _is_too_good(judgement) and any(
            trial.reproduces(judgement, changed(claim, power_fraction=f"{fraction:.12f}"), _RESIDUE)
            for fraction in sorted(stops(float(judgement.chosen_fraction)))
        )

    return Hypothesis("coarse_power_search", f"a coarse search over P': {how}", fits)


def _is_too_good(judgement: Judgement) -> bool:
    """Of two errors, one may fall at a worse P'. One error, or a required Eb/N0, may not."""
    return judgement.verdict is not Verdict.ABOVE and not judgement.claim.quantity.endswith(("_md", "_fa"))


def reproduced(trial: Trial) -> Iterator[Hypothesis]:
    for steps in _STEPS:
        yield _search(f"a grid in steps of P / {steps}", partial(_on_grid, steps), trial)
    yield _search("a golden search to P / 100", _by_golden_search, trial)


def any_coarse_search(trial: Trial) -> Hypothesis:
    def fits(judgement: Judgement) -> bool | None:
        claim = judgement.claim
        if judgement.chosen_fraction is None or judgement.verdict is Verdict.AGREES:
            return None
        if judgement.verdict is not Verdict.ABOVE:
            return False
        if claim.is_requirement:
            return judgement.error < -10 * math.log10(_COARSEST)
        lower = {"power_fraction": f"{float(judgement.chosen_fraction) * _COARSEST:.6f}"}
        worst = trial.evaluate(claim.quantity, judgement.parameters_used | lower, 4)[claim.quantity]
        return (1 + judgement.error) * float(judgement.enclosure) < float(worst)

    statement = (
        "an excess such as a coarse search over P' leaves (not reproduced); "
        "with a column for P', errors are judged at the program's own choice"
    )
    return Hypothesis("coarse_power_search", statement, fits)
