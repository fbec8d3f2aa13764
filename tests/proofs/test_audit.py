"""The audit's verdicts, its command and its page."""

import json
import os
import subprocess
import sys
import time
from dataclasses import dataclass, replace
from pathlib import Path

import pytest
from command_line import run

from rabound_exact.errors import InputError
from rabound_exact.proofs import PROVED, UNDECIDED, Audit, Inequality, Outcome, Step, audit
from rabound_exact.proofs import claims as ledger
from rabound_exact.proofs.review import examine

ROOT = Path(__file__).parents[2]
CLAIMS = {claim.id: claim for claim in ledger.claims()}
TRUE, FALSE = Inequality(1, 2), Inequality(2, 1)


@dataclass(frozen=True)
class Slow(Step):
    seconds: float
    status: str = PROVED

    def decide(self):
        end = time.monotonic() + self.seconds
        while time.monotonic() < end:
            time.sleep(0.01)
        return Outcome(self.status)


@pytest.fixture
def only(monkeypatch):
    def use(*claims, own=()):
        monkeypatch.setattr(ledger, "claims", lambda: list(claims))
        monkeypatch.setattr(ledger, "own_claims", lambda: list(own))

    return use


@pytest.mark.slow
def test_the_audit_finds_what_the_errata_page_documents(tmp_path):
    outcome = run("audit --json --errata", tmp_path / "errata.md")
    found = json.loads(outcome.stdout)
    assert outcome.exit_code == 0 and found["as_documented"]
    assert [claim["id"] for claim in found["claims"]] == list(CLAIMS)
    assert sum(found["counts"].values()) == len(CLAIMS)
    page = ROOT / "docs" / "mathematics" / "errata.md"
    assert (tmp_path / "errata.md").read_bytes() == page.read_bytes(), "stale: run make errata"


def test_released_ids_and_fields_remain():
    released = json.loads((ROOT / "tests" / "data" / "formats" / "audit-1.json").read_text(encoding="utf-8"))
    assert {claim["id"] for claim in released["claims"]} <= set(CLAIMS)
    now = audit(["text-gap"]).to_json()
    assert now["format"] == released["format"] and set(released) <= set(now)
    assert set(released["claims"][0]) <= set(now["claims"][0])


@pytest.mark.parametrize(
    ("name", "status"),
    [
        ("thm-lambda-range", "unstated condition"),
        ("thm-xi-range", "unstated condition"),
        ("rem-iv-degenerate", "unstated condition"),
        ("prop2-zero-counts", "unstated condition"),
        ("prop2-overshoot", "unstated condition"),
        ("fig-floor-offset", "not reproduced"),
        ("rem-i", "ambiguous"),
        ("text-gap", "holds approximately"),
        ("cor1-weights", "false as stated"),
        ("appa-chernoff-range", "false as stated"),
        ("appa-conditioning", "gap"),
        ("appb-cases", "misprint"),
    ],
)
def test_the_paper_is_not_blamed_for_our_reading(name, status):
    finding = examine(CLAIMS[name])
    assert finding.status == status and finding


def test_an_enumeration_holds_only_up_to_its_range():
    finding = examine(
        replace(CLAIMS["thm-weights"], step=CLAIMS["appa-fa-count"].corrected.guard, up_to="M = 8")
    )
    assert finding.status == "holds up to" and "holds up to M = 8" in str(finding)
    assert "proved" not in finding.to_json()["evidence"]


@pytest.mark.parametrize("correction", [Slow(0, UNDECIDED), FALSE])
def test_a_slip_whose_correction_is_not_proved_is_no_finding(correction):
    finding = examine(replace(CLAIMS["rem-iv-c2"], step=FALSE, corrected=correction))
    assert finding.status == "undecided" and not finding and "should be" not in str(finding)
    assert finding.is_unfinished == (correction is not FALSE)


def test_an_audit_and_its_findings_are_true_only_if_they_passed():
    passed, slip = examine(CLAIMS["text-gap"]), examine(CLAIMS["appc-order"])
    broken = examine(replace(CLAIMS["text-gap"], step=FALSE))
    acquitted = examine(replace(CLAIMS["appc-order"], step=TRUE))
    assert passed and passed.holds and slip and not slip.holds
    assert not broken and not acquitted and acquitted.holds
    assert Audit([passed, slip])
    assert not Audit([passed, broken]) and not Audit([passed], [broken]) and not Audit([])
    assert "Did not pass: text-gap" in repr(Audit([broken]))


def test_our_own_steps_are_kept_out_of_the_papers_counts(only):
    only(CLAIMS["text-gap"], own=[replace(CLAIMS["thm-a"], id="own-step", step=FALSE)])
    outcome = run("audit --json")
    found = json.loads(outcome.stdout)
    assert found["counts"] == {"holds approximately": 1} and found["own_counts"] == {"false as stated": 1}
    assert outcome.exit_code == 1 and [step["id"] for step in found["own_steps"]] == ["own-step"]
    assert "the paper" not in run("audit own-step").stdout


def test_a_surprise_fails_the_command(only):
    only(replace(CLAIMS["appc-order"], documented="holds"), CLAIMS["text-gap"])
    outcome = run("audit")
    assert outcome.exit_code == 1 and outcome.stdout.count("NOT AS DOCUMENTED") == 1


def test_one_claim_in_full():
    outcome = run("audit rem-iv-c2")
    assert outcome.exit_code == 0
    for part in ("eq. (28), lines 237-238", "the paper states: c2 =", "our reading:", "(2 - ρ1 + ρρ1)"):
        assert part in outcome.stdout
    assert audit("text-gap").counts == {"holds approximately": 1}


@pytest.mark.parametrize(
    "arguments",
    ["rem-iv-c9", "--time-limit 0", "--time-limit soon", "thm-a --errata x.md", "--errata no/such/x"],
)
def test_bad_input(arguments):
    assert run(f"audit {arguments}").exit_code == 2


def test_the_time_limit_leaves_the_rest_undecided_and_the_page_alone(only, tmp_path):
    only(replace(CLAIMS["thm-a"], step=Slow(100)), CLAIMS["appc-order"])
    page = tmp_path / "errata.md"
    page.write_text("complete")
    outcome = run("audit --json --time-limit 0.2 --errata", page)
    assert outcome.exit_code == 3 and json.loads(outcome.stdout)["counts"] == {"undecided": 2}
    assert page.read_text() == "complete" and "was not written" in outcome.stderr
    assert not audit(time_limit=0.1)
    with pytest.raises(InputError):
        audit(time_limit=-1)


@pytest.mark.slow
def test_the_page_is_written_though_standard_output_is_closed(tmp_path):
    script = (
        "from rabound_exact.cli.main import main; from rabound_exact.proofs import claims as ledger; "
        "one = [c for c in ledger.claims() if c.id == 'text-gap']; "
        "ledger.claims, ledger.own_claims = lambda: one, list; main()"
    )
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-c", script, "audit", "--errata", tmp_path / "page.md"]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, cwd=ROOT, check=False)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")
    assert "text-gap" in (tmp_path / "page.md").read_text(encoding="utf-8")
