"""The binary codebook, and interference as noise. Here P' stands for the words' power P."""

from collections.abc import Iterator
from itertools import combinations, product

import sympy as sp

from rabound_exact.proofs.checker.steps import Enumeration, Identity, Inequality, Step
from rabound_exact.proofs.claims.claim import HOLDS_UP_TO, Claim, checked
from rabound_exact.proofs.claims.evidence import Later, every
from rabound_exact.proofs.claims.notation import P, c_fa, c_md, lam, n, rho, rho1, z
from rabound_exact.proofs.claims.own.exponents import kappa
from rabound_exact.proofs.symbolic.gaussian import ExponentialBound, Expr

# One less than the sizes a and b, which are at least 1 here.
more_a, more_b = sp.symbols("a-1 b-1", nonnegative=True)
a, b, x = 1 + more_a, 1 + more_b, sp.Symbol("x", nonnegative=True)
G = 1 + lam * more_b * P
MU = rho * lam * (1 - lam * P) / G
RANGES = {rho: (0, 1), rho1: (0, 1)}


def _sign_is_under_a_normal_of(variance: Expr) -> Step:
    """The gap between the logarithms is 0 at 0, with no slope there, and is convex."""
    gap = variance * x**2 / 2 - sp.log((sp.exp(x) + sp.exp(-x)) / 2)
    return every(
        Identity(gap.subs(x, 0), 0),
        Identity(sp.diff(gap, x).subs(x, 0), 0),
        Inequality(0, sp.factor(sp.diff(gap, x, 2))),
    )


def _is_affine_with(weight: int) -> Step:
    others = sp.Symbol("others", real=True)
    return every(
        *(
            Identity(sp.diff(z**2 - (z + others + sign * c_md) ** 2 + weight * c_md**2, c_md, 2), 0)
            for sign in (1, -1)
        )
    )


def _integrals_give(mu: Expr) -> Step:
    def build() -> Step:
        second = 1 + (mu * a - rho * lam) * P
        exponent = lam * (z**2 - (z + c_md - c_fa) ** 2 + c_md**2 / a + c_fa**2 / b)
        over_false = ExponentialBound(sp.S.Zero, exponent).expect(c_fa, b * P, 1)
        raised = rho * over_false.quadratic
        over_missed = ExponentialBound(sp.S.Zero, raised).expect(c_md, a * P, 1)
        return every(
            Identity(sp.exp(-over_false.constant), G),
            Identity(raised, rho * lam * (z**2 + c_md**2 / a) - mu * (z + c_md) ** 2),
            Identity(sp.exp(-over_missed.constant), second, RANGES, [second > 0]),
            Identity(
                over_missed.quadratic, (rho * lam - mu + mu**2 * a * P / second) * z**2, RANGES, [second > 0]
            ),
        )

    return Later(build)


def _all_words_at_once_give(slope: Expr) -> Step:
    def build() -> Step:
        bound = ExponentialBound(sp.S.Zero, lam * (z**2 - (z + c_md) ** 2 + c_md**2 / a))
        bracket = sp.exp(-bound.expect(z, 1, 1).expect(c_md, a * P, 1).constant)
        return Identity(bracket, 1 + slope * P * lam - a * P * lam**2)

    return Later(build)


def _one_word_margins_rise_when_the_penalty_is(scaled: Expr) -> Step:
    """The cell (1, 0) at a fixed κ, and the cell (0, 1) at the given one."""
    missed, false = ((n * P + charge) / sp.sqrt(2 * n * P) for charge in (-kappa, scaled))
    return every(*(Inequality(0, sp.factor(sp.diff(margin, P))) for margin in (missed, false)))


def _pair_of_tails_rises_for(margin: Expr) -> Step:
    """Its derivative in u is a difference of two densities. Here are their exponents."""
    u = sp.Symbol("u", nonnegative=True)
    return Inequality(-((margin + u) ** 2) / 2, -((margin - u) ** 2) / 2)


def _list_misses_at_most_those_under_and(weight: int) -> Step:
    """Words are numbered by falling score, and the first `over` are at or over the threshold."""

    def holds(sent: tuple[int, ...], over: int) -> bool:
        missed = sum(word >= len(sent) for word in sent)
        sent_over = sum(word < over for word in sent)
        return missed <= len(sent) - sent_over + weight * (over - sent_over)

    def cases() -> Iterator[dict[str, object]]:
        for ka, over in product(range(8), repeat=2):
            yield from ({"sent": sent, "over": over} for sent in combinations(range(7), ka))

    return Enumeration(holds, cases, "M = 7")


def claims() -> Iterator[Claim]:
    yield Claim(
        "own-binary-sign",
        "Lemma 7",
        "cosh x ≤ exp(x² / 2)",
        reading="both are even; for x ≥ 0 the difference of their logarithms starts flat at 0, and is convex",
        **checked(_sign_is_under_a_normal_of, sp.S.One, but_not=sp.Rational(9, 10)),
    )
    yield Claim(
        "own-binary-affine",
        "Theorem G",
        "V plus the energies of its words is affine in each word",
        reading="its second derivative in a missed or a false word vanishes",
        **checked(_is_affine_with, 1, but_not=0),
    )
    yield Claim(
        "own-binary-laplace",
        "Theorem G",
        "μ = ρ λ (1 - λP) / (1 + λ (b - 1) P) is at most ρ λ",
        reading="for b ≥ 1, so that the mean over the false words is a Laplace function of each missed one",
        **checked(lambda most: Inequality(MU, most, RANGES), rho * lam, but_not=rho * lam / 2),
    )
    yield Claim(
        "own-binary-integrals",
        "Theorem G",
        "the sums of the false and of the missed words give the brackets G and D, and leave "
        "(ρ λ - μ + μ² a P / D) ‖z‖²",
        reading="for a, b ≥ 1, by two Gaussian integrals",
        **checked(_integrals_give, MU, but_not=rho * lam / G),
    )
    yield Claim(
        "own-binary-theta-max",
        "Theorem G",
        "at ρ = ρ1 = 1, the noise and the signed sum of m words give the bracket 1 + (m - 1) P θ - m P θ²",
        reading="by two Gaussian integrals",
        **checked(_all_words_at_once_give, more_a, but_not=a),
    )
    yield Claim(
        "own-binary-one-word",
        "Theorem G",
        "the margin of the cell (1, 0) rises with P at a fixed κ, and that of (0, 1) at a fixed κ / P",
        reading="their derivatives in P are not negative; at a fixed κ the second's may be",
        **checked(_one_word_margins_rise_when_the_penalty_is, kappa * P, but_not=kappa),
    )
    yield Claim(
        "own-tin-step",
        "Theorem H",
        "for x ≥ 0, Q(x - u) + Q(x + u) rises with u ≥ 0",
        reading="the normal density at x - u is at least that at x + u",
        **checked(_pair_of_tails_rises_for, x, but_not=-x),
    )
    yield Claim(
        "own-tin-count",
        "Theorem H",
        "the list of the Ka highest scores misses no more words than there are sent ones under τ and others "
        "at or over it",
        reading="for every order of the scores and place of τ; ties are broken into an order",
        documented=HOLDS_UP_TO,
        up_to="M = 7",
        **checked(_list_misses_at_most_those_under_and, 1, but_not=0),
    )
