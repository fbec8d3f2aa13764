"""Time whole commands, start-up included, beside the usual float method. Prints Markdown tables.

python benchmarks/run.py [PART ...] [--only TEXT] [--against RELEASE] [--runs N] [--cpu]

With --against, each command takes turns with that release, and a cell adds its time and the ratio.
"""

import argparse
import compileall
import random
import shlex
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from numpy_bound import NumpyBound

import rabound_exact as rb

ROOT = Path(__file__).resolve().parents[1]
SYSTEM = "--k 128 --n 19200"
TERM = f"eval p_tt {SYSTEM} --p-prime 0.0075 --ka 50 --ka-est 50 --t 1 --t-prime 1"
# mean, radius, dB, fraction, digits.
BOUNDS = [
    (50, 0, 4, 0.96, 10),
    (50, 2, 6, 0.96, 10),
    (50, 0, 0.5, 0.97, 8),
    (300, 0, 3, 0.965, 6),
]
BASELINE_SAMPLE = 4000
PENALISED = "--decoder penalised --sum-rule worst-first"


# A child's peak memory starts from its parent's, so commands are started by a small process.
_LAUNCHER = """
import os, subprocess, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL).pid, 0)
megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
print(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, megabytes)
sys.exit(status != 0)
"""


class Timing(NamedTuple):
    seconds: float
    megabytes: float
    # The other release's time, if there is one.
    theirs: float | None = None

    def __str__(self) -> str:
        text = f"{self.seconds:.2f} s"
        return (
            text
            if self.theirs is None
            else f"{text} ({self.theirs:.2f} s, {self.theirs / self.seconds:.1f} ×)"
        )

    @property
    def memory(self) -> str:
        return f"{self.megabytes:.0f} MB"


@dataclass(frozen=True)
class Timer:
    only: str = ""
    release: Path | None = None
    runs: int | None = None
    by_cpu: bool = False

    def once(self, command: list[str], source: Path = ROOT) -> Timing:
        """The command must succeed."""
        output = subprocess.check_output([sys.executable, "-c", _LAUNCHER, *command], cwd=source)
        wall, cpu, megabytes = map(float, output.split())
        return Timing(cpu if self.by_cpu else wall, megabytes)

    def _rabound(self, arguments: str, source: Path, before: str | None) -> Timing:
        with tempfile.TemporaryDirectory() as folder:
            for line in (before, arguments) if before else (arguments,):
                words = shlex.split(line.replace("FOLDER", shlex.quote(folder)))
                timing = self.once([sys.executable, "-m", "rabound_exact", *words], source)
        return timing

    def __call__(self, arguments: str, runs: int = 1, before: str | None = None) -> Timing | None:
        """The median, or None if --only leaves it out. FOLDER is a fresh one, which `before` may fill."""
        if self.only not in arguments:
            return None
        ours, theirs = [], []
        # The two take turns, as a shared machine's speed drifts.
        for _ in range(self.runs or runs):
            if self.release is not None:
                theirs.append(self._rabound(arguments, self.release, before).seconds)
            ours.append(self._rabound(arguments, ROOT, before))
        seconds = statistics.median(each.seconds for each in ours)
        return Timing(seconds, ours[0].megabytes, statistics.median(theirs) if theirs else None)


@contextmanager
def checked_out(release: str | None) -> Iterator[Path | None]:
    """The folder that holds a release's package. It is given as one, or as a git revision."""
    if release is None or Path(release).is_dir():
        yield None if release is None else Path(release).resolve()
        return
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", release, "rabound_exact"], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        compileall.compile_dir(folder, quiet=1)
        yield Path(folder)


def bound_command(mean: int, radius: int, ebn0_db: float, fraction: float, digits: int) -> str:
    power = f"--ebn0-db {ebn0_db} --power-fraction {fraction}"
    return f"bound {SYSTEM} --mean {mean} --radius {radius} {power} --digits {digits}"


def baseline(mean: int, radius: int, ebn0_db: float, fraction: float) -> tuple[int, float]:
    """The number of terms, and the seconds for one, from a uniform sample of the rows."""
    inputs, program, draw = (
        rb.resolve_inputs("floor_md", {"k": 128, "n": 19200, "mean": mean}),
        NumpyBound(),
        random.Random(0),
    )
    window, p_prime = (
        (inputs["k_min"], inputs["k_max"], radius),
        fraction * 128 * 10 ** (ebn0_db / 10) / 19200,
    )
    count, sample = 0, []
    for seen, row in enumerate(program.rows(128, *window)):
        count += len(row[3])
        if seen < BASELINE_SAMPLE:
            sample.append(row)
        elif (place := draw.randrange(seen + 1)) < BASELINE_SAMPLE:
            sample[place] = row
    terms = [(ka, est, *window, t, t_prime) for ka, est, t, t_primes in sample for t_prime in t_primes]
    start = time.perf_counter()
    for term in terms:
        program.p_tt(128, 19200, p_prime, *term)
    return count, (time.perf_counter() - start) / len(terms)


