"""A LaTeX tabular or longtable, as people, pandas and siunitx write it."""

import re

from rabound_exact.deadline import paced
from rabound_exact.errors import InputError
from rabound_exact.tables.macros import COMMAND, DEFINERS, Macros
from rabound_exact.tables.table import Remark, quoted
from rabound_exact.tables.tex import (
    Scanner,
    comments_of,
    is_whole_paper,
    split_outside_braces,
    without_comments,
)
from rabound_exact.tables.units import Unit, units_in

_BEGIN = re.compile(r"\\begin\{(tabular[x*]?|longtable|array)\}")
_RULE = re.compile(
    r"\\(?:hline|(?:top|mid|bottom)rule|addlinespace)\b(?:\[[^]]*\])?|\\end(?:firsthead|head)\b"
    r"|\\(?:cmidrule(?:\[[^]]*\])?(?:\(\w*\))?|cline|label|(?:row|cell)color(?:\[\w+\])?)\{[^}]*\}"
)
# What a long table repeats on its later pages.
_REPEATED = re.compile(r"(?<=\\endfirsthead).*?\\endhead|(?<=\\endhead).*\\end(?:last)?foot", re.DOTALL)
_SPANNING = re.compile(r"\\multi(row|column)\s*(?:\[\w\])?\{([0-9]{1,4})\}")
_CAPTION = re.compile(r"\\caption\*?")


def tabular_rows(text: str) -> tuple[list[list[str]], list[Remark]]:
    """The cells of the row that starts on each line, and the table's captions and comments."""
    comments, text = comments_of(text), without_comments(text)
    starts = list(_BEGIN.finditer(text))
    if len(starts) != 1:
        raise InputError(f"it holds {len(starts)} LaTeX tables; keep one in a file")
    scanner, macros = Scanner(text, starts[0].end()), _macros_of(text[: starts[0].start()])
    scanner.options()
    if starts[0][1][-1] in "x*":
        scanner.group()
    _refuse_added_units(macros.expand(scanner.group() or ""))
    body = text[scanner.position :].partition(f"\\end{{{starts[0][1]}")[0]
    remarks = _remarks(text, range(starts[0].start(), scanner.position + len(body)), comments, macros)
    body = _REPEATED.sub(lambda part: "\n" * part[0].count("\n"), body)

    rows: list[list[str]] = []
    number = scanner.line
    spans: dict[int, tuple[int, str]] = {}
    for row in paced(split_outside_braces(_RULE.sub("", macros.expand(body)), "\\\\")):
        row = re.sub(r"^\*?\[[^]]*\]", "", row)
        first = number + row.count("\n", 0, len(row) - len(row.lstrip()))
        number += row.count("\n")
        if row.strip() and not _CAPTION.match(row.strip()):
            rows += [[]] * (first - 1 - len(rows))
            rows.append(_with_spans(re.split(r"(?<!\\)&", row), spans))
    return rows, remarks


def _refuse_added_units(columns: str) -> None:
    for added in re.finditer(r"[<>@!](?=\{)", columns):
        words = Scanner(columns, added.end()).group() or ""
        if units_in(words).keys() - {Unit.DECIBELS}:
            raise InputError(f"its columns add {quoted(words)} to their cells; put the unit in the header")


def _macros_of(text: str) -> Macros:
    macros, scanner = Macros(), Scanner(text)
    while found := COMMAND.search(text, scanner.position):
        scanner.position = found.end()
        if found[1] in DEFINERS:
            macros.define(found[1], scanner)
    return macros


def _remarks(text: str, table: range, comments: dict[int, str], macros: Macros) -> list[Remark]:
    """Those of the whole file, or in a paper those of the table's float, but for rows commented out."""
    start, end = 0, len(text)
    if is_paper := is_whole_paper(text):
        start = max(text.rfind("\\begin{table", 0, table.start), 0)
        end = text.find("\\end{table", table.start) % (len(text) + 1)
    remarks = []
    for caption in _CAPTION.finditer(text, start, end):
        scanner = Scanner(text, caption.end())
        scanner.options()
        remarks.append(Remark(macros.expand(scanner.group() or "")))
    if start or not is_paper:
        remarks += [
            Remark(macros.expand(text[start : table.start].rpartition("\\begin{document}")[2])),
            Remark(macros.expand(text[table.stop : end])),
        ]
    lines, first, last = text.split("\n"), Scanner(text, start).line, Scanner(text, end).line
    for line, words in comments.items():
        if first <= line <= last and "&" not in words:
            remarks.append(Remark(words).at(line, is_inline="&" in lines[line - 1]))
    return remarks


def _with_spans(written: list[str], spans: dict[int, tuple[int, str]]) -> list[str]:
    """A value holds in all the cells that it spans. `spans` has, by column, the rows left and the value."""
    cells: list[str] = []
    for cell in map(str.strip, written):
        left, value = spans.pop(len(cells), (0, ""))
        width = 1
        while spanning := _SPANNING.match(cell):
            scanner = Scanner(cell, spanning.end())
            scanner.argument()
            cell = scanner.argument().strip()
            if spanning[1] == "row":
                left, value = int(spanning[2]), cell
            elif len(written) > 1:  # across the whole row it is a heading
                width = int(spanning[2])
        cell = "" if cell == "{}" else cell
        if left > 0 and cell in ("", value):
            cell, spans[len(cells)] = value, (left - 1, value)
        cells += [cell] * width
    return cells
