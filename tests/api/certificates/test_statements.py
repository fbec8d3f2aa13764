"""What `verify` takes a certificate to say, and files and folders of certificates."""

import copy
import json
import math
from dataclasses import replace
from fractions import Fraction

import pytest
from command_line import run
from samples import DATA

import rabound_exact as rb

SMALL = {"k": 16, "n": 300, "mean": 2, "digits": 4}
TERM = DATA / "formats" / "result-1-term.json"


@pytest.fixture(scope="module")
def made():
    return {
        "known": rb.ebn0(**SMALL, known_ka=True, target="0.05"),
        "slotted": rb.aloha(k=16, n=600, mean=1, slots=2, radius=0, target="0.1", digits=4),
        "floor": rb.ebn0(**SMALL, radius=0, target="1e-4"),
        "bound": rb.bound(**SMALL, ebn0_db=8),
    }


@pytest.fixture
def stored(made):
    return {name: copy.deepcopy(result.to_json()) for name, result in made.items()}


def verify(document, *flags):
    return run("verify -", *flags, stdin=json.dumps(document))


def test_it_says_what_it_checked_and_what_it_did_not(stored):
    document = stored["known"]
    document["inputs"]["tail_mass"] = "1e-9"
    printed = verify(document | {"ebn0_db": -3}).stdout
    assert "other fields (ebn0_db)" in printed
    assert f"pupe ≤ 0.05 at ebn0_db = {document['values']['ebn0_db']['upper']}" in printed
    assert "Statement: at k=16 n=300" in printed and "tail_mass=" not in printed
    assert "Not checked: inputs that no value depends on (tail_mass); details (dominated_by, parts" in printed


def test_an_ebn0_beside_two_bounds_is_refused(stored, made):
    unknown = rb.evaluate(["eps_md", "eps_fa", "pupe"], **made["known"].inputs | {"known_ka": False})
    assert unknown.eps_md > "0.05" > unknown.pupe
    document = unknown.to_json()
    document["values"]["ebn0_db"] = stored["known"]["values"]["ebn0_db"]
    document["inputs"]["target"] = "0.05"
    outcome = verify(document)
    assert outcome.exit_code == 2 and "could be for pupe or for eps_md and eps_fa" in outcome.stderr


@pytest.mark.parametrize(
    ("name", "edit", "cause"),
    [
        ("slotted", lambda document: document["details"]["ebn0_db"].pop("level"), "slot_md and slot_fa or"),
        ("slotted", lambda document: document["details"]["ebn0_db"].update(level="Frame"), "level"),
        ("known", lambda document: document["details"]["ebn0_db"].update(level="slot"), "level"),
        ("known", lambda document: document["inputs"].update(target_md="0.001"), "target differs"),
        ("known", lambda document: document["inputs"].pop("target"), "no target"),
        ("known", lambda document: document["values"].pop("pupe"), "no errors"),
        ("bound", lambda document: document["inputs"].pop("power_fraction"), "its power_fraction"),
    ],
)
def test_a_certificate_with_two_readings_is_refused(stored, name, edit, cause):
    edit(stored[name])
    outcome = verify(stored[name])
    assert outcome.exit_code == 2 and "ambiguous" in outcome.stderr and cause in outcome.stderr


def test_claims_in_the_details_are_checked(stored):
    assert rb.verify(stored["floor"]).findings["ebn0_db"]
    stored["floor"]["inputs"]["target"] = "0.9"
    stored["slotted"]["details"]["ebn0_db"]["level"] = "frame"
    assert stored["bound"]["details"]["eps_md"]["proof"] == "open_step"
    stored["bound"]["details"]["eps_md"]["proof"] = "complete"
    stored["known"]["details"]["ebn0_db"]["reachable"] = False
    assert {rb.verify(document).status for document in stored.values()} == {"failed"}


@pytest.mark.slow
def test_a_certified_lower_end_is_proved_again(stored):
    for name in ("known", "slotted"):
        finding = rb.verify(stored[name]).findings["ebn0_db"]
        assert finding and "and for no P' at ebn0_db" in finding.statement