def timed_check(timed: Timer, rows: int, runs: int) -> Timing | None:
    if timed.only not in f"check {SYSTEM}":
        return None
    draw, cases = random.Random(0), []
    for _ in range(rows):
        ka, radius = draw.randint(30, 90), draw.randint(0, 2)
        t = int(20 ** draw.random())
        counts = {"ka": ka, "ka_est": ka + draw.randint(-5, 5), "radius": radius, "t": t, "t_prime": t}
        cases.append({"p_prime": repr(draw.uniform(0.007, 0.03)), "k_min": 13, "k_max": 99} | counts)
    values = rb.enclose_many("p_tt", [case | {"k": 128, "n": 19200} for case in cases], digits=8)
    lines = [",".join([*cases[0], "p_tt"])]
    lines += [
        ",".join([*map(str, case.values()), repr(float(value))])
        for case, value in zip(cases, values, strict=True)
    ]
    with tempfile.TemporaryDirectory() as folder:
        (table := Path(folder) / "terms.csv").write_text("\n".join(lines))
        return timed(f"check {SYSTEM} {shlex.quote(str(table))}", runs)


def row(label: object, *cells: object) -> None:
    if any(cell is not None for cell in cells):
        print(
            "| " + " | ".join("" if cell is None else str(cell) for cell in (label, *cells)) + " |",
            flush=True,
        )


def row_with_memory(label: str, timing: Timing | None) -> None:
    row(label, timing, timing and timing.memory)


def header(*cells: str) -> None:
    print()
    row(*cells)
    print("|---" * len(cells) + "|")


def name_of(mean: int, radius: int, ebn0_db: float, fraction: float, digits: int) -> str:
    return f"`bound`, Poisson({mean}), r = {radius}, {ebn0_db} dB, fraction {fraction}, {digits} digits"


def floats(timed: Timer) -> None:
    header("Work", "Time", "Memory", "Baseline", "Result")
    for case in BOUNDS:
        if timing := timed(bound_command(*case), 3):
            terms, each = baseline(*case[:4])
            scaled = f"{terms * each:.0f} s ({terms:,} terms, {each * 1e3:.2f} ms each)"
            row(name_of(*case), timing, timing.memory, scaled, f"{terms * each / timing.seconds:.0f} ×")
    if timing := timed_check(timed, 10_000, 3):
        rate = f"{10_000 / timing.seconds:,.0f} rows/s"
        row("`check`, 10,000 distinct p_tt rows", timing, timing.memory, "", rate)
    if timing := timed(f"{TERM} --digits 50", 9):
        command = [sys.executable, "-c", "import numpy, mpmath"]
        imports = statistics.median(timed.once(command).seconds for _ in range(9))
        ratio = f"{timing.seconds / imports:.1f} × as long"
        row("`eval p_tt`, 50 digits", timing, timing.memory, f"{imports:.2f} s (imports)", ratio)


def engines(timed: Timer) -> None:
    header("Work", "Arb", "mpmath")
    for case in BOUNDS:
        row(name_of(*case), *(timed(f"{bound_command(*case)} --engine {each}") for each in ("arb", "mpmath")))


def digits(timed: Timer) -> None:
    works = {
        "`eval p_tt`, Arb": f"{TERM} --engine arb",
        "`eval p_tt`, mpmath": TERM,
        "`eval xi`, mpmath": "eval xi --n 19200 --p-prime 0.016 --ka 50 --ka-est 53",
        "`bound`, Poisson(5), 4 dB, Arb": f"bound {SYSTEM} --mean 5 --ebn0-db 4 --power-fraction 0.96",
    }
    header("Digits", *works)
    for count in (10, 30, 100, 300, 1000):
        row(count, *(timed(f"{work} --digits {count}") for work in works.values()))


