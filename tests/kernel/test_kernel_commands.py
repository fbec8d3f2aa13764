"""The kernel stands alone, and the commands around it."""

import ast
import gzip
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from command_line import run
from kernel_tools import run_kernel
from samples import DATA

import rabound_exact as rb
from rabound_exact import kernel
from rabound_exact.api.certificates.witnesses import verify_upper, witness
from rabound_exact.bounds.model.parameters import PARAMETERS

SAMPLE = DATA / "formats" / "witness-1.json.gz"
RESULT = DATA / "formats" / "result-1-ebn0.json"
SMALL = {"k": 16, "n": 300, "mean": 1, "k_max": 4, "ebn0_db": 7, "power_fraction": "0.8", "digits": 3}


def test_the_kernel_is_short_and_imports_only_flint_and_the_standard_library():
    source = Path(kernel.__file__).read_text(encoding="utf-8")
    nodes = list(ast.walk(ast.parse(source)))
    modules = {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    modules |= {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    assert {name.split(".")[0] for name in modules} - sys.stdlib_module_names == {"flint"}
    assert not [node for node in nodes if isinstance(node, ast.Constant) and isinstance(node.value, float)]
    assert len(source.splitlines()) < 700


def test_a_copy_proves_the_stored_sample_on_an_ascii_console(tmp_path):
    shutil.copy(kernel.__file__, tmp_path)
    environment = {"PYTHONIOENCODING": "ascii"}
    done = subprocess.run(
        [sys.executable, "kernel.py", SAMPLE], cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0 and done.stdout.count("Proved: ") == 3, done


def test_the_kernel_covers_or_names_every_choice_of_its_conventions():
    for name, values in kernel.CONVENTIONS.items():
        for choice in PARAMETERS[name].choices:
            stated = PARAMETERS[name].parse(choice)
            assert stated in values or f"{name}={stated}" in kernel.NOT_BOUNDS or name == "dt"


def test_the_command_writes_the_same_bytes_each_time_with_the_result_whole(tmp_path):
    first, second = tmp_path / "a.json.gz", tmp_path / "b.json.gz"
    assert run("witness", RESULT, "-o", first).exit_code == 0
    assert run("witness - -o", second, stdin=RESULT.read_text()).exit_code == 0
    assert first.read_bytes() == second.read_bytes()
    assert json.loads(gzip.decompress(first.read_bytes()))["result"] == json.loads(RESULT.read_text())
    assert run_kernel(first)[0] == 0


def test_the_command_does_not_write_over_its_result(tmp_path):
    path = shutil.copy(RESULT, tmp_path)
    refused = run("witness", path, "-o", path)
    assert refused.exit_code == 2 and "is an input" in refused.stderr
    assert Path(path).read_bytes() == RESULT.read_bytes()


@pytest.mark.parametrize(
    "compute, words",
    [
        (lambda: rb.bound(**SMALL | {"digits": 1}, dt="t1"), "q terms"),
        (lambda: rb.aloha(**SMALL, slots=2), "slots"),
        (lambda: rb.evaluate(["ln_binomial"], a=5, b=2), "ln_binomial"),
    ],
)
def test_what_is_not_covered_is_refused_by_name_and_nothing_is_written(compute, words, tmp_path):
    refused = run("witness - -o", tmp_path / "w.json.gz", stdin=json.dumps(compute().to_json()))
    assert refused.exit_code == 2 and words in refused.stderr and not list(tmp_path.iterdir())


def test_only_a_sum_with_unrepaired_initial_errors_rests_on_the_open_step():
    assert "open step" in str(verify_upper(rb.bound(**SMALL)))
    for changes in ({"inclusion": "union"}, {"radius": 4}, {"known_ka": True}):
        verdict = verify_upper(rb.bound(**SMALL | changes))
        assert verdict and "open step" not in str(verdict)


@pytest.mark.usefixtures("ticking")
def test_running_out_of_time_proves_nothing(tmp_path):
    assert run_kernel(SAMPLE, "--time-limit", 0)[:2] == (3, "Not proved: the time limit ran out.\n")
    for verdict in (verify_upper(RESULT, time_limit="1e-9"), witness(RESULT).check(time_limit="1e-9")):
        assert not verdict and verdict.to_json()["status"] == "undecided"
    assert run("witness --time-limit 1e-9", RESULT, "-o", tmp_path / "w").exit_code == 3
    assert not list(tmp_path.iterdir())
