"""rabound ebn0"""

from typing import Any

import click

from rabound_exact.api.ebn0.required import ebn0
from rabound_exact.api.quantities.registry import QUANTITIES
from rabound_exact.bounds.model.parameters import EFFORT
from rabound_exact.cli.options import parameter_options
from rabound_exact.cli.results import output_options, run_and_print

_SEARCHED = {"ebn0_db", "snr", "snr_db", "power_fraction", "p_prime"}


@click.command("ebn0")
@parameter_options({*QUANTITIES["eps_md"].parameters, *QUANTITIES["pupe"].parameters, *EFFORT} - _SEARCHED)
@click.option("--choose-radius", is_flag=True, help="Search over the decoding radius too.")
@click.option(
    "--best", is_flag=True, help="The lowest Eb/N0 of all the proved bounds, and which one gives it."
)
@click.option(
    "--converse",
    is_flag=False,
    flag_value="best",
    type=click.Choice(["best", "single-user", "fano"]),
    help="The Eb/N0 under which no code meets the target.",
)
@click.option(
    "--prove-lower/--no-prove-lower", default=True, help="Prove the lower end over all P'. On by default."
)
@output_options
def command(**options: Any) -> None:
    """Find the Eb/N0 that meets an error target, to better than 0.001 dB.

    Its upper end is certified, and its lower end too where nothing but P' is searched. A target that is
    proved to be under the error floor is answered with the floor, a remedy and exit status 1.

    \b
    rabound ebn0 --k 100 --n 30000 --real --ka 100 --target 0.05 --best
    rabound ebn0 --k 128 --n 19200 --mean 50 --target 1e-3 --best
    rabound ebn0 --k 128 --n 19200 --mean 50 --radius 0 --target 0.1
    rabound ebn0 --k 128 --n 19200 --mean 50 --target-md 1e-3 --target-fa 1e-2 --choose-radius
    """
    run_and_print("Searching", ebn0, options)
