"""rabound reproduce"""

from pathlib import Path
from typing import Any

import click

from rabound_exact.cli.options import executor_options, given, parse_renames, table_options
from rabound_exact.cli.progress import progress_bar
from rabound_exact.figures import reproduce
from rabound_exact.figures.plan import FIGURES
from rabound_exact.figures.schemes import read_schemes
from rabound_exact.model.parameters import JOBS
from rabound_exact.parallel import executor_for
from rabound_exact.plotting import new_figure


@click.command("reproduce")
@click.argument("figures", nargs=-1, metavar="[ebn0|errors]...")
@click.option(
    "--output", "-o", default="figures", show_default=True, metavar="DIR", help="The folder to fill."
)
@click.option("--quick", is_flag=True, help="A few points of each curve, in under a minute.")
@click.option(
    "--scheme",
    "schemes",
    multiple=True,
    metavar="FILE",
    help="Add your curve of users and Eb/N0, read as by check. FILE#CURVE picks one of several plots.",
)
@table_options
@click.option("--reuse", is_flag=True, help="Read the certificates already in the folder; compute the rest.")
@executor_options
def command(
    figures: tuple[str, ...],
    output: str,
    quick: bool,
    schemes: tuple[str, ...],
    reuse: bool,
    jobs: str | None,
    scheduler: str | None,
    **reading: Any,
) -> None:
    """Redraw the paper's figures: required Eb/N0 (ebn0) and errors against Eb/N0 (errors).

    It writes the pictures, the difference at every published point, and a certificate for each value.
    """
    # Without matplotlib, say so before the long part.
    new_figure()
    own = read_schemes(schemes, **given(reading) | {"renames": parse_renames(reading["renames"])})
    with executor_for(JOBS.parse(jobs or 1), scheduler) as executor, progress_bar("Reproducing") as progress:
        found = reproduce(
            figures or FIGURES,
            quick=quick,
            schemes=own,
            certificates=Path(output) / "certificates",
            reuse=reuse,
            executor=executor,
            progress=progress,
        )
    found.save(output)
    spans: dict[tuple[str, str], list[float]] = {}
    for row in found.differences():
        if row["reading"] not in ("printed", "exact_xi"):
            key = row["curve"], row["reading"].replace("interpolated_", "")
            spans.setdefault(key, []).append(
                row["published_minus_ours"] if row["relative"] is None else 100 * row["relative"]
            )
    click.echo("Published (or your scheme) minus ours:")
    for (curve, reading), values in spans.items():
        unit = "%" if curve.startswith(("eps_", "floor_")) and reading == "figures" else "dB"
        click.echo(f"  {curve:<28}{reading:<14}{min(values):+9.3f} to {max(values):+9.3f} {unit}")
    click.echo(f"Pictures, differences.csv and {len(found.results)} certificates are in {output}.")
