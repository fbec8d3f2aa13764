"""Running `rabound` in this process."""

import shlex

from click.testing import CliRunner

from rabound_exact.cli.main import cli


def run(arguments, *more, stdin=None):
    """Any exception that the command lets through fails the test."""
    return CliRunner().invoke(
        cli, [*shlex.split(arguments), *map(str, more)], input=stdin, catch_exceptions=False
    )
