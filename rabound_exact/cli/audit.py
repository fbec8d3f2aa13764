"""rabound audit"""

import json
from typing import TYPE_CHECKING

import click

from rabound_exact.cli import status
from rabound_exact.deadline import Deadline
from rabound_exact.errors import InputError
from rabound_exact.files import check_writable, write_atomically
from rabound_exact.progress import progress_bar

if TYPE_CHECKING:
    from rabound_exact.proofs.review import Audit, Finding

_COLOURS = {"misprint": "yellow", "false as stated": "red", "gap": "magenta"}


def _print_table(title: str, findings: "list[Finding]") -> None:
    if not findings:
        return
    shown = [f.verdict + ("" if f or f.is_unfinished else " (NOT AS DOCUMENTED)") for f in findings]
    id_width, status_width = max(len(finding.claim.id) for finding in findings), max(map(len, shown))
    click.secho(title, bold=True)
    for finding, verdict in zip(findings, shown, strict=True):
        colour = "green" if finding.holds else _COLOURS.get(finding.status)
        styled = click.style(verdict.ljust(status_width), fg=colour)
        click.echo(f"{finding.claim.id:{id_width}}  {styled}  {finding.claim.place}")
    click.echo()


def _print(found: "Audit", *, as_json: bool, in_full: bool) -> None:
    if as_json:
        click.echo(json.dumps(found.to_json(), indent=2))
    elif in_full:
        click.echo("\n\n".join(map(str, found.all_findings)))
    else:
        _print_table("The paper, arXiv:2103.09721v2", found.findings)
        _print_table("This project's own proofs, which are not the paper's", found.own_findings)
        lines = found.summary, found.own_summary, "For one in full: rabound audit CLAIM"
        click.echo("\n".join(filter(None, lines)))


@click.command("audit")
@click.argument("claims", nargs=-1, metavar="[CLAIM]...")
@click.option("--json", "as_json", is_flag=True, help="Print every finding as JSON.")
@click.option("--errata", metavar="FILE", help="Write the errata page, as Markdown.")
@click.option("--time-limit", metavar="NUMBER", help="Seconds after which the rest is left undecided.")
def command(claims: tuple[str, ...], as_json: bool, errata: str | None, time_limit: str | None) -> None:
    """Check the claims of arXiv:2103.09721v2 and this project's own proofs, or show the named ones in full.

    Exit status 0 means that every claim came out as the errata page documents.
    """
    deadline = Deadline.after(time_limit)
    if errata is not None:
        if claims:
            raise InputError("the errata page covers every claim: leave out their names")
        check_writable(errata)
    # SymPy is slow to import, and that counts against the limit.
    from rabound_exact.proofs.errata import errata_page
    from rabound_exact.proofs.review import audit

    with progress_bar("Checking claims") as progress:
        found = audit(claims, progress, time_limit=deadline.left())
    _print(found, as_json=as_json, in_full=bool(claims))
    unfinished = sum(finding.is_unfinished for finding in found.all_findings)
    is_cut_short = bool(unfinished) and deadline.expired()
    if is_cut_short:
        kept = "" if errata is None else f" {errata} was not written."
        click.echo(f"The time limit ended with {unfinished} left undecided.{kept}", err=True)
    elif errata is not None:
        write_atomically(errata, errata_page(found))
    if found:
        raise SystemExit(status.PASSED)
    has_surprise = any(not (finding or finding.is_unfinished) for finding in found.all_findings)
    raise SystemExit(status.FAILED if has_surprise else status.UNDECIDED)
