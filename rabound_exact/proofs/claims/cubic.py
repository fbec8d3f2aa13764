"""Remark iv: the cubic whose root is the optimal λ."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache, partial

import sympy as sp

from rabound_exact.api import enclose
from rabound_exact.arithmetic import Enclosure, working
from rabound_exact.proofs.checker.steps import Identity, Inequality, Step
from rabound_exact.proofs.claims import notation as paper
from rabound_exact.proofs.claims.claim import MISPRINT, UNSTATED, Claim, checked
from rabound_exact.proofs.claims.evidence import Certified, Later, every
from rabound_exact.proofs.claims.notation import P2, RANGES, P, lam, rho, rho1, t, tp
from rabound_exact.proofs.symbolic.gaussian import Expr

P3 = (tp + rho * t) * P
_SLACK = 1 - rho1 * P2 * paper.b


def printed_cubic(factor_in_c2: Expr) -> list[Expr]:
    return [
        -rho * rho1 * (rho * rho1 + 1) * tp * P * P2 * P3**2,
        rho * rho1 * tp * P * P3**2
        - rho * rho1 * factor_in_c2 * tp * P * P2 * P3
        - rho * rho1 * (rho1 + 1) * P2 * P3**2,
        (2 * rho - 1) * rho1 * tp * P * P3 + rho1 * P3**2 - 2 * rho * rho1 * P2 * P3,
        (rho - 1) * rho1 * tp * P + rho1 * P3,
    ]


@cache
def _derived() -> list[Expr]:
    """The coefficients of the derivative of E0, cleared of denominators that are positive where E0 exists."""
    clearing = (1 + lam * tp * P) * (1 + lam * P3) ** 2 * _SLACK
    slope = sp.cancel(sp.together(sp.diff(paper.E0, lam)) * sp.together(clearing))
    return list(sp.Poly(slope, lam).all_coeffs())


def _coefficient_is(index: int, printed: Expr) -> Step:
    return Later(lambda: Identity(printed, _derived()[index], RANGES))


def _value_at_the_optimum(cubic: list[Expr]) -> Enclosure:
    best = enclose("lambda_opt", k=8, n=10, p_prime=1, ka=2, ka_est=2, t=1, t_prime=1, rho="0.5", rho1="0.5")
    with working("mpmath", 128) as ctx:
        value = ctx.exact(0)
        for coefficient in cubic:
            exact = coefficient.subs({P: 1, P2: 1, t: 1, tp: 1, rho: sp.S.Half, rho1: sp.S.Half})
            value = value * ctx.from_enclosure(best) + ctx.exact(Fraction(exact.p, exact.q))
        return ctx.enclosure(value)


def _has_one_peak(cubic: list[Expr]) -> Step:
    """It is a positive multiple of gain · slack - loss: positive at 0, falling while the slack is positive,
    and negative after that. So it has one positive root, which is feasible and is the maximum."""
    gain, loss = P * (tp + t / (1 + lam * P3)) / (1 + lam * tp * P), P2 * (1 - 1 / (1 + lam * P3) ** 2)
    inside = {rho: sp.Interval.Lopen(0, 1), rho1: sp.Interval.Lopen(0, 1)}
    multiple = rho * rho1 * (1 + lam * tp * P) * (1 + lam * P3) ** 2
    return every(
        *(_coefficient_is(index, coefficient) for index, coefficient in enumerate(cubic)),
        Identity(sp.Poly(cubic, lam).as_expr(), multiple * (gain * _SLACK - loss), inside),
        Identity((gain * _SLACK - loss).subs(lam, 0), P * (t + tp), inside),
        Inequality(0, gain, inside),
        Inequality(sp.diff(gain, lam), 0, inside),
        Inequality(sp.diff(_SLACK, lam), 0, inside),
        Inequality(0, sp.diff(loss, lam) / P3, inside, strict=True),
    )


def claims() -> Iterator[Claim]:
    printed, mended = printed_cubic(3 - rho1), printed_cubic(2 - rho1 + rho * rho1)
    reading = "it is that coefficient of the derivative of E0 in λ, cleared of denominators"
    yield Claim(
        "rem-iv-c1",
        "Remark iv, eq. (27), line 236",
        "c1 = -ρρ1 (ρρ1 + 1) t'P' P2 P3²",
        reading=reading,
        **checked(
            partial(_coefficient_is, 0), printed[0], but_not=printed[0] * (rho1 + 1) / (rho * rho1 + 1)
        ),
    )
    yield Claim(
        "rem-iv-c2",
        "Remark iv, eq. (28), lines 237-238",
        "c2 = ρρ1 t'P' P3² - ρρ1 (3 - ρ1) t'P' P2 P3 - ρρ1 (ρ1 + 1) P2 P3²",
        _coefficient_is(1, printed[1]),
        "The factor (3 - ρ1) should be (2 - ρ1 + ρρ1). They agree only at ρρ1 = 1.",
        every(_coefficient_is(1, mended[1]), Inequality(printed[1], mended[1], RANGES)),
        "The printed c2 is never too large, so its root is feasible and the bound stays valid. That root is "
        "not the best λ, so it loosens p_{t,t'}.",
        documented=MISPRINT,
        reading=reading,
    )
    yield Claim(
        "rem-iv-c3",
        "Remark iv, eq. (29), line 239",
        "c3 = (2ρ - 1) ρ1 t'P' P3 + ρ1 P3² - 2ρρ1 P2 P3",
        reading=reading,
        **checked(partial(_coefficient_is, 2), printed[2], but_not=printed[2] + rho * rho1 * P2 * P3),
    )
    yield Claim(
        "rem-iv-c4",
        "Remark iv, eq. (30), line 240",
        "c4 = (ρ - 1) ρ1 t'P' + ρ1 P3",
        reading=reading,
        **checked(partial(_coefficient_is, 3), printed[3], but_not=(rho - 1) * rho1 * t * P + rho1 * P3),
    )
    yield Claim(
        "rem-iv-root",
        "Remark iv, line 234",
        "the optimal λ is the largest real root of c1 x³ + c2 x² + c3 x + c4",
        Certified(
            "for P' = P2 = t = t' = 1 and ρ = ρ1 = 1/2, the printed cubic at the optimal λ",
            lambda: _value_at_the_optimum(printed),
            low="-1e-20",
            high="1e-20",
        ),
        "This is the slip of rem-iv-c2, and no second one. With c2 mended, ρ, ρ1 > 0 and t + t' > 0, the "
        "cubic has one positive root, which is feasible and optimal.",
        Later(lambda: _has_one_peak(mended)),
        "As for rem-iv-c2.",
        documented=MISPRINT,
        reading="the cubic with the printed coefficients vanishes at the optimal λ",
    )
    degenerate = {rho: 0}, {rho1: 0}, {t: 0, tp: 0}
    yield Claim(
        "rem-iv-degenerate",
        "Remark iv, line 234",
        "the optimal λ is the cubic's largest real root; no case is excepted",
        Inequality(0, sum(coefficient**2 for coefficient in printed), RANGES, strict=True),
        "It needs ρ, ρ1 > 0 and t + t' > 0. Otherwise the cubic vanishes, E0 = 0, and every λ is optimal.",
        every(
            *(Identity(part.subs(case), 0, RANGES) for case in degenerate for part in (paper.E0, *printed))
        ),
        documented=UNSTATED,
        reading="no exception is needed, as the cubic is never identically zero for ρ, ρ1 in [0, 1]",
    )
