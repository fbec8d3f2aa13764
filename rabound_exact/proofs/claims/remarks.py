"""Remarks i, ii, iii and v."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction

import sympy as sp

from rabound_exact.arithmetic import working
from rabound_exact.bounds.model.activity import Poisson
from rabound_exact.proofs.checker.outcome import INTERVALS, REFUTED, UNDECIDED, Outcome
from rabound_exact.proofs.checker.steps import Enumeration, Identity, Inequality, Step
from rabound_exact.proofs.claims import lists
from rabound_exact.proofs.claims import notation as paper
from rabound_exact.proofs.claims.claim import AMBIGUOUS, Claim, checked
from rabound_exact.proofs.claims.evidence import Guarded, Later, every
from rabound_exact.proofs.claims.lists import KA, M, T
from rabound_exact.proofs.claims.notation import P2, R1, R2, P, c_fa, c_md, lam, n, rho, rho1, t, tp, z
from rabound_exact.proofs.claims.theorem import no_collision
from rabound_exact.proofs.symbolic.gaussian import Expr, chernoff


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


_K, _UNUSED = sp.Symbol("K", nonnegative=True, integer=True), sp.Symbol("unused", positive=True, integer=True)
_M = _K + _UNUSED


def _on_small_counts(holds: Callable[[Expr, Expr], Expr]) -> Step:
    def cases() -> Iterator[dict[str, Expr]]:
        return ({"m": sp.S(m), "k": sp.S(k)} for m in range(1, 21) for k in range(m + 1))

    return Enumeration(lambda m, k: bool(holds(m, k)), cases, "K ≤ M ≤ 20")


def _collisions_are_at_most(bound: Callable[[Expr, Expr], Expr]) -> Step:
    """One more message adds K / M times the chance that the others are distinct."""
    distinct = sp.Symbol("distinct", nonnegative=True)
    induction = every(
        Inequality(1 - no_collision(_UNUSED, 0), bound(_UNUSED, sp.S.Zero)),
        Identity(no_collision(_M, _K + 1), no_collision(_M, _K) * (1 - _K / _M)),
        Inequality(distinct * _K / _M, bound(_M, _K + 1) - bound(_M, _K), {distinct: (0, 1)}),
    )
    return Guarded(induction, _on_small_counts(lambda m, k: 1 - no_collision(m, k) <= bound(m, k)))


def binomial_is_at_most(bound: Callable[[Expr, Expr], Expr]) -> Step:
    """From K to K + 1 the binomial grows by the factor (M - K) / (K + 1), and the bound by no less."""
    growth = _UNUSED / (_K + 1)
    induction = every(
        Inequality(1, bound(_UNUSED, sp.S.Zero)),
        Identity(sp.binomial(_M, _K + 1), sp.binomial(_M, _K) * growth),
        Inequality(growth, bound(_M, _K + 1) / bound(_M, _K)),
    )
    return Guarded(induction, _on_small_counts(lambda m, k: sp.binomial(m, k) <= bound(m, k)))


def _reduces_to_known_ka(excess: int) -> Step:
    """Theorem 1 with lists of Ka + excess messages, against the analysis for known Ka on a real channel."""

    def same_sum(m: int, ka: int) -> bool:
        size = ka + excess
        d, d_prime = lists.pos(ka - size), lists.pos(size - ka)
        cells = [
            (t + d, u + d_prime, m - max(ka, size), min(ka, size))
            for t in range(lists.last_t(m, ka, size, size) + 1)
            for u in range(
                lists.first_t_prime(ka, size, size, t), lists.last_t_prime(m, ka, size, size, t) + 1
            )
        ]
        return cells == [(t, t, m - ka, ka) for t in range(min(ka, m - ka) + 1)]

    def same_exponent() -> Step:
        # n complex uses are 2n real ones, each with half of every variance.
        real = chernoff((z + c_md - c_fa) ** 2, z**2, lam).expect(c_fa, t * P / 2, 2 * n, real=True)
        real = real.gallager(n * t * R1, rho).expect(c_md, t * P / 2, 2 * n, real=True)
        real = real.gallager(n * R2, rho1).expect(z, sp.S.Half, 2 * n, real=True)
        at = {tp: t, P2: 1 + abs(excess) * P}
        objective = (paper.E0 - rho * rho1 * tp * R1 - rho1 * R2).subs(at)
        feasible = [condition.subs(at) for condition in paper.FEASIBLE]
        return Identity(objective, -real.constant / n, {rho: (0, 1), rho1: (0, 1)}, feasible)

    def cases() -> Iterator[dict[str, int]]:
        return ({"m": m, "ka": ka} for m in range(1, 41) for ka in range(m + 1))

    size, possible = KA + excess, (KA <= M, T <= KA, T <= M - KA)
    same_cells = every(
        Identity(lists.last_t(M, KA, size, size), lists.least(KA, M - KA), assuming=possible[:1]),
        Identity(lists.first_t_prime(KA, size, size, T), T, assuming=possible),
        Identity(lists.last_t_prime(M, KA, size, size, T), T, assuming=possible),
    )
    return every(Later(same_exponent), Guarded(same_cells, Enumeration(same_sum, cases, "Ka ≤ M ≤ 40")))


def claims() -> Iterator[Claim]:
    yield Claim(
        "rem-i",
        "Remark i, line 228; Section IV, line 556",
        "it is often convenient to take the largest k_min and the smallest k_max for which the mass between "
        "them exceeds a threshold",
        _OneNarrowestRange(50, 1 - Fraction(1, 10**9)),
        "Any of the ranges gives a valid bound. Leaving at most half of the rest on each side picks one.",
        effect="Of the order of the tail mass. Every result of ours states its range.",
        documented=AMBIGUOUS,
        reading="that advice picks out one range, which a reproduction needs",
    )
    yield Claim(
        "rem-ii",
        "Remark ii, line 230",
        "1 - E[M! / (M^Ka (M - Ka)!)] is at most E[C(Ka, 2) / M]",
        reading="it holds for each Ka ≤ M, by induction on Ka",
        **checked(
            _collisions_are_at_most,
            lambda m, k: k * (k - 1) / (2 * m),
            but_not=lambda m, k: k * (k - 1) / (2 * m + 1),
        ),
    )
    yield Claim(
        "rem-iii",
        "Remark iii, line 232",
        "R1 is at most ln(M - max(Ka, lo)) / n - ln(t'!) / (n t')",
        reading="C(M, K) ≤ M^K / K! for K ≤ M, by induction on K",
        **checked(
            binomial_is_at_most,
            lambda m, k: m**k / sp.factorial(k),
            but_not=lambda m, k: m**k / sp.factorial(k + 1),
        ),
    )
    yield Claim(
        "rem-v",
        "Remark v, lines 244-245",
        "with Ka fixed, K' = Ka and r = 0, Theorem 1 gives \"a trivial generalization\" of Polyanskiy's "
        'Theorem 1 "to the complex case"',
        reading="its cells, counts and exponent are those of the analysis for known Ka, redone here on 2n "
        "real uses, with ξ = 1; the q terms and the cited text are not compared",
        **checked(_reduces_to_known_ka, 0, but_not=1),
    )
