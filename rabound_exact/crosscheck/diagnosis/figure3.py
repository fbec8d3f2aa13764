"""What the program behind the paper's Figure 3 would print, as inferred by fitting. These are estimates.

It has the figures' conventions, a 50 × 50 grid of (ρ, ρ1), the false-alarm numerator t' + (list size - Ka)+,
and P' from a golden search that stops at P / 100.
"""

import math
from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np
from scipy import special

from rabound_exact.api import resolve_inputs
from rabound_exact.arithmetic.doubles import FloatArray, quiet
from rabound_exact.bounds.formulas import estimator, exponent
from rabound_exact.bounds.search.maximisers import Objective
from rabound_exact.crosscheck.diagnosis.float_models import largest_root
from rabound_exact.crosscheck.diagnosis.power_searches import golden_search
from rabound_exact.crosscheck.diagnosis.trial import Hypothesis, Trial, ln_claimed
from rabound_exact.crosscheck.judgements import Judgement
from rabound_exact.crosscheck.verdicts import Verdict
from rabound_exact.deadline import Deadline

_RHO, _RHO1 = np.meshgrid(*[np.linspace(1e-9, 1, 50)] * 2, indexing="ij")
_SIDES = {"eps_md": 0, "eps_fa": 1}
_NEGLIGIBLE = 1e-13
# Five printed digits.
_MATCH = 1e-4
# At low power nearly every term matters, and the model would take minutes.
_MOST_GRIDS = 600


class TooCostlyError(Exception):
    """The model gives up."""


def _ln_choose(top: Any, bottom: Any) -> Any:
    return special.gammaln(top + 1) - special.gammaln(bottom + 1) - special.gammaln(top - bottom + 1)


class Figure3:
    """For a Poisson law and a codebook much larger than the list. `inputs` are resolved ones."""

    def __init__(self, inputs: Mapping[str, Any], deadline: Deadline) -> None:
        self._k, self._n = int(inputs["k"]), int(inputs["n"]) / (2 if inputs.get("real") else 1)
        self._k_min, self._k_max = inputs["k_min"], inputs["k_max"]
        self._down, self._up = (
            inputs.get(name, inputs.get("radius")) for name in ("radius_down", "radius_up")
        )
        self._mean, self._deadline = float(Fraction(inputs["mean"])), deadline
        self._power = self._k / self._n * 10 ** (float(Fraction(inputs["ebn0_db"])) / 10)
        self.errors = cache(self._errors)
        self.given_fraction = [
            float(Fraction(inputs[name])) / unit
            for name, unit in (("power_fraction", 1), ("p_prime", self._power))
            if name in inputs
        ]

    def _p0(self, fraction: float) -> float:
        outside = special.pdtrc(self._k_max, self._mean)
        outside += special.pdtr(self._k_min - 1, self._mean) if self._k_min else 0
        collisions = math.ldexp(self._mean**2 / 2, -self._k)
        return float(2 * outside + collisions + self._mean * special.gammaincc(self._n, self._n / fraction))

    def _xi(self, p_prime: float, ka: int, ka_est: int) -> float:
        def tail(rival: int) -> float:
            zeta = estimator.zeta_ml(np, self._n, p_prime, rival, ka, ka_est)
            return float((special.gammaincc if rival < ka_est else special.gammainc)(self._n, zeta))

        rivals = [ka] if ka != ka_est else [K for K in (ka - 1, ka + 1) if self._k_min <= K <= self._k_max]
        return min(map(tail, rivals), default=1.0)

    def _pairs(self, p_prime: float) -> Iterator[tuple[int, int, float, float]]:
        """Ka, K', P(Ka) and ξ, for the pairs that matter."""
        for ka in range(self._k_min, self._k_max + 1):
            mass = math.exp(special.xlogy(ka, self._mean) - self._mean - math.lgamma(ka + 1))
            self._deadline.check("explaining")
            for side in (range(ka, self._k_max + 1), range(ka - 1, self._k_min - 1, -1)):
                for ka_est in side:
                    if mass * (xi := self._xi(p_prime, ka, ka_est)) < _NEGLIGIBLE:
                        break
                    yield ka, ka_est, mass, xi

    def _errors(self, fraction: float) -> tuple[float, float]:
        """ε_MD and ε_FA at P' = fraction · P, not capped at 1."""
        p_prime, n = fraction * self._power, self._n

        @cache
        def e0(t: int, t_prime: int, initial: int) -> FloatArray:
            if e0.cache_info().currsize > _MOST_GRIDS:
                raise TooCostlyError
            objective = Objective(t * p_prime, t_prime * p_prime, 1 + initial * p_prime, 0, 0)
            lam = largest_root(objective, _RHO, _RHO1, False)
            return np.asarray(exponent.e0_objective(np, _RHO, _RHO1, lam, *objective[:3]))

        md = fa = self._p0(fraction)
        with quiet():
            for ka, ka_est, mass, xi in self._pairs(p_prime):
                lo, hi = max(self._k_min, ka_est - self._down), min(self._k_max, ka_est + self._up)
                kept, initial = min(ka, hi), max(ka - hi, lo - ka, 0)
                t, size = np.meshgrid(np.arange(kept + 1), np.arange(lo, hi + 1), indexing="ij")
                t_prime = size - min(max(ka, lo), hi) + t
                false_sets = t_prime * self._k * math.log(2) - special.gammaln(t_prime + 1)
                missed_sets = _ln_choose(kept, t)
                corner = exponent.corner_e0(np, t * p_prime, t_prime * p_prime, 1 + initial * p_prime)
                p = np.where(t_prime < 0, 0, np.exp(np.minimum(false_sets + missed_sets - n * corner, 0)))
                for at in zip(*np.nonzero((mass * p > _NEGLIGIBLE) & (t + t_prime > 0)), strict=True):
                    gain = n * e0(int(t[at]), int(t_prime[at]), initial)
                    values = gain - _RHO1 * (_RHO * false_sets[at] + missed_sets[at])
                    p[at] = math.exp(-np.fmax.reduce(values, axis=None, initial=0))
                md += mass * np.sum((t[:, 0] + ka - kept) * np.minimum(p.sum(axis=1), xi)) / max(ka, 1)
                weights = (t_prime + np.maximum(size - ka, 0)) / np.where(size, size, np.inf)
                fa += mass * np.sum(weights * np.minimum(p, xi))
        return float(md), float(fa)

    def searched_fractions(self) -> tuple[float, float]:
        """The two points at which a golden search for the least of the larger error may stop."""
        # Under this fraction no codeword breaks the constraint, so less power is only worse.
        safe = self._n / special.gammainccinv(self._n, 1e-15)
        return golden_search(lambda x: max(self.errors(max(x, safe))) + max(safe - x, 0))


