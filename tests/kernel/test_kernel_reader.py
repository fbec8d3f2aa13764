"""Whatever file it is given, the kernel ends soon, with one message and no traceback."""

import copy
import functools
import gzip
import json
import random

import pytest
from kernel_tools import run_kernel
from samples import DATA

from rabound_exact import kernel

INVALID = DATA / "invalid_witnesses"
SAMPLE = (DATA / "formats" / "witness-1.json.gz").read_bytes()
# Each file's exit status, and words that show that it was rejected for the flaw in its name.
FLAWS = {
    "upper_end_too_low": (1, "Not proved: eps_md"),
    "block_left_out": (1, "Not proved: eps_md"),
    "heavy_block_called_light": (1, "Not proved: eps_md"),
    "band_leaves_out_estimates": (1, "Not proved: eps_md"),
    "levels_under_the_printed_rule": (1, "Not proved: eps_md"),
    "union_without_its_factor": (1, "Not proved: eps_fa"),
    "rho_above_one": (1, "not feasible"),
    "rho1_above_one": (1, "not feasible"),
    "lambda_past_its_range": (1, "not feasible"),
    "target_missed": (1, "Not proved: ebn0_db"),
    "ebn0_under_the_one_used": (1, "Not proved: ebn0_db"),
    "ebn0_without_false_alarms": (2, "eps_md and eps_fa"),
    "negative_lambda": (2, "three decimals"),
    "negative_level": (2, "a level must be from 0"),
    "count_without_a_band": (2, "one entry for each Ka"),
    "band_without_its_count": (2, "a band must be"),
    "variance_above_the_constraint": (2, "P' < P"),
    "probabilities_short_of_one": (2, "sum to 1"),
    "two_activity_laws": (2, "exactly one of"),
    "q_terms": (2, "q terms"),
    "slots": (2, "slots"),
    "collisions_left_out": (2, "collisions=none does not give a valid bound"),
    "power_constraint_left_out": (2, "power_constraint=none does not give a valid bound"),
    "undivided_rate": (2, "rate=undivided does not give a valid bound"),
    "unknown_input": (2, "input 'fading'"),
    "unknown_convention": (2, "xi_rule=smallest"),
    "unknown_value": (2, "value 'xi'"),
    "no_values": (2, "no values"),
    "later_format": (2, "rabound-witness/1"),
    "repeated_key": (2, "same key twice"),
    "nan_upper_end": (2, "NaN"),
    "known_ka_denied": (2, "known_ka=false contradicts"),
    "input_not_applied": (2, "input 'radius' does not apply"),
    "binary_upper_end_too_low": (1, "Not proved: eps_fa"),
    "binary_claimed_for_gaussian_words": (1, "Not proved: eps_md"),
    "binary_lambda_past_the_scatters_range": (1, "not feasible"),
    "binary_under_the_constraint": (2, "binary words need P' = P"),
    "binary_with_the_window_decoder": (2, "need known Ka or decoder=penalised"),
    "tin_upper_end_too_low": (1, "Not proved: pupe"),
    "tin_contour_left_out": (1, "Not proved: pupe"),
    "tin_contour_cut_short": (1, "Not proved: pupe"),
    "tin_contour_on_the_pole": (2, "a contour needs c > 0"),
    "tin_with_gaussian_words": (2, "tin needs binary words"),
    "converse_lower_end_too_high": (1, "Not proved: converse"),
    "converse_ebn0_above_the_one_used": (1, "Not proved: ebn0_db"),
    "converse_without_its_fa_target": (2, "lack a target"),
    "ebn0_for_two_converses": (2, "or one converse"),
}
ODD_VALUES = [
    *(None, True, False, 0, -1, 1, 3, 60_000, 10**9, 10**400, 0.5, float("nan"), float("inf")),
    *([], [[]], [0, 0], [0, 10**18], ["1", None], {}, {"1": {}}, {"1": []}),
    *("", "nan", "inf", "-1", "1/0", "1e9999", "1e-9999", "1e999999999999", "9" * 5000),
    *("٣", "\ud800", "a\nb", "1 1 1e999999999999999999", "0 0 0", "1 1", "[1 +/- 2] 1 1"),
    *("poisson:1e9", "binomial:1e4000,1e-4000", "table:", "fixed:60000", "binomial:3,1", "averaged", "exact"),
]


