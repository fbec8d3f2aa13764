"""The points of a sweep: a table's rows times every combination of the listed values."""

import hashlib
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice
from typing import Any

from rabound_exact.errors import InputError
from rabound_exact.model.activity import Activity
from rabound_exact.model.given import unknown_name
from rabound_exact.model.limits import MAX_GRID_POINTS
from rabound_exact.model.numbers import exact_text, parse_exact, shown
from rabound_exact.model.parameters import PARAMETERS


@dataclass(frozen=True)
class _Steps:
    """An exact arithmetic progression that is never held in memory."""

    start: Fraction
    step: Fraction
    size: int

    def __len__(self) -> int:
        return self.size

    def __getitem__(self, index: int) -> str:
        return exact_text(self.start + index * self.step)


def _check_size(size: int, what: str) -> None:
    if size > MAX_GRID_POINTS:
        raise InputError(f"{what} has {shown(size)} points, past the limit of {MAX_GRID_POINTS}")


def _steps(name: str, text: str) -> _Steps:
    numbers = [parse_exact(part, name) for part in text.split(":")]
    start, stop, step = (*numbers, Fraction(1))[:3]
    if len(numbers) > 3 or not step or (stop - start) / step < 0:
        raise InputError(f"{name} = {shown(text)} is no range: write START:STOP:STEP")
    if len(numbers) == 3 and 0 < (stop - start) / step < 1:
        raise InputError(f"{name} = {shown(text)} steps past its end at once: the order is START:STOP:STEP")
    size = math.floor((stop - start) / step) + 1
    _check_size(size, f"the range of {name}")
    return _Steps(start, step, size)


def canonical(name: str, value: Any) -> Any:
    """A value as self-contained text. One that is no value at all stays, to fail at its own point."""
    try:
        parsed = PARAMETERS[name].parse(value)
    except InputError:
        return str(value)
    if isinstance(parsed, Activity):
        return parsed.text
    return parsed if isinstance(parsed, bool | str) else exact_text(Fraction(parsed))


def _axis(name: str, value: Any) -> _Steps | list[Any]:
    if isinstance(value, range) and value:
        size = (value[-1] - value[0]) // value.step + 1
        _check_size(size, f"the range of {name}")
        return _Steps(Fraction(value.start), Fraction(value.step), size)
    if isinstance(value, str) and name == "activity":
        # Activity laws have commas and colons of their own.
        value = value.split(";")
    elif isinstance(value, str) and ":" in value:
        if "," in value:
            raise InputError(f"{name} = {shown(value)} must be a list or a range, not both")
        return _steps(name, value)
    elif isinstance(value, str):
        value = value.split(",")
    elif isinstance(value, Mapping) or not isinstance(value, Iterable):
        value = [value]
    values = list(islice(value, MAX_GRID_POINTS + 1))
    _check_size(len(values), f"the list of {name}")
    if not values:
        raise InputError(f"the list of {name} is empty")
    if len(values) == 1:
        # It would fail at every point.
        PARAMETERS[name].parse(values[0])
    return values


class Grid:
    """Points are numbered with the last parameter, in the registry's order, moving fastest."""

    def __init__(self, parameters: Mapping[str, Any], rows: Sequence[Mapping[str, Any]] = ({},)) -> None:
        for name in {*parameters, *(name for row in rows for name in row)} - set(PARAMETERS):
            raise unknown_name("parameter", name, PARAMETERS)
        self.axes = {
            name: _axis(name, parameters[name]) for name in PARAMETERS if parameters.get(name) is not None
        }
        self.size = len(rows) * math.prod(map(len, self.axes.values()))
        _check_size(self.size, "the grid")
        for name, axis in self.axes.items():
            self.axes[name] = [canonical(name, each) for each in axis] if isinstance(axis, list) else axis
        self.rows = [{name: canonical(name, cell) for name, cell in row.items()} for row in rows]
        self.names = {*self.axes, *(name for row in rows for name in row)}
        for name in self.axes:
            if len(self.axes[name]) > 1 and any(name in row for row in rows):
                raise InputError(f"{name} is both a column of the table and a list of values")

    def point(self, index: int) -> dict[str, Any]:
        point = {}
        for name, axis in reversed(self.axes.items()):
            index, place = divmod(index, len(axis))
            point[name] = axis[place]
        return point | self.rows[index]

    def digest(self, *settings: Any) -> str:
        rows = [sorted(row.items()) for row in self.rows]
        return "s" + hashlib.sha256(repr((settings, self.axes, rows)).encode()).hexdigest()[:15]
