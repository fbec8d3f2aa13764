"""JSON and JSON Lines."""

import json
import re
from typing import Any

from rabound_exact.deadline import check_time, paced
from rabound_exact.errors import InputError
from rabound_exact.tables.limits import limit_shape
from rabound_exact.tables.own_json import own_records
from rabound_exact.tables.table import NumberText, Request, Table, quoted
from rabound_exact.tables.trees import tree_table

_STRING = r'"(?:[^"\\\n]|\\.)*+"'
_COMMENTS = re.compile(rf"({_STRING})|//.*|^[ \t]*(?:#|```).*|/\*(?s:.*?)(?:\*/|\Z)", re.MULTILINE)
_LAST_COMMAS = re.compile(rf"({_STRING})|,(?=\s*+[\]}}])")
_START = re.compile(r'(?:\s|(?://|#|```).*+|/\*(?s:.*?)\*/)*+(?:\{\s*["\'}/#]|\[\s*[-\[\]{"0-9/])')
_BETWEEN = re.compile(r"[\s,]*")


def looks_like_json(text: str) -> bool:
    # A title such as "[2024] results" starts like JSON, but the text does not end like it.
    start = _START.match(text[:10_000])
    return start is not None and ("{" in start[0][-20:] or text.rstrip("` \t\n").endswith("]"))


def read_json(text: str, request: Request) -> Table:
    limit_shape(0, text.count(","))
    comments = []
    try:
        documents, lines = documents_in(text)
    except json.JSONDecodeError:
        comments = [found[0].strip("/*#` \t") for found in _COMMENTS.finditer(text) if not found[1]]
        # What a person adds by hand: comments, and a comma after the last item. Lines keep their numbers.
        for pattern in (_COMMENTS, _LAST_COMMAS):
            text = pattern.sub(lambda found: found[1] or "\n" * found[0].count("\n"), text)
        if '"' not in text:
            text = text.replace("'", '"')  # as Python prints a dict
        try:
            documents, lines = documents_in(text)
        except json.JSONDecodeError as error:
            raise InputError(
                f"line {error.lineno}, column {error.colno}: not valid JSON ({error.msg})"
            ) from error
    if not documents:
        raise InputError("it holds no table")
    if len(documents) > 1:
        numbered = [
            (line, record)
            for line, document in paced(zip(lines, documents, strict=True))
            for record in own_records(document) or [document]
        ]
        records, lines = [record for _, record in numbered], [line for line, _ in numbered]
        return tree_table(records, request, lines=lines, remarks=comments)
    return tree_table(own_records(documents[0]) or _from_data_frame(documents[0]), request, remarks=comments)


def documents_in(text: str) -> tuple[list[Any], list[int]]:
    """Every top-level value, and the line on which each starts. Numbers stay text."""
    decoder = json.JSONDecoder(
        parse_float=_number,
        parse_int=_number,
        parse_constant=NumberText,
        object_pairs_hook=_without_repeats,
    )
    documents, lines = [], []
    line, counted, position = 1, 0, 0
    while (gap := _BETWEEN.match(text, position)) and gap.end() < len(text):
        line += text.count("\n", counted, gap.end())
        counted = gap.end()
        document, position = decoder.raw_decode(text, counted)
        documents.append(document)
        lines.append(line)
    return documents, lines


def _number(text: str) -> NumberText:
    check_time()
    return NumberText(text.lower())


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    check_time()
    record = dict(pairs)
    if len(record) < len(pairs):
        for key, value in pairs:
            if value != record[key]:
                raise InputError(
                    f"an object gives {quoted(key)} twice, as {quoted(value)} and {quoted(record[key])}"
                )
    return record


def _from_data_frame(document: Any) -> Any:
    """Undo pandas' layout that has the names apart from the rows."""
    if not isinstance(document, dict) or not document:
        return document
    rows = document.get("data", document.get("rows"))
    names = document.get("columns")
    if isinstance(names, list) and isinstance(rows, list) and all(isinstance(row, list) for row in rows):
        for number, row in paced(enumerate(rows, 1)):
            if len(row) != len(names):
                raise InputError(
                    f"row {number} has {len(row)} cells where the table has {len(names)} columns"
                )
        rest = {
            key: value for key, value in document.items() if key not in ("columns", "data", "rows", "index")
        }
        return {
            **rest,
            "rows": [_without_repeats(list(zip(map(str, names), row, strict=True))) for row in rows],
        }
    return document
