"""rabound verify"""

import json
from typing import Any

import click

from rabound_exact import certificates
from rabound_exact.cli import status
from rabound_exact.cli.options import given, parameter_options
from rabound_exact.cli.progress import progress_bar
from rabound_exact.errors import InputError
from rabound_exact.latex import result_latex

_STATUSES = {
    certificates.VERIFIED: status.PASSED,
    certificates.FAILED: status.FAILED,
    certificates.UNDECIDED: status.UNDECIDED,
}


@click.command("verify")
@click.argument("file", required=False)
@parameter_options(["time_limit", "jobs"])
@click.option("--json", "as_json", is_flag=True, help="Print the findings as JSON.")
@click.option("--latex", is_flag=True, help="If it verifies, print the stored values as LaTeX.")
@click.option("--schema", is_flag=True, help="Print the JSON schema of certificates, and stop.")
def command(file: str | None, as_json: bool, latex: bool, schema: bool, **options: Any) -> None:
    """Recompute the result in FILE (- for standard input) with the other engine.

    It passes only if each stored interval is proved to contain its value.
    """
    if schema:
        click.echo(certificates.schema_text(), nl=False)
        return
    if file is None:
        raise InputError("name the result's file, or - for standard input")
    if as_json and latex:
        raise InputError("give either --json or --latex, not both")
    document = certificates.read_certificate(file)
    with progress_bar("Recomputing") as progress:
        verification = certificates.verify(document, progress=progress, **given(options))
    if latex and verification.passed:
        click.echo(
            result_latex({name: (ends["lower"], ends["upper"]) for name, ends in document["values"].items()})
        )
    click.echo(json.dumps(verification.to_json(), indent=2) if as_json else str(verification), err=latex)
    raise SystemExit(_STATUSES[verification.status])
