"""rabound verify"""

import json
from typing import Any

import click

from rabound_exact.api import certificates
from rabound_exact.api.certificates.collection import Entries, read_entries
from rabound_exact.cli import status
from rabound_exact.cli.options import given, parameter_options
from rabound_exact.errors import InputError
from rabound_exact.progress import progress_bar

_STATUSES = {
    certificates.VERIFIED: status.PASSED,
    certificates.FAILED: status.FAILED,
    certificates.REFUSED: status.BAD_INPUT,
    certificates.UNDECIDED: status.UNDECIDED,
}


@click.command("verify")
@click.argument("file", required=False)
@parameter_options(["time_limit", "jobs"])
@click.option("--upper", is_flag=True, help="Have the kernel prove upper ends, or a converse's lower.")
@click.option("--json", "as_json", is_flag=True, help="Print the findings as JSON.")
@click.option("--latex", is_flag=True, help="If it verifies, print the stored values as LaTeX.")
@click.option("--schema", is_flag=True, help="Print the JSON schema of certificates, and stop.")
def command(file: str | None, as_json: bool, latex: bool, schema: bool, **options: Any) -> None:
    """Recompute the result in FILE (- for standard input) with the other engine.

    It prints the statement that it checked, and passes only if all of that is proved. FILE may also be a
    JSON Lines file, with a certificate on each line, or a folder of certificates.
    """
    if schema:
        click.echo(certificates.schema_text(), nl=False)
        return
    if file is None:
        raise InputError("name the result's file, or - for standard input")
    if as_json and latex:
        raise InputError("give either --json or --latex, not both")
    if latex and options["upper"]:
        raise InputError("--latex prints both ends, and --upper proves only one: give either")
    document = read_entries(file, sweeps=options["upper"])
    if latex and isinstance(document, Entries):
        raise InputError("--latex takes a single certificate")
    with progress_bar("Recomputing") as progress:
        verification = certificates.verify(document, progress=progress, **given(options))
    if latex and verification.passed:
        click.echo(certificates.load_result(document).to_latex())
    click.echo(json.dumps(verification.to_json(), indent=2) if as_json else str(verification), err=latex)
    raise SystemExit(_STATUSES[verification.status])
