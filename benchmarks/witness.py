"""Time `verify --upper`, step by step, in CPU seconds. Prints a Markdown table.

python benchmarks/witness.py [ROW ...] [--plain]

Rows count from 1. --plain also times plain `verify`, which takes minutes at a mean of 300.
"""

import resource
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

from rabound_exact import kernel

SYSTEM = "--k 128 --n 19200 --target 0.1"
SEARCHES = [
    f"--mean {mean}{options}" for options in ("", " --preset proved", " --best") for mean in (50, 300)
]


def cpu_seconds(*arguments: object, output: Path | None = None) -> float:
    """Of one Python process, start-up included. It must succeed."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = subprocess.run([sys.executable, *map(str, arguments)], capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    if done.returncode:
        sys.exit((done.stdout + done.stderr).decode())
    if output is not None:
        output.write_bytes(done.stdout)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def row(search: str, folder: Path, *, plain: bool) -> str:
    result, witness, rabound = folder / "result.json", folder / "witness.json.gz", ("-m", "rabound_exact")
    cpu_seconds(*rabound, "ebn0", *shlex.split(f"{SYSTEM} {search} --json"), output=result)
    writing = cpu_seconds(*rabound, "witness", result, "-o", witness)
    checking = cpu_seconds(kernel.__file__, witness)
    cells = [f"`{search}`", f"{writing:.1f} s", f"{checking:.1f} s", f"{witness.stat().st_size / 1e6:.2f} MB"]
    if plain:
        cells.append(f"{cpu_seconds(*rabound, 'verify', result):.0f} s")
    return f"| {' | '.join(cells)} |"


def main() -> None:
    plain = "--plain" in sys.argv
    searches = [SEARCHES[int(word) - 1] for word in sys.argv[1:] if word != "--plain"] or SEARCHES
    titles = [f"`ebn0 {SYSTEM}` with", "Writing", "Kernel", "Witness"]
    if plain:
        titles.append("Plain `verify`")
    print(f"| {' | '.join(titles)} |")
    print("|---" * len(titles) + "|")
    with tempfile.TemporaryDirectory() as folder:
        for search in searches:
            print(row(search, Path(folder), plain=plain), flush=True)


if __name__ == "__main__":
    main()
