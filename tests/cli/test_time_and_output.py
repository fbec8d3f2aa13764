"""Closed and full streams, files that cannot be written, workers, and the time limit."""

import os
import signal
import subprocess
import sys
from contextlib import nullcontext
from itertools import count
from types import SimpleNamespace

import pytest
from command_line import run

import rabound_exact as rb
from rabound_exact.cli import backstop
from rabound_exact.deadline import Deadline, Overrun, reporting
from rabound_exact.files import check_outputs, check_writable

EVAL = "eval ln_binomial --a 9 --b 3"
RABOUND = [sys.executable, "-m", "rabound_exact"]


def test_files_are_written_though_standard_output_is_closed(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    command = [*RABOUND, *EVAL.split(), "-o", tmp_path / "result.json"]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, text=True)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, "") and rb.verify(tmp_path / "result.json")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no /dev/full")
def test_a_full_standard_output_is_one_message_and_loses_no_file(tmp_path):
    with open("/dev/full", "w") as full:
        command = [*RABOUND, *EVAL.split(), "-o", tmp_path / "result.json"]
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 2 and done.stderr.count("\n") == 1 and "standard output" in done.stderr
    assert (tmp_path / "result.json").exists()


@pytest.mark.parametrize("name", ["x" * 300, "missing/a.json", "kept/a.json", "kept", "loop", ".", "new/"])
def test_a_file_that_cannot_be_written_is_one_message(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "kept").write_text("old")
    (tmp_path / "kept").chmod(0o444)
    (tmp_path / "loop").symlink_to("loop")
    outcome = run(EVAL, "-o", name)
    assert outcome.exit_code == 2 and outcome.stderr.count("\n") == 1 and "cannot write" in outcome.stderr
    assert outcome.stdout == ""
    with pytest.raises(rb.InputError, match="cannot write"):
        check_writable(name)
    assert (tmp_path / "kept").read_text() == "old" and sorted(os.listdir()) == ["kept", "loop"]


def test_an_output_replaces_neither_an_input_nor_another_output(tmp_path):
    (table := tmp_path / "table.csv").touch()
    (link := tmp_path / "link.csv").symlink_to(table)
    check_outputs(tmp_path / "a.png", None, tmp_path / "b.png", inputs=[table, None])
    with pytest.raises(rb.InputError, match="is an input"):
        check_outputs(link, inputs=[table])
    with pytest.raises(rb.InputError, match="another output"):
        check_outputs(link, table)


def test_a_replaced_file_keeps_its_permissions(tmp_path):
    (path := tmp_path / "private.json").touch(0o600)
    assert run(EVAL, "-o", path).exit_code == 0 and path.stat().st_mode & 0o777 == 0o600


def test_a_command_that_is_stuck_ends_after_its_time_limit():
    command = [*RABOUND, "verify", "-", "--time-limit", "0.01"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        assert process.wait(120) == 3 and "time limit" in process.stderr.read()


class Looks:
    """Stands in for the backstop's event: each wait passes at once, and the last one ends the watch."""

    def __init__(self, count):
        self.count = count

    def wait(self, _):
        self.count -= 1
        return self.count < 0


@pytest.mark.parametrize(
    ("looks", "work_per_look", "is_reporting", "interrupts"),
    [
        (40, 0.1, False, True),
        (40, 0, False, True),
        (10, 0.1, False, False),
        (40, 0.01, False, False),
        (999, 0.1, True, False),
    ],
    ids=["working", "waiting", "within the grace", "starved by a loaded machine", "reporting"],
)
def test_what_spends_the_backstops_grace(monkeypatch, looks, work_per_look, is_reporting, interrupts):
    sent = []
    monkeypatch.setattr(backstop, "time", SimpleNamespace(process_time=count(0, work_per_look).__next__))
    monkeypatch.setattr(signal, "pthread_kill", lambda *_: sent.append(True))
    with reporting() if is_reporting else nullcontext():
        backstop._watch(Deadline(0), Looks(looks), 0)
    assert bool(sent) == interrupts


def test_the_backstop_interrupts_once_and_never_a_report():
    with backstop.backstop(Deadline.after(1e6)):
        with reporting():
            signal.raise_signal(signal.SIGUSR1)
        with pytest.raises(Overrun):
            signal.raise_signal(signal.SIGUSR1)
        signal.raise_signal(signal.SIGUSR1)


def test_a_value_of_hundreds_of_digits_cut_short_is_printed_and_verifies(clock):
    clock.step = 0.01
    outcome = run("eval gamma_upper --n 1000 --x 1e40 --digits 400 --time-limit 0.0001 --json")
    assert outcome.exit_code == 3 and run("verify -", stdin=outcome.stdout).exit_code == 0


def test_a_probability_is_never_printed_with_a_negative_end():
    result = rb.Result({"digits": 3, "engine": "arb"}, {"eps_md": rb.Enclosure.between("-6e93", 1)})
    stored = result.to_json() | {"values": {"eps_md": {"lower": "-6e93", "upper": "1"}}}
    for each in (result, rb.load_result(stored)):
        assert "[0, 1]" in str(each) and each.to_latex().startswith("$0 \\le")
    assert result.ends("eps_md") == ("0", "1")


def run_script(folder, text):
    (folder / "script.py").write_text(text)
    return subprocess.run([sys.executable, folder / "script.py"], capture_output=True, text=True, timeout=300)


@pytest.mark.slow
def test_jobs_need_no_main_guard(tmp_path):
    script = """
import rabound_exact as rb
print("once")
system = {"k": 16, "n": 300, "jobs": 2}
print(rb.floor(**system, mean=2).complete, rb.floor(**system, mean=[1, 2]).shape)
"""
    done = run_script(tmp_path, script)
    assert (done.stdout, done.stderr) == ("once\nTrue (2,)\n", "")


OWN_FUNCTION = """
import rabound_exact as rb
from rabound_exact.parallel import LocalProcesses
from rabound_exact.parallel.tasks import run_in_order

def double(x):
    return 2 * x

if {guard}:
    try:
        with LocalProcesses(1) as executor:
            print(list(run_in_order(double, [1, 2], executor)))
    except rb.InputError as error:
        if __name__ != "__main__":
            raise
        print(error)
"""


@pytest.mark.parametrize(("guard", "printed"), [('__name__ == "__main__"', "[2, 4]"), ("True", "__main__")])
def test_a_scripts_own_function_runs_in_workers_or_the_guard_is_named(tmp_path, guard, printed):
    done = run_script(tmp_path, OWN_FUNCTION.format(guard=guard))
    assert printed in done.stdout and done.stderr == ""


@pytest.mark.slow
def test_a_scheduler_with_no_workers_is_refused(tmp_path):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None) as cluster:
        sweep = "sweep ln_binomial --a 9 --b 1,2 --scheduler"
        outcome = run(sweep, cluster.scheduler_address, "-o", tmp_path / "out.csv")
    assert outcome.exit_code == 2 and "has no workers: start one" in outcome.stderr
