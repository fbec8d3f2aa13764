"""rabound vectors"""

from pathlib import Path
from typing import Any

import click

from rabound_exact.bounds.model.parameters import PARAMETERS
from rabound_exact.cli.options import given, parameter_options
from rabound_exact.crosscheck.vectors import FILE_FORMATS, vectors
from rabound_exact.errors import InputError
from rabound_exact.files import check_writable, write_atomically
from rabound_exact.progress import progress_bar


@click.command("vectors")
@click.argument("quantity")
@click.option(
    "--suite", default="all", metavar="typical|edge|extreme|all", show_default=True, help="Which inputs."
)
@click.option("--output", "-o", metavar="FILE", help="Write to this file instead of printing.")
@click.option(
    "--format", "file_format", metavar="csv|json|mat", help="Default: by the file's suffix, else csv."
)
@parameter_options([*PARAMETERS, "time_limit"])
def command(quantity: str, suite: str, output: str | None, file_format: str | None, **options: Any) -> None:
    """Write test inputs with doubles that bound QUANTITY and its logarithm. Flags fix parameters.

    \b
    rabound vectors p_tt -o p_tt.csv
    rabound vectors xi --xi-rule pairwise --suite typical -o xi.mat
    """
    file_format = (file_format or Path(output or "").suffix[1:] or "csv").lower()
    if file_format not in FILE_FORMATS:
        raise InputError(f"the format must be one of {', '.join(FILE_FORMATS)}, not {file_format!r}")
    if output is None and file_format == "mat":
        raise InputError("a MAT-file needs --output")
    if output is not None:
        check_writable(output)
    time_limit = options.pop("time_limit")
    with progress_bar("Enclosing") as progress:
        content = vectors(quantity, suite, given(options), progress, time_limit).to_bytes(file_format)
    if output is None:
        click.echo(content.decode(), nl=False)
    else:
        write_atomically(output, content)
