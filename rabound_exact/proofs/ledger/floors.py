"""Proposition 2 and Appendix C."""

from collections.abc import Iterator
from math import comb
from typing import Any

import sympy as sp

from rabound_exact.api import enclose
from rabound_exact.arithmetic import Enclosure, working
from rabound_exact.proofs.checker.steps import Enumeration, Identity, Inequality, Limit, Maximiser
from rabound_exact.proofs.ledger import notation as paper
from rabound_exact.proofs.ledger.claim import FALSE, MISPRINT, Certified, Claim, Every
from rabound_exact.proofs.ledger.estimators import ZETA_ENERGY, ZETA_ML, gap
from rabound_exact.proofs.ledger.notation import P2, K, Ka, Kp, P, d, lam, n, rho, rho1, t, tp

_POSITIVE = sp.Interval.open(0, sp.oo)


def _tiny_limit_terms(least: int) -> Enumeration:
    """p̄ rises with the initial errors and with the top of each binomial, so the largest covers all."""
    n, errors, users = 15000, 20, 300
    false_sets = [comb(2**100, count) for count in range(users + 1)]
    # (1 + s / 80)^n exceeds this integer, for s = t + t'.
    growth: dict[int, int] = {}

    def holds(t: int, t_prime: int) -> bool:
        if (total := t + t_prime) not in growth:
            growth[total] = (4 * errors + total) ** n // (4 * errors) ** n
        return false_sets[t_prime] * comb(users, t) * 10**128 < growth[total]

    every = [(t, t_prime) for t in range(least, users + 1) for t_prime in range(least, users + 1)]
    stated = f"{least} ≤ t, t' ≤ 300, Ka = 300 and d + d' = 20"
    return Enumeration(holds, lambda: ({"t": t, "t_prime": t_prime} for t, t_prime in every), stated)


def _limit_term_at_one_false_alarm() -> Enclosure:
    with working("mpmath", 128) as ctx:
        return ctx.enclosure((2**100 - 300) * ctx.exp(-15000 * ctx.log1p(ctx.exact(1) / 80)))


