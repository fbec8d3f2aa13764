"""Values written as relations: a log's lines, as in Ka = 25, EbN0 = 0.25 dB, and our results in LaTeX."""

import re

from rabound_exact.deadline import paced
from rabound_exact.errors import InputError
from rabound_exact.tables.limits import limit_shape
from rabound_exact.tables.numbers import normalise_numbers, starts_with_number
from rabound_exact.tables.table import Remark, Request, Row, Table, quoted, rows_named

_NAME = r"(?<![\w/'])[A-Za-z][\w/']*+(?:\[\w+\])?(?: ?[(\[]dB[)\]])?"
# A value takes in any digits or arithmetic that follow it, so that no part of it is taken for the whole.
_VALUE = r"[^\s,;|=]*[^\s,;|=:.](?:,[0-9]+| ++[-+*/x^]? *+[.0-9][^\s,;|=]*)*"
_PAIR = re.compile(rf"({_NAME}) *+[=:] *+({_VALUE})(?: ?[(\[]?(dB\b|%|percent\b|lin(?:ear)?\b))?")
# A time or a count, by which the lines would all differ.
_STAMP = re.compile(r"^\s*(\[[-0-9:.,/ ]+\]|[0-9]+[-:/][0-9][-0-9:.,/]*( [0-9]+:[0-9:.,]+)?)")
_INEQUALITY = re.compile(r"\$(?:(?P<lower>.+?) \\le )?(?P<symbol>.+?) (?P<sign>=|\\le|\\ge) (?P<value>.+)\$")


def read_inequalities(text: str, request: Request) -> Table | None:
    """None unless each line bounds a known quantity, as `Result.to_latex` writes it."""
    lines = [_INEQUALITY.fullmatch(line.strip()) for line in text.split("\n") if line.strip()]
    name_of = request.vocabulary.own_name if request.vocabulary else str
    found = {str(name_of(line["symbol"])): line for line in lines if line and name_of(line["symbol"])}
    if len(text) > 100_000 or len(found) < len(lines):
        return None
    left_out: tuple[str, ...] = ()
    # No digits are stated, so an interval only has to hold.
    cells = {"format": "rabound-latex", "status": "wide"}
    if required := found.pop("ebn0_db", None):
        # The errors beside it are for a P' that is not stated.
        converse = next(iter(found), "converse") if required["sign"] == "\\ge" else ""
        cells, left_out = {f"EbN0 {converse} (dB)": required["value"]}, tuple(found)
    else:
        for name, line in found.items():
            if line["sign"] != "=" and not line["lower"]:
                return None
            cells |= {f"{name}_lower": line["lower"] or line["value"], f"{name}_upper": line["value"]}
    return normalise_numbers(
        Table(request.source, tuple(cells), (Row(1, tuple(cells.values())),), left_out=left_out), request
    )


def _record(line: str, request: Request) -> dict[str, str]:
    record: dict[str, str] = {}
    for name, value, unit in _PAIR.findall(line):
        if unit and request.knows(name):
            name = f"{name} ({unit})"
        if record.setdefault(name, value) != value:
            record[name] += f" and {value}"  # which is no number
    return record


def read_log(text: str, request: Request) -> Table | None:
    """None unless several lines give numbers to the same known names, and none is a row of numbers."""
    lines = text.split("\n")
    if any(map(starts_with_number, lines[:200])):
        return None
    limit_shape(len(lines), 0)
    records = {
        number: _record(line, request)
        for number, line in paced(enumerate(lines, 1))
        if not line.lstrip().startswith(("#", "%"))
    }
    known = {number: frozenset(filter(request.knows, record)) for number, record in records.items()}
    kinds = [names for names in known.values() if names]
    if len(kinds) < 2 or len(kinds[-1]) < 2 or kinds.count(kinds[-1]) < 2:
        return None
    # A line with other names is a heading, whose settings hold below it.
    above: dict[str, str] = {}
    points: dict[int, dict[str, str]] = {}
    for number, record in paced(records.items()):
        if known[number] & kinds[-1]:
            points[number] = above | record
        elif above.keys() & known[number] and not points:
            raise InputError(f"row {number} sets {quoted(min(known[number]))} again before any point")
        else:
            above |= {name: record[name] for name in sorted(known[number])}
    names = tuple(dict.fromkeys(name for point in points.values() for name in point))
    rows = tuple(Row(number, tuple(map(point.get, names))) for number, point in paced(points.items()))
    others = {number: line for number, line in enumerate(lines, 1) if line.strip() and not known.get(number)}
    notes = (f"skipped {rows_named(list(others))}: no known name is set there",) if others else ()

    def without_known(pair: re.Match[str]) -> str:
        return ";" if request.knows(pair[1]) else pair[0]

    remarks = [Remark(line.lstrip("#% ")).at(number) for number, line in others.items()]
    for number in paced(filter(known.get, records)):
        # A point's other pairs are columns, but a heading's are not.
        rest = _PAIR.sub(";" if number in points else without_known, lines[number - 1])
        rest = _STAMP.sub("", rest)
        if any(map(str.isalpha, rest)):
            remarks.append(Remark(rest).at(number, is_inline=number in points))
    table = Table(request.source, names, rows, notes, preamble=tuple(remarks))
    return normalise_numbers(table, request)
