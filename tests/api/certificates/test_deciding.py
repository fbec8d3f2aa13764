"""Each comparison that decides a verdict, on both of its sides and where the ends straddle."""

import copy
from dataclasses import replace
from fractions import Fraction

import pytest

import rabound_exact as rb
from rabound_exact import Enclosure
from rabound_exact.api.certificates import Finding, Verification, Verifications, ebn0_claims, recomputing
from rabound_exact.api.certificates.solutions import judge_solution
from rabound_exact.api.certificates.statement import statement_of
from rabound_exact.api.certificates.witnesses import UpperVerification
from rabound_exact.bounds.standing import Standing
from rabound_exact.deadline import NO_LIMIT

LOW, STRADDLING, HIGH = (
    Enclosure.between(*ends) for ends in (("0.1", "0.2"), ("0.2", "0.3"), ("0.3", "0.4"))
)
KNOWN = {"k": 16, "n": 300, "ka": 2, "ebn0_db": "3", "power_fraction": "0.8", "digits": 3, "engine": "arb"}
UNKNOWN = {"mean": 2} | {name: value for name, value in KNOWN.items() if name != "ka"}


@pytest.mark.parametrize(
    "found, status",
    [
        (("2.5", "2.6"), "verified"),
        (("2", "3"), "verified"),
        (("1.9", "2.6"), "undecided"),
        (("2.5", "3.1"), "undecided"),
        (("1", "2"), "undecided"),
        (("3", "4"), "undecided"),
        (("1", "1.9"), "failed"),
        (("3.1", "4"), "failed"),
    ],
)
def test_a_value_must_lie_inside_both_stored_ends(found, status):
    assert recomputing._judge({"lower": "2", "upper": "3"}, Enclosure.between(*found), None).status == status


def test_a_stored_end_that_is_no_binary_number_counts_from_its_inner_side():
    tenth = rb.load_result(certificate(pupe=("0.1", "0.1"))).pupe
    for ends in ({"lower": "0.1", "upper": "1"}, {"lower": "0", "upper": "0.1"}):
        assert recomputing._judge(ends, tenth, None).status == "undecided"


def test_stored_ends_must_be_in_order_and_have_their_digits():
    assert recomputing._judge({"lower": "3", "upper": "2"}, Enclosure.between(1, 4), None).status == "failed"
    ends, found = {"lower": "1", "upper": "1.005"}, Enclosure.of("1.001")
    assert [recomputing._judge(ends, found, digits).status for digits in (2, 3)] == ["verified", "failed"]


@pytest.mark.parametrize(
    "md, fa, status",
    [
        (LOW, LOW, "verified"),
        (LOW, Enclosure.of("0.25"), "verified"),
        (LOW, STRADDLING, "undecided"),
        (STRADDLING, LOW, "undecided"),
        (LOW, None, "undecided"),
        (LOW, HIGH, "failed"),
        (HIGH, STRADDLING, "failed"),
    ],
)
def test_targets_are_met_only_by_upper_ends_and_missed_only_by_lower_ends(md, fa, status):
    targets = dict.fromkeys(("md", "fa"), Fraction(1, 4))
    assert ebn0_claims.judge_targets(targets, {"md": md, "fa": fa}) == status


def test_a_target_that_is_no_binary_number_counts_from_below():
    third = Fraction(1, 3)
    assert ebn0_claims.judge_targets({"md": third}, {"md": Enclosure.of(third)}) == "undecided"


def certificate(inputs=KNOWN, search=None, **values):
    return {
        "format": "rabound-result/1",
        "inputs": inputs | {"target": "0.25"},
        "values": {name: {"lower": lower, "upper": upper} for name, (lower, upper) in values.items()},
        "details": {"ebn0_db": search or {}},
    }


class Scripted(recomputing.Recomputer):
    """Every error is `answer`, wherever it is asked for."""

    answer = HIGH

    def __call__(self, names, **changes):
        return rb.Result({}, dict.fromkeys(names, self.answer))


def judged(judge, document, error):
    statement = statement_of(document)
    findings = {name: Finding("verified", "", error) for name in statement.names}
    return judge(Scripted(statement, NO_LIMIT), findings).status


@pytest.mark.parametrize(
    "ends, error, status",
    [
        (("2.999", "3"), LOW, "verified"),
        (("2.999", "3"), STRADDLING, "undecided"),
        (("2.999", "3"), HIGH, "failed"),
        (("2.9989", "3"), LOW, "failed"),
        (("3", "3"), LOW, "failed"),
        (("2.999", "2.9995"), LOW, "failed"),
        (("3", "3.0005"), LOW, "failed"),
        (("-inf", "3"), LOW, "failed"),
    ],
)
def test_a_bracket_ends_at_its_inputs_is_narrow_and_meets_its_target(ends, error, status):
    assert judged(ebn0_claims.judge_bracket, certificate(ebn0_db=ends, pupe=("0", "1")), error) == status


@pytest.mark.parametrize("lower, status", [("2", "verified"), ("-inf", "verified"), ("3.5", "failed")])
def test_a_bracket_that_is_called_incomplete_may_be_wide(lower, status):
    document = certificate(ebn0_db=(lower, "3"), pupe=("0", "1")) | {"complete": False}
    assert judged(ebn0_claims.judge_bracket, document, LOW) == status


