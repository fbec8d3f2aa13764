"""The exact ξ. Where the metrics tie, and on which side each wins, is Proposition 1 of the paper."""

from collections.abc import Iterator

import sympy as sp

from rabound_exact.proofs.checker.steps import Identity, Inequality, Step
from rabound_exact.proofs.claims.claim import Claim, checked
from rabound_exact.proofs.claims.estimators import SIDES, ZETA_ENERGY, ZETA_ML
from rabound_exact.proofs.claims.evidence import Later, every
from rabound_exact.proofs.claims.notation import K, Ka, Kp, P, n


def _zeta_moves_with_k(sign: int) -> Step:
    def build() -> Step:
        r = sp.Symbol("r", positive=True)
        shape, ratio = r * sp.log(r) / (r - 1), (1 + K * P) / (1 + Kp * P)
        in_ratio = n * (1 + Kp * P) / (1 + Ka * P) * shape.subs(r, ratio)
        return every(
            Inequality(0, sign * sp.diff(ZETA_ENERGY, K), strict=True),
            *(Identity(ZETA_ML.subs(side), in_ratio.subs(side)) for side in SIDES),
            Identity(sp.diff(shape, r), (r - 1 - sp.log(r)) / (r - 1) ** 2, assuming=[sp.Ne(r, 1)]),
            Inequality(0, sign * (r - 1 - sp.log(r))),
        )

    return Later(build)


def claims() -> Iterator[Claim]:
    yield Claim(
        "own-xi-neighbours",
        "Lemma 2",
        "ζ rises with K, so the two neighbours of K' decide the estimate",
        reading="for ML it is a positive multiple of r ln r / (r - 1), at r = (1 + KP') / (1 + K'P'), whose "
        "derivative is not negative",
        **checked(_zeta_moves_with_k, 1, but_not=-1),
    )
