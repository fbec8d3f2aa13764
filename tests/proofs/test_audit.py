import json
from dataclasses import replace
from math import comb
from pathlib import Path

import pytest
from command_line import run

from rabound_exact.proofs import ledger
from rabound_exact.proofs.review import examine

CLAIMS = {claim.id: claim for claim in ledger.claims()}


def test_the_audit_finds_what_the_errata_page_documents(tmp_path):
    outcome = run("audit --json --errata", tmp_path / "errata.md")
    statuses = {claim["id"]: claim["status"] for claim in json.loads(outcome.stdout)["claims"]}
    assert outcome.exit_code == 0 and len(statuses) == len(ledger.claims()) >= 40
    expected = {"rem-iv-c2": "misprint", "appb-cases": "misprint", "appa-inclusion": "gap"}
    expected |= dict.fromkeys(["appc-1e-128", "thm-xi-range", "cor1-weights"], "false as stated")
    expected |= dict.fromkeys(
        ["rem-iv-c1", "rem-iv-c3", "rem-iv-c4", "prop1-zeta-ml", "prop1-zeta-energy"], "holds"
    )
    expected |= dict.fromkeys(["prop2-limit-ml", "prop2-limit-energy"], "holds")
    assert expected.items() <= statuses.items()
    page = Path(__file__).parents[2] / "docs" / "errata.md"
    assert (tmp_path / "errata.md").read_bytes() == page.read_bytes(), "stale: run make errata"


@pytest.mark.parametrize("name", ["rem-iv-c1", "thm-a", "rem-iii", "appc-limit"])
def test_a_true_claim_once_changed_is_refuted(name):
    claim = CLAIMS[name]
    finding = examine(replace(claim, step=replace(claim.step, left=claim.step.left * 101 / 100)))
    assert finding.status == "false as stated" and not finding.is_as_documented


@pytest.mark.parametrize("name", ["rem-iv-c2", "appb-cases", "appa-inclusion", "text-gap"])
def test_a_false_claim_once_corrected_is_proved(name):
    finding = examine(replace(CLAIMS[name], step=CLAIMS[name].corrected))
    assert finding.status == "holds" and not finding.is_as_documented


def test_a_surprise_fails_the_command(monkeypatch):
    monkeypatch.setattr(
        ledger, "claims", lambda: [replace(CLAIMS["rem-iv-c2"], documented="holds"), CLAIMS["thm-a"]]
    )
    outcome = run("audit")
    assert outcome.exit_code == 1 and "NOT AS DOCUMENTED" in outcome.stdout


def test_one_claim_in_full():
    outcome = run("audit rem-iv-c2")
    assert (
        outcome.exit_code == 0 and "(2 - ρ1 + ρρ1)" in outcome.stdout and "refuted by exact" in outcome.stdout
    )
    assert run("audit rem-iv-c9").exit_code == 2


def test_exactly_where_the_limit_terms_exceed_their_claimed_size():
    def exceeds(t, t_prime):
        return comb(2**100 - 300, t_prime) * comb(280, t) * 10**128 * 80**15000 >= (80 + t + t_prime) ** 15000

    assert {(t, u) for t in range(4) for u in range(4) if exceeds(t, u)} == {(0, 0), (0, 1), (1, 0), (0, 2)}
