"""The end of Appendix C: how small the terms with additional errors become."""

from collections.abc import Collection, Iterator
from itertools import product
from math import comb

import sympy as sp

from rabound_exact.arithmetic import Enclosure, working
from rabound_exact.proofs.checker.steps import Enumeration, Identity, Inequality, Limit, Maximiser, Step
from rabound_exact.proofs.claims import notation as paper
from rabound_exact.proofs.claims.claim import FALSE, MISPRINT, Claim, checked
from rabound_exact.proofs.claims.estimators import gap
from rabound_exact.proofs.claims.evidence import Certified, Complete, Later
from rabound_exact.proofs.claims.notation import P2, POSITIVE, P, d, lam, rho, rho1, t, tp
from rabound_exact.proofs.claims.remarks import binomial_is_at_most


def tiny_limit_terms(but: Collection[tuple[int, int]]) -> Step:
    """p̄ rises with the initial errors and with the top of each binomial, so the largest covers all."""
    n, errors, users = 15000, 20, 300
    # Binary lengths: each count is below 2^length, and (1 + (t + t') / 80)^n is above 2^growth.
    false_sets = [(comb(2**100, count) * 10**128).bit_length() for count in range(users + 1)]
    missed_sets = [comb(users, count).bit_length() for count in range(users + 1)]
    base = ((4 * errors) ** n).bit_length()
    growth = [((4 * errors + total) ** n).bit_length() - 1 - base for total in range(2 * users + 1)]

    def holds(t: int, t_prime: int) -> bool:
        if false_sets[t_prime] + missed_sets[t] <= growth[t + t_prime]:
            return True
        count = comb(2**100, t_prime) * comb(users, t)
        return bool(count * 10**128 * (4 * errors) ** n < (4 * errors + t + t_prime) ** n)

    def cases() -> Iterator[dict[str, int]]:
        pairs = product(range(users + 1), repeat=2)
        return ({"t": t, "t_prime": u} for t, u in pairs if (t, u) not in but)

    stated = f"t, t' ≤ 300 but for {len(but)} pairs, at the worst Ka = 300 and d + d' = 20"
    return Complete(Enumeration(holds, cases, stated))


def _limit_term_at_one_false_alarm() -> Enclosure:
    with working("mpmath", 128) as ctx:
        return ctx.enclosure((2**100 - 300) * ctx.exp(-15000 * ctx.log1p(ctx.exact(1) / 80)))


def claims() -> Iterator[Claim]:
    corner = paper.E0.subs({rho: 1, rho1: 1})
    yield Claim(
        "appc-lambda",
        "Appendix C, lines 1189-1190",
        "at ρ = ρ1 = 1 the optimal λ is 1 / (2 P2)",
        reading="it maximises the exponential of the objective of eq. (11)",
        **checked(
            lambda best: Later(
                lambda: Maximiser(sp.cancel(sp.exp(corner).expand(power_exp=True)), best, variable=lam)
            ),
            1 / (2 * P2),
            but_not=1 / (1 + P2),
        ),
    )
    bound = sp.log(1 + (t + tp) * P / (4 * P2))
    yield Claim(
        "appc-corner",
        "Appendix C, line 1190 and eq. (94), lines 1192-1193",
        "there E0 = ln(1 + (t + t') P' / (4 P2))",
        **checked(
            lambda value: Identity(corner.subs(lam, 1 / (2 * P2)), value),
            bound,
            but_not=bound.subs(P2, P2 / 2),
        ),
    )
    yield Claim(
        "appc-vanishes",
        "Appendix C, line 1195",
        "for P2 = 1 the bound (94) vanishes as P' grows",
        reading="its exponent tends to ∞ for (t, t') ≠ (0, 0), the terms that the paragraph is about",
        **checked(
            lambda noise: Limit(bound.subs({P2: noise, t + tp: gap}), sp.oo, variable=P),
            sp.S.One,
            but_not=1 + P,
        ),
    )
    yield Claim(
        "appc-limit",
        "Appendix C, eq. (95), lines 1195-1198",
        "otherwise its exponent tends to ln(1 + (t + t') / (4 (d + d')))",
        **checked(
            lambda limit: Limit(bound.subs(P2, 1 + d * P), limit, {d: POSITIVE}, variable=P),
            sp.log(1 + (t + tp) / (4 * d)),
            but_not=sp.log(1 + (t + tp) / (4 * (1 + d))),
        ),
    )
    yield Claim(
        "appc-powers",
        "Appendix C, eq. (96), line 1199",
        "the two binomials of p̄ are together at most M^t' Ka^t",
        reading="C(M, K) ≤ M^K for K ≤ M, by induction on K",
        **checked(binomial_is_at_most, lambda m, k: m**k, but_not=lambda m, k: m ** (k - 1)),
    )
    yield Claim(
        "appc-order",
        "Appendix C, line 1201",
        '"M and Ka are in the order of 10²", followed by an example with M = 2^100',
        Inequality(sp.Integer(2) ** 100, 1000),
        "It is log2 M that is of that order.",
        Inequality(sp.log(sp.Integer(2) ** 100) / sp.log(2), 1000),
        documented=MISPRINT,
        reading="the example's M is at most 1000",
    )
    yield Claim(
        "appc-1e-128",
        "Appendix C, line 1201",
        "for M = 2^100, n = 15000, Ka ≤ 300 and d + d' ≤ 20, p̄ < 1e-128 \"for every t ≤ 300 and t' ≤ 300\"",
        Certified(
            "at (t, t') = (0, 1) with Ka = 280 and hi > lo = 300, p̄",
            _limit_term_at_one_false_alarm,
            high="1e-128",
        ),
        "It holds for all of those but (0, 1), (1, 0) and (0, 2). So it holds for r = 0, where t' = t.",
        Later(lambda: tiny_limit_terms(but={(0, 0), (0, 1), (1, 0), (0, 2)})),
        "None in practice: those terms are still negligible, and the conclusion stands.",
        documented=FALSE,
        reading="the same for (t, t') ≠ (0, 0), the terms that the paragraph is about",
    )
