"""rabound sweep"""

from typing import Any

import click

from rabound_exact.cli import status
from rabound_exact.cli.options import executor_options, given, parameter_options, parse_renames, table_options
from rabound_exact.cli.progress import progress_bar
from rabound_exact.crosscheck.table_claims import column_meanings
from rabound_exact.errors import InputError
from rabound_exact.model.parameters import JOBS, PARAMETERS
from rabound_exact.names import Names
from rabound_exact.parallel import executor_for
from rabound_exact.plotting import check_plot_path, save_figure
from rabound_exact.sweeps import read_sweep, run, sweep
from rabound_exact.tables import read_table


def _table_rows(file: str, names: Names, flags: dict[str, Any], **reading: Any) -> list[dict[str, Any]]:
    table = read_table(file, vocabulary=names.vocabulary, **reading)
    try:
        meanings = column_meanings(table, names, flags)
    except InputError as error:
        raise InputError(f"{table.source}: {error}") from None
    columns = {meaning.name: index for index, meaning in meanings.items() if not meaning.is_value}
    if not columns:
        raise InputError(f"{table.source}: none of its columns is a parameter")
    if ignored := [name for index, name in enumerate(table.names) if name and index not in columns.values()]:
        click.echo(f"note: ignored columns: {ignored!r}", err=True)
    return [
        {name: row.cells[at] for name, at in columns.items() if row.cells[at] is not None}
        for row in table.rows
    ]


@click.command("sweep")
@click.argument("quantities", nargs=-1, metavar="[QUANTITY]...")
@click.option(
    "--output", "-o", required=True, metavar="FILE", help="A .csv or .jsonl file; resumed if it exists."
)
@click.option("--plot", metavar="FILE", help="Plot the upper ends (.png, .svg or .pdf).")
@click.option("--table", metavar="FILE", help="Take points from the rows of this table.")
@table_options
@parameter_options([*PARAMETERS, "digits", "engine", "time_limit"])
@executor_options
def command(
    quantities: tuple[str, ...], output: str, plot: str | None, table: str | None, **options: Any
) -> None:
    """Evaluate quantities (default eps_md eps_fa; ebn0_db for the required Eb/N0) over a grid.

    A flag takes a value, a list A,B,C (activity laws: A;B) or a range START:STOP:STEP with both ends.
    A point that fails is recorded, and makes the exit status 1.

    \b
    rabound sweep --k 128 --n 19200 --mean 50 --radius 0,1,2 --ebn0-db 1:10:0.5 -o eps.csv --jobs 2
    rabound sweep ebn0_db --k 128 --n 19200 --mean 25:100:25 --target 0.1 -o required.jsonl
    """
    if plot is not None:
        check_plot_path(plot)
    quantities = quantities or ("eps_md", "eps_fa")
    names = Names(parse_renames(options.pop("renames")))
    reading = {name: options.pop(name) for name in ("columns", "sheet", "decimal")}
    jobs, scheduler = JOBS.parse(options.pop("jobs") or 1), options.pop("scheduler")
    rows = None if table is None else _table_rows(table, names, given(options), **reading)
    with executor_for(jobs, scheduler) as executor, progress_bar("Sweeping") as progress:
        summary = sweep(
            output, quantities, table=rows, executor=executor, progress=progress, **given(options)
        )
    click.echo(f"{output}: {summary}")
    if plot is not None:
        from rabound_exact.sweeps.plot import sweep_plot

        swept = {*given(options), *(name for row in rows or () for name in row)}
        save_figure(sweep_plot(read_sweep(output), quantities, swept), plot)
    if summary.statuses.get(run.FAILED):
        raise SystemExit(status.FAILED)
    raise SystemExit(status.PASSED if summary.statuses.get(run.OK) == summary.points else status.UNDECIDED)
