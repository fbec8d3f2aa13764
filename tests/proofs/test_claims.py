"""The ledger's checks can fail, and its entries say where they come from."""

import re
from dataclasses import replace
from itertools import combinations
from math import comb

import numpy as np
import pytest

from rabound_exact.proofs import REFUTED, UNDECIDED, Inequality
from rabound_exact.proofs import claims as ledger
from rabound_exact.proofs.claims.claim import HOLDING, HOLDS_UP_TO, MEANINGS, MISPRINT, UNCHECKABLE
from rabound_exact.proofs.claims.evidence import Every, Given, Guarded, every
from rabound_exact.proofs.claims.limit_terms import tiny_limit_terms
from rabound_exact.proofs.review import examine

PAPER, OWN = ledger.claims(), ledger.own_claims()
HOLDING_CLAIMS = [claim for claim in (*PAPER, *OWN) if claim.documented in HOLDING]


@pytest.mark.parametrize("claim", HOLDING_CLAIMS, ids=lambda claim: claim.id)
def test_the_check_of_a_claim_that_holds_refutes_a_nearby_false_one(claim):
    finding = examine(replace(claim, step=claim.false_variant))
    assert finding.status == "false as stated" and not finding


def is_guarded(step):
    return isinstance(step, Guarded) or (isinstance(step, Every) and any(map(is_guarded, step.steps)))


@pytest.mark.parametrize("claim", [c for c in HOLDING_CLAIMS if is_guarded(c.step)], ids=lambda c: c.id)
def test_a_general_proof_refutes_the_false_one_without_its_enumeration(claim, monkeypatch):
    monkeypatch.setattr(Guarded, "decide", lambda self: self.proof.decide())
    assert claim.false_variant.check(120).status == REFUTED


def test_every_entry_is_complete():
    assert len({claim.id for claim in (*PAPER, *OWN)}) == len(PAPER) + len(OWN)
    assert all(map(ledger.is_own, OWN)) and not any(map(ledger.is_own, PAPER))
    for claim in PAPER:
        assert re.search(r"lines? \d+", claim.place), claim.id
    for claim in (*PAPER, *OWN):
        assert claim.documented in MEANINGS
        assert claim.documented != HOLDS_UP_TO or claim.up_to, claim.id
        assert claim.documented in (*HOLDING, UNCHECKABLE) or claim.correction, claim.id
        assert claim.step is not None or claim.documented == (MISPRINT if claim.seen else UNCHECKABLE)


def test_compound_steps_fail_closed():
    true, false = Inequality(1, 2), Inequality(2, 1)
    assert every(true, true).check() and every(true, false).check().status == REFUTED
    assert every().check().status == UNDECIDED
    assert every(true, every()).check().status == UNDECIDED
    assert Given(false, false).check().status == UNDECIDED
    assert Guarded(true, false).check().status == REFUTED
    assert Guarded(false, true).check().status == UNDECIDED


def test_exactly_where_the_limit_terms_exceed_their_claimed_size():
    def exceeds(t, t_prime):
        return comb(2**100 - 300, t_prime) * comb(280, t) * 10**128 * 80**15000 >= (80 + t + t_prime) ** 15000

    assert {(t, u) for t in range(4) for u in range(4) if exceeds(t, u)} == {(0, 0), (0, 1), (1, 0), (0, 2)}
    assert tiny_limit_terms(but={(0, 0), (0, 1), (1, 0)}).check(120).status == REFUTED


def test_the_inclusion_fails_in_the_papers_special_case_too():
    """The second witness of appa-inclusion. Messages 0 to 2 are sent, and 0 is the initial misdetection."""
    words = 1, 5, 7, 12
    distance = {(i, j): abs(sum(words[:3]) - words[i] - words[j]) for i, j in combinations(range(4), 2)}
    assert min(distance, key=distance.get) == (0, 3)
    assert min(distance[1, 3], distance[2, 3]) > distance[1, 2]


def test_simulation_agrees_that_the_conditioning_cannot_be_dropped():
    """The witness of appa-conditioning, with 256 messages."""
    random = np.random.default_rng(9)
    draws = (random.normal(size=(20000, 257)) + 1j * random.normal(size=(20000, 257))) / np.sqrt(2)
    received = draws[:, :3].sum(axis=1, keepdims=True)
    centred = abs(received) ** 2 / 3 - abs(received - draws[:, 2:]) ** 2
    sent, best_false = centred[:, 0], centred[:, 1:].max(axis=1)
    scale = (np.sqrt(11 / 3) - 1) / 2
    assert np.mean(sent > 0.5) == pytest.approx(scale / (2 * scale + 1) * np.exp(-0.5 / scale), abs=0.006)
    assert np.mean(best_false > 0.5) < np.exp(-0.5) + 0.02 < 0.8 < np.mean((best_false > sent)[sent > 0.5])
