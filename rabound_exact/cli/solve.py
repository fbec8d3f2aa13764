"""rabound solve"""

from functools import partial
from typing import Any

import click

from rabound_exact.api.quantities.registry import QUANTITIES
from rabound_exact.bounds.model.parameters import EFFORT
from rabound_exact.bounds.model.spellings import VARIANCES
from rabound_exact.cli.options import parameter_options
from rabound_exact.cli.results import output_options, run_and_print
from rabound_exact.studies.solving import UNKNOWNS, solve

_PARAMETERS = {*QUANTITIES["eps_md"].parameters, *QUANTITIES["pupe"].parameters, *EFFORT}


@click.command("solve")
@click.argument("unknown", metavar="|".join(UNKNOWNS))
@parameter_options(_PARAMETERS - {"snr", "snr_db", *VARIANCES})
@click.option("--best", is_flag=True, help="Take the best of the proved bounds at each value.")
@click.option("--choose-radius", is_flag=True, help="Search over the decoding radius too.")
@output_options
def command(unknown: str, **options: Any) -> None:
    """Find the most users, the largest payload or the shortest frame that meets a target at an Eb/N0.

    The answer is a certificate, beside the nearest value that the converse excludes.

    \b
    rabound solve ka --k 100 --n 30000 --real --ebn0-db 2 --target 0.05
    rabound solve mean --k 128 --n 19200 --ebn0-db 1 --target 1e-3 --best
    rabound solve n --k 100 --real --ka 100 --ebn0-db 2 --target 0.05
    """
    run_and_print("Solving", partial(solve, unknown), options)
