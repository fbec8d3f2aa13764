"""Help groups each command's options, and loses none."""

import re

import click
import pytest
from command_line import run

from rabound_exact.cli.main import COMMANDS, cli


@pytest.mark.parametrize("name", COMMANDS)
def test_every_option_is_listed_once(name):
    listed = re.findall(r"^  (?:-\w, )?(--[\w-]+)", run(f"{name} --help").output, re.MULTILINE)
    options = [each for each in cli.get_command(None, name).params if isinstance(each, click.Option)]
    flags = [next(flag for flag in option.opts if flag.startswith("--")) for option in options]
    assert sorted(listed) == sorted([*flags, "--help"])


def test_common_options_come_first_and_other_programs_conventions_last():
    text = run("ebn0 --help").output
    titles = re.findall(r"^(\w.*):$", text, re.MULTILINE)
    assert (titles[0], titles[-1]) == ("The system", "Other programs' conventions")
    places = [text.index(f"\n  {flag} ") for flag in ("--ka", "--target", "--best", "--digits", "--xi-rule")]
    assert places == sorted(places)
