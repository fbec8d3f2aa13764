import csv
import os
import shlex
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from command_line import run
from samples import DATA

import rabound_exact as rb
from rabound_exact.errors import RaboundWarning
from rabound_exact.parallel import LocalProcesses

GRID = "sweep --k 16 --n 300 --mean 2 --radius 0,1 --ebn0-db 4:9:0.25 --power-fraction 0.8 --digits 5"
SHORT = "sweep floor_md --k 8 --n 300 --mean 1,2 --k-max 9,300 --digits 5"


def wait_until(condition):
    for _ in range(6000):
        if condition():
            return
        time.sleep(0.02)
    raise TimeoutError


def started(arguments, *more):
    command = [sys.executable, "-m", "rabound_exact", *shlex.split(arguments), *map(str, more)]
    return subprocess.Popen(command, stderr=subprocess.PIPE, text=True, start_new_session=True)


def rows_in(path):
    return path.read_bytes().count(b"\n") if path.exists() else 0


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    path = tmp_path_factory.mktemp("sweep") / "whole.csv"
    assert run(GRID, "-o", path, "--plot", path.with_suffix(".svg")).exit_code == 0
    return path


def test_rows_are_the_grids_points_with_their_certified_ends(whole):
    rows = list(csv.DictReader(whole.read_text().splitlines()))
    assert [(row["radius"], row["ebn0_db"]) for row in rows[20:23]] == [("0", "9"), ("1", "4"), ("1", "4.25")]
    result = rb.bound(k=16, n=300, mean=2, radius=1, ebn0_db="4.25", power_fraction="0.8", digits=20)
    assert len(rows) == 42 and result.eps_fa.is_within(
        rb.Enclosure.between(rows[22]["eps_fa_lower"], rows[22]["eps_fa_upper"])
    )
    assert "<svg" in whole.with_suffix(".svg").read_text()


@pytest.mark.slow
@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT])
def test_a_stopped_parallel_sweep_resumes_to_the_same_file(whole, tmp_path, stop):
    with started(GRID, "--jobs", 2, "-o", path := tmp_path / "part.csv") as process:
        wait_until(lambda: rows_in(path) > 3)
        # Ctrl-C reaches the group; a kill hits the parent alone, and its workers must follow.
        (os.killpg if stop == signal.SIGINT else os.kill)(process.pid, stop)
        errors = process.communicate(timeout=120)[1]
    assert stop == signal.SIGKILL or (process.returncode == 130 and "Traceback" not in errors)
    assert run(GRID, "-o", path).exit_code == 0 and path.read_bytes() == whole.read_bytes()


@pytest.mark.parametrize("suffix", [".csv", ".jsonl"])
def test_a_file_torn_anywhere_resumes_and_a_failing_point_is_recorded(tmp_path, suffix):
    path = tmp_path / f"a{suffix}"
    assert run(SHORT, "-o", path).exit_code == 1
    content, rows = path.read_bytes(), rb.read_sweep(path)
    assert [row["status"] for row in rows] == ["ok", "failed"] * 2 and "k_max = 300" in rows[1]["error"]
    for cut in range(0, len(content) + 1, 47):
        path.write_bytes(content[:cut])
        run(SHORT, "-o", path)
        assert path.read_bytes() == content


@pytest.mark.parametrize("content", [b"my,notes\n1,2\n", b"no newline", None])
@pytest.mark.parametrize("suffix", [".csv", ".jsonl"])
def test_another_file_is_never_overwritten(tmp_path, content, suffix):
    path = tmp_path / f"a{suffix}"
    if content is None:
        run(SHORT, "--radius", 1, "-o", path)
    else:
        path.write_bytes(content)
    before = path.read_bytes()
    assert run(SHORT, "-o", path).exit_code == 2 and path.read_bytes() == before


def test_two_sweeps_cannot_share_a_file(tmp_path):
    statuses = []
    path, grid = tmp_path / "a.csv", {"k": 8, "n": 300, "mean": 1}
    rb.sweep(path, "floor_md", progress=lambda *_: statuses.append(run(SHORT, "-o", path).stderr), **grid)
    assert "another sweep" in statuses[0]


def test_the_time_limit_leaves_a_file_to_resume(whole, tmp_path, clock):
    clock.step = 0.01
    assert run(GRID, "--time-limit", "1e-9", "-o", path := tmp_path / "a.csv").exit_code == 3
    with ThreadPoolExecutor(3) as threads:
        grid = {"radius": range(2), "ebn0_db": "4:9:0.25", "power_fraction": "0.8", "digits": 5}
        assert rb.sweep(tmp_path / "b.csv", k=16, n=300, mean=2, executor=threads, **grid).statuses == {
            "ok": 42
        }
    ends = [[row["eps_md_upper"] for row in rb.read_sweep(each)] for each in (tmp_path / "b.csv", whole)]
    assert rows_in(path) == 1 and ends[0] == ends[1]


