"""Rows of text as an aligned table for a terminal, or as HTML for a notebook."""

import html
from collections.abc import Iterable, Sequence


def text_table(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def html_table(rows: Iterable[Sequence[str]], header: Sequence[str] = ()) -> str:
    def line(cells: Sequence[str], tag: str) -> str:
        tagged = (f'<{tag} style="text-align:left">{html.escape(cell)}</{tag}>' for cell in cells)
        return f"<tr>{''.join(tagged)}</tr>" if cells else ""

    return f"<table>{line(header, 'th')}{''.join(line(row, 'td') for row in rows)}</table>"


def html_notes(lines: Iterable[str]) -> str:
    return f"<small>{'<br>'.join(map(html.escape, lines))}</small>"