def scale(timed: Timer) -> None:
    header("Work", "Time", "Memory")
    for mean in (500, 2000):
        timing = timed(f"bound --k 128 --n 192000 --mean {mean} --ebn0-db 4 --power-fraction 0.985")
        row_with_memory(f"`bound`, n = 192,000, Poisson({mean}), 4 dB, fraction 0.985, 10 digits", timing)
    row_with_memory("`check`, 100,000 distinct p_tt rows", timed_check(timed, 100_000, 1))
    huge = (
        "bound --k 7 --n 100000000 --mean 12 --ebn0-db 3.09 --power-fraction 0.9 --radius-down 3 "
        "--radius-up 2 --xi-rule exact --estimator energy --tail-mass 1e-20 --digits 1"
    )
    row_with_memory(f"`{huge}`", timed(huge))


def proved(timed: Timer) -> None:
    header("`bound`, fraction 0.97, 10 digits", "Printed", "`--preset proved`", "Penalised, κ = 85")
    for mean, ebn0_db in ((50, 0.4), (50, 4), (300, 2.25), (300, 2.6)):
        command = f"bound {SYSTEM} --mean {mean} --ebn0-db {ebn0_db} --power-fraction 0.97"
        kinds = "", "--preset proved", f"{PENALISED} --penalty 85"
        row(f"Poisson({mean}), {ebn0_db} dB", *(timed(f"{command} {kind}", 3) for kind in kinds))


def _table(timed: Timer, works: list[str]) -> None:
    header("Work", "Time", "Memory")
    for work in works:
        size = "" if "--k " in work else f" {SYSTEM}"
        output = " -o FOLDER/curve.csv" if work.startswith("sweep") else ""
        row_with_memory(f"`{work}`", timed(work + size + output))


def best(timed: Timer) -> None:
    loads = (50, "1e-3"), (200, "0.1"), (200, "1e-3"), (250, "0.01"), (300, "0.1"), (300, "1e-3")
    works = [
        "ebn0 --best --k 100 --n 30000 --real --ka 100 --target 0.05",
        *(f"ebn0 --best --mean {mean} --target {target}" for mean, target in loads),
        "sweep ebn0_db --best --mean 25:300:25 --target 0.1 --jobs 2",
    ]
    _table(timed, works)
    search = f"ebn0 --best --mean 300 --target 0.1 {SYSTEM} -o FOLDER/best.json"
    timing = timed("verify --upper FOLDER/best.json", before=search)
    row_with_memory("`verify --upper` of `ebn0 --best --mean 300 --target 0.1`", timing)


def searches(timed: Timer) -> None:
    options = [
        "--mean 50 --target 0.1",
        "--mean 50 --target 0.1 --preset proved",
        "--mean 50 --target 1e-6 --choose-radius",
        *(f"--mean 50 --target {target} {PENALISED}" for target in ("1e-3", "1e-6", "1e-30")),
        "--mean 300 --target 0.1",
        "--mean 300 --target 0.1 --preset proved",
        f"--mean 300 --target 0.1 {PENALISED}",
    ]
    _table(
        timed, [*(f"ebn0 {each}" for each in options), "sweep ebn0_db --mean 25:300:25 --target 0.1 --jobs 2"]
    )


def q_terms(timed: Timer) -> None:
    frames = [
        (30, 60, "--known-ka"),
        (50, 25, "--known-ka"),
        (100, 220, "--known-ka"),
        (50, 50, "--radius 0"),
    ]
    works = [
        *(f"bound --mean 50 --ebn0-db 0.6 --power-fraction 0.97 --dt {dt}" for dt in ("t1", "all")),
        *(f"aloha --mean {mean} --slots {slots} {kind} --target 0.1 --dt t1" for mean, slots, kind in frames),
    ]
    _table(timed, works)


def main() -> None:
    parts = {
        part.__name__: part for part in (floats, proved, best, searches, q_terms, engines, digits, scale)
    }
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"Of {', '.join(parts)}. Default all.")
    parser.add_argument("--only", default="", metavar="TEXT", help="Only the commands that contain this.")
    parser.add_argument("--against", metavar="RELEASE", help="A git revision, or a checkout's folder.")
    parser.add_argument("--runs", type=int, help="Runs of each command, of which the median is shown.")
    parser.add_argument("--cpu", action="store_true", help="Count CPU time, for a busy machine.")
    asked = parser.parse_args()
    if unknown := [name for name in asked.parts if name not in parts]:
        parser.error(f"unknown part {unknown[0]}: choose from {', '.join(parts)}")
    compileall.compile_dir(ROOT / "rabound_exact", quiet=1)
    with checked_out(asked.against) as release:
        for name in asked.parts or parts:
            parts[name](Timer(asked.only, release, asked.runs, asked.cpu))


if __name__ == "__main__":
    main()