def test_a_lower_end_that_holds_only_for_its_own_power_fraction_is_not_certified(stored):
    document = stored["known"]
    poor = document["inputs"] | {"power_fraction": "0.5"}
    shift = 10 * math.log10(float(document["inputs"]["power_fraction"]) / 0.5)
    upper = round(float(poor["ebn0_db"]) + shift, 1)
    result = rb.evaluate("pupe", **poor | {"ebn0_db": str(upper)})
    document |= {"inputs": poor | result.inputs, "complete": False}
    document["values"] = result.to_json()["values"] | {
        "ebn0_db": {"lower": str(upper - 1), "upper": str(upper)}
    }
    assert "some P' meets the target" in rb.verify(document).findings["ebn0_db"].reason
    document["details"]["ebn0_db"]["lower_end"] = "search"
    assert rb.verify(document)
    document["values"]["ebn0_db"]["lower"] = "-inf"
    assert rb.verify(document) and rb.load_result(document).ends("ebn0_db")[0] == "-inf"
    assert not rb.load_result(document).complete and not rb.verify(document | {"complete": True})


@pytest.mark.slow
def test_an_error_very_near_its_target_gets_the_digits_that_it_needs(stored):
    document = stored["known"]
    error = rb.evaluate("pupe", **document["inputs"] | {"digits": 14}).pupe
    document["inputs"]["target"] = error.widened(Fraction(1, 10**13)).decimal_ends(20)[1]
    document["details"]["ebn0_db"]["lower_end"] = "search"
    assert rb.verify(document)


@pytest.mark.slow
def test_a_penalty_that_a_search_would_choose_must_be_stated():
    document = rb.bound(**SMALL, ebn0_db=6, decoder="penalised").to_json()
    assert rb.verify(document)
    del document["inputs"]["penalty"]
    with pytest.raises(rb.InputError, match="does not state its penalty"):
        rb.verify(document)


@pytest.mark.parametrize("known", [False, True])
def test_a_converse_is_its_own_kind_of_statement(known):
    result = rb.ebn0(k=16, n=300, mean=2, target="0.05", converse=True, known_ka=known)
    document = result.to_json()
    assert "a converse, for" in str(rb.verify(document)) and rb.verify(document)
    assert f"\\ge {float(document['values']['ebn0_db']['lower'])}$" in result.to_latex()
    assert not rb.verify(document | {"inputs": document["inputs"] | {"known_ka": not known}})
    document["values"]["pupe"] = {"lower": "0", "upper": "1"}
    with pytest.raises(rb.InputError, match="ambiguous"):
        rb.verify(document)


def test_a_converse_makes_a_target_unreachable_only_at_the_highest_ebn0():
    document = rb.ebn0(k=1000, n=1, ka=3, target="0.05", converse=True).to_json()
    assert rb.verify(document)
    low = rb.evaluate("converse", k=16, n=300, ka=3, ebn0_db=-5).to_json()
    forged = document | {"inputs": low["inputs"] | {"target": "0.05"}, "values": low["values"]}
    assert rb.verify(forged).status == "failed"


@pytest.mark.parametrize("law", [{"ka": 5}, {"mean": 1, "known_ka": True}])
def test_a_target_under_the_floor_for_known_ka_is_verified(law):
    document = rb.ebn0(k=6, n=300, **law, target="1e-3").to_json()
    assert not rb.load_result(document).is_reachable
    assert rb.verify(document) and "floor of pupe > 0.001" in str(rb.verify(document))
    document["inputs"]["target"] = "0.6"
    assert rb.verify(document).status == "failed"
    document["details"]["ebn0_db"]["reachable"] = True
    assert verify(document).exit_code == 2


def test_unreachable_needs_the_floors_of_the_stated_bound(stored):
    floor = stored["floor"]
    others = [floor | {"inputs": floor["inputs"] | more} for more in ({"known_ka": True}, {"slots": 2})]
    for document in [*others, stored["bound"] | {"details": floor["details"]}]:
        with pytest.raises(rb.InputError, match="ambiguous"):
            rb.verify(document)


def test_a_terms_count_does_not_change_the_bound_of_a_lower_end():
    found = rb.ebn0(k=16, n=300, mean=1, k_max=3, target="0.1", digits=3).to_json()
    document = rb.evaluate(["eps_md", "eps_fa", "xi"], **found["inputs"], ka=2, ka_est=2).to_json()
    document["values"]["ebn0_db"], document["details"] = found["values"]["ebn0_db"], found["details"]
    document["inputs"]["target"] = "0.1"
    assert "and for no P'" in rb.verify(document).findings["ebn0_db"].statement and rb.verify(document)


def test_a_value_replaced_in_a_loaded_result_is_the_one_that_is_verified():
    loaded = rb.load_result(TERM)
    wrong = dict.fromkeys(loaded.values, rb.Enclosure.of("0.5"))
    assert rb.verify(loaded) and not rb.verify(replace(loaded, values=wrong))


