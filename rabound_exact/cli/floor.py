"""rabound floor"""

from typing import Any

import click

from rabound_exact.api import floor
from rabound_exact.api.quantities.registry import QUANTITIES
from rabound_exact.bounds.model.parameters import EFFORT
from rabound_exact.cli.options import parameter_options
from rabound_exact.cli.results import output_options, run_and_print


@click.command("floor")
@parameter_options([*QUANTITIES["floor_md"].parameters, *EFFORT])
@output_options
def command(**options: Any) -> None:
    """Enclose the error floors of Proposition 2, to 15 digits by default.

    A floor is the limit of the bound as the power grows. It promises no code.

    \b
    rabound floor --k 128 --n 19200 --mean 50 --radius 2
    """
    run_and_print("Summing", floor, options)
