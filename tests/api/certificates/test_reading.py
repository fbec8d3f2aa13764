"""What stored text is taken to state, and what is refused. Nothing here is recomputed."""

import json
import os
from fractions import Fraction

import pytest
from samples import DATA

import rabound_exact as rb
from rabound_exact.api.certificates import Finding, Verification, Verifications, read_certificate
from rabound_exact.api.certificates.collection import Entries, for_each, nested_in, read_entries
from rabound_exact.api.certificates.statement import refuse_choices, statement_of, targets_of
from rabound_exact.api.certificates.sweep_rows import sweep_certificates
from rabound_exact.deadline import Deadline

TERM = json.loads((DATA / "formats" / "result-1-term.json").read_text())
SYSTEM = {"k": 16, "n": 300, "mean": 2, "digits": 3, "engine": "arb"}
POWER = {"ebn0_db": "3", "power_fraction": "0.8"}
TARGETS = {"target_md": "0.25", "target_fa": "0.125"}


def stating(names, details=None, **inputs):
    values = {name: {"lower": "0", "upper": "1"} for name in names.split()}
    return {
        "format": "rabound-result/1",
        "inputs": SYSTEM | inputs,
        "values": values,
        "details": details or {},
    }


@pytest.mark.parametrize(
    "errors, inputs, eighths",
    [
        (("eps_md", "eps_fa"), {}, [2, 1]),
        (("floor_fa",), {}, [1]),
        (("pupe",), {}, [1]),
        (("converse",), {}, [3]),
        (("converse",), {"known_ka": True}, [2]),
    ],
)
def test_each_error_has_its_own_target_and_a_converse_has_their_sum(errors, inputs, eighths):
    expected = {name: Fraction(count, 8) for name, count in zip(errors, eighths, strict=True)}
    assert targets_of(TARGETS | inputs, errors) == expected


@pytest.mark.parametrize(
    "document, cause",
    [
        (stating("ebn0_db pupe", {"ebn0_db": {"converse": "converse"}}, **POWER), "converse does not fit"),
        (stating("ebn0_db pupe", {"ebn0_db": {"converse": "pupe"}}, **POWER), "converse does not fit"),
        (stating("converse", {"ebn0_db": {"reachable": False, "converse": "converse_fano"}}), "does not fit"),
        (
            stating("pupe", {"ebn0_db": {"reachable": False, "converse": None}}, **POWER, **TARGETS),
            "converse",
        ),
        (stating("ebn0_db pupe", {"solve": {"for": "k"}}, **POWER, **TARGETS), "solves both"),
        (stating("converse floor_md", ebn0_db=3, known_ka=True), "known_ka"),
        (stating("pupe", **POWER, radius=1), "does not apply to pupe,"),
        (TERM | {"inputs": TERM["inputs"] | {"known_ka": True}}, "known_ka = .* does not apply"),
        (stating("eps_md", {"ebn0_db": {"reachable": False}}, **POWER, **TARGETS), "not the floors"),
        (stating(""), "no values"),
        ({"inputs": {}}, "no format field"),
    ],
)
def test_what_contradicts_itself_or_says_nothing_is_refused(document, cause):
    with pytest.raises(rb.InputError, match=cause):
        statement_of(read_certificate(document))


def test_an_input_that_was_not_used_as_stated_is_refused():
    statement = statement_of(stating("pupe", **POWER))
    refuse_choices(statement, {"power_fraction": "4/5"})
    with pytest.raises(rb.InputError, match="does not state its power_fraction"):
        refuse_choices(statement, {"power_fraction": "0.7"})


def test_ends_out_of_order_are_not_loaded():
    with pytest.raises(rb.InputError, match="lower end above"):
        rb.load_result(TERM | {"values": {"p_tt": {"lower": "0.2", "upper": "0.1"}}})


def test_all_that_is_not_checked_is_listed():
    details = {"ebn0_db": {"lower_end": "certified"}, "pupe": {"proof": "complete"}}
    assert statement_of(stating("ebn0_db pupe", details, **POWER, target="0.1")).unchecked == ()
    assert statement_of(stating("pupe", details, **POWER, target="0.1") | {"notes": ["a"]}).unchecked == (
        "inputs that no value depends on (target)",
        "details (lower_end)",
        "notes",
    )


