"""Theorem 1: its exponent, p0 and ξ."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import product
from typing import Any

import sympy as sp

from rabound_exact.api import enclose
from rabound_exact.arithmetic import Enclosure
from rabound_exact.proofs.checker.steps import Enumeration, Identity, Inequality, Step
from rabound_exact.proofs.claims import notation as paper
from rabound_exact.proofs.claims.any_code import over_least_errors
from rabound_exact.proofs.claims.claim import UNCHECKABLE, UNSTATED, Claim, checked
from rabound_exact.proofs.claims.evidence import Certified, Guarded, Later, every
from rabound_exact.proofs.claims.notation import P2, R1, R2, RANGES, P, d, dp, lam, n, rho, rho1, t, tp, z
from rabound_exact.proofs.symbolic.gaussian import ExponentialBound, Expr

_ONE_USER: dict[str, Any] = {"k": 128, "n": 1, "p_prime": "0.01"}
_ONE_USERS_POWER = Fraction(128, 1000)


def no_collision(m: Expr, ka: Expr) -> Expr:
    return sp.factorial(m) / (m**ka * sp.factorial(m - ka))


def _exponent_is(printed: Expr) -> Step:
    def build() -> Step:
        final = paper.given_noise().gallager(n * R2, rho1).expect(z, P2, n)
        return Identity(printed, -final.constant / n, RANGES, paper.FEASIBLE)

    return Later(build)


def _residual_has_variance(variance: Expr) -> Step:
    def build() -> Step:
        gamma = sp.Symbol("gamma", positive=True)
        residual = ExponentialBound(sp.S.Zero, -gamma * (z + paper.c01 - paper.c01p) ** 2)
        mean = residual.expect(paper.c01, d * P, n).expect(paper.c01p, dp * P, n).expect(z, 1, n)
        return Identity(-n * sp.log(1 + gamma * variance), mean.constant)

    return Later(build)


def _distinct_with_probability(printed: Callable[[Expr, Expr], Expr]) -> Step:
    def holds(m: int, ka: int) -> bool:
        distinct = sum(len(set(messages)) == ka for messages in product(range(m), repeat=ka))
        return bool(sp.Rational(distinct, m**ka) == printed(sp.S(m), sp.S(ka)))

    def cases() -> Iterator[dict[str, int]]:
        return ({"m": m, "ka": ka} for m in range(1, 6) for ka in range(m + 1))

    # By induction: the next message must avoid the Ka before it.
    ka, unused = (
        sp.Symbol("Ka", nonnegative=True, integer=True),
        sp.Symbol("unused", positive=True, integer=True),
    )
    m = ka + unused
    general = every(
        Identity(printed(unused, sp.S.Zero), 1), Identity(printed(m, ka + 1), printed(m, ka) * unused / m)
    )
    return Guarded(general, Enumeration(holds, cases, "Ka ≤ M ≤ 5"))


def _energy_has_tail(tail: Callable[[Expr], Expr]) -> Step:
    """In C^n the ball of squared radius u has volume (πu)^n / n!, and the Gaussian is level on its edge."""

    def build() -> Step:
        u = sp.Symbol("u", positive=True)
        surface = sp.pi**n * u ** (n - 1) / sp.gamma(n)
        density = surface * sp.exp(-u / P) / (sp.pi**n * P**n)
        return every(Identity(tail(sp.S.Zero), 1), Identity(-sp.diff(tail(u), u) / density, 1))

    return Later(build)


def _one_user(k_min: int, k_max: int) -> Enclosure:
    """With Ka = k_min = k_max = 1 the only term is t = t' = 1, so each ε is at most ξ + p0."""
    xi = enclose("xi", ka=1, ka_est=1, k_min=k_min, k_max=k_max, **_ONE_USER)
    eps = xi.plus(enclose("p0", activity="fixed:1", ebn0_db=-30, **_ONE_USER))
    return over_least_errors(eps, eps, 128, 1, _ONE_USERS_POWER)


def _one_user_in_range() -> Enclosure:
    md, fa = (enclose(name, activity="fixed:1", ebn0_db=-30, **_ONE_USER) for name in ("eps_md", "eps_fa"))
    return over_least_errors(md, fa, 128, 1, _ONE_USERS_POWER)


