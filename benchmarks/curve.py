"""Time `rabound check` on 12-point curves of required Eb/N0 up to 300 users. Prints a Markdown table.

python benchmarks/curve.py [JOBS]

The curves are the paper's own, from Figure 2.
"""

import json
import os
import shlex
import subprocess
import sys
import time

from rabound_exact.api.published import required_ebn0

USERS = range(25, 301, 25)
SYSTEM = "--k 128 --n 19200 --target 0.1"
# The published curve, the name of its users' column, and further flags.
CURVES = {
    "Fixed, known Ka": ("known_ka", "ka", ""),
    "Poisson, known Ka": ("known_ka", "mean", "--known-ka"),
    "Poisson, unknown Ka": ("theorem", "mean", "--preset figures"),
}


def main(jobs: int) -> None:
    print(f"| Curve | Seconds with --jobs {jobs} | CPU seconds | Verdicts |\n|---|---|---|---|")
    for label, (curve, users, flags) in CURVES.items():
        points = required_ebn0()[curve]
        table = f"{users},ebn0_db\n" + "".join(f"{x},{float(points[x])}\n" for x in USERS)
        arguments = shlex.split(f"check - {SYSTEM} {flags} --jobs {jobs} --json")
        start, before = time.perf_counter(), os.times()
        done = subprocess.run(
            [sys.executable, "-m", "rabound_exact", *arguments], input=table, capture_output=True, text=True
        )
        seconds, cpu = time.perf_counter() - start, sum(os.times()[2:4]) - sum(before[2:4])
        if done.returncode not in (0, 1):
            raise SystemExit(f"{label}: status {done.returncode}\n{done.stderr}")
        counts = ", ".join(f"{n} {verdict}" for verdict, n in json.loads(done.stdout)["counts"].items() if n)
        print(f"| {label} | {seconds:.1f} | {cpu:.1f} | {counts} |", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 2)