def outcome(path, content):
    path.write_bytes(content)
    status, out, err = run_kernel(path, "--time-limit", 120)
    assert status in (0, 1, 2)
    if status == 2:
        assert not out and err.startswith("Error: ") and err.count("\n") == 1 and len(err) < 400, err
    else:
        assert not err and ("Not proved" in out) == (status == 1)
    return status, out + err


def places(node):
    for key in node if isinstance(node, dict) else range(len(node)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from places(node[key])


def test_every_invalid_witness_is_listed():
    assert {path.stem for path in INVALID.iterdir()} == set(FLAWS)


@pytest.mark.parametrize("flaw", FLAWS)
def test_an_invalid_witness_is_rejected_for_its_flaw(flaw, tmp_path):
    status, printed = outcome(tmp_path / "w.json.gz", gzip.compress((INVALID / f"{flaw}.json").read_bytes()))
    assert status == FLAWS[flaw][0] and FLAWS[flaw][1] in printed, printed


@pytest.mark.parametrize(
    "sample, place, value, words",
    [
        ("", "result format", "rabound-result/2", "not rabound-result/1"),
        ("", "result inputs k", 1, "k_max must be from 1 to 2"),
        ("", "result inputs k_max", 0, "k_max must be from 1"),
        ("", "result inputs n", "200.5", "n must be whole"),
        ("", "result inputs n", True, "n is missing or is not a decimal"),
        ("", "result inputs n", "2_00", "n is missing or is not a decimal"),
        ("", "result inputs real", "false", "not of type bool"),
        ("", "result inputs radius", -1, "radius must be from 0"),
        ("", "result inputs engine", "arb\nProved: all", "must be a word"),
        ("", "result inputs target_fa", "0.2", "targets disagree"),
        ("", "result inputs activity", "geometric:1", "unknown activity law"),
        ("", "result inputs activity", "table:1=0.5,2=0.5,1=0.5", "repeated"),
        ("", "result inputs activity", "binomial:1000000,0.5", "too large"),
        ("", "result inputs activity", "binomial:3,1.5", "binomial p must be"),
        ("", "result values eps_md upper", "[0.1 +/- 1]", "no decimal"),
        ("", "hints eps estimates", [[1, 1, 1]] * 3, "list of two"),
        ("", "hints eps estimates", [[1, 3], [3, 3], [1, 3]], "a band must be from 1 to 2"),
        ("", "hints eps estimates", [[1, 3], [1, 1], [1, 3]], "a band must be from 2 to 3"),
        ("-binary", "result values floor_md", {"upper": "1"}, "floors of binary words"),
        ("-tin", "hints pupe contours 2", ["1 0 9", None], "a contour needs"),
        ("-tin", "hints pupe contours 2", ["1 1 0", None], "a contour needs"),
        ("-tin", "hints pupe contours 2", ["1 1 1e9", None], "a contour needs"),
    ],
)
def test_each_limit_on_a_witness_is_enforced(sample, place, value, words, tmp_path):
    document = json.loads(gzip.decompress((DATA / "formats" / f"witness-1{sample}.json.gz").read_bytes()))
    *parents, key = place.split()
    functools.reduce(dict.get, parents, document)[key] = value
    status, printed = outcome(tmp_path / "w", json.dumps(document).encode())
    assert status == 2 and words in printed, printed


@pytest.mark.parametrize(
    "content, words",
    [
        (b"", "cannot read"),
        (SAMPLE[:-9], "cannot read"),
        (SAMPLE + b"tail", "cannot read"),
        (gzip.compress(SAMPLE), "cannot read"),
        (gzip.compress(b" " * 2**22) * 256, "unpacks past the limit"),
        (b"[" * 10**5, "cannot read"),
        (b"9" * 10**6, "cannot read"),
        (b'{"format": -Infinity}', "Infinity"),
        (b"\xff\xfe\xfd", "cannot read"),
        (b"[]", "the witness"),
        ((DATA / "formats" / "result-1-bound.json").read_bytes(), "format is not rabound-witness/1"),
    ],
    ids=range(11),
)
def test_a_file_that_is_no_witness(content, words, tmp_path):
    status, printed = outcome(tmp_path / "w", content)
    assert status == 2 and words in printed, printed


@pytest.mark.parametrize("path", sorted((DATA / "formats").glob("witness-*")), ids=lambda path: path.name)
def test_a_stored_witness_is_still_proved(path):
    assert run_kernel(path)[0] == 0


def test_sizes_are_limited_before_and_after_unpacking(monkeypatch):
    spaced = b" " * (2**22 + 2**16) + b"1"
    assert kernel.parse(gzip.compress(spaced)) == 1
    monkeypatch.setattr(kernel, "MAX_BYTES", 2**16)
    for content in (spaced, gzip.compress(spaced)):
        with pytest.raises(kernel.BadInputError, match="past the limit"):
            kernel.parse(content)


def test_a_folder_has_the_status_of_its_gravest_fault_and_names_each_file(tmp_path):
    (tmp_path / "a.json.gz").write_bytes(SAMPLE)
    (tmp_path / "b.json.gz").write_bytes((INVALID / "rho_above_one.json").read_bytes())
    (tmp_path / "c.json.gz").write_bytes(b"")
    status, printed, _ = run_kernel(tmp_path)
    assert status == 1 and "'b.json.gz'\nNot proved" in printed and "1 of 3 witnesses" in printed


def test_a_missing_file_and_a_folder(tmp_path):
    assert run_kernel(tmp_path / "absent")[0] == run_kernel(tmp_path)[0] == 2


def test_damaged_bytes(tmp_path):
    generator = random.Random(1)
    for content in [SAMPLE, gzip.decompress(SAMPLE)] * 100:
        start = generator.randrange(len(content))
        end = start + generator.randrange(4)
        outcome(tmp_path / "w", content[:start] + generator.randbytes(2) + content[end:])


@pytest.mark.parametrize("seed, trials", [(0, 300), pytest.param(1, 2000, marks=pytest.mark.slow)])
def test_odd_values_anywhere_never_prove_a_false_claim(seed, trials, tmp_path):
    generator, statuses = random.Random(seed), set()
    false_claim = json.loads((INVALID / "upper_end_too_low.json").read_text())
    for _ in range(trials):
        document = copy.deepcopy(false_claim)
        part = generator.choice(["result", "hints"])
        parent, key = generator.choice([(document, part), *places(document[part])])
        if generator.random() < 0.15:
            del parent[key]
        else:
            parent[key] = generator.choice(ODD_VALUES)
        status, _ = outcome(tmp_path / "w", json.dumps(document).encode())
        # A change to the result may make its claim true.
        assert status or part == "result"
        statuses.add(status)
    assert {1, 2} <= statuses


def test_a_huge_sum_without_hints_fails_at_once(tmp_path):
    document = json.loads(gzip.decompress(SAMPLE))
    inputs = {"k": 128, "n": 10**8, "activity": "poisson:1000", "k_min": 500, "k_max": 1500}
    inputs |= {
        "decoder": "penalised",
        "penalty": "88",
        "ebn0_db": "4",
        "power_fraction": "0.9",
        "target": "0.1",
    }
    document["result"]["inputs"] = inputs
    document["hints"]["eps"] = {"estimates": [[j, j] for j in range(500, 1501)], "levels": {}, "blocks": {}}
    assert outcome(tmp_path / "w", json.dumps(document).encode())[0] == 1
