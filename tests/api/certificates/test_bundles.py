"""One folder with the kernel and every point's witness, from whatever holds results."""

import gzip
import json
import subprocess
import sys

import pytest
from command_line import run
from kernel_tools import run_kernel
from samples import DATA

import rabound_exact as rb
from rabound_exact.errors import RaboundWarning

FORMATS = DATA / "formats"
POINT = {"k": 16, "n": 300, "ebn0_db": 4, "codebook": "binary", "digits": 2}


@pytest.fixture(scope="module")
def results():
    return {
        "../Ka = 2": rb.bound(**POINT, ka=2),
        "../Ka / 2": rb.bound(**POINT, ka=3),
        "limit": rb.ebn0(k=16, n=300, ka=2, target="0.1", converse=True),
    }


def test_the_readmes_command_checks_every_point_without_the_package(results, tmp_path):
    rb.save_results(tmp_path / "all.jsonl", results)
    folder = tmp_path / "referee"
    assert run("witness", tmp_path / "all.jsonl", "--bundle", folder).exit_code == 0
    assert {path.name for path in tmp_path.iterdir()} == {"all.jsonl", "referee"}
    (command,) = (
        line.split() for line in (folder / "README.txt").read_text().splitlines() if " python " in line
    )
    done = subprocess.run([sys.executable, *command[1:]], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0 and done.stdout.endswith("3 of 3 witnesses are proved.\n")


def test_one_false_or_damaged_witness_fails_the_folder(results, tmp_path):
    rb.witness(results).save(tmp_path)
    first, second, _ = sorted((tmp_path / "witnesses").iterdir())
    second.write_bytes(b"")
    status, printed, _ = run_kernel(tmp_path)
    assert status == 2 and "2 of 3" in printed
    document = json.loads(gzip.decompress(first.read_bytes()))
    document["result"]["values"]["pupe"]["upper"] = "1e-9"
    first.write_text(json.dumps(document))
    assert run_kernel(tmp_path)[0] == 1


def test_a_point_that_is_not_covered_is_named(results, tmp_path):
    mixed = results | {"a term": rb.evaluate("ln_binomial", a=5, b=2)}
    with pytest.warns(RaboundWarning, match="no witness for a term: .*ln_binomial"):
        assert list(rb.witness(mixed).left_out) == ["a term"]
    rb.save_results(tmp_path / "all.jsonl", mixed)
    outcome = run("witness --bundle", tmp_path / "all.jsonl", "-o", tmp_path / "out")
    assert outcome.exit_code == 3 and "3 of 4" in outcome.stdout and "a term" in outcome.stderr
    assert "a term: the kernel does not cover" in (tmp_path / "out" / "README.txt").read_text()
    refused = run("witness --bundle", FORMATS / "result-1-term.json", tmp_path / "none")
    assert refused.exit_code == 2 and not (tmp_path / "none").exists()


def test_only_an_earlier_bundle_is_replaced_and_whole(results, tmp_path):
    rb.witness(results).save(tmp_path)
    single = rb.witness(results["limit"], bundle=True)
    single.save(tmp_path)
    assert [path.name for path in (tmp_path / "witnesses").iterdir()] == ["1-result.json.gz"]
    (notes := tmp_path / "witnesses" / "notes.txt").write_text("mine")
    for folder in (tmp_path, notes, tmp_path / "no" / "parent"):
        with pytest.raises(rb.InputError, match="cannot write the folder"):
            single.save(folder)
    assert notes.read_text() == "mine"


@pytest.mark.parametrize(
    "name", ["sweep-1-letters.csv", "sweep-1-ebn0.csv", "sweep-1-snr.jsonl", "simulation-1.json"]
)
def test_stored_sweeps_and_reports_are_read(name, tmp_path):
    assert run("witness", FORMATS / name, "-o", tmp_path).exit_code == 0
    assert run_kernel(tmp_path)[0] == 0


@pytest.mark.parametrize("search", ["--converse", "--codebook binary"])
def test_a_sweep_of_required_ebn0_is_proved_and_an_edited_row_is_not(search, tmp_path):
    path = tmp_path / "sweep.csv"
    assert run(f"sweep ebn0 --k 16 --n 300 --ka 2,3 --target 0.1 {search} -o", path).exit_code == 0
    assert rb.verify(path, upper=True).counts == {"verified": 2}
    path.write_text(path.read_text().replace(",0.1,", ",0.11," if "converse" in search else ",0.09,", 1)[:-9])
    assert rb.verify(path, upper=True).counts == {"failed": 1, "refused": 1}


def test_a_solution_brings_its_converse():
    solved = rb.solve("ka", k=16, n=100, ebn0_db=4, target="0.1", codebook="binary", digits=3)
    assert len(rb.witness(solved, bundle=True).witnesses) == 2


def test_a_comparison_brings_both_sides(tmp_path):
    report = run("compare --k 16 --n 300 --ka 2 --target 0.1 --json").stdout
    assert run("witness - --bundle", tmp_path, stdin=report).exit_code == 0
    status, printed, _ = run_kernel(tmp_path)
    assert status == 0 and "is needed for" in printed and "suffices for" in printed
