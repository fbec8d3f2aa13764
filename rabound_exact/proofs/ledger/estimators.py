"""Proposition 1 and Appendix B."""

from collections.abc import Iterator

import sympy as sp

from rabound_exact.proofs.checker.steps import Identity, Inequality
from rabound_exact.proofs.ledger.claim import MISPRINT, Claim, Every
from rabound_exact.proofs.ledger.notation import K, Ka, Kp, P, n
from rabound_exact.symbolic.gaussian import Expr

y = sp.Symbol("energy", nonnegative=True)
gap = sp.Symbol("gap", positive=True)

ZETA_ML = n * sp.log((1 + K * P) / (1 + Kp * P)) / (1 + Ka * P) / (1 / (1 + Kp * P) - 1 / (1 + K * P))
ZETA_ENERGY = n / (1 + Ka * P) * (1 + (K + Kp) / 2 * P)


def _ml_metric(count: Expr) -> Expr:
    return y / (1 + count * P) + n * sp.log(1 + count * P) + n * sp.log(sp.pi)


def _energy_metric(count: Expr) -> Expr:
    """Squared, which orders the counts as the absolute value does."""
    return (y - n * (1 + count * P)) ** 2


def claims() -> Iterator[Claim]:
    sides = {K: Kp + gap}, {Kp: K + gap}
    for key, name, zeta, metric in (
        ("ml", "ML", ZETA_ML, _ml_metric),
        ("energy", "energy", ZETA_ENERGY, _energy_metric),
    ):
        advantage = metric(K) - metric(Kp)
        tie = advantage.subs(y, (1 + Ka * P) * zeta)
        yield Claim(
            f"prop1-zeta-{key}",
            "Proposition 1",
            f"the {name} metrics of K and K' tie where the energy is (1 + Ka P') ζ",
            Every(tuple(Identity(tie.subs(side), 0) for side in sides)),
        )
        slope = sp.expand(sp.diff(advantage, y))
        yield Claim(
            f"prop1-tails-{key}",
            "Proposition 1",
            f"with the {name} metric, K' beats K > K' in a lower tail and K < K' in an upper tail",
            Every(
                (
                    Inequality(slope.subs(sides[0]), 0, strict=True),
                    Inequality(0, slope.subs(sides[1]), strict=True),
                )
            ),
        )

    def minus_ln_density(count: Expr) -> Expr:
        return -sp.log(sp.exp(-y / (1 + count * P)) / (sp.pi**n * (1 + count * P) ** n))

    yield Claim(
        "appb-metric",
        "Appendix B",
        "m(y, K) = -ln p(y), with the density for Ka users, is ‖y‖² / (1 + KP') + n ln(1 + KP') + n ln π",
        Identity(minus_ln_density(Ka), _ml_metric(K)),
        "The density should be the one for K users, as in Proposition 1.",
        Identity(minus_ln_density(K), _ml_metric(K)),
        documented=MISPRINT,
        is_slip=True,
    )
    advantage = _energy_metric(K) - _energy_metric(Kp)
    # Times K' - K and the distance from the threshold, the advantage has one sign if the cases are right.
    agreement = advantage * (Kp - K) * (y - n * (1 + (K + Kp) / 2 * P))
    yield Claim(
        "appb-cases",
        "Appendix B",
        "with the energy metric, K' wins above the threshold if K' < K and below it if K' > K",
        Inequality(agreement, 0),
        "The two cases are swapped.",
        Inequality(0, agreement),
        "None: Proposition 1 itself has them right.",
        documented=MISPRINT,
        is_slip=True,
    )
    yield Claim(
        "appb-threshold",
        "Appendix B",
        "with the energy metric, the threshold is n (1 + (Ka + K') P' / 2)",
        Identity(advantage.subs(y, n * (1 + (Ka + Kp) / 2 * P)), 0),
        "Ka should be K, here and in the cases.",
        Identity(advantage.subs(y, n * (1 + (K + Kp) / 2 * P)), 0),
        "None: Proposition 1 itself has K.",
        documented=MISPRINT,
        is_slip=True,
    )
