"""The claims of arXiv:2103.09721v2, each transcribed as printed."""

from rabound_exact.proofs.ledger import appendix_a, estimators, figures, floors, remarks, slotted, theorem
from rabound_exact.proofs.ledger.claim import Claim


def claims() -> list[Claim]:
    return [
        claim
        for part in (theorem, remarks, estimators, slotted, appendix_a, floors, figures)
        for claim in part.claims()
    ]