def _is_golden(fraction: float) -> bool:
    """Whether a golden search can stop there, to the digits that a table may give."""
    return any(abs(stop - fraction) < 1e-5 for stop in golden_search(lambda x: abs(x - fraction)))


def figure3(trial: Trial) -> Hypothesis:
    models: dict[str, Figure3] = {}

    def fits(judgement: Judgement) -> bool | None:
        claim = judgement.claim
        if claim.quantity not in _SIDES or judgement.verdict is Verdict.AGREES:
            return None
        inputs = resolve_inputs(claim.quantity, {**claim.parameters, "preset": "figures"})
        # At radius 0 the two weights are one.
        if not {"mean", "ebn0_db"} <= set(inputs) or not inputs.get("radius", "radius_up" in inputs):
            return None
        model = models.setdefault(repr(inputs), Figure3(inputs, trial.deadline))
        if not all(map(_is_golden, model.given_fraction)):
            return None
        try:
            fractions = model.given_fraction or model.searched_fractions()
            errors = [min(model.errors(fraction)[_SIDES[claim.quantity]], 1) for fraction in fractions]
        except TooCostlyError:
            return None
        miss = min(abs(math.log(error) - ln_claimed(judgement)) for error in errors)
        return miss <= min(_MATCH, abs(judgement.error) / 10)

    return Hypothesis(
        "figure3",
        "the program behind the paper's Figure 3: --preset figures, the false-alarm weight of --fa-weight "
        "figure3, a 50 × 50 grid of (ρ, ρ1), and P' from a golden search to P / 100",
        fits,
        is_local=True,
        # The grid alone explains eps_md.
        evidence=lambda judgement: judgement.claim.quantity == "eps_fa",
    )
