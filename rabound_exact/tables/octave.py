"""Octave's text format, which is what its `save` writes unless told otherwise."""

import math
import re
from collections import deque
from typing import Any

import numpy as np

from rabound_exact.deadline import paced
from rabound_exact.errors import InputError
from rabound_exact.tables.limits import limit_shape
from rabound_exact.tables.table import Request, Table, quoted
from rabound_exact.tables.trees import tree_table

_VARIABLE = re.compile(r"^# name: (.*)\n# type: (?:global )?(.*)\n", re.MULTILINE)
_NUMERIC = re.compile(r"(float |u?int[0-9]+ )?(scalar|matrix)|bool( matrix)?|null_matrix")
_UNREAD = "save it with  save -v7"


def read_octave(text: str, request: Request) -> Table:
    heading, *parts = _VARIABLE.split(text)
    entries = deque(paced(zip(parts[::3], parts[1::3], parts[2::3], strict=True)))
    variables = {}
    try:
        if len(entries) != len(re.findall("(?m)^# name: ", text)):
            raise ValueError("a variable has no type")
        while entries:
            name, value = _variable(entries, request)
            variables[name] = value
    except (ValueError, IndexError, KeyError, OverflowError) as error:
        raise InputError(f"the Octave file is damaged or cut short; {_UNREAD}") from error
    comments = re.findall(r"(?m)^[#%] ?+(?!\w+: [0-9]+$|base, limit)(.+)", "\n".join([heading, *parts[2::3]]))
    return tree_table(variables, request, column_major=True, remarks=comments)


def _variable(entries: deque[tuple[str, str, str]], request: Request) -> tuple[str, Any]:
    """The next variable, with the entries that are its fields."""
    name, kind, body = entries.popleft()
    header = dict(re.findall(r"^# (\w+): (.*)", body, re.MULTILINE))
    data = re.sub(r"(?m)^#.*", "", body)
    if kind == "scalar struct":
        return name, dict(_variable(entries, request) for _ in range(int(header["length"])))
    if kind.endswith("string"):
        return name, data.strip()
    if kind.endswith("range"):
        first, last, step = map(float, data.split()[:3])
        count = math.floor((last - first) / step + 1e-9) + 1 if step else 0
        limit_shape(count, 0)
        return name, np.clip(first + step * np.arange(count), min(first, last), max(first, last))
    if _NUMERIC.fullmatch(kind):
        numbers = np.array([math.nan if word == "NA" else float(word) for word in data.split()])
        if "ndims" in header:
            sides = int(header["ndims"])
            return name, numbers[sides:].reshape(numbers[:sides].astype(int), order="F")
        return name, numbers.reshape(
            (int(header["rows"]), int(header["columns"])) if "rows" in header else ()
        )
    if kind == "function handle":
        # The variables that it captured are not the workspace's.
        for _ in range(int(header.get("length", 0))):
            _variable(entries, request)
        return name, "a function"
    raise InputError(f"{quoted(name)} is a {quoted(kind)} in Octave's text format; {_UNREAD}")
