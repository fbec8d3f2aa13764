"""The four lemmas that open Appendix A."""

from collections.abc import Iterator

import sympy as sp

from rabound_exact.proofs.checker.steps import Identity, Inequality, Step
from rabound_exact.proofs.claims.claim import Claim, checked
from rabound_exact.proofs.claims.notation import POSITIVE, lam, rho
from rabound_exact.proofs.symbolic.gaussian import Expr

x = sp.Symbol("x", nonnegative=True)
u, mean, gamma = sp.symbols("u mu gamma", real=True)
variance, curvature = sp.symbols("sigma2 c", positive=True)


def _measures_differ_by(share: Expr) -> Step:
    f, p, q = sp.symbols("f p q", nonnegative=True)
    return Inequality(p * f, q * f + share * sp.Max(p - q, 0), {f: (0, 1)})


def _gallager(top: Expr) -> Step:
    return Inequality(sp.Min(1, x), x**rho, {x: POSITIVE, rho: (0, top)})


def _gaussian_mean_shrinks_by(shrink: Expr) -> Step:
    """One real part, whose variance is σ² / 2. γ is written by its distance from the end of its range."""
    at = {gamma: curvature - 1 / variance}
    integrand = sp.exp(-gamma * u**2 - (u - mean) ** 2 / variance) / sp.sqrt(sp.pi * variance)
    value = sp.exp(-gamma * mean**2 / shrink) / sp.sqrt(shrink)
    return Identity(sp.Integral(integrand.subs(at), (u, -sp.oo, sp.oo)), value.subs(at))


def claims() -> Iterator[Claim]:
    yield Claim(
        "appa-lemma1",
        "Appendix A, Lemma 1, eq. (36), line 852",
        "E_p[f] ≤ E_q[f] + d_TV(p, q) for f in [0, 1]",
        reading="pointwise in the densities, p f ≤ q f + (p - q)⁺; the last term integrates to d_TV",
        **checked(_measures_differ_by, sp.S.One, but_not=sp.S.Half),
    )
    yield Claim(
        "appa-lemma2",
        "Appendix A, Lemma 2, eq. (37), line 860",
        "P[X ≤ x] ≤ exp(λx) E exp(-λX) for λ in [0, b], if E exp(sX) exists for |s| ≤ b",
        reading="pointwise on the event, 1 ≤ exp(λ (x - X))",
        **checked(lambda bound: Inequality(1, bound), sp.exp(lam * x), but_not=sp.exp(-lam * x)),
    )
    yield Claim(
        "appa-lemma3",
        "Appendix A, Lemma 3, line 865",
        "P[∪ A_i] ≤ (Σ P[A_i])^ρ for ρ in [0, 1]",
        reading="min(1, x) ≤ x^ρ for x > 0, to follow the union bound",
        **checked(_gallager, sp.S.One, but_not=sp.Rational(3, 2)),
    )
    yield Claim(
        "appa-lemma4",
        "Appendix A, Lemma 4, eq. (38), line 870",
        "E exp(-γ‖x‖²) = (1 + γσ²)^-n exp(-γ‖μ‖² / (1 + γσ²)) for γ > -1/σ²",
        reading="the integral over each of the 2n real parts",
        **checked(_gaussian_mean_shrinks_by, 1 + gamma * variance, but_not=2 + gamma * variance),
    )
