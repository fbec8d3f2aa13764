"""rabound audit"""

import json

import click
from rich.console import Console
from rich.table import Table
from rich.text import Text

from rabound_exact.cli import status
from rabound_exact.cli.progress import progress_bar
from rabound_exact.errors import InputError
from rabound_exact.files import write_atomically
from rabound_exact.proofs import UNDECIDED, Audit, audit
from rabound_exact.proofs.errata import errata_page

_COLOURS = {"holds": "green", "misprint": "yellow", "false as stated": "red", "gap": "magenta"}


def _print_table(found: Audit) -> None:
    table = Table("claim", "place", "status", "evidence", box=None, pad_edge=False)
    table.columns[0].no_wrap = True
    for finding in found.findings:
        shown = finding.status + ("" if finding.is_as_documented else " (NOT AS DOCUMENTED)")
        kind = "" if finding.evidence is None else finding.evidence.method
        table.add_row(
            finding.claim.id, finding.claim.place, Text(shown, _COLOURS.get(finding.status, "")), kind
        )
    console = Console()
    Console(width=None if console.is_terminal else 150).print(table)
    click.echo(f"{found.summary} For one in full: rabound audit CLAIM")


@click.command("audit")
@click.argument("claims", nargs=-1, metavar="[CLAIM]...")
@click.option("--json", "as_json", is_flag=True, help="Print every finding as JSON.")
@click.option("--errata", metavar="FILE", help="Write the errata page, as Markdown.")
def command(claims: tuple[str, ...], as_json: bool, errata: str | None) -> None:
    """Check the claims of arXiv:2103.09721v2 now, or show the named ones in full.

    Exit status 0 means that every claim came out as the errata page documents.
    """
    if errata is not None and claims:
        raise InputError("the errata page covers every claim: leave out their names")
    with progress_bar("Checking claims") as progress:
        found = audit(claims, progress)
    if as_json:
        click.echo(json.dumps(found.to_json(), indent=2))
    elif claims:
        click.echo("\n\n".join(map(str, found.findings)))
    else:
        _print_table(found)
    if errata is not None:
        write_atomically(errata, errata_page(found))
    surprises = {finding.status for finding in found.findings if not finding.is_as_documented}
    raise SystemExit(
        status.PASSED if not surprises else status.UNDECIDED if surprises == {UNDECIDED} else status.FAILED
    )