def test_a_table_of_points_keeps_its_text_as_text(tmp_path):
    table = "E_Ka;EbN0db;comment\n2;6,5;x\n=1+1;7;y\n"
    outcome = run("sweep --table - --k 16 --n 300 --digits 3 -o", path := tmp_path / "a.csv", stdin=table)
    first, second = rb.read_sweep(path)
    assert (
        outcome.exit_code == 1
        and (first["ebn0_db"], first["status"]) == ("6.5", "ok")
        and first["power_fraction"]
    )
    assert second["mean"] == "=1+1" and ",'=1+1," in path.read_text()


def test_the_required_ebn0_can_be_swept(tmp_path):
    run("sweep ebn0_db --k 16 --n 300 --mean 2 --target 0.1,1e-8 -o", tmp_path / "a.jsonl")
    met, under_the_floor = rb.read_sweep(tmp_path / "a.jsonl")
    assert met["ebn0_db_upper"] == rb.ebn0(k=16, n=300, mean=2, target="0.1").ends("ebn0_db")[1]
    assert "error floor" in under_the_floor["error"]


class Deadly(LocalProcesses):
    """Kills the worker that gets the point with mean 3, so many times."""

    def __init__(self, deaths):
        super().__init__(2)
        self.deaths = deaths

    def submit(self, function, task):
        if task.keywords["mean"] == "3" and self.deaths:
            self.deaths -= 1
            return super().submit(os._exit, 1)
        return super().submit(function, task)


@pytest.mark.parametrize(("deaths", "third"), [(1, "ok"), (99, "failed")])
@pytest.mark.slow
def test_a_workers_death_is_survived(tmp_path, deaths, third):
    with Deadly(deaths) as executor:
        rb.sweep(tmp_path / "a.csv", "floor_md", k=16, n=300, mean=range(1, 5), digits=3, executor=executor)
    assert [row["status"] for row in rb.read_sweep(tmp_path / "a.csv")] == ["ok", "ok", third, "ok"]


@pytest.mark.parametrize("name", ["sweep-1.csv", "sweep-1.jsonl"])
def test_stored_samples_still_open_and_resume(tmp_path, name):
    lines = (DATA / "formats" / name).read_bytes().splitlines(keepends=True)
    (tmp_path / name).write_bytes(b"".join(lines[:-2]))
    run(SHORT, "-o", tmp_path / name)
    stored, resumed = rb.read_sweep(DATA / "formats" / name), rb.read_sweep(tmp_path / name)
    assert [row["status"] for row in stored] == [row["status"] for row in resumed] == ["ok", "failed"] * 2


@pytest.fixture
def cluster():
    from distributed import LocalCluster

    options = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with LocalCluster(
        n_workers=2, threads_per_worker=1, worker_dashboard_address="127.0.0.1:0", **options
    ) as running:
        yield running


@pytest.mark.slow
def test_dask_gives_the_same_results_although_a_worker_is_killed(whole, tmp_path, cluster):
    address, path = cluster.scheduler_address, tmp_path / "dask.csv"
    with started(GRID, "--scheduler", address, "-o", path) as process:
        wait_until(lambda: rows_in(path) > 1)
        os.kill(cluster.workers[0].pid, signal.SIGKILL)
        process.communicate(timeout=300)
    assert process.returncode == 0 and path.read_bytes() == whole.read_bytes()
    check = f"check --json {shlex.quote(str(DATA / 'authors_xi.csv'))}"
    assert run(check, "--scheduler", address).stdout == run(check).stdout == run(check, "--jobs", 2).stdout


@pytest.mark.slow
def test_when_every_dask_worker_is_gone_the_sweep_says_so_and_keeps_its_rows(tmp_path, cluster):
    def lose_the_workers(done, _):
        if done == 1:
            cluster.scale(0)
            wait_until(lambda: not client.nthreads())

    grid = {"k": 8, "n": 300, "mean": "1:3:0.01", "digits": 3}
    with cluster.get_client() as client, pytest.warns(RaboundWarning, match="every Dask worker is gone"):
        summary = rb.sweep(
            tmp_path / "a.csv", "floor_md", executor=client.get_executor(), progress=lose_the_workers, **grid
        )
    assert not summary and 0 < summary.finished == len(rb.read_sweep(tmp_path / "a.csv")) < 201
    assert rb.sweep(tmp_path / "a.csv", "floor_md", **grid).resumed == summary.finished


@pytest.mark.slow
def test_an_address_that_is_none_is_bad_input(tmp_path):
    assert run(SHORT, "--scheduler", "nonsense://", "-o", tmp_path / "a.csv").exit_code == 2


def test_ctrl_c_ends_a_long_sum_without_a_traceback(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("rabound_exact.arithmetic.arb_engine.ArbContext.exp", interrupt)
    ended = run("bound --k 16 --n 300 --mean 2 --ebn0-db 3 --power-fraction 0.8")
    assert (ended.exit_code, ended.stderr) == (130, "Interrupted.\n")
