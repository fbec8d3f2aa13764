"""The errors of a slotted frame, from those of its slots."""

from collections.abc import Iterator

import sympy as sp

from rabound_exact.proofs.checker.steps import Inequality
from rabound_exact.proofs.claims.claim import Claim, checked


def claims() -> Iterator[Claim]:
    ka, false = sp.symbols("Ka F", positive=True, integer=True)
    missed = sp.Symbol("D", nonnegative=True, integer=True)
    yield Claim(
        "own-frame-false-share",
        "section 11",
        "with D missed and F false, a frame's false share F / (Ka - D + F) is at most max(D, F) / Ka",
        reading="for D ≤ Ka and positive Ka and F",
        **checked(
            lambda errors: Inequality(false / (ka - missed + false), errors / ka, assuming=[missed <= ka]),
            sp.Max(missed, false),
            but_not=false,
        ),
    )