def claims() -> Iterator[Claim]:
    counts = dict.fromkeys((K, Ka, Kp), _POSITIVE)
    ml_limit, energy_limit = n * sp.log(K / Kp) / Ka / (1 / Kp - 1 / K), n * (K + Kp) / (2 * Ka)
    sides = {K: Kp + gap}, {Kp: K + gap}
    yield Claim(
        "prop2-limit-ml",
        "Proposition 2",
        "for positive counts, the ML ζ tends to n ln(K / K') / (Ka (1/K' - 1/K))",
        Every(tuple(Limit(ZETA_ML.subs(side), ml_limit.subs(side), counts, variable=P) for side in sides)),
    )
    yield Claim(
        "prop2-limit-energy",
        "Proposition 2",
        "for Ka > 0, the energy ζ tends to n (K + K') / (2 Ka)",
        Limit(ZETA_ENERGY, energy_limit, {Ka: _POSITIVE}, variable=P),
    )
    zero_counts = (
        Limit(ZETA_ENERGY.subs(Ka, 0), sp.oo, {K: _POSITIVE}, variable=P),
        Limit(ZETA_ML.subs({n: 1, Ka: 0, K: 2, Kp: 1}), sp.oo, variable=P),
        Limit(ZETA_ML.subs({n: 1, Ka: 1, K: 0, Kp: 1}), 0, variable=P),
    )
    yield Claim(
        "prop2-zero-counts",
        "Proposition 2",
        "those limits serve for all counts from k_min = 0 on, so their denominators are not zero",
        Inequality(0, Ka * K * Kp, {Ka: range(3), K: range(3), Kp: range(3)}, [sp.Ne(K, Kp)], strict=True),
        "For Ka = 0, ζ tends to ∞. For ML with Ka > 0 and K or K' = 0 it tends to 0. "
        "The derivations cover all counts.",
        Every(zero_counts),
        "Only for k_min = 0. Our floors use these limits.",
        documented=FALSE,
    )
    yield Claim(
        "prop2-p00",
        "Appendix C",
        "for t = t' = 0, E0 = 0, so p_{0,0} = 1",
        Identity(paper.E0.subs({t: 0, tp: 0}), 0, paper.RANGES),
    )
    row: dict[str, Any] = {
        "k": 128,
        "n": 19200,
        "p_prime": "0.016",
        "ka": 50,
        "ka_est": 50,
        "radius": 1,
        "t": 0,
    }
    yield Claim(
        "prop2-p-at-zero",
        "Appendix C",
        "p_t at t = 0 equals p_{0,0} = 1",
        Certified(
            "for Ka = K' = 50, r = 1 and P' = 0.016, p_t at t = 0", lambda: enclose("p_t", **row), high="1"
        ),
        "It is at least 1, since it sums over t' and t' = 0 is among the terms.",
        Enumeration(
            lambda **case: 0 in paper.printed_t_prime_set(t=0, nonempty=False, **case),
            paper.list_cases,
            paper.LIST_RANGE,
        ),
        "None: the minimum with ξ ≤ 1 is the same.",
        documented=FALSE,
    )
    fraction = sp.Symbol("fraction", positive=True)
    yield Claim(
        "prop2-overshoot",
        "Appendix C",
        "as P' grows, the last term of p0 vanishes (here for n = 1, where it is E[Ka] exp(-P / P'))",
        Limit(sp.exp(-(P / fraction) / P), 0, {fraction: sp.Interval.open(0, 1)}, variable=P),
        "P / P' must grow too, as it does for P = P'².",
        Limit(sp.exp(-(P**2) / P), 0, variable=P),
        "None: P' is free, and the floor is a lower bound either way.",
        documented=FALSE,
    )
    corner = paper.E0.subs({rho: 1, rho1: 1})
    yield Claim(
        "appc-lambda",
        "Appendix C",
        "at ρ = ρ1 = 1 the optimal λ is 1 / (2 P2) (E0 is the logarithm of the expression checked)",
        Maximiser(sp.cancel(sp.exp(corner).expand(power_exp=True)), 1 / (2 * P2), variable=lam),
    )
    bound = sp.log(1 + (t + tp) * P / (4 * P2))
    yield Claim(
        "appc-corner",
        "Appendix C",
        "there E0 = ln(1 + (t + t') P' / (4 P2))",
        Identity(corner.subs(lam, 1 / (2 * P2)), bound),
    )
    yield Claim(
        "appc-vanishes",
        "Appendix C",
        "for P2 = 1 and t + t' > 0 that bound on p vanishes as P' grows",
        Limit(bound.subs({P2: 1, t + tp: gap}), sp.oo, variable=P),
    )
    yield Claim(
        "appc-limit",
        "Appendix C",
        "otherwise E0(1, 1) tends to ln(1 + (t + t') / (4 (d + d')))",
        Limit(bound.subs(P2, 1 + d * P), sp.log(1 + (t + tp) / (4 * d)), {d: _POSITIVE}, variable=P),
    )
    m, k = sp.symbols("M K", integer=True)
    yield Claim(
        "appc-powers",
        "Appendix C",
        "each binomial C(M, K) in p̄ is at most M^K",
        Inequality(sp.binomial(m, k), m**k, {m: range(1, 41), k: range(41)}),
    )
    yield Claim(
        "appc-order",
        "Appendix C",
        "M is of the order of 10², as in the example M = 2^100",
        Inequality(sp.Integer(2) ** 100, 1000),
        "It is log2 M that is of that order.",
        Inequality(sp.log(sp.Integer(2) ** 100) / sp.log(2), 1000),
        documented=MISPRINT,
        is_slip=True,
    )
    yield Claim(
        "appc-1e-128",
        "Appendix C",
        "for M = 2^100, n = 15000, Ka ≤ 300 and d + d' ≤ 20, p̄ < 1e-128 for every t, t' ≤ 300",
        Certified("at (t, t') = (0, 1) with d + d' = 20, p̄", _limit_term_at_one_false_alarm, high="1e-128"),
        "It fails at (0, 0), (0, 1), (1, 0) and (0, 2), and holds for t, t' ≥ 1.",
        _tiny_limit_terms(1),
        "None in practice: the terms with errors are still negligible.",
        documented=FALSE,
    )
