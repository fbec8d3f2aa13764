"""Every stored input is applied, known to be harmless, or refused, by `verify` and by the kernel."""

import json

import pytest
from command_line import run
from samples import DATA

import rabound_exact as rb
from rabound_exact import kernel
from rabound_exact.api.certificates import read_certificates
from rabound_exact.api.certificates.statement import statement_of

SYSTEM = {"k": 16, "n": 300, "mean": "1", "digits": 2}
POWER = {"ebn0_db": 8, "power_fraction": "0.8", "k_max": 3}


@pytest.fixture(scope="module")
def stored():
    results = {
        "pupe": rb.bound(**SYSTEM, **POWER, known_ka=True),
        "eps": rb.bound(**SYSTEM, **POWER),
        "penalised": rb.bound(**SYSTEM, **POWER, decoder="penalised", penalty=9),
        "binary": rb.bound(k=16, n=300, ka=2, ebn0_db=8, codebook="binary", digits=2),
        "floor": rb.floor(**SYSTEM, k_max=3),
        "converse": rb.evaluate("converse", k=16, n=300, ka=2, ebn0_db=0),
    }
    return {name: result.to_json() for name, result in results.items()}


def edited(document, changes):
    return document | {"inputs": document["inputs"] | changes}


@pytest.mark.parametrize(
    "name, changes",
    [
        ("pupe", {"known_ka": False}),
        ("pupe", {"radius": 0}),
        ("pupe", {"slots": 7}),
        ("pupe", {"decoder": "penalised"}),
        ("pupe", {"inclusion": "averaged"}),
        ("pupe", {"threshold": "40"}),
        ("pupe", {"snr": "1"}),
        ("pupe", {"p_prime": "0.1"}),
        ("pupe", {"t": 1}),
        ("eps", {"known_ka": True}),
        ("eps", {"ka": 3}),
        ("eps", {"penalty": "3"}),
        ("eps", {"preset": "proved"}),
        ("eps", {"radius_up": 2}),
        ("eps", {"codebook": "binary", "power_fraction": "1"}),
        ("eps", {"codebook": "binary", "power_fraction": "1", "decoder": "tin", "threshold": "9"}),
        ("eps", {"power_fraction": "1"}),
        ("penalised", {"radius": 2}),
        ("penalised", {"estimator": "energy"}),
        ("binary", {"power_fraction": "0.9"}),
        ("binary", {"decoder": "tin"}),
        ("floor", {"ebn0_db": "3"}),
        ("floor", {"known_ka": True}),
        ("converse", {"known_ka": False}),
        ("converse", {"power_fraction": "0.5"}),
        ("converse", {"codebook": "binary"}),
        ("converse", {"k_max": 1}),
    ],
    ids=str,
)
def test_an_input_that_is_not_applied_is_refused(stored, name, changes):
    document = edited(stored[name], changes)
    with pytest.raises(rb.InputError):
        rb.verify(document)
    with pytest.raises(kernel.BadInputError):
        kernel.Claim(document, lambda: None)


@pytest.mark.parametrize(
    "name, changes",
    [
        ("pupe", {"target": "1e-9", "tail_mass": "1e-3", "estimator": "ml"}),
        ("eps", {"known_ka": False, "codebook": "gaussian"}),
        ("converse", {"known_ka": True}),
    ],
    ids=str,
)
def test_a_harmless_input_passes(stored, name, changes):
    assert rb.verify(edited(stored[name], changes)) and rb.verify(edited(stored[name], changes), upper=True)


def test_two_equal_radii_are_applied(stored):
    document = edited(stored["eps"], {"radius_down": 0, "radius_up": 0})
    del document["inputs"]["radius"]
    assert rb.verify(document, upper=True)


@pytest.mark.parametrize("command", ["verify", "verify --upper", "witness -o unwritten.json.gz"])
def test_a_bound_for_known_ka_that_says_otherwise_is_refused(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcome = run(command, DATA / "known_false.json")
    assert outcome.exit_code == 2 and "known_ka = false contradicts" in outcome.stderr
    assert not list(tmp_path.iterdir())


def test_the_lower_of_two_targets_holds_for_known_ka():
    document = json.loads((DATA / "known_false.json").read_text())
    for name in ("known_ka", "radius", "target"):
        del document["inputs"][name]
    document["inputs"] |= {"target_md": "0.01", "target_fa": "0.001"}
    assert statement_of(document).targets_text == "pupe ≤ 0.001"
    assert str(kernel.Claim(document, lambda: None).targets["pupe"]) == "1/1000"


def test_every_stored_certificate_still_has_its_statement():
    formats = DATA / "formats"
    sources = [*formats.glob("result*"), formats / "figure-certificates-1"]
    for source in [*sources, DATA.parent.parent / "docs" / "figures" / "certificates"]:
        assert all(statement_of(each).inputs for each in read_certificates(source).values())


def test_what_promises_no_code_says_so_and_a_converse_names_its_conditions(stored):
    slotted = rb.aloha(**SYSTEM, **POWER, slots=2, radius=0, preset="proved")
    for finding in (rb.verify(slotted).findings["slot_md"], rb.verify(stored["floor"]).findings["floor_md"]):
        assert finding and "promises no code" in finding.reason and "complete" not in finding.reason
    assert "P_MD of every code that meets the power constraint and whose lists hold at most Ka" in str(
        rb.verify(stored["converse"])
    )
    unknown = str(rb.verify(rb.evaluate("converse", **SYSTEM, ebn0_db=0)))
    assert "P_MD + P_FA of every code" in unknown and "lists" not in unknown


def test_a_notebook_shows_each_kind_of_verdict_with_the_files_words_escaped(stored):
    document = stored["binary"] | {"details": {"pupe": {"<img>": 1}}}
    many = {"<b>good": rb.load_result(document), "bad": rb.InputError("<script>")}
    for verdict, words in [
        (rb.verify(document), "&lt;img&gt;"),
        (rb.verify(document, upper=True), "pupe &lt;= "),
        (rb.verify(many), "<details open><summary>bad: refused</summary>it has no result: &lt;script&gt;"),
    ]:
        shown = verdict._repr_html_()
        assert words in shown and not any(tag in shown for tag in ("<img", "<script", "<b>good"))
        assert repr(verdict) == str(verdict)


@pytest.mark.parametrize(("upper", "is_typed"), [("0.049", True), ("0.050000000000000001", False)])
def test_a_doubles_target_is_stated_as_typed_only_where_that_is_met(upper, is_typed):
    document = rb.ebn0(k=16, n=200, ka=2, target=0.05, prove_lower=False).to_json()
    document["values"]["pupe"] |= {"lower": "0.04", "upper": upper}
    assert (statement_of(document).targets_text == "pupe ≤ 0.05") is is_typed
