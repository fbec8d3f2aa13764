"""Time whole commands, start-up included, beside the usual float method. Prints Markdown tables.

python benchmarks/run.py [floats] [proved] [searches] [engines] [digits] [scale] [released]

`released` needs git. It times the searches beside the first release, and is left out unless it is named.
"""

import compileall
import random
import shlex
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from numpy_bound import NumpyBound

import rabound_exact as rb

ROOT, RELEASED = Path(__file__).resolve().parents[1], "6a5834d"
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
print(time.perf_counter() - start, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))
sys.exit(status != 0)
"""


def measured(command: list[str], runs: int, source: Path = ROOT) -> tuple[float, float]:
    """The median wall time in seconds, and the peak memory in MB. The command must succeed."""
    outputs = [
        subprocess.check_output([sys.executable, "-c", _LAUNCHER, *command], cwd=source).split()
        for _ in range(runs)
    ]
    return statistics.median(float(seconds) for seconds, _ in outputs), float(outputs[0][1])


def rabound(arguments: str, runs: int = 3, source: Path = ROOT) -> tuple[float, float]:
    return measured([sys.executable, "-m", "rabound_exact", *shlex.split(arguments)], runs, source)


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


def timed_check(rows: int, runs: int) -> tuple[float, float]:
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
        return rabound(f"check {shlex.quote(str(table))} {SYSTEM}", runs)


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*cells: str) -> None:
    print()
    row(*cells)
    print("|---" * len(cells) + "|")


def name_of(mean: int, radius: int, ebn0_db: float, fraction: float, digits: int) -> str:
    return f"`bound`, Poisson({mean}), r = {radius}, {ebn0_db} dB, fraction {fraction}, {digits} digits"


def floats() -> None:
    header("Work", "Time", "Memory", "Baseline", "Result")
    for case in BOUNDS:
        (seconds, memory), (terms, each) = rabound(bound_command(*case)), baseline(*case[:4])
        scaled = f"{terms * each:.0f} s ({terms:,} terms, {each * 1e3:.2f} ms each)"
        row(
            name_of(*case),
            f"{seconds:.2f} s",
            f"{memory:.0f} MB",
            scaled,
            f"{terms * each / seconds:.0f} ×",
        )
    seconds, memory = timed_check(10_000, 3)
    row(
        "`check`, 10,000 distinct p_tt rows",
        f"{seconds:.2f} s",
        f"{memory:.0f} MB",
        "",
        f"{10_000 / seconds:,.0f} rows/s",
    )
    (seconds, memory), (imports, _) = (
        rabound(f"{TERM} --digits 50", 9),
        measured([sys.executable, "-c", "import numpy, mpmath"], 9),
    )
    row(
        "`eval p_tt`, 50 digits",
        f"{seconds:.2f} s",
        f"{memory:.0f} MB",
        f"{imports:.2f} s (imports)",
        f"{seconds / imports:.1f} × as long",
    )


def engines() -> None:
    header("Work", "Arb", "mpmath")
    for case in BOUNDS:
        row(
            name_of(*case),
            *(
                f"{rabound(f'{bound_command(*case)} --engine {engine}', 1)[0]:.1f} s"
                for engine in ("arb", "mpmath")
            ),
        )


def digits() -> None:
    header(
        "Digits",
        "`eval p_tt`, Arb",
        "`eval p_tt`, mpmath",
        "`eval xi`, mpmath",
        "`bound`, Poisson(5), 4 dB, Arb",
    )
    xi = "eval xi --n 19200 --p-prime 0.016 --ka 50 --ka-est 53"
    for count in (10, 30, 100, 300, 1000):
        commands = [
            f"{TERM} --engine arb --digits {count}",
            f"{TERM} --digits {count}",
            f"{xi} --digits {count}",
        ]
        commands.append(f"bound {SYSTEM} --mean 5 --ebn0-db 4 --power-fraction 0.96 --digits {count}")
        row(count, *(f"{rabound(command, 1)[0]:.2f} s" for command in commands))


def scale() -> None:
    header("Work", "Time", "Memory")
    for mean in (500, 2000):
        seconds, memory = rabound(
            f"bound --k 128 --n 192000 --mean {mean} --ebn0-db 4 --power-fraction 0.985", 1
        )
        row(
            f"`bound`, n = 192,000, Poisson({mean}), 4 dB, fraction 0.985, 10 digits",
            f"{seconds:.1f} s",
            f"{memory:.0f} MB",
        )
    seconds, memory = timed_check(100_000, 1)
    row("`check`, 100,000 distinct p_tt rows", f"{seconds:.1f} s", f"{memory:.0f} MB")


def proved() -> None:
    header("`bound`, fraction 0.97, 10 digits", "Printed", "`--preset proved`", "Penalised, κ = 85")
    for mean, ebn0_db in ((50, 0.4), (50, 4), (300, 2.25), (300, 2.6)):
        command = f"bound {SYSTEM} --mean {mean} --ebn0-db {ebn0_db} --power-fraction 0.97"
        kinds = "", "--preset proved", f"{PENALISED} --penalty 85"
        row(f"Poisson({mean}), {ebn0_db} dB", *(f"{rabound(f'{command} {kind}')[0]:.1f} s" for kind in kinds))


def searches() -> None:
    header("Work", "Time")
    for options in (
        "--mean 50 --target 0.1",
        "--mean 50 --target 0.1 --preset proved",
        *(f"--mean 50 --target {target} {PENALISED}" for target in ("1e-3", "1e-6", "1e-30")),
        "--mean 50 --target 1e-3 --best",
        "--mean 300 --target 0.1 --preset proved",
        f"--mean 300 --target 0.1 {PENALISED}",
    ):
        row(f"`ebn0 {options}`", f"{rabound(f'ebn0 {SYSTEM} {options}', 1)[0]:.1f} s")
    for dt in ("t1", "all"):
        seconds = rabound(f"{bound_command(50, 0, 0.6, 0.97, 3)} --dt {dt}", 1)[0]
        row(f"`bound --dt {dt}`, Poisson(50), 0.6 dB, 3 digits", f"{seconds:.1f} s")


def released() -> None:
    header("Work", f"At {RELEASED}", "Now", "Ratio")
    with tempfile.TemporaryDirectory() as folder:
        old = Path(folder)
        archive = subprocess.check_output(["git", "archive", RELEASED, "rabound_exact"], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        for source in (old, ROOT):
            compileall.compile_dir(source / "rabound_exact", quiet=1)

        def compare(label: str, before: str, after: str) -> None:
            # The two take turns, as a shared machine's speed drifts.
            times = []
            for _ in range(3):
                for finished in old.glob("*.csv"):
                    finished.unlink()
                times.append((rabound(before, 1, old)[0], rabound(after, 1)[0]))
            then, now = map(statistics.median, zip(*times, strict=True))
            row(f"`{label}`", f"{then:.1f} s", f"{now:.1f} s", f"{then / now:.1f} ×")

        def outputs(name: str) -> tuple[str, str]:
            return shlex.quote(str(old / f"then-{name}")), shlex.quote(str(old / f"now-{name}"))

        for work, output in (
            ("ebn0 --mean 300 --target 0.1", "result.json"),
            ("ebn0 --mean 50 --target 1e-6 --choose-radius", "radius.json"),
            ("sweep ebn0_db --mean 25:300:25 --target 0.1 --jobs 2", "sweep.csv"),
            ("aloha --mean 100 --slots 220 --known-ka --target 0.1 --dt t1", "aloha.json"),
        ):
            compare(work, *(f"{work} {SYSTEM} -o {path}" for path in outputs(output)))
        huge = (
            "bound --k 7 --n 100000000 --mean 12 --ebn0-db 3.09 --power-fraction 0.9 --radius-down 3 "
            "--radius-up 2 --xi-rule exact --estimator energy --tail-mass 1e-20 --digits 1"
        )
        compare(huge, huge, huge)
        then, now = outputs("result.json")
        compare(
            "verify` of the first result, and now `verify --upper", f"verify {then}", f"verify --upper {now}"
        )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (floats, proved, searches, engines, digits, scale)}
    for name in sys.argv[1:] or parts:
        (parts | {"released": released})[name]()
