"""Rows as an aligned table for a terminal, as HTML for a notebook, or as a data frame."""

import html
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from rabound_exact.bounds.model.parameters import PARAMETERS
from rabound_exact.errors import InputError


def text_table(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def html_view(
    headline: str, rows: Iterable[Iterable[str]], footer: Iterable[str] = (), header: Iterable[str] = ()
) -> str:
    """Users' text stays text, and no dollar sign starts a formula."""

    def line(cells: Iterable[str], tag: str) -> str:
        style = "text-align:left;padding-right:1em"
        tagged = "".join(f'<{tag} style="{style}">{html.escape(cell)}</{tag}>' for cell in cells)
        return f"<tr>{tagged}</tr>"

    body = "".join(line(row, "td") for row in rows)
    table = f"<table>{line(header, 'th')}{body}</table>" if body else ""
    small = f"<small>{'<br>'.join(map(html.escape, footer))}</small>"
    return f'<div class="tex2jax_ignore mathjax_ignore"><b>{html.escape(headline)}</b>{table}{small}</div>'


def as_numbers(inputs: Mapping[str, Any]) -> dict[str, Any]:
    """Inputs as a row should hold them: 0.96 as a float, not as exact text."""
    row = dict(inputs)
    for name in row.keys() & PARAMETERS.keys() - {"activity"}:
        parsed = PARAMETERS[name].parse(row[name])
        row[name] = parsed if isinstance(parsed, int | str) else float(parsed)
    return row


def data_frame(rows: Iterable[Mapping[str, Any]]) -> Any:
    try:
        import pandas
    except ImportError:
        raise InputError("to_pandas needs pandas:  pip install pandas") from None
    return pandas.DataFrame(list(rows))
