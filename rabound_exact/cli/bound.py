"""rabound bound"""

from typing import Any

import click

from rabound_exact.api import bound
from rabound_exact.api.quantities.registry import QUANTITIES
from rabound_exact.bounds.model.parameters import EFFORT
from rabound_exact.cli.options import parameter_options
from rabound_exact.cli.results import output_options, run_and_print


@click.command("bound")
@parameter_options([*QUANTITIES["eps_md"].parameters, *QUANTITIES["pupe"].parameters, *EFFORT])
@click.option("--best", is_flag=True, help="The proved bound with the least error, and which one it is.")
@output_options
def command(**options: Any) -> None:
    """Enclose eps_md and eps_fa of Theorem 1, to 10 digits by default.

    With --known-ka, or a fixed --ka, enclose Polyanskiy's bound pupe instead.

    \b
    rabound bound --k 128 --n 19200 --mean 50 --radius 0 --ebn0-db 4 --power-fraction 0.96
    rabound bound --k 100 --n 30000 --real --ka 100 --ebn0-db 1
    """
    run_and_print("Summing", bound, options)
