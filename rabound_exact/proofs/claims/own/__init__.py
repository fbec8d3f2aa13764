"""The steps of our own proofs, placed as in docs/mathematics/proofs.md. None is a claim of the paper."""

from dataclasses import replace

from rabound_exact.proofs.claims.claim import Claim
from rabound_exact.proofs.claims.own import (
    averaging,
    binary,
    converses,
    densities,
    estimate,
    exponents,
    frame,
    lower_end,
    maximum,
    worst_first,
)

_PARTS = estimate, averaging, exponents, worst_first, maximum, lower_end, densities, converses, frame, binary


def claims() -> list[Claim]:
    return [
        replace(claim, place=f"docs/mathematics/proofs.md, {claim.place}")
        for part in _PARTS
        for claim in part.claims()
    ]
