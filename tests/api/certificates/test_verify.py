import copy
import json
from decimal import Decimal, localcontext

import jsonschema
import pytest
from command_line import run
from samples import DATA

import rabound_exact as rb

SMALL = "--k 16 --n 300 --mean 2 --radius 1"
TERM = "--k 128 --n 19200 --p-prime 0.64 --ka 50 --ka-est 50 --t 50 --t-prime 50"
COMMANDS = {
    "term": f"eval p_tt exponent {TERM}",
    "exactly one": "eval p_tt --k 128 --n 19200 --p-prime 0.004 --ka 50 --ka-est 50 --t 1 --t-prime 1",
    "huge top": "eval ln_binomial --a 2^128-50 --b 300 --digits 200",
    "rational": "eval zeta --n 3 --p-prime 1/3 --k-other 2 --ka 1 --ka-est 1 --estimator energy",
    "bound": f"bound {SMALL} --ebn0-db 8",
    "table": "bound --k 16 --n 300 --activity table:1=1/3,4=2/3 --radius-up 1 --ebn0-db 8",
    "floor": f"floor {SMALL} --engine mpmath",
    "ebn0": f"ebn0 {SMALL} --target-md 0.01 --target-fa 0.1",
    "pupe": "ebn0 --k 16 --n 600 --real --ka 3 --target 0.05",
    "aloha": "aloha --k 16 --n 600 --mean 3 --slots 3 --radius 0 --target 0.1 --level frame",
}


@pytest.fixture(scope="module")
def stored():
    return {name: json.loads(run(command, "--json").stdout) for name, command in COMMANDS.items()}


def verify(document, *flags):
    return run("verify -", *flags, stdin=json.dumps(document))


@pytest.mark.parametrize("name", COMMANDS)
def test_results_fit_the_schema_and_verify_on_the_other_engine(stored, name):
    jsonschema.validate(stored[name], json.loads(run("verify --schema").stdout))
    outcome = verify(stored[name], "--json")
    assert outcome.exit_code == 0
    assert {json.loads(outcome.stdout)["engine"], stored[name]["inputs"]["engine"]} == {"arb", "mpmath"}


@pytest.mark.parametrize("path", sorted((DATA / "formats").glob("result-*.json")), ids=lambda path: path.name)
def test_stored_samples_still_open_and_verify(path):
    assert rb.verify(path).passed
    assert rb.load_result(path).to_json() | {"version": ""} == json.loads(path.read_text()) | {"version": ""}
    assert "inputs: k=" in str(rb.load_result(path))


@pytest.mark.parametrize("name", ["term", "bound", "floor"])
@pytest.mark.parametrize("edit", ["raise lower", "drop upper", "widen", "swap"])
def test_an_edited_endpoint_fails(stored, name, edit):
    document = copy.deepcopy(stored[name])
    ends = next(iter(document["values"].values()))
    with localcontext(prec=60):
        lower, upper = Decimal(ends["lower"]), Decimal(ends["upper"])
        edits = {
            "raise lower": (upper - (upper - lower) / 50, upper),
            "drop upper": (lower, lower + (upper - lower) / 50),
            "widen": (lower, 2 * upper),
            "swap": (upper, lower),
        }
    ends["lower"], ends["upper"] = map(str, edits[edit])
    assert verify(document).exit_code == 1


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("term", {"p_prime": "0.640000000000000000000001"}),
        ("bound", {"n": 301}),
        ("bound", {"xi_rule": "pairwise"}),
        ("floor", {"mean": "2.00000001"}),
        ("ebn0", {"target_fa": "0.05", "target_md": "0.005"}),
        ("ebn0", {"target_fa": "0.2", "target_md": "0.02"}),
        ("pupe", {"real": False}),
        ("aloha", {"slots": 4}),
    ],
)
def test_an_edited_input_fails(stored, name, change):
    assert verify(stored[name] | {"inputs": stored[name]["inputs"] | change}).exit_code == 1


def test_a_moved_ebn0_bracket_fails(stored):
    document = copy.deepcopy(stored["ebn0"])
    ends = document["values"]["ebn0_db"]
    ends["lower"], ends["upper"] = (str(Decimal(ends[end]) - Decimal("0.1")) for end in ("lower", "upper"))
    assert verify(document).exit_code == 1


def test_an_interval_that_cannot_be_proved_is_undecided(stored):
    # ζ is 27/8 here, but P' = 1/3 is no binary number, so no enclosure fits inside a point.
    document = stored["rational"] | {"values": {"zeta": {"lower": "3.375", "upper": "3.375"}}}
    assert verify(document).exit_code == 3


@pytest.mark.usefixtures("ticking")
def test_a_result_cut_short_by_its_time_limit_verifies():
    outcome = run(f"bound {SMALL} --ebn0-db 8 --power-fraction 0.8 --time-limit 1e-9 --json")
    assert outcome.exit_code == 3 and "Wider than" in outcome.stderr
    assert verify(json.loads(outcome.stdout)).exit_code == 0


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda text: text[: len(text) // 2], "cut short"),
        (lambda text: "", "cut short"),
        (lambda text: "[" * 100_000, "not JSON"),
        (lambda text: "[]", "no format"),
        (lambda text: text.replace("result/1", "result/2"), "unknown format"),
        (lambda text: text.replace('"lower": "', '"lower": "x'), "lower"),
        (lambda text: text.replace('"k": ', '"kk": '), "unknown input"),
        (lambda text: text.replace('"dominated_by": ', '"dominated_by": 1, "was": '), "dominated_by"),
        (lambda text: text.replace('"k": ', '"n": 1, "k": '), "twice"),
        (lambda text: text.replace('"eps_md": {"lower', '"eps": {"lower'), "unknown quantity"),
        (lambda text: text.replace('"mean": "2"', '"activity": "pmf.csv"'), "activity"),
    ],
)
def test_damage_is_bad_input(stored, damage, cause):
    outcome = run("verify -", stdin=damage(json.dumps(stored["bound"])))
    assert outcome.exit_code == 2 and cause in outcome.stderr


@pytest.mark.parametrize("encoding", ["utf-16", "utf-8-sig"])
def test_a_certificate_redirected_by_powershell_verifies(stored, tmp_path, encoding):
    (tmp_path / "result.json").write_text(
        json.dumps(stored["term"], indent=1), encoding=encoding, newline="\r\n"
    )
    assert run("verify", tmp_path / "result.json").exit_code == 0


def test_latex_rounds_outward(stored):
    assert run(f"eval p_tt {TERM} --digits 3 --latex").stdout == (
        "$3.08719 \\times 10^{-21763} \\le p_{t,t'} \\le 3.08781 \\times 10^{-21763}$\n"
    )
    assert verify(stored["exactly one"], "--latex").stdout == "$p_{t,t'} = 1$\n"


def test_a_witness_is_sent_to_the_kernel():
    with pytest.raises(rb.InputError, match="check a witness with"):
        rb.verify(DATA / "formats" / "witness-1.json.gz")