def test_a_bracket_needs_each_error_that_has_a_target():
    document = certificate(UNKNOWN, ebn0_db=("2.999", "3"), eps_md=("0", "1"))
    assert judged(ebn0_claims.judge_bracket, document, LOW) == "failed"


@pytest.mark.parametrize("lower_end", ["certified", "search"])
def test_only_a_proved_lower_end_is_part_of_the_statement(lower_end, monkeypatch):
    monkeypatch.setattr(ebn0_claims, "compare_requirement", lambda *at, **inputs: "missed")
    search = {"lower_end": lower_end, "upper_end": "certified"}
    statement = statement_of(certificate(search=search, ebn0_db=("2.999", "3"), pupe=("0", "1")))
    finding = ebn0_claims.judge_bracket(Scripted(statement, NO_LIMIT), {"pupe": Finding("verified", "", LOW)})
    more = ", and for no P' at ebn0_db = 2.999" if lower_end == "certified" else ""
    assert finding and finding.statement == f"pupe ≤ 0.25 at ebn0_db = 3{more}"


@pytest.mark.parametrize(
    "answers, status",
    [
        ([("0.21", "0.22")], "verified"),
        ([("0.31", "0.32")], "failed"),
        ([("0.21", "0.31"), ("0.19", "0.22")], "verified"),
        ([("0.24", "0.26"), ("0.24", "0.245")], "verified"),
        ([("0.21", "0.31"), ("0.305", "0.31")], "failed"),
        ([("0.21", "0.31")] * 3, "undecided"),
    ],
)
def test_a_value_gets_more_digits_just_while_it_straddles_an_end_or_its_target(answers, status, monkeypatch):
    asked = []

    def value(self, names, digits):
        asked.append(digits)
        return rb.Result({}, {"pupe": Enclosure.between(*answers[len(asked) - 1])})

    monkeypatch.setattr(Scripted, "__call__", value)
    document = certificate(ebn0_db=("2.999", "3"), pupe=("0.2", "0.3")) | {"complete": False}
    assert recomputing.judge_values(Scripted(statement_of(document), NO_LIMIT))["pupe"].status == status
    assert len(asked) == len(answers) and asked == sorted(set(asked))


@pytest.mark.parametrize("actual", [None, *Standing])
def test_a_claimed_proof_must_be_the_one_that_the_inputs_imply(actual):
    for claimed in Standing:
        finding = recomputing._with_proof_judged(Finding("verified", ""), "pupe", claimed.value, actual)
        assert finding.status == ("verified" if claimed is actual else "failed")


def test_a_searchs_lower_end_fails_if_it_meets_the_target(monkeypatch):
    monkeypatch.setattr(Scripted, "answer", LOW)
    document = certificate(ebn0_db=("2.999", "3"), pupe=("0", "1"))
    assert judged(ebn0_claims.judge_bracket, document, LOW) == "failed"


@pytest.mark.parametrize("answer, status", [("missed", "verified"), ("met", "failed"), ("undecided",) * 2])
def test_a_proved_lower_end_is_asked_about_at_that_end_over_every_power(answer, status, monkeypatch):
    asked = []
    monkeypatch.setattr(
        ebn0_claims, "compare_requirement", lambda *at, **inputs: asked.append((at, inputs)) or answer
    )
    document = certificate(search={"lower_end": "certified"}, ebn0_db=("2.999", "3"), pupe=("0", "1"))
    assert judged(ebn0_claims.judge_bracket, document, LOW) == status
    ((at, inputs),) = asked
    assert at == ("2.999",) and inputs["known_ka"] and inputs["target"] == "0.25"
    assert not inputs.keys() & {"power_fraction", "ebn0_db"}


@pytest.mark.parametrize(
    "floor, has_theorem, status",
    [
        (HIGH, True, "verified"),
        (HIGH, False, "undecided"),
        (STRADDLING, True, "undecided"),
        (LOW, True, "failed"),
    ],
)
def test_a_target_is_unreachable_only_under_a_floor_that_a_theorem_keeps(
    floor, has_theorem, status, monkeypatch
):
    monkeypatch.setattr(ebn0_claims.Requirement, "is_proved_under_floor", lambda self: has_theorem)
    inputs = {"k": 16, "n": 300, "mean": 1, "digits": 3, "engine": "arb"}
    document = certificate(inputs, {"reachable": False}, floor_md=("0", "1"), floor_fa=("0", "1"))
    findings = {"floor_md": Finding("verified", "", LOW), "floor_fa": Finding("verified", "", floor)}
    finding = ebn0_claims.judge_unreachable(Scripted(statement_of(document), NO_LIMIT), findings)
    assert finding.status == status and "the error floor" in finding.reason


