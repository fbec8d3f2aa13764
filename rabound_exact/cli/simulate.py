"""rabound simulate"""

import json
import os
import sys
from contextlib import redirect_stdout
from typing import Any

import click

from rabound_exact.api.quantities.registry import QUANTITIES
from rabound_exact.cli.options import given, parameter_options
from rabound_exact.cli.status import PASSED, UNDECIDED
from rabound_exact.files import check_writable
from rabound_exact.progress import progress_bar
from rabound_exact.studies.simulation import simulate


@click.command("simulate")
@click.option(
    "--scheme",
    metavar="NAME",
    help="random (the paper's code; default), sparc, enhanced-sparc, or your own as FILE.py:NAME.",
)
@parameter_options(
    [*QUANTITIES["slot_md"].parameters, *QUANTITIES["eps_md"].parameters, "ka", "jobs", "time_limit"]
)
@click.option(
    "--trials",
    "--frames",
    metavar="NUMBER",
    help="Frames. Default 20000; for a scheme 100, or what a target needs.",
)
@click.option("--seed", metavar="NUMBER", help="Default 0.")
@click.option("--confidence", metavar="NUMBER", help="Level of each interval. Default 0.99.")
@click.option("--gap/--no-gap", default=None, help="Find a scheme's gaps in dB to the bounds. Default: yes.")
@click.option(
    "--json", "as_json", is_flag=True, help="Print the estimates and the bound's certificate as JSON."
)
@click.option("--output", "-o", metavar="FILE", help="Also save that JSON to this file.")
def command(as_json: bool, output: str | None, **options: Any) -> None:
    """Run the paper's code or a practical scheme, and estimate P_MD and P_FA beside the bound.

    With a scheme, --target in place of --ebn0-db searches for the Eb/N0 that the scheme needs.

    \b
    rabound simulate --k 6 --n 60 --mean 1 --k-max 3 --ebn0-db 9 --power-fraction 0.65
    rabound simulate --scheme sparc --k 128 --n 19200 --mean 50 --ebn0-db 3.3 --trials 20
    rabound simulate --scheme mine.py:Mine --k 8 --n 256 --ka 2 --target 0.05
    """
    if output is not None:
        check_writable(output)
    if ":" in (options["scheme"] or ""):
        # MODULE:NAME is looked for here too, as by `python -m`.
        sys.path.append(os.getcwd())
    # What a user's scheme prints must not mix with the JSON.
    with progress_bar("Simulating") as progress, redirect_stdout(sys.stderr):
        simulation = simulate(progress=progress, **given(options))
    click.echo(json.dumps(simulation.to_json(), indent=2) if as_json else str(simulation))
    if as_json:
        for note in simulation.notes:
            click.echo(note, err=True)
    if output is not None:
        simulation.save(output)
    raise SystemExit(PASSED if simulation.complete else UNDECIDED)
