"""Proposition 1 and Appendix B."""

from collections.abc import Callable, Iterator
from functools import partial

import sympy as sp

from rabound_exact.proofs.checker.steps import Identity, Inequality, Step
from rabound_exact.proofs.claims.claim import MISPRINT, Claim, checked
from rabound_exact.proofs.claims.evidence import Later, every
from rabound_exact.proofs.claims.notation import K, Ka, Kp, P, n
from rabound_exact.proofs.symbolic.gaussian import Expr

y = sp.Symbol("energy", nonnegative=True)
gap = sp.Symbol("gap", positive=True, integer=True)
# K above K', and K below it.
SIDES = {K: Kp + gap}, {Kp: K + gap}

ZETA_ML = n * sp.log((1 + K * P) / (1 + Kp * P)) / (1 + Ka * P) / (1 / (1 + Kp * P) - 1 / (1 + K * P))
ZETA_ENERGY = n / (1 + Ka * P) * (1 + (K + Kp) / 2 * P)

_Metric = Callable[[Expr], Expr]


def _ml_metric(count: Expr) -> Expr:
    return y / (1 + count * P) + n * sp.log(1 + count * P) + n * sp.log(sp.pi)


def _energy_metric(count: Expr) -> Expr:
    """Squared, which orders the counts as the absolute value does."""
    return (y - n * (1 + count * P)) ** 2


def _ties_at(metric: _Metric, zeta: Expr) -> Step:
    advantage = metric(K) - metric(Kp)
    return Later(lambda: every(*(Identity(advantage.subs(y, (1 + Ka * P) * zeta).subs(s), 0) for s in SIDES)))


def _wins_in_tails(metric: _Metric, tails: tuple[str, str]) -> Step:
    def build() -> Step:
        slope = sp.expand(sp.diff(metric(K) - metric(Kp), y))
        rises = (
            slope.subs(side) * (1 if tail == "upper" else -1) for side, tail in zip(SIDES, tails, strict=True)
        )
        return every(*(Inequality(0, rise, strict=True) for rise in rises))

    return Later(build)


def _minus_ln_density(count: Expr) -> Expr:
    return -sp.log(sp.exp(-y / (1 + count * P)) / (sp.pi**n * (1 + count * P) ** n))


def claims() -> Iterator[Claim]:
    for key, name, zeta, other, metric, place in (
        ("ml", "ML", ZETA_ML, ZETA_ENERGY, _ml_metric, "eq. (34), lines 338-339"),
        ("energy", "energy", ZETA_ENERGY, ZETA_ML, _energy_metric, "eq. (35), line 343"),
    ):
        yield Claim(
            f"prop1-zeta-{key}",
            f"Proposition 1, {place}",
            f"the formula for ζ with the {name} estimator",
            reading="the metrics of K and K' tie where the energy is (1 + Ka P') ζ",
            **checked(partial(_ties_at, metric), zeta, but_not=other),
        )
        yield Claim(
            f"prop1-tails-{key}",
            "Proposition 1, eq. (33), lines 333-334" + ("" if key == "ml" else " and 342"),
            f"with the {name} estimator, ξ takes the lower gamma tail for K > K' and the upper for K < K'",
            reading="the advantage of K' over K falls with the energy if K > K', and rises if K < K'",
            **checked(partial(_wins_in_tails, metric), ("lower", "upper"), but_not=("upper", "lower")),
        )
    yield Claim(
        "appb-metric",
        "Appendix B, eqs. (87) to (89), lines 1138-1143",
        "m(y, K) is -ln of the density (87), which has Ka, and equals ‖y‖² / (1 + KP') + n ln(1 + KP') + n "
        "ln π",
        Identity(_minus_ln_density(Ka), _ml_metric(K)),
        "The density in (88) should be the one for K users.",
        Identity(_minus_ln_density(K), _ml_metric(K)),
        "None: Proposition 1 and eq. (89) have it right.",
        documented=MISPRINT,
    )
    advantage = _energy_metric(K) - _energy_metric(Kp)
    # Positive if K' wins above the threshold when K' > K, and below it when K' < K.
    agreement = advantage * (Kp - K) * (y - n * (1 + (K + Kp) / 2 * P))
    as_printed = advantage.subs(K, Ka) * (Ka - Kp) * (y - n * (1 + (Ka + Kp) / 2 * P))
    yield Claim(
        "appb-cases",
        "Appendix B, eq. (91), lines 1155-1156",
        "with the energy metric, K' beats K above n (1 + (Ka + K') P' / 2) if K' < Ka, and below it if K' > "
        "Ka",
        Inequality(0, as_printed),
        "The cases are swapped: K' wins above the threshold if K' > K, and below it if K' < K.",
        Inequality(0, agreement),
        "None: Proposition 1 itself has them right.",
        documented=MISPRINT,
        reading="the same for K = Ka, where the slip of appb-threshold plays no part",
    )
    yield Claim(
        "appb-threshold",
        "Appendix B, eq. (91), lines 1155-1156",
        "with the energy metric, the threshold between K' and K is n (1 + (Ka + K') P' / 2)",
        # The printed cases say nothing of K' = Ka.
        Identity(advantage.subs(y, n * (1 + (Ka + Kp) / 2 * P)), 0, assuming=[sp.Ne(Ka, Kp), sp.Ne(K, Kp)]),
        "Ka should be K, here and in the cases.",
        Identity(advantage.subs(y, n * (1 + (K + Kp) / 2 * P)), 0),
        "None: Proposition 1 itself has K.",
        documented=MISPRINT,
        reading="the two metrics tie there, for K' ≠ Ka and K ≠ K'",
    )