def claims() -> Iterator[Claim]:
    derived = "it is what Chernoff's bound, Lemma 4 and Gallager's ρ give"
    given_noise = paper.given_noise()
    yield Claim(
        "thm-a",
        "Theorem 1, eqs. (12) and (14), lines 194 and 196",
        "a = ρ ln(1 + P't'λ) + ln(1 + P'tμ), with μ = ρλ / (1 + P't'λ)",
        reading=derived,
        **checked(
            lambda a: Identity(a, rho * tp * R1 - given_noise.constant / n, RANGES),
            paper.a,
            but_not=rho * sp.log(1 + P * tp * lam) + sp.log(1 + P * tp * paper.mu),
        ),
    )
    yield Claim(
        "thm-b",
        "Theorem 1, eq. (13), line 195",
        "b = ρλ - μ / (1 + P'tμ)",
        reading=derived,
        **checked(
            lambda b: Identity(b * z**2, given_noise.quadratic, RANGES),
            paper.b,
            but_not=rho * lam - paper.mu / (1 + P * t * lam),
        ),
    )
    yield Claim(
        "thm-exponent",
        "Theorem 1, eqs. (10) and (11), lines 192-193",
        "E(t,t') maximises -ρρ1 t'R1 - ρ1 R2 + ρ1 a + ln(1 - ρ1 P2 b)",
        reading=f"{derived}, for the union of the pairwise events",
        **checked(
            _exponent_is,
            paper.E0 - rho * rho1 * tp * R1 - rho1 * R2,
            but_not=paper.E0 - rho * tp * R1 - rho1 * R2,
        ),
    )
    yield Claim(
        "thm-lambda-range",
        "Theorem 1, eq. (11), line 193",
        "E0 is the maximum over λ of ρ1 a + ln(1 - ρ1 P2 b); no range is printed there",
        Inequality(rho1 * P2 * paper.b, 1, RANGES, strict=True),
        "λ must satisfy λ ≥ 0 and 1 - ρ1 P2 b > 0. That range is not empty: it has every λ from 0 to 1 / P2.",
        Inequality((rho1 * P2 * paper.b).subs(lam, lam / P2), 1, RANGES | {lam: (0, 1)}, strict=True),
        "None: the λ of Remark iv, with c2 mended, lies in that range.",
        documented=UNSTATED,
        reading="no range is needed, as the logarithm exists for every λ ≥ 0",
    )
    yield Claim(
        "thm-p2",
        "Theorem 1, eq. (15), line 197",
        "P2 = 1 + (d + d') P'",
        reading="it is the variance of the noise plus fixed initial errors, by Laplace transforms",
        **checked(_residual_has_variance, 1 + (d + dp) * P, but_not=1 + d * P),
    )
    yield Claim(
        "thm-collisions",
        "Theorem 1, eq. (7), line 188; Appendix A, line 893",
        "Ka messages are distinct with probability M! / (M^Ka (M - Ka)!)",
        reading="for Ka ≤ M, by induction on Ka",
        **checked(_distinct_with_probability, no_collision, but_not=lambda m, ka: sp.binomial(m, ka) / m**ka),
    )
    yield Claim(
        "thm-power",
        "Theorem 1, eq. (7), line 189; Appendix A, eq. (43), lines 899-901",
        "a codeword's energy exceeds nP with probability Γ(n, nP/P') / Γ(n)",
        reading="as a function of u = nP, it is 1 at 0 and falls by the Gaussian mass of the sphere ‖c‖² = u",
        **checked(
            _energy_has_tail,
            lambda u: sp.uppergamma(n, u / P) / sp.gamma(n),
            but_not=lambda u: sp.uppergamma(n, u / (2 * P)) / sp.gamma(n),
        ),
    )
    yield Claim(
        "thm-xi-range",
        "Theorem 1, eq. (24), line 211; also eqs. (33) and (72), lines 333 and 1056",
        "ξ is a minimum over K ≠ K'; no range is printed there, but eq. (3) and line 313 have k_min..k_max",
        Certified(
            "for Ka = k_min = k_max = 1, k = 128, n = 1, P = 0.128 and P' = 0.01, a bound on ε_MD + ε_FA "
            "over the least that Fano's inequality allows any code",
            lambda: _one_user(0, 2),
            low="1",
        ),
        "K must range over k_min..k_max, as in eq. (3), and an empty minimum is 1.",
        Certified("with that range, the same ratio", _one_user_in_range, low="1"),
        "Only at K' = k_min or k_max, so negligible when the range is wide. Our ξ has the range.",
        documented=UNSTATED,
        reading="no range is needed: the theorem holds with K over all counts",
    )
    yield Claim(
        "thm-existence",
        "Proof of Theorem 1, lines 325-326 and 1132",
        "time-sharing among at most three deterministic codes attains both ε_MD and ε_FA",
        None,
        effect="Not checked: it rests on a cited theorem.",
        documented=UNCHECKABLE,
    )
