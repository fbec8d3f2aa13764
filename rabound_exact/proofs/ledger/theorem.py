"""Theorem 1."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import product
from typing import Any

import sympy as sp

from rabound_exact.api import enclose
from rabound_exact.arithmetic import Enclosure, working
from rabound_exact.proofs.checker.steps import Enumeration, Identity, Inequality, Step
from rabound_exact.proofs.ledger import notation as paper
from rabound_exact.proofs.ledger.claim import FALSE, UNCHECKABLE, Certified, Claim
from rabound_exact.proofs.ledger.notation import P2, R1, R2, RANGES, P, d, dp, n, pos, rho, rho1, tp, z
from rabound_exact.symbolic.gaussian import ExponentialBound, gaussian_expectation


def over_lists(holds: Callable[..., bool]) -> Enumeration:
    return Enumeration(holds, paper.list_cases, paper.LIST_RANGE)


def _t_set_is_right(**case: int) -> bool:
    return {t for t, *_ in paper.outcomes(**case)} == set(paper.printed_t_set(**case))


def _t_prime_sets_are_right(nonempty: bool) -> Step:
    def holds(**case: int) -> bool:
        possible = {
            (t, u)
            for t, u, missed, false in paper.outcomes(**case)
            if case["ka"] - missed + false or not nonempty
        }
        sets = (
            (t, paper.printed_t_prime_set(t=t, nonempty=nonempty, **case))
            for t in paper.printed_t_set(**case)
        )
        return possible == {(t, u) for t, members in sets for u in members}

    return over_lists(holds)


def _weights_are_right(m: int, ka: int, lo: int, hi: int) -> bool:
    """Definition 1's fractions, on actual sets."""
    for t, u, missed, false in paper.outcomes(m, ka, lo, hi):
        sent, decoded = set(range(ka)), set(range(missed, ka + false))
        printed = t + pos(ka - hi), u + pos(lo - ka), ka - t - pos(ka - hi) + u + pos(lo - ka)
        if printed != (len(sent - decoded), len(decoded - sent), len(decoded)):
            return False
    return True


def _pools_are_right(m: int, ka: int, lo: int, hi: int) -> bool:
    missable, unsent = (
        range(pos(ka - hi) + 1, ka + 1),
        set(range(1, m + 1)) - set(range(1, ka + 1)) - set(range(ka + 1, lo + 1)),
    )
    return (len(missable), len(unsent)) == (min(ka, hi), m - max(ka, lo))


def _no_collision_is_right(m: int, ka: int) -> bool:
    distinct = sum(len(set(messages)) == ka for messages in product(range(m), repeat=ka))
    return Fraction(distinct, m**ka) == Fraction(math.factorial(m), m**ka * math.factorial(m - ka))


def _one_user_with_any_rival() -> Enclosure:
    """ε_MD over the least error of any code, for one user at -10 dB with ξ taken over every K."""
    options: dict[str, Any] = {"k": 128, "n": 19200, "ebn0_db": -10, "power_fraction": "0.96"}
    xi = enclose("xi", ka=1, ka_est=1, k_min=0, k_max=2, **options)
    p0 = enclose("p0", activity="fixed:1", **options)
    with working("mpmath", 128) as ctx:
        # The only term is t = 1, at most ξ, and the list has one message. Fano's inequality bounds its error.
        capacity = 19200 * ctx.log1p(ctx.exact(Fraction(128, 192000))) / ctx.log(ctx.exact(2))
        return ctx.enclosure((ctx.from_enclosure(xi) + ctx.from_enclosure(p0)) / (1 - (capacity + 1) / 128))


