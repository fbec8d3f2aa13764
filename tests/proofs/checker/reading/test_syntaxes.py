"""Every syntax gives the expression, and the domain, that our own text gives."""

from pathlib import Path

import pytest

from rabound_exact import InputError
from rabound_exact.proofs import WrittenStep
from rabound_exact.proofs.checker.algebra.nodes import tidied
from rabound_exact.proofs.checker.functions import spelled_out
from rabound_exact.proofs.checker.reading.claims import Relation

STEPS = Path(__file__).parents[3] / "data" / "steps"


def rows(name):
    return [
        tuple(each.strip() for each in line.split(" ## "))
        for line in (STEPS / name).read_text("utf-8").splitlines()
    ]


def meaning(step):
    claims = [
        (tidied(spelled_out(each.left)), each.relation, tidied(spelled_out(each.right)))
        if isinstance(each, Relation)
        else str(each)
        for each in step.readings[0].claims
    ]
    region = step.domain.given
    return claims, region.ranges, {(tidied(term), signs) for term, signs in region.facts}


@pytest.mark.parametrize(("pasted", "own"), rows("same.txt"))
def test_pasted_text_means_what_our_own_does(pasted, own):
    assert meaning(WrittenStep(pasted)) == meaning(WrittenStep(own))


@pytest.mark.parametrize(("text", "cause"), rows("refused.txt"))
def test_what_cannot_be_read_is_refused_with_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        WrittenStep(text)
