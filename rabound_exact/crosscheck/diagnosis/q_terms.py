"""Hypotheses that the program's q term is too small. These are estimates."""

import math

import numpy as np
from scipy import special

from rabound_exact.api import enclose_many, resolve_inputs
from rabound_exact.bounds.model.given import Given
from rabound_exact.bounds.model.power import resolve_power
from rabound_exact.crosscheck.diagnosis.trial import Hypothesis, Trial
from rabound_exact.crosscheck.judgements import Judgement
from rabound_exact.crosscheck.verdicts import Verdict

_TERM = ("k", "n", "real", "rate", "ka")
_DEVIATIONS = np.linspace(-38, 8, 4000)


def _normal_q(k: int, n: float, p_prime: float, ka: int, t: int) -> float:
    """q_t, with one subset's information density taken as normal, in place of the least over the subsets."""
    power = t * p_prime
    gammas = n * math.log1p(power) + math.sqrt(2 * n * power / (1 + power)) * _DEVIATIONS
    ln_sets = t * k * math.log(2) - math.lgamma(t + 1) + math.log(math.comb(ka, t))
    return math.exp(min(np.logaddexp(special.log_ndtr(_DEVIATIONS), ln_sets - gammas).min(), 0))


def _sums_with_normal_q(judgement: Judgement, trial: Trial) -> list[float]:
    """For a fixed known Ka: the bound with that q at t = 1 only, and at every t."""
    parameters = judgement.parameters_used
    inputs = resolve_inputs("pupe", parameters)
    if not inputs.get("ka") or "sum_rule" in inputs:
        return []
    ka, p_prime = inputs["ka"], float(resolve_power(Given(parameters))[0])
    term = {name: inputs[name] for name in _TERM} | {"ka_est": ka, "p_prime": p_prime}
    rows = [term | {"t": t, "t_prime": t} for t in range(1, ka + 1)]
    ps = [0.0 if isinstance(p, Exception) else float(p) for p in enclose_many("p_tt", rows, digits=6)]
    trial.deadline.check("explaining")
    n = inputs["n"] / (2 if inputs["real"] else 1)
    least = [min(p, _normal_q(inputs["k"], n, p_prime, ka, t)) for t, p in enumerate(ps, 1)]
    p0 = float(trial.evaluate("p0", parameters, 6)["p0"])
    return [
        p0 + sum(t / ka * cell for t, cell in enumerate(cells, 1)) for cells in (least[:1] + ps[1:], least)
    ]


def normal_law(trial: Trial) -> Hypothesis:
    def fits(judgement: Judgement) -> bool | None:
        if judgement.claim.quantity != "pupe" or judgement.verdict is not Verdict.BELOW:
            return None
        sums = _sums_with_normal_q(judgement, trial)
        return any(trial.is_close(judgement, math.log(max(each, 1e-300))) for each in sums) if sums else None

    statement = (
        "the q term is too small: it takes a normal law for one subset, where the theorem has the least "
        "information density over all subsets; this is not a valid bound"
    )
    return Hypothesis("small_q", statement, fits)


def too_small(trial: Trial) -> Hypothesis:
    def fits(judgement: Judgement) -> bool | None:
        claim = judgement.claim
        has_q = str(claim.parameters.get("dt", "none")).lower() != "none"
        if judgement.verdict is Verdict.AGREES or claim.is_requirement:
            return None
        if claim.quantity.startswith("q_"):
            return judgement.verdict is Verdict.BELOW
        if not has_q:
            return None
        if judgement.verdict is not Verdict.BELOW:
            return False
        return -judgement.error <= trial.decoding_share(judgement)

    statement = (
        "a shortfall such as a q term that is too small leaves (not reproduced); this is not a valid bound"
    )
    return Hypothesis("small_q", statement, fits)
