"""The claims of arXiv:2103.09721v2, and apart from them the steps of this project's own proofs."""

from rabound_exact.proofs.claims import (
    appendix_a,
    cubic,
    dependence_testing,
    estimators,
    figures,
    floors,
    index_sets,
    lemmas,
    limit_terms,
    own,
    remarks,
    slotted,
    text,
    theorem,
    typesetting,
)
from rabound_exact.proofs.claims.claim import Claim

_PARTS = (
    theorem,
    index_sets,
    remarks,
    cubic,
    estimators,
    slotted,
    lemmas,
    appendix_a,
    dependence_testing,
    floors,
    limit_terms,
    typesetting,
    text,
    figures,
)


def claims() -> list[Claim]:
    """The paper's."""
    return [claim for part in _PARTS for claim in part.claims()]


def own_claims() -> list[Claim]:
    return own.claims()


def is_own(claim: Claim) -> bool:
    return claim.id.startswith("own-")
