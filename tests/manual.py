"""The examples in the manual's pages."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[1]


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
    )


def write_files(page, folder):
    """Save the page's text blocks that name themselves in their first line."""
    for text in blocks(page, "text"):
        if named := re.match(r"# (\w+\.csv)\n", text):
            (folder / named[1]).write_text(text)


def examples(page):
    """The arguments of each command shown, and lines that it must print."""
    for block in blocks(page, "console"):
        for arguments, shown in re.findall(r"^\$ rabound (.*)\n((?:[^$].*\n)*)", block, re.MULTILINE):
            yield arguments, [line for line in shown.splitlines() if line != "..."]