def claims() -> Iterator[Claim]:
    given_noise = paper.GIVEN_NOISE
    yield Claim(
        "thm-a",
        "Theorem 1",
        "a = ρ ln(1 + P't'λ) + ln(1 + P'tμ)",
        Identity(paper.a, rho * tp * R1 - given_noise.constant / n, RANGES),
    )
    yield Claim(
        "thm-b",
        "Theorem 1",
        "b = ρλ - μ / (1 + P'tμ)",
        Identity(paper.b * z**2, given_noise.quadratic, RANGES),
    )
    final = given_noise.gallager(n * R2, rho1).expect(z, P2, n)
    yield Claim(
        "thm-exponent",
        "Theorem 1",
        "E(t,t') maximises -ρρ1 t'R1 - ρ1 R2 + ρ1 a + ln(1 - ρ1 P2 b)",
        Identity(paper.E0 - rho * rho1 * tp * R1 - rho1 * R2, -final.constant / n, RANGES, paper.FEASIBLE),
    )
    yield Claim(
        "thm-lambda-range",
        "Theorem 1",
        "E0 is a maximum over λ, with no range: its logarithm exists for every λ",
        Inequality(rho1 * P2 * paper.b, 1, RANGES, strict=True),
        "λ must satisfy λ ≥ 0 and 1 - ρ1 P2 b > 0. That range is not empty: it holds for λ ≤ 1 / P2.",
        Inequality(
            (rho1 * P2 * paper.b).subs(paper.lam, paper.lam / P2),
            1,
            RANGES | {paper.lam: (0, 1)},
            strict=True,
        ),
        documented=FALSE,
    )
    gamma = sp.Symbol("gamma", positive=True)
    missed, false = sp.symbols("c01 c01'", real=True)
    residual = ExponentialBound(sp.S.Zero, -gamma * (z + missed - false) ** 2)
    averaged = residual.expect(missed, d * P, n).expect(false, dp * P, n).expect(z, 1, n).constant
    yield Claim(
        "thm-p2",
        "Theorem 1",
        "the residual noise has variance P2 = 1 + (d + d') P'",
        Identity(-n * sp.log(1 + gamma * (1 + (d + dp) * P)), averaged),
    )
    yield Claim(
        "thm-rates",
        "Theorem 1",
        "R1 and R2 choose from M - max(Ka, lo) and min(Ka, hi) messages",
        over_lists(_pools_are_right),
    )
    yield Claim("thm-t-set", "Theorem 1", "t ranges over T", over_lists(_t_set_is_right))
    yield Claim(
        "thm-tbar-set", "Theorem 1", "given t, t' ranges over T̄_t", _t_prime_sets_are_right(nonempty=False)
    )
    yield Claim(
        "thm-tt-set",
        "Theorem 1",
        "given t and a non-empty list, t' ranges over T_t",
        _t_prime_sets_are_right(nonempty=True),
    )
    yield Claim(
        "thm-weights",
        "Theorem 1",
        "the weights are (t + d) / Ka and (t' + d') / (Ka - t - d + t' + d')",
        over_lists(_weights_are_right),
    )
    yield Claim(
        "thm-collisions",
        "Theorem 1, p0",
        "Ka messages are distinct with probability M! / (M^Ka (M - Ka)!)",
        Enumeration(
            _no_collision_is_right,
            lambda: ({"m": m, "ka": ka} for m in range(1, 7) for ka in range(m + 1)),
            "Ka ≤ M ≤ 6",
        ),
    )
    yield Claim(
        "thm-power",
        "Theorem 1, p0",
        "a codeword's energy is Gamma(n) with scale P' (compared by Laplace transforms)",
        Identity((1 + gamma * P) ** -n, gaussian_expectation(gamma, 0, P, n)[0]),
    )
    yield Claim(
        "thm-xi-range",
        "Theorem 1, ξ",
        "ξ is a minimum over every K ≠ K', with no range",
        Certified(
            "for Ka = k_min = k_max = 1 at -10 dB, the bound on that reading over Fano's least error",
            _one_user_with_any_rival,
            low="1",
        ),
        "K must range over [k_min, k_max], where the estimator looks; an empty minimum is 1.",
        Certified(
            "with that range, ε_MD",
            lambda: enclose("eps_md", k=128, n=19200, activity="fixed:1", ebn0_db=-10, power_fraction="0.96"),
            low="1",
        ),
        "Only at K' = k_min or k_max, so negligible when the range is wide. Our ξ has the range.",
        documented=FALSE,
    )
    yield Claim(
        "thm-existence",
        "Theorem 1",
        "time-sharing among three deterministic codes attains both ε_MD and ε_FA",
        None,
        effect="Not checked: it rests on a cited theorem.",
        documented=UNCHECKABLE,
    )
