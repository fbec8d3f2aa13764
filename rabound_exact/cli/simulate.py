"""rabound simulate"""

import json
from typing import Any

import click

from rabound_exact.cli.options import given, parameter_options
from rabound_exact.cli.progress import progress_bar
from rabound_exact.quantities import QUANTITIES
from rabound_exact.simulation import simulate


@click.command("simulate")
@parameter_options([*QUANTITIES["slot_md"].parameters, "ka"])
@click.option("--trials", metavar="NUMBER", help="Frames to simulate. Default 20000.")
@click.option("--seed", metavar="NUMBER", help="Default 0.")
@click.option("--confidence", metavar="NUMBER", help="Level of each interval. Default 0.99.")
@click.option(
    "--json", "as_json", is_flag=True, help="Print the estimates and the bound's certificate as JSON."
)
def command(as_json: bool, **options: Any) -> None:
    """Run the paper's code with an exhaustive decoder, and estimate P_MD and P_FA beside the bound.

    \b
    rabound simulate --k 6 --n 60 --mean 1 --k-max 3 --ebn0-db 9 --power-fraction 0.65
    """
    with progress_bar("Simulating") as progress:
        simulation = simulate(progress=progress, **given(options))
    click.echo(json.dumps(simulation.to_json(), indent=2) if as_json else str(simulation))
