"""The suites with their certified values, as files that any language can read."""

import io
import json
import math
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from rabound_exact.api import evaluate
from rabound_exact.api.quantities.registry import quantity_named
from rabound_exact.arithmetic import Enclosure, working
from rabound_exact.bounds.model.conventions import reasons_for_no_bound
from rabound_exact.bounds.model.spellings import standard_keywords
from rabound_exact.crosscheck.suites import suite_cases
from rabound_exact.deadline import Deadline
from rabound_exact.errors import InputError
from rabound_exact.exact import parse_exact
from rabound_exact.progress import Progress
from rabound_exact.version import VERSION

FORMAT = "rabound-vectors/1"
FILE_FORMATS = ("csv", "json", "mat")
ENDS = ("lower", "upper", "ln_lower", "ln_upper")


def _outward(enclosure: Enclosure) -> tuple[float, float]:
    """Doubles that bound it both as they are and as their shortest decimals, which differ by under a step."""
    ends = zip(enclosure.float_ends(), (-math.inf, math.inf), strict=True)
    lower, upper = (
        end if Decimal(repr(end)) == Decimal(end) else math.nextafter(end, way) for end, way in ends
    )
    return lower, upper


def _logarithm(enclosure: Enclosure) -> tuple[float, float]:
    with working("arb", 128) as ctx:
        lower, upper = (
            _outward(ctx.enclosure(ctx.log(ctx.from_enclosure(Enclosure.of(end)))))
            if end > 0
            else (-math.inf,) * 2
            for end in (enclosure.lower, enclosure.upper)
        )
    return lower[0], upper[1]


def _exact_decimal(number: float) -> str:
    return str(number) if isinstance(number, int) else str(Decimal(number)).lower()


@dataclass(frozen=True)
class Vectors:
    # How they were made, with the conventions and other inputs that all rows share.
    about: dict[str, Any]
    inputs: tuple[str, ...]
    rows: list[dict[str, Any]]

    def _csv(self) -> bytes:
        lines = ["# " + " ".join(f"{name}={value}" for name, value in self.about.items())]
        lines.append(",".join(self.inputs + ENDS))
        for row in self.rows:
            ends = (repr(row[name]).replace("inf", "Inf") for name in ENDS)
            lines.append(",".join([*(_exact_decimal(row[name]) for name in self.inputs), *ends]))
        return "\n".join([*lines, ""]).encode()

    def _json(self) -> bytes:
        def record(row: dict[str, Any]) -> str:
            # JSON has no infinity: the logarithm of zero is null.
            cells = {name: _exact_decimal(row[name]) for name in self.inputs}
            cells |= {name: repr(row[name]) if math.isfinite(row[name]) else "null" for name in ENDS}
            return "{" + ", ".join(f'"{name}": {text}' for name, text in cells.items()) + "}"

        return (
            json.dumps(self.about)[:-1] + ', "rows": [\n' + ",\n".join(map(record, self.rows)) + "\n]}\n"
        ).encode()

    def _mat(self) -> bytes:
        from scipy.io import savemat

        columns = {name: [float(row[name]) for row in self.rows] for name in self.inputs + ENDS}
        about = {name: str(value) for name, value in self.about.items()}
        savemat(buffer := io.BytesIO(), {"vectors": columns, "about": about}, oned_as="column")
        return buffer.getvalue()

    def to_bytes(self, file_format: str) -> bytes:
        return {"csv": self._csv, "json": self._json, "mat": self._mat}[file_format]()


def vectors(
    quantity: str,
    suite: str = "all",
    fixed: Mapping[str, Any] | None = None,
    progress: Progress | None = None,
    time_limit: float | str | None = None,
) -> Vectors:
    """Each case of the suite with doubles that bound its value, and its natural logarithm.

    If `time_limit` ends first it raises UndecidedError: part of a suite would be a weaker test unnoticed.
    """
    deadline = Deadline.after(time_limit)
    cases = suite_cases(quantity, suite, fixed := standard_keywords(fixed or {}))
    for name in fixed:
        if name in cases[0] and any(
            Enclosure.of(case[name]) != Enclosure.of(parse_exact(fixed[name], name)) for case in cases
        ):
            raise InputError(
                f"{name} = {fixed[name]} is not a double exactly, so programs would read another number"
            )
    effort: dict[str, Any] = {"digits": 12 if quantity_named(quantity).is_sum else 18, "engine": "arb"}
    rows: list[dict[str, Any]] = []
    shared = {}
    for case in cases:
        result = evaluate(quantity, **effort, time_limit=deadline.left(), **(dict(fixed) | case))
        deadline.check(f"enclosing case {len(rows) + 1} of {len(cases)}, so there are no vectors")
        ends = (*_outward(result[quantity]), *_logarithm(result[quantity]))
        rows.append(case | dict(zip(ENDS, ends, strict=True)))
        shared = {name: value for name, value in result.inputs.items() if name not in case}
        if progress is not None:
            progress(len(rows), len(cases))
    if reasons_for_no_bound(shared):
        shared["valid_bound"] = False
    about = {"format": FORMAT, "version": VERSION, "quantity": quantity, "suite": suite}
    return Vectors(
        about | {"safe_side": quantity_named(quantity).safe_side or "none"} | shared, tuple(cases[0]), rows
    )