def test_a_report_shows_the_setting_and_the_outcome_of_each_certificate():
    good = Verification("arb", {"pupe": Finding("verified", "it holds")}, {"k": 16})
    lines = str(Verifications({"good": good, "bad": Finding("refused", "cut short")})).splitlines()
    assert lines[:2] == ["good: verified", "  Statement: at k=16"]
    assert lines[-3:-1] == ["bad: refused", "  cut short"]


def row_read(**cells):
    row = {"format": "rabound-sweep/1", "status": "ok", "k": 16, "digits": 3, "engine": "arb"} | cells
    ((_, entry),) = sweep_certificates(json.dumps(row))
    return entry


@pytest.mark.parametrize(
    "cells, uppers",
    [
        ({}, {"pupe": "0.125"}),
        ({"xi_rule": "theorem"}, {"eps_md": "0.25", "eps_fa": "0.125"}),
        ({"decoder": "penalised"}, {"eps_md": "0.25", "eps_fa": "0.125"}),
    ],
)
def test_a_row_of_required_ebn0_claims_the_targets_of_its_own_bound(cells, uppers):
    entry = row_read(ebn0_db_lower="1", ebn0_db_upper="2", **TARGETS, **cells)
    assert {name: ends["upper"] for name, ends in entry["values"].items()} == uppers | {"ebn0_db": "2"}
    assert not entry["complete"]


def test_only_a_whole_row_with_a_result_is_a_certificate():
    ends = {"p0_lower": "0", "p0_upper": "1"}
    assert row_read(**ends)["complete"] and not row_read(**ends, status="wide")["complete"]
    assert "it has no result" in str(row_read(**ends, status="failed"))
    for damage in ({"status": None}, {"format": "rabound-sweep/2"}):
        assert "no row of a sweep" in str(row_read(**ends, **damage))


def test_certificates_are_named_by_their_line_or_their_place(tmp_path):
    (tmp_path / "one.jsonl").write_text(json.dumps(TERM | {"name": "mine"}))
    assert list(rb.load_results(tmp_path / "one.jsonl")) == ["mine"]
    assert [name for name, _ in nested_in({"certificates": {"best": [TERM]}})] == ["best 0"]


def test_a_file_that_cannot_be_read_is_named_and_never_passed_over(tmp_path):
    (bad := tmp_path / "bad.json").write_text("{")
    for read in (lambda: read_entries(tmp_path), lambda: read_certificate(bad)):
        with pytest.raises(rb.InputError, match=r"bad(\.json)?: it is cut short"):
            read()
    (tmp_path / "good.json").write_text(json.dumps(TERM))
    with pytest.raises(rb.InputError, match="bad: it is cut short"):
        rb.load_results(tmp_path)


def test_a_folder_that_cannot_be_listed_is_not_passed_over(tmp_path, monkeypatch):
    def scandir(path, real=os.scandir):
        return real(path if path == str(tmp_path) else tmp_path / "gone")

    (tmp_path / "good.json").write_text(json.dumps(TERM))
    (tmp_path / "more").mkdir()
    monkeypatch.setattr(os, "scandir", scandir)
    with pytest.raises(rb.InputError, match="cannot read"):
        read_entries(tmp_path)


def test_work_that_is_not_done_is_undecided(clock):
    def work(certificate):
        clock.advance(2)
        raise rb.UndecidedError("too hard")

    answers = for_each(work, Entries(a=TERM, b=TERM), Deadline.after(1), 1, None)
    assert [answer.status for answer in answers.values()] == ["undecided"] * 2


@pytest.mark.parametrize(
    "double, upper, is_typed",
    [(0.1, "0.09", True), (0.1, "0.100000000000000001", False), (0.3, "0.2", False)],
)
def test_a_double_target_is_shown_as_typed_only_if_that_says_no_less_and_is_met(double, upper, is_typed):
    document = stating("ebn0_db", **POWER, target=str(Fraction(double)))
    document["values"]["pupe"] = {"lower": "0", "upper": upper}
    assert (statement_of(document).targets_text == f"pupe ≤ {double}") == is_typed
