"""Proposition 2 and its proof."""

from collections.abc import Iterator

import sympy as sp

from rabound_exact.api import enclose
from rabound_exact.proofs.checker.steps import Identity, Inequality, Limit, Step
from rabound_exact.proofs.claims import lists
from rabound_exact.proofs.claims import notation as paper
from rabound_exact.proofs.claims.claim import FALSE, UNSTATED, Claim, checked
from rabound_exact.proofs.claims.dependence_testing import density, has_unit_mean
from rabound_exact.proofs.claims.estimators import SIDES, ZETA_ENERGY, ZETA_ML, gap
from rabound_exact.proofs.claims.evidence import Certified, Later, every
from rabound_exact.proofs.claims.lists import HI, KA, LO, WINDOW, M
from rabound_exact.proofs.claims.notation import POSITIVE, K, Ka, Kp, P, c01p, d, n, t, tp
from rabound_exact.proofs.symbolic.gaussian import Expr


def _ml_zeta_tends_to(limit: Expr) -> Step:
    def at(side: dict[Expr, Expr]) -> Step:
        counts = {count: POSITIVE for count in (K, Ka, Kp) if count not in side}
        return Limit(ZETA_ML.subs(side), limit.subs(side), counts, variable=P)

    return Later(lambda: every(*map(at, SIDES)))


def _limits_at_zero_counts() -> Step:
    """Both ζ are symmetric in K and K', so let K be the larger."""
    smaller = sp.Symbol("smaller", positive=True, integer=True)
    counts = {K: smaller + gap, Kp: smaller}, {K: gap, Kp: 0}
    no_users = (zeta.subs(pair).subs(Ka, 0) for zeta in (ZETA_ML, ZETA_ENERGY) for pair in counts)
    one_zero = (ZETA_ML.subs({zero: 0, other: gap}) for zero, other in ((K, Kp), (Kp, K)))
    return every(
        *(Limit(zeta, sp.oo, variable=P) for zeta in no_users),
        *(Limit(zeta, 0, {Ka: POSITIVE}, variable=P) for zeta in one_zero),
    )


def claims() -> Iterator[Claim]:
    ml_limit = n * sp.log(K / Kp) / (1 / Kp - 1 / K)
    yield Claim(
        "prop2-limit-ml",
        "Proposition 2, lines 1177 and 1181",
        "as P' grows, the ML ζ tends to n ln(K / K') / (Ka (1/K' - 1/K))",
        reading="for positive counts",
        **checked(_ml_zeta_tends_to, ml_limit / Ka, but_not=ml_limit / Kp),
    )
    yield Claim(
        "prop2-limit-energy",
        "Proposition 2, lines 1177 and 1181",
        "as P' grows, the energy ζ tends to n (K + K') / (2 Ka)",
        reading="for Ka > 0",
        **checked(
            lambda limit: Limit(ZETA_ENERGY, limit, {Ka: POSITIVE}, variable=P),
            n * (K + Kp) / (2 * Ka),
            but_not=n * (Ka + Kp) / (2 * Ka),
        ),
    )
    yield Claim(
        "prop2-zero-counts",
        "Proposition 2, line 1177",
        "the two limits of ζ, which divide by the counts; nothing is said of a count of zero",
        Inequality(0, Ka * K * Kp, {Ka: range(3), K: range(3), Kp: range(3)}, [sp.Ne(K, Kp)], strict=True),
        "The formulas are for positive counts. For Ka = 0, ζ tends to ∞. For ML with Ka > 0 and K or K' = 0 "
        "it tends to 0.",
        Later(_limits_at_zero_counts),
        "Only for k_min = 0. Our floors use these limits.",
        documented=UNSTATED,
        reading="no condition is needed, as no denominator vanishes even for k_min = 0",
    )
    yield Claim(
        "prop2-p00",
        "Appendix C, line 1180",
        "for t = t' = 0, a = b = 0, so E0 = 0 and p_{0,0} = 1",
        **checked(
            lambda at: every(
                *(Identity(part.subs(at), 0, paper.RANGES) for part in (paper.a, paper.b, paper.E0))
            ),
            {t: 0, tp: 0},
            but_not={t: 0},
        ),
    )
    yield Claim(
        "prop2-p-at-zero",
        "Appendix C, line 1180",
        '"p_0 = p_{0,0} = exp(-n · 0) = 1", in an argument for large P\'',
        Certified(
            "for k = 8, n = 4, Ka = 1, K' = 3, r = 1 and P' = 1e12, p_t at t = 0",
            lambda: enclose("p_t", k=8, n=4, p_prime=10**12, ka=1, ka_est=3, radius=1, t=0, digits=10),
            high="1",
        ),
        "It is at least 1, which is all that the proof needs: it sums over t', and t' = 0 is among the "
        "terms. For r = 0 that is the only term, and it holds as printed.",
        every(
            Identity(lists.first_t_prime(KA, LO, HI, 0), 0, assuming=WINDOW),
            Inequality(0, lists.last_t_prime(M, KA, LO, HI, 0), assuming=WINDOW),
            Identity(lists.last_t_prime(M, KA, LO, LO, 0), 0, assuming=WINDOW),
        ),
        "None: the minimum with ξ ≤ 1 is the same.",
        documented=FALSE,
        reading="p_0 there is p_t of eq. (8) at t = 0, not the p_0 of eq. (7)",
    )
    yield Claim(
        "prop2-q-at-zero",
        "Appendix C, line 1180",
        "q_0 and q_{0,0} tend to 1 as P' grows",
        reading="E exp(I_0) = 1, so P[I_0 ≤ γ] + exp(-γ) ≥ 1, and both infima are 1 at every P'",
        **checked(
            lambda variance: has_unit_mean(density(c01p, variance), additional=0),
            1 + d * P,
            but_not=1 + (d + 1) * P,
        ),
    )
    fraction, uses = sp.Symbol("fraction", positive=True), sp.Symbol("n", positive=True, integer=True)
    yield Claim(
        "prop2-overshoot",
        "Appendix C, lines 1180-1181",
        "as P grows, the best P' grows too, and the last term of eq. (7) vanishes; how fast P' grows is not "
        "said",
        Limit(sp.exp(-1 / fraction), 0, {fraction: sp.Interval.open(0, 1)}, variable=P),
        "P / P' must grow too, as it does for P = P'².",
        Limit(sp.uppergamma(uses, uses * P) / sp.gamma(uses), 0, variable=P),
        "None: P' is free, and the floor is a lower bound either way.",
        documented=UNSTATED,
        reading="any growth will do, such as a fixed fraction P' / P; for n = 1 the term is E[Ka] exp(-P / "
        "P')",
    )
