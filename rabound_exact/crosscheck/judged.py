"""What a table's values were judged as, for its words to be held against."""

import math
import re
from collections.abc import Collection
from functools import cached_property

from rabound_exact.api.columns.names import TARGET_OF
from rabound_exact.api.quantities.registry import RADII
from rabound_exact.bounds.model.parameters import PARAMETERS
from rabound_exact.bounds.model.power import POWER_AXES
from rabound_exact.bounds.model.spellings import TARGETS, VARIANCES
from rabound_exact.crosscheck.judgements import REQUIRED
from rabound_exact.crosscheck.table_claims import TableClaims
from rabound_exact.deadline import paced
from rabound_exact.errors import InputError
from rabound_exact.exact import parse_exact
from rabound_exact.tables.units import Unit

# The subject of a number that nothing names. It may only repeat a value that every row has.
CONSTANT = "constant"
_SAME = 1e-9


def _number(cell: object) -> float:
    try:
        return float(parse_exact(cell, "a number"))
    except (InputError, OverflowError):
        return math.nan


def is_off(cell: object) -> bool:
    """Whether it is a switch's no, in any spelling that a column of switches may have."""
    try:
        return not PARAMETERS["real"].parse(cell)
    except InputError:
        return False


def _is_shown_as(value: float, written: str) -> bool:
    """Whether the value is the written number, or rounds to it, if that has two digits and a point."""
    digits = len(re.sub(r"^[-+0.]*|\.|[e*/^].*", "", written.lower()))
    shown = float(f"{value:.{digits}g}") if "." in written and digits > 1 else value
    return math.isclose(shown, _number(written), rel_tol=_SAME)


class Judged:
    def __init__(self, claims: TableClaims) -> None:
        self._claims, self._reading = claims, claims.columns

    def _cells(self, *names: str) -> set[str]:
        reading = self._reading
        places = [column.index for column in reading.columns if column.ours in names]
        cells = {row.cells[at] for row in paced(reading.table.rows) for at in places}
        return {str(cell).lower() for cell in (*cells, *map(reading.flags.get, names)) if cell is not None}

    def _values(self, *names: str) -> set[float]:
        return set(filter(math.isfinite, map(_number, paced(self._cells(*names)))))

    def _has(self, *names: str) -> bool:
        return not all(map(is_off, self._cells(*names)))

    @cached_property
    def _numbers(self) -> dict[str, list[set[float]]]:
        """For each of `lexicon.SUBJECTS`, the values of each thing that it may speak of."""
        k, n, users = self._values("k"), self._values("n"), self._values("ka", "mean")
        targets, fractions = self._values(*TARGETS), self._values(*VARIANCES)
        factor = 1 / 2 if self._has("real") else 2
        uses = [n, {factor * each for each in n}]
        # Per channel use of either kind: the bits of one user and of all, and the users.
        loads = [k, {min(k) * ka for ka in users}, users] if len(k) == len(n) == 1 and min(n) > 0 else []
        rates = [{load / min(size) for load in each} for each in loads for size in uses]
        codewords = {2**bits for bits in k if bits < 1000}
        return {
            "bytes": [{bits / 8 for bits in k}],
            "bits": [k],
            "messages": [codewords, users],
            "dimensions": uses,
            "uses": [n],
            "users": [users, self._values("k_min", "k_max")],
            "errors": [targets, self._values(*TARGET_OF)],
            "success": [{1 - target for target in targets}],
            "power": [self._values(*POWER_AXES), fractions, {1 - each for each in fractions}],
            "rate": rates,
            "other": [{1}, self._values("slots"), self._values(*RADII)],
            CONSTANT: [
                each for each in (k, n, codewords, users, targets, fractions, *rates) if len(each) == 1
            ],
        }

    def has_value(self, written: str, subjects: Collection[str]) -> bool:
        """Whether every row has this value for one of the subjects."""
        found = (values for subject in subjects for values in self._numbers[subject])
        return any(len(values) == 1 and _is_shown_as(min(values), written) for values in found)

    def ranges(self, subjects: Collection[str] | None) -> list[tuple[float, float]]:
        """The ends of what varies among the subjects, or among all."""
        found = (values for subject in subjects or self._numbers for values in self._numbers[subject])
        return [(min(values), max(values)) for values in found if len(values) > 1]

    def spans(self, written: str, subjects: Collection[str] | None) -> bool:
        return any(
            low <= _number(written) <= high or _is_shown_as(low, written) or _is_shown_as(high, written)
            for low, high in self.ranges(subjects)
        )

    @cached_property
    def units(self) -> set[Unit | None]:
        columns = self._reading.columns
        scales = {column.meaning.scale for column in columns if column.meaning}
        units = {column.unit for column in columns if column.meaning} | {Unit.DECIBELS, Unit.COMPLEX_USES}
        units |= {Unit(scale) for scale in scales - {"linear"}}
        return units | {Unit.REAL_USES} if self._has("real") else units

    @cached_property
    def model(self) -> dict[str, bool]:
        """For each choice in `lexicon.MODELS`, whether it holds for some value."""
        quantities = {each.quantity for each in self._claims.values}
        is_curve, is_random = REQUIRED in quantities, self._has("mean", "activity")
        bounds = self._claims.are_converses()
        return {
            "known": not is_random or self._has("ka", "known_ka"),
            "random": is_random,
            "converse": True in bounds,
            "achievable": False in bounds,
            "slotted": self._has("slots"),
            "unslotted": not self._has("slots"),
            "tin": "tin" in self._cells("decoder"),
            "joint": self._cells("decoder") != {"tin"},
            "binary": "binary" in self._cells("codebook"),
            "gaussian": self._cells("codebook") != {"binary"},
            "md": not all(name.endswith("_fa") for name in quantities),
            "fa": any(name.endswith("_fa") for name in quantities) or (is_curve and is_random),
            "floor": any(name.startswith("floor") for name in quantities),
            "finite": True,
        }
