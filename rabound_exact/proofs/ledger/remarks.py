"""Remarks i to v."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import sympy as sp

from rabound_exact.arithmetic import working
from rabound_exact.model.activity import Poisson
from rabound_exact.proofs.checker.outcome import INTERVALS, REFUTED, UNDECIDED, Outcome
from rabound_exact.proofs.checker.steps import Enumeration, Identity, Inequality, Step
from rabound_exact.proofs.ledger import notation as paper
from rabound_exact.proofs.ledger.claim import FALSE, MISPRINT, Claim, Every
from rabound_exact.proofs.ledger.notation import P2, RANGES, P, lam, rho, rho1, t, tp
from rabound_exact.symbolic.gaussian import Expr

P3 = (tp + rho * t) * P


def printed_cubic(factor_in_c2: Expr) -> list[Expr]:
    return [
        -rho * rho1 * (rho * rho1 + 1) * tp * P * P2 * P3**2,
        rho * rho1 * tp * P * P3**2
        - rho * rho1 * factor_in_c2 * tp * P * P2 * P3
        - rho * rho1 * (rho1 + 1) * P2 * P3**2,
        (2 * rho - 1) * rho1 * tp * P * P3 + rho1 * P3**2 - 2 * rho * rho1 * P2 * P3,
        (rho - 1) * rho1 * tp * P + rho1 * P3,
    ]


@dataclass(frozen=True)
class _OneNarrowestRange(Step):
    """Searches for two ranges, neither inside the other, that cannot be narrowed."""

    mean: int
    threshold: Fraction

    def decide(self) -> Outcome:
        with working("mpmath", 128) as ctx:
            below, level = [ctx.exact(0)], ctx.exact(self.threshold)
            for _, (mass, _) in zip(
                range(3 * self.mean), Poisson(Fraction(self.mean)).masses(ctx), strict=False
            ):
                below.append(below[-1] + mass)
            narrowest = [
                (low, high)
                for low in range(self.mean)
                for high in range(self.mean, 3 * self.mean)
                if ctx.is_less(level, below[high + 1] - below[low])
                and ctx.is_less(below[high] - below[low], level)
                and ctx.is_less(below[high + 1] - below[low + 1], level)
            ]
        if len(narrowest) < 2:
            return Outcome(UNDECIDED, detail="no second solution was found")
        ranges = " and ".join(f"{low}..{high}" for low, high in narrowest[:2])
        return Outcome(
            REFUTED,
            INTERVALS,
            f"for Poisson({self.mean}) and 1 - {float(1 - self.threshold):g}, both {ranges} fit",
        )


def _reduces_to_known_ka(m: int, ka: int) -> bool:
    sets = {
        t: paper.printed_t_prime_set(m, ka, ka, ka, t, nonempty=False)
        for t in paper.printed_t_set(m, ka, ka, ka)
    }
    return sets == {t: range(t, t + 1) for t in range(min(ka, m - ka) + 1)}


def claims() -> Iterator[Claim]:
    yield Claim(
        "rem-i",
        "Remark i",
        "k_min is the largest and k_max the smallest value for which the mass between exceeds a threshold",
        _OneNarrowestRange(50, 1 - Fraction(1, 10**9)),
        "The rule has several solutions. Leaving at most half of the rest on each side picks one.",
        effect="Of the order of the tail mass. Every result states its range.",
        documented=FALSE,
    )
    m, k = sp.symbols("M K", integer=True)
    counts, some = {m: range(1, 41), k: range(41)}, [k <= m]
    collision = 1 - sp.factorial(m) / (m**k * sp.factorial(m - k))
    yield Claim(
        "rem-ii",
        "Remark ii",
        "1 - M! / (M^K (M - K)!) ≤ C(K, 2) / M",
        Inequality(collision, sp.binomial(k, 2) / m, counts, some),
    )
    yield Claim(
        "rem-iii",
        "Remark iii",
        "C(M - K, t') ≤ (M - K)^t' / t'!",
        Inequality(sp.binomial(m, k), m**k / sp.factorial(k), counts, some),
    )

    clearing = (1 + lam * tp * P) * (1 + lam * P3) ** 2 * (1 - rho1 * P2 * paper.b)
    derived = sp.Poly(
        sp.cancel(sp.together(sp.diff(paper.E0, lam)) * sp.together(clearing)), lam
    ).all_coeffs()
    printed, mended = printed_cubic(3 - rho1), printed_cubic(2 - rho1 + rho * rho1)
    yield Claim(
        "rem-iv-c1",
        "Remark iv",
        "c1 = -ρρ1 (ρρ1 + 1) t'P' P2 P3²",
        Identity(printed[0], derived[0], RANGES),
    )
    yield Claim(
        "rem-iv-c2",
        "Remark iv",
        "c2 = ρρ1 t'P' P3² - ρρ1 (3 - ρ1) t'P' P2 P3 - ρρ1 (ρ1 + 1) P2 P3²",
        Identity(printed[1], derived[1], RANGES),
        "The factor (3 - ρ1) should be (2 - ρ1 + ρρ1). They agree only at ρρ1 = 1.",
        Identity(mended[1], derived[1], RANGES),
        "The printed root is not the best λ, so it loosens p_{t,t'}. The bound stays valid.",
        documented=MISPRINT,
        is_slip=True,
    )
    yield Claim(
        "rem-iv-c3",
        "Remark iv",
        "c3 = (2ρ - 1) ρ1 t'P' P3 + ρ1 P3² - 2ρρ1 P2 P3",
        Identity(printed[2], derived[2], RANGES),
    )
    yield Claim(
        "rem-iv-c4",
        "Remark iv",
        "c4 = (ρ - 1) ρ1 t'P' + ρ1 P3",
        Identity(printed[3], derived[3], RANGES),
    )

    # The cubic is a positive multiple of gain · slack - loss: see derivations/exponent.ipynb.
    cubic, slack = sp.Poly(mended, lam).as_expr(), 1 - rho1 * P2 * paper.b
    gain, loss = P * (tp + t / (1 + lam * P3)) / (1 + lam * tp * P), P2 * (1 - 1 / (1 + lam * P3) ** 2)
    inside = {rho: sp.Interval.Lopen(0, 1), rho1: sp.Interval.Lopen(0, 1)}
    one_peak = (
        Identity(
            cubic, rho * rho1 * (1 + lam * tp * P) * (1 + lam * P3) ** 2 * (gain * slack - loss), inside
        ),
        Inequality(0, gain, inside),
        Inequality(sp.diff(gain, lam), 0, inside),
        Inequality(sp.diff(slack, lam), 0, inside),
        Inequality(0, sp.diff(loss, lam) / P3, inside, strict=True),
    )
    yield Claim(
        "rem-iv-root",
        "Remark iv",
        "the optimal λ is the cubic's largest real root (with c2 mended, for ρ, ρ1 > 0 and t + t' > 0)",
        Every(one_peak),
        effect="None. The cubic is a positive multiple of gain · slack - loss: one positive root.",
    )
    yield Claim(
        "rem-iv-degenerate",
        "Remark iv",
        "the cubic has a largest root for all ρ, ρ1 in [0, 1], so it is never identically zero",
        Inequality(0, sum(coefficient**2 for coefficient in printed), RANGES, strict=True),
        "It vanishes for ρ = 0, ρ1 = 0 or t = t' = 0. There E0 = 0 for every λ.",
        Every(
            tuple(Identity(paper.E0.subs(case), 0, RANGES) for case in ({rho: 0}, {rho1: 0}, {t: 0, tp: 0}))
        ),
        documented=FALSE,
    )
    yield Claim(
        "rem-v",
        "Remark v",
        "with K' = Ka and r = 0 the sums reduce to those for known Ka, over t' = t",
        Enumeration(
            _reduces_to_known_ka,
            lambda: ({"m": m, "ka": ka} for m in range(1, 41) for ka in range(m + 1)),
            "Ka ≤ M ≤ 40",
        ),
    )
