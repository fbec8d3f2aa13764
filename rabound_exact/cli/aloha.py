"""rabound aloha"""

from typing import Any

import click

from rabound_exact.api.ebn0.slotted import aloha
from rabound_exact.api.quantities.registry import QUANTITIES
from rabound_exact.bounds.model.parameters import EFFORT
from rabound_exact.cli.options import parameter_options
from rabound_exact.cli.results import output_options, run_and_print


@click.command("aloha")
@parameter_options({*QUANTITIES["slot_md"].parameters, *EFFORT})
@click.option("--slots-min", metavar="NUMBER", help="Fewest slots to search. Default 2.")
@click.option("--slots-max", metavar="NUMBER", help="Most slots to search. Default twice the mean of Ka.")
@click.option(
    "--slot-range",
    metavar="default|authors",
    help="authors: from the mean of Ka to six times that, and radii to 4, as in their public scripts.",
)
@click.option("--level", metavar="slot|frame", help="Which errors the target and searches use. Default slot.")
@click.option(
    "--prove-lower/--no-prove-lower",
    default=None,
    help="Prove the lower end over all P'. On by default, but for q terms, which make it slow.",
)
@output_options
def command(**options: Any) -> None:
    """Bound slotted ALOHA with multi-packet reception at an Eb/N0, or find the Eb/N0 for a target.

    slot_md and slot_fa are Corollary 1 as printed, means over slots, and promise no code. frame_md and
    frame_fa bound the errors of Definition 1. Slots, radius and P' are searched for unless given; the range
    and radius are a slot's.

    \b
    rabound aloha --k 128 --n 19200 --mean 50 --slots 50 --ebn0-db 4
    rabound aloha --k 128 --n 19200 --mean 50 --index-coding --target 0.1 --level frame
    """
    run_and_print("Searching", aloha, options)