def test_results_in_memory_are_verified_together():
    with pytest.warns(UserWarning, match="k_max"):
        table = rb.floor(k=[16, 2], n=300, mean=1, k_max=6, digits=3)
    assert rb.verify(table).counts == {"verified": 1, "refused": 1}
    assert rb.verify(rb.load_results(DATA / "formats" / "results-1.jsonl")).counts == {"verified": 2}
    with pytest.raises(rb.InputError, match="not NoneType"):
        rb.verify(None)


def test_upper_has_the_kernel_prove_the_upper_ends_alone(stored, tmp_path):
    document = stored["bound"]
    document["values"]["eps_md"]["lower"] = document["values"]["eps_md"]["upper"]
    outcome = verify(document, "--upper", "--json")
    assert outcome.exit_code == 0 and json.loads(outcome.stdout)["engine"] == "kernel"
    assert not rb.verify(document) and verify(document, "--upper", "--latex").exit_code == 2
    lines = [json.dumps(stored[name]) for name in ("known", "slotted")]
    document["values"]["eps_md"] = {"lower": "0", "upper": "1e-3"}
    (tmp_path / "all.jsonl").write_text("\n".join([*lines, json.dumps(document)]))
    statuses = [each.status for each in rb.verify(tmp_path / "all.jsonl", upper=True).each.values()]
    assert statuses[:2] == ["verified", "refused"] and statuses[2] in ("failed", "undecided")


@pytest.mark.usefixtures("ticking")
def test_a_verification_is_true_only_if_it_passed(stored):
    assert rb.verify(stored["bound"])
    assert not rb.verify(stored["bound"], time_limit="1e-9")
    stored["bound"]["inputs"]["n"] = 301
    assert not rb.verify(stored["bound"])


@pytest.mark.usefixtures("ticking")
def test_json_lines_and_folders_are_read_and_verified(tmp_path, made):
    results = {"a term": rb.load_result(TERM), "a bound": made["bound"]}
    rb.save_results(tmp_path / "figure.jsonl", results)
    (tmp_path / "more").mkdir()
    made["floor"].save(tmp_path / "more" / "floor.json")
    (tmp_path / "README.md").write_text("not a certificate")
    assert list(rb.load_results(tmp_path)) == ["a term", "a bound", "more/floor"]
    assert rb.load_results(tmp_path / "figure.jsonl")["a bound"].to_json() == made["bound"].to_json()
    assert rb.verify(tmp_path).counts == {"verified": 3} and rb.verify(tmp_path / "figure.jsonl")
    assert run("verify -", stdin=(tmp_path / "figure.jsonl").read_text()).exit_code == 0
    assert run("verify --time-limit 1e-9", tmp_path).exit_code == 3


def test_a_linked_subfolder_is_verified_too_and_once(tmp_path):
    (folder := tmp_path / "all").mkdir()
    (elsewhere := tmp_path / "elsewhere").mkdir()
    (folder / "true.json").write_text(TERM.read_text())
    (elsewhere / "false.json").write_text(TERM.read_text().replace('"n": ', '"n": 1'))
    (folder / "link").symlink_to(elsewhere)
    (elsewhere / "back").symlink_to(folder)
    assert rb.verify(folder).counts == {"verified": 1, "failed": 1}


def test_the_stored_sample_of_json_lines_verifies():
    assert rb.verify(DATA / "formats" / "results-1.jsonl").counts == {"verified": 2}


@pytest.mark.parametrize(
    ("damage", "status", "exit_code"),
    [(lambda line: line[:-9], "refused", 2), (lambda line: line.replace('"n": ', '"n": 1'), "failed", 1)],
)
@pytest.mark.parametrize("at", [0, 2])
def test_one_bad_line_fails_the_file_and_does_not_stop_the_others(damage, status, exit_code, at):
    lines = [json.dumps(json.loads(TERM.read_text()) | {"name": "same"})] * 3
    lines[at] = damage(lines[at])
    outcome = run("verify - --json", stdin="\r\n\r\n".join(lines))
    assert outcome.exit_code == exit_code
    assert json.loads(outcome.stdout)["counts"] == {"verified": 2, status: 1}


def test_nothing_to_verify_is_no_pass(tmp_path):
    assert run("verify", tmp_path).exit_code == 2
    (tmp_path / "empty.jsonl").write_text("\n")
    assert run("verify", tmp_path / "empty.jsonl").exit_code == run("verify", tmp_path).exit_code == 2
    assert "not a result" in run("verify -", stdin=f"[\n{json.dumps(json.loads(TERM.read_text()))}\n]").stderr
    assert "rabound-sweep/1" in run("verify", DATA / "formats" / "sweep-1.jsonl").stderr
