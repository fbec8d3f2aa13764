"""rabound eval"""

from functools import partial
from typing import Any

import click

from rabound_exact.api import evaluate
from rabound_exact.api.quantities.registry import QUANTITIES
from rabound_exact.bounds.model.parameters import EFFORT, PARAMETERS
from rabound_exact.cli.options import parameter_options
from rabound_exact.cli.results import output_options, run_and_print

_LISTING = "\b\nQuantities:\n" + "\n".join(
    f"  {name:<12} {each.summary}" for name, each in QUANTITIES.items()
)


@click.command("eval", epilog=_LISTING)
@click.argument("quantities", nargs=-1, required=True, metavar="QUANTITY...")
@parameter_options([*PARAMETERS, *EFFORT])
@output_options
def command(quantities: tuple[str, ...], **options: Any) -> None:
    """Enclose a quantity, or several with the same parameters. Numbers are exact: 0.96 is 96/100.

    \b
    rabound eval ln_binomial --a '2^128-50' --b 300
    rabound eval p_tt --k 128 --n 19200 --p-prime 0.0075 --ka 50 --ka-est 50 --t 1 --t-prime 1
    """
    run_and_print("Evaluating", partial(evaluate, quantities), options)
