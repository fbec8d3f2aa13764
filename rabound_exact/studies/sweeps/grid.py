"""The points of a sweep: a table's rows times every combination of the listed values."""

import hashlib
import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from rabound_exact.bounds.model.activity import Activity
from rabound_exact.bounds.model.given import unknown_name
from rabound_exact.bounds.model.parameters import PARAMETERS
from rabound_exact.deadline import paced
from rabound_exact.errors import InputError
from rabound_exact.exact import exact_text
from rabound_exact.studies.sweeps.axes import axis_of, check_size, described


def canonical(name: str, value: Any) -> Any:
    """A value as self-contained text. One that is no value at all stays, to fail at its own point."""
    try:
        parsed = PARAMETERS[name].parse(value)
    except InputError:
        return str(value)
    if isinstance(parsed, Activity):
        return parsed.text
    return parsed if isinstance(parsed, bool | str) else exact_text(Fraction(parsed))


class Grid:
    """Points are numbered with the last parameter, in the registry's order, moving fastest."""

    def __init__(
        self,
        parameters: Mapping[str, Any],
        rows: Sequence[Mapping[str, Any]] = ({},),
        *,
        as_written: bool = False,
    ) -> None:
        """`as_written` takes a list or a range as it stands, even where another was likelier meant."""
        columns = {name for row in rows for name in row}
        if unknown := (columns | parameters.keys()) - PARAMETERS.keys():
            raise unknown_name("parameter", min(unknown), PARAMETERS)
        self.axes = {
            name: axis_of(name, parameters[name], as_written)
            for name in PARAMETERS
            if parameters.get(name) is not None
        }
        self.size = len(rows) * math.prod(map(len, self.axes.values()))
        check_size(self.size, "the grid")
        for name, axis in self.axes.items():
            if len(axis) > 1 and name in columns:
                raise InputError(f"{name} is both a column of the table and a list of values")
            if isinstance(axis, list):
                self.axes[name] = [canonical(name, each) for each in paced(axis)]
        self.rows = [{name: canonical(name, cell) for name, cell in row.items()} for row in paced(rows)]
        self.names = columns | self.axes.keys()

    def lines(self) -> list[str]:
        """The axes as they were understood: the fixed values, then a line for each that varies."""
        texts = {name: f"{name} = {described(axis)}" for name, axis in self.axes.items()}
        fixed = "; ".join(text for name, text in texts.items() if len(self.axes[name]) == 1)
        varied = [text for name, text in texts.items() if len(self.axes[name]) > 1]
        return [fixed, *varied] if fixed else varied

    def point(self, index: int) -> dict[str, Any]:
        point = {}
        for name, axis in reversed(self.axes.items()):
            index, place = divmod(index, len(axis))
            point[name] = axis[place]
        return point | self.rows[index]

    def digest(self, *settings: Any) -> str:
        rows = [sorted(row.items()) for row in paced(self.rows)]
        return "s" + hashlib.sha256(repr((settings, self.axes, rows)).encode()).hexdigest()[:15]
