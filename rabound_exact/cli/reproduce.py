"""rabound reproduce"""

from pathlib import Path
from typing import Any

import click

from rabound_exact.api.plotting import new_figure
from rabound_exact.bounds.model.parameters import JOBS
from rabound_exact.cli.options import executor_options, given, parameter_options, parse_renames, table_options
from rabound_exact.deadline import Deadline
from rabound_exact.errors import OutOfTimeError
from rabound_exact.parallel import executor_for
from rabound_exact.progress import progress_bar
from rabound_exact.studies.figures import Reproduction, reproduce
from rabound_exact.studies.figures.plan import FIGURES, TARGET
from rabound_exact.studies.figures.schemes import read_schemes


def _print_differences(found: Reproduction) -> None:
    spans: dict[tuple[str, str, str], list[float]] = {}
    for row in found.differences():
        if row["reading"] not in ("printed", "exact_xi", "theorem_weight"):
            in_db = row["relative"] is None
            key = row["curve"], row["reading"].replace("interpolated_", ""), "dB" if in_db else "%"
            spans.setdefault(key, []).append(row["published_minus_ours"] if in_db else 100 * row["relative"])
    if spans:
        click.echo("Published (or your scheme) minus ours:")
    for (curve, reading, unit), values in spans.items():
        click.echo(f"  {curve:<27} {reading:<14}{min(values):+9.3f} to {max(values):+9.3f} {unit}")


def _print_proved(found: Reproduction) -> None:
    rows = found.proved_at_published()
    for is_met, verb in (True, "meets"), (False, "is not shown to meet"):
        if means := [f"{row['mean']:g}" for row in rows if row["meets_target"] is is_met]:
            click.echo(
                f"At the Eb/N0 published for Theorem 1, a proved bound {verb} {TARGET} "
                f"for a mean of {', '.join(means)}."
            )


@click.command("reproduce")
@click.argument("figures", nargs=-1, metavar=f"[{'|'.join(FIGURES)}]...")
@click.option(
    "--output", "-o", default="figures", show_default=True, metavar="DIR", help="The folder to fill."
)
@click.option("--quick", is_flag=True, help="A few points of each curve, in about a minute.")
@click.option(
    "--scheme",
    "schemes",
    multiple=True,
    metavar="FILE",
    help="Add your curves of users and Eb/N0 to the figures ebn0 and users. FILE#CURVE picks one.",
)
@table_options
@click.option("--reuse", is_flag=True, help="Read the certificates already in the folder; compute the rest.")
@executor_options
@parameter_options(["time_limit"])
def command(
    figures: tuple[str, ...],
    output: str,
    quick: bool,
    schemes: tuple[str, ...],
    reuse: bool,
    jobs: str | None,
    scheduler: str | None,
    time_limit: str | None,
    **reading: Any,
) -> None:
    """Draw the paper's figures and the proved bounds, with a certificate for each value.

    \b
    ebn0     the paper's Figure 2: the required Eb/N0
    errors   the paper's Figure 3: errors against Eb/N0
    users    the proved bounds and the converse against the users
    targets  the same against the error target
    fits     the causes, inferred by fitting, of differences from the paper
    standard the field's usual setting: k = 100, 30,000 real uses, a PUPE of 0.05
    """
    deadline, folder = Deadline.after(time_limit), Path(output) / "certificates"
    # Without matplotlib, say so before the long part.
    new_figure()
    with deadline.applied():
        own = read_schemes(schemes, **given(reading) | {"renames": parse_renames(reading["renames"])})
    with executor_for(JOBS.parse(jobs or 1), scheduler) as executor, progress_bar("Reproducing") as progress:
        found = reproduce(
            figures or FIGURES,
            quick=quick,
            schemes=own,
            certificates=folder,
            reuse=reuse,
            executor=executor,
            progress=progress,
            time_limit=deadline.left(),
        )
    if not found:
        raise OutOfTimeError(
            f"the time limit ran out with {len(found.results)} of {len(found.results) + len(found.missing)} "
            f"points ready, so nothing was drawn. What is finished is kept in {folder} for --reuse"
        )
    found.save(output)
    _print_differences(found)
    _print_proved(found)
    click.echo(f"Pictures, tables and {len(found.results)} certificates are in {output}.")