def test_a_bound_that_may_dip_under_its_floor_is_not_confirmed_as_unreachable():
    system = {
        "k": 5,
        "n": 1,
        "activity": "fixed:32",
        "k_min": 26,
        "k_max": 32,
        "radius": 0,
        "collisions": "none",
    }
    document = rb.floor(**system, digits=3).to_json()
    document["inputs"]["target"], document["details"]["ebn0_db"] = "0.3", {"reachable": False}
    finding = rb.verify(document).findings["ebn0_db"]
    assert finding.status == "undecided" and "no theorem" in finding.reason


@pytest.mark.parametrize(
    "at_lower, at_upper, status",
    [
        (HIGH, LOW, "verified"),
        (STRADDLING, LOW, "undecided"),
        (HIGH, STRADDLING, "undecided"),
        (LOW, LOW, "failed"),
        (HIGH, HIGH, "failed"),
    ],
)
def test_a_converse_excludes_its_lower_end_and_not_its_upper(at_lower, at_upper, status, monkeypatch):
    def value(self, names, ebn0_db, **changes):
        return {"converse": at_lower if ebn0_db == 3 else at_upper}

    monkeypatch.setattr(Scripted, "__call__", value)
    inputs = {name: value for name, value in KNOWN.items() if name != "power_fraction"}
    document = certificate(inputs, ebn0_db=("3", "3.0001"), converse=("0", "1"))
    finding = ebn0_claims.judge_bracket(Scripted(statement_of(document), NO_LIMIT), {})
    assert finding.status == status and "for known Ka: converse is above 0.25 at" in finding.statement


def test_one_finding_that_is_no_pass_decides_a_verdict_and_nothing_checked_is_none():
    order = ["verified", "undecided", "refused", "failed"]
    for count in range(5):
        findings = {status: Finding(status, "") for status in order[:count]}
        for verdict in (Verification("arb", findings), UpperVerification(findings), Verifications(findings)):
            assert verdict.status == (order[count - 1] if count else "undecided")
            assert bool(verdict) == (count == 1)


@pytest.fixture(scope="module")
def solved():
    return rb.solve("ka", k=16, n=100, ebn0_db=4, target="0.1", codebook="binary", digits=3)


@pytest.mark.parametrize("upper", [False, True])
def test_a_solution_meets_its_targets_and_its_converse_is_for_the_same_system(solved, upper):
    assert set(rb.verify(solved, upper=upper).findings) == {"pupe", "targets", "converse_excludes"}
    assert rb.verify(solved, upper=upper)
    other = rb.evaluate("converse", k=16, n=100, ebn0_db=4, ka=solved.inputs["ka"]).to_json()
    low = replace(solved.converse, values={"converse": Enclosure.between("0.9", "0.91")}).to_json()
    edits = [
        lambda claims: claims.update(converse_excludes=claims["converse_excludes"] - 1),
        lambda claims: claims.update(converse_certificate=other, converse_excludes=solved.inputs["ka"]),
        lambda claims: claims.update(converse_certificate=low),
    ]
    for edit in edits:
        edit((document := copy.deepcopy(solved.to_json()))["details"]["solve"])
        assert not rb.verify(document, upper=upper).findings["converse_excludes"]
    document = solved.to_json()
    document["inputs"]["target"] = solved.ends("pupe")[0]
    assert rb.verify(document, upper=upper).findings["targets"].status == "failed"


CONVERSE = {"k": 16, "n": 300, "mean": 9, "ebn0_db": "3", "digits": 3, "engine": "arb"}


def solution(errors=("0", "0.25"), converse=("0.51", "0.6"), name="converse", at=None, **claims):
    limit = certificate(CONVERSE | (at or {}), **{name: converse})
    claims = {"for": "mean", "converse_excludes": 9, "converse_certificate": limit} | claims
    return certificate(UNKNOWN, eps_md=("0", "0.1"), eps_fa=errors) | {"details": {"solve": claims}}


def failures(document, verdict="verified"):
    findings = judge_solution(statement_of(document), lambda limit: Finding(verdict, ""))
    return [name for name, finding in findings.items() if not finding]


@pytest.mark.parametrize(
    "changes, failed",
    [
        ({}, []),
        ({"errors": ("0.2", "0.26")}, ["targets"]),
        ({"converse": ("0.49", "0.6")}, ["converse_excludes"]),
        ({"name": "converse_fano"}, ["converse_excludes"]),
        ({"at": {"known_ka": True}}, ["converse_excludes"]),
        *(({"at": {name: 8}}, ["converse_excludes"]) for name in ("k", "n", "mean", "ebn0_db")),
        ({"at": {"real": True}}, ["converse_excludes"]),
    ],
    ids=str,
)
def test_a_solution_needs_both_upper_ends_and_its_own_converse_over_their_sum(changes, failed):
    assert failures(solution(**changes)) == failed


def test_a_solutions_limit_is_no_better_than_the_verdict_on_its_converse():
    assert failures(solution(), "undecided") == failures(solution(), "failed") == ["converse_excludes"]
    for claims in ({"for": "radius"}, {"converse_certificate": None}):
        with pytest.raises(rb.InputError, match="must name its unknown"):
            failures(solution(**claims))


def test_a_converse_under_the_targets_is_no_solution():
    document = certificate(CONVERSE, converse=("0", "0.1")) | {"details": {"solve": {"for": "mean"}}}
    assert failures(document) == ["targets"]
