"""The steps of this project's own proofs, in docs/proofs.md. None of them is a claim of the paper."""

from rabound_exact.proofs.ledger.claim import Claim
from rabound_exact.proofs.ledger.own import averaging, exponents, lower_end, maximum, worst_first


def claims() -> list[Claim]:
    return [
        claim for part in (averaging, exponents, maximum, worst_first, lower_end) for claim in part.claims()
    ]
