"""How a subset's information density moves with P', which bounds the q terms over a stretch of P'."""

from collections.abc import Iterator

import sympy as sp

from rabound_exact.proofs.checker.steps import Identity, Inequality, Step
from rabound_exact.proofs.claims.claim import Claim, checked
from rabound_exact.proofs.claims.dependence_testing import density
from rabound_exact.proofs.claims.evidence import Later, every
from rabound_exact.proofs.claims.notation import c01, c_md, n, z
from rabound_exact.proofs.symbolic.gaussian import ExponentialBound, Expr

_PLACE = "Theorem E"
# The tangents of the angles a and b, and the subset's sum at unit variance.
tan_a, tan_b = sp.symbols("tan_a tan_b", positive=True)
u = sp.Symbol("u", real=True)


def _sin_cos(tangent: Expr) -> tuple[Expr, Expr]:
    return tangent / sp.sqrt(1 + tangent**2), 1 / sp.sqrt(1 + tangent**2)


def _w(sin: Expr, cos: Expr) -> Expr:
    return (u**2 - z**2) * sin + 2 * z * u * cos


def _random_part(tangent: Expr) -> Expr:
    """i - L."""
    variance = 1 + tangent**2
    return density(c_md, variance).subs({c01: 0, c_md: tangent * u}) - n * sp.log(variance)


(_SIN_A, _COS_A), (_SIN_B, _COS_B) = _sin_cos(tan_a), _sin_cos(tan_b)
_SIN_GAP, _COS_GAP = _SIN_B * _COS_A - _COS_B * _SIN_A, _COS_B * _COS_A + _SIN_B * _SIN_A
_R = _SIN_A * _COS_GAP / _SIN_B


def _density_turns_with(v: Expr) -> Step:
    def build() -> Step:
        s = sp.Symbol("s", real=True)
        transform = ExponentialBound(sp.S.Zero, s * v).expect(u, 1, 1).expect(z, 1, 1)
        return every(
            Identity(_random_part(tan_a), _R * _random_part(tan_b) + v * _SIN_A * _SIN_GAP),
            Identity(sp.exp(-transform.constant), 1 - s**2, {s: (0, sp.S.Half)}),
            Inequality(_R, 1, assuming=[tan_a <= tan_b]),
        )

    return Later(build)


def _slack_is(scale: Expr) -> Step:
    """L / sin² rises, so L(a) is at most L(b) sin² a / sin² b. L(b) / n = ln(1 + g) is a common factor."""
    g = sp.Symbol("g", positive=True)
    factor = scale * sp.sqrt(1 + g) / g
    return every(
        Inequality(0, sp.diff(sp.log(1 + g) * (1 + g) / g, g)),
        Identity(_R - _SIN_A**2 / _SIN_B**2, factor.subs(g, tan_b**2) * _SIN_A * _SIN_GAP),
        Inequality(sp.log(1 + g) * factor, 1),
    )


def _tail_has_exponent(share: Expr) -> Step:
    eta = sp.Symbol("eta", nonnegative=True)
    tilt = eta / 3
    return Inequality(-sp.log(1 - tilt**2) - tilt * eta, -share * eta**2, {eta: (0, 1)})


def claims() -> Iterator[Claim]:
    yield Claim(
        "own-lower-q-turn",
        _PLACE,
        "i(a) = r i(b) + L(a) - r L(b) + V sin a sin Δ, with r ≤ 1 and V a difference of two independent "
        "Gamma(n) variables",
        reading="the identity from the paper's eq. (26), and the law of V by its Laplace transform",
        **checked(_density_turns_with, -_w(_COS_B, -_SIN_B), but_not=_w(_COS_B, -_SIN_B)),
    )
    yield Claim(
        "own-lower-q-slack",
        _PLACE,
        "r L(b) - L(a) ≥ n η sin a sin Δ, and η ≤ 1",
        reading="L / sin² rises, and the rest is an identity",
        **checked(_slack_is, sp.S.One, but_not=sp.Rational(11, 10)),
    )
    yield Claim(
        "own-lower-q-tail",
        _PLACE,
        "P[V > nη] ≤ exp(-n η² / 5) for η ≤ 1",
        reading="Chernoff's bound at η / 3 is at most that",
        **checked(_tail_has_exponent, sp.Rational(1, 5), but_not=sp.Rational(1, 4)),
    )
