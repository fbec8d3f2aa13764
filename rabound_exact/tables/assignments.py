"""Variables as a script writes them or MATLAB shows a struct: Ka = [25 50 100];  Nothing is evaluated."""

import re
from typing import Any

from rabound_exact.deadline import paced
from rabound_exact.errors import InputError
from rabound_exact.tables.numbers import is_number, starts_with_number
from rabound_exact.tables.printed import from_matlab
from rabound_exact.tables.table import NumberText, Request, Table, quoted
from rabound_exact.tables.trees import tree_table

_COMMENT = re.compile(r"[%#].*")
_STATEMENT = re.compile(
    r"(?:^|;)[ \t]*(?:\w+\.)?([A-Za-z]\w*)[ \t]*([=:(\[]|\.?[-+*/^]+=)[ \t]*((?:\[[^][]*\]|[^;\n])*)",
    re.MULTILINE,
)
# MATLAB and Octave show an array on the lines below its name.
_DISPLAYED = re.compile(r"=[ \t]*\n((?:[ \t]*+(?:[-+.0-9][-+.0-9e* \t]*+|Columns? [\w :]*+)?\n)++)")
_CHANGED = re.compile(r"(\w+)\.(?:append|extend|insert|pop|remove|reverse|sort)\(")
_CONDITIONAL = re.compile(r"(?m)^[ \t]*(?:if|el\w+|for|while)\b[^\n]{0,200}?[:,][ \t]*(\w+) *[-+*/]?=(?!=)")
_LIST = re.compile(r"(?:(?:np|numpy)\.array\()?\[([^][]*)\](?:\)|\.?')?")
_RANGE = re.compile(r"(-?[0-9]{1,6}):(?:([1-9][0-9]{0,5}):)?(-?[0-9]{1,6})")
_STRING = re.compile(r"(?<![\w)\]])'[^']*'|\"[^\"]*\"")
_LONGEST = 1_000_000


def read_assignments(text: str, request: Request) -> Table | None:
    """None unless the text sets several known names, and has no rows of numbers besides."""
    if len(text) > _LONGEST:
        return None
    comments = [comment.lstrip("%# ") for comment in _COMMENT.findall(text)]
    text = re.sub(r"\.\.\.[ \t]*\n", " ", _COMMENT.sub("", text)) + "\n"
    text = _DISPLAYED.sub(_as_literal, text)
    statements = _STATEMENT.findall(text)
    if sum(request.knows(name) and sign in "=:" for name, sign, _ in statements) < 2:
        return None
    rest = _STATEMENT.sub("", text).split("\n")
    if any(map(starts_with_number, paced(rest))):
        return None
    statements += [(name, "(", "") for pattern in (_CHANGED, _CONDITIONAL) for name in pattern.findall(text)]
    variables: dict[str, Any] = {}
    for name, sign, written in paced(statements):
        if sign not in "=:" and name not in variables:
            continue
        value = _literal(written.strip()) if sign in "=:" else None
        if request.knows(name) and (value is None or variables.get(name, value) != value):
            raise InputError(
                f"{quoted(name)} is not set just once to written numbers, and nothing is evaluated; "
                "save the variables to a file"
            )
        variables[name] = value
    # A comment that sets one of the variables is code that was switched off.
    remarks = [each for each in comments if re.split("[ =]", each)[0] not in variables or "=" not in each]
    # Of the other code only the text counts, such as a plot's title. Lines that are no code are prose.
    calls = [written for _, sign, written in statements if sign == "("]
    remarks += [words[1:-1] for code in (*calls, *rest) for words in _STRING.findall(code)]
    remarks += [line for line in rest if not re.search(r"[=()]", line)]
    return tree_table(variables, request, remarks=remarks)


def _as_literal(display: re.Match[str]) -> str:
    rows = [line for line in from_matlab(display[1].split("\n")) if line.strip()]
    return f"= [{'; '.join(rows)}]\n" if rows else display[0]


def _literal(text: str) -> Any:
    listed = _LIST.fullmatch(text)
    if steps := _RANGE.fullmatch(listed[1].strip() if listed else text):
        return list(range(int(steps[1]), int(steps[3]) + 1, int(steps[2] or 1)))
    if listed:
        rows = [row.replace(",", " ").split() for row in listed[1].split(";") if row.strip()]
        if all(is_number(word) for row in rows for word in row):
            return [[NumberText(word) for word in row] for row in rows]
        return None
    if re.fullmatch(r"'[^']*'|\"[^\"]*\"", text):
        return text[1:-1]
    return text if is_number(text) or re.fullmatch(r"2(\^|\*\*)[0-9]+|true|false|True|False", text) else None
