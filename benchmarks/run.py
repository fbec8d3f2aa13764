"""Time whole commands, start-up included, beside the usual float method. Prints Markdown tables.

python benchmarks/run.py [targets] [engines] [digits] [scale] [search]
"""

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

SYSTEM = "--k 128 --n 19200"
TERM = f"eval p_tt {SYSTEM} --p-prime 0.0075 --ka 50 --ka-est 50 --t 1 --t-prime 1"
# mean, radius, dB, fraction, digits, and the speed-up aimed for.
BOUNDS = [
    (50, 0, 4, 0.96, 10, 40),
    (50, 2, 6, 0.96, 10, 100),
    (50, 0, 0.5, 0.97, 8, 8),
    (300, 0, 3, 0.965, 6, 40),
]
BASELINE_SAMPLE = 4000


# A child's peak memory starts from its parent's, so commands are started by a small process.
_LAUNCHER = """
import os, subprocess, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL).pid, 0)
print(time.perf_counter() - start, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))
sys.exit(status != 0)
"""


def measured(command: list[str], runs: int) -> tuple[float, float]:
    """The median wall time in seconds, and the peak memory in MB. The command must succeed."""
    outputs = [
        subprocess.check_output([sys.executable, "-c", _LAUNCHER, *command]).split() for _ in range(runs)
    ]
    return statistics.median(float(seconds) for seconds, _ in outputs), float(outputs[0][1])


def rabound(arguments: str, runs: int = 3) -> tuple[float, float]:
    return measured([sys.executable, "-m", "rabound_exact", *shlex.split(arguments)], runs)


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


def targets() -> None:
    header("Work", "Time", "Memory", "Baseline", "Result", "Target")
    for *case, aim in BOUNDS:
        (seconds, memory), (terms, each) = rabound(bound_command(*case)), baseline(*case[:4])
        scaled = f"{terms * each:.0f} s ({terms:,} terms, {each * 1e3:.2f} ms each)"
        row(
            name_of(*case),
            f"{seconds:.2f} s",
            f"{memory:.0f} MB",
            scaled,
            f"{terms * each / seconds:.0f} ×",
            f"{aim} ×",
        )
    seconds, memory = timed_check(10_000, 3)
    row(
        "`check`, 10,000 distinct p_tt rows",
        f"{seconds:.2f} s",
        f"{memory:.0f} MB",
        "",
        f"{10_000 / seconds:,.0f} rows/s",
        "2,000 rows/s",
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
        "at most 4 ×",
    )


def engines() -> None:
    header("Work", "Arb", "mpmath")
    for *case, _ in BOUNDS:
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


def search() -> None:
    header("Work", "Time", "Target")
    for mean, aim in ((50, "20 s"), (300, "300 s")):
        for preset in ("", " --preset figures"):
            row(
                f"`ebn0 --mean {mean} --target 0.1{preset}`",
                f"{rabound(f'ebn0 {SYSTEM} --mean {mean} --target 0.1{preset}', 1)[0]:.1f} s",
                aim,
            )
    for dt in ("t1", "all"):
        row(
            f"`bound --dt {dt}`, Poisson(50), 0.6 dB, 3 digits",
            f"{rabound(f'{bound_command(50, 0, 0.6, 0.97, 3)} --dt {dt}', 1)[0]:.1f} s",
            "",
        )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (targets, engines, digits, scale, search)}
    for name in sys.argv[1:] or parts:
        parts[name]()
