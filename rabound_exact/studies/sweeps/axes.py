"""One parameter's values in a sweep: a list or an exact range."""

import math
import re
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice, pairwise
from typing import Any

from rabound_exact.bounds.model.limits import MAX_GRID_POINTS
from rabound_exact.bounds.model.parameters import PARAMETERS
from rabound_exact.errors import InputError, RaboundWarning
from rabound_exact.exact import exact_text, parse_exact, shown

_MOST_SHOWN = 6


# The digests of stored sweeps hash this class's repr, so its name and fields stay.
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


Axis = _Steps | list[Any]


def check_size(size: int, what: str) -> None:
    if size > MAX_GRID_POINTS:
        raise InputError(f"{what} has {shown(size)} points, past the limit of {MAX_GRID_POINTS}")


def _walk(start: Fraction, stop: Fraction, step: Fraction) -> tuple[int, bool]:
    """The number of points (0 if it is no range), and whether the last is `stop`."""
    steps = (stop - start) / step if step else Fraction(-1)
    return max(math.floor(steps) + 1, 0), steps.denominator == 1


def _question_matlab_order(name: str, text: str, start: Fraction, second: Fraction, third: Fraction) -> None:
    """Warn where MATLAB's order is likelier, and refuse if ours does not even give two points."""
    ours, lands = _walk(start, second, third)
    theirs, they_land = _walk(start, third, second)
    if theirs > max(ours, 1) and (they_land or not lands or ours <= 2):
        first, step, stop = (part.strip() for part in text.split(":"))
        points = "1 point" if ours == 1 else f"{ours} points"
        doubt = (
            f"{name} = {shown(text)} looks like MATLAB's START:STEP:STOP, but here the order is "
            f"START:STOP:STEP, which gives {points}: write {first}:{stop}:{step} for MATLAB's "
            f"{shown(theirs)} points, or list the values"
        )
        if ours < 2:
            raise InputError(doubt)
        warnings.warn(doubt, RaboundWarning, stacklevel=2)


def _steps(name: str, text: str, as_written: bool) -> _Steps:
    numbers = [parse_exact(part, name) for part in text.split(":")]
    if len(numbers) == 3 and not as_written:
        _question_matlab_order(name, text, *numbers)
    start, stop, step = (*numbers, Fraction(1))[:3]
    size, lands = _walk(start, stop, step)
    if len(numbers) > 3 or not size:
        raise InputError(f"{name} = {shown(text)} is no range: write START:STOP:STEP")
    if len(numbers) == 3 and size == 1 and not lands:
        raise InputError(f"{name} = {shown(text)} steps past its end at once: the order is START:STOP:STEP")
    check_size(size, f"the range of {name}")
    return _Steps(start, step, size)


def _refuse_thousands(name: str, text: str) -> None:
    """50,100 is two means, but 19,200 is one n."""
    items = text.split(",")
    is_rising = all(len(first) <= len(second) for first, second in pairwise(items))
    may_be_one = name == "n" and (len(items) == 2 or not is_rising)
    for first, second in pairwise(items):
        is_grouped = re.fullmatch(r"[0-9]{1,3}", first) and re.fullmatch(r"[0-9]{3}", second)
        if is_grouped and (second.startswith("0") or (may_be_one and len(first) < 3)):
            raise InputError(
                f"{name} = {shown(text)} may have a thousands separator: write {first}{second} for one "
                f"number, or '{first}, {int(second)}' with a space for two"
            )


def axis_of(name: str, value: Any, as_written: bool = False) -> Axis:
    if isinstance(value, range) and value:
        size = (value[-1] - value[0]) // value.step + 1
        check_size(size, f"the range of {name}")
        return _Steps(Fraction(value.start), Fraction(value.step), size)
    if isinstance(value, str) and name == "activity":
        # Activity laws have commas and colons of their own.
        value = value.split(";")
    elif isinstance(value, str) and ":" in value:
        if "," in value:
            raise InputError(f"{name} = {shown(value)} must be a list or a range, not both")
        return _steps(name, value, as_written)
    elif isinstance(value, str):
        if not as_written:
            _refuse_thousands(name, value.strip())
        value = value.split(",")
    elif getattr(value, "ndim", None) == 0:
        value = [value.item()]
    elif isinstance(value, Mapping) or not isinstance(value, Iterable):
        value = [value]
    values = list(islice(value, MAX_GRID_POINTS + 1))
    check_size(len(values), f"the list of {name}")
    if not values:
        raise InputError(f"the list of {name} is empty")
    if len(values) == 1:
        # It would fail at every point.
        PARAMETERS[name].parse(values[0])
    return values


def described(axis: Axis) -> str:
    """The values, or the first two and the last."""
    places = range(len(axis)) if len(axis) <= _MOST_SHOWN else (0, 1, len(axis) - 1)
    texts = [_short(axis[place]) for place in places]
    if len(axis) > _MOST_SHOWN:
        texts.insert(2, "...")
    return ", ".join(texts) + (f" ({len(axis)} values)" if len(axis) > 1 else "")


def _short(value: Any) -> str:
    text = str(value).lower() if isinstance(value, bool) else str(value)
    if re.fullmatch(r"-?[0-9]+\.[0-9]{18,}(e[-+]?[0-9]+)?", text):
        return repr(float(text))
    return text if text.isprintable() and len(text) <= 40 else shown(text)
