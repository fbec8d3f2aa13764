"""Reading a stored result, and recomputing it with the other engine."""

import json
import math
import os
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from importlib import resources
from typing import Any

from rabound_exact.api import evaluate
from rabound_exact.arithmetic import Enclosure
from rabound_exact.errors import InputError
from rabound_exact.model.limits import MAX_DIGITS
from rabound_exact.model.numbers import parse_exact, shown
from rabound_exact.model.parameters import DIGITS, PARAMETERS, TIME_LIMIT
from rabound_exact.quantities import quantity_named
from rabound_exact.result import FORMAT, Result
from rabound_exact.tables.limits import read_bytes
from rabound_exact.tables.text import decode

VERIFIED, FAILED, UNDECIDED = "verified", "failed", "undecided"
_EXTRA_DIGITS = (2, 6, 20)
_WIDEST_BRACKET_DB = Fraction(1, 1000)


@dataclass(frozen=True)
class Finding:
    status: str
    reason: str
    recomputed: Enclosure | None = None


@dataclass(frozen=True)
class Verification:
    engine: str
    findings: dict[str, Finding]

    @property
    def status(self) -> str:
        statuses = {finding.status for finding in self.findings.values()}
        return next((status for status in (FAILED, UNDECIDED) if status in statuses), VERIFIED)

    @property
    def passed(self) -> bool:
        return self.status == VERIFIED

    def to_json(self) -> dict[str, Any]:
        values: dict[str, Any] = {}
        for name, finding in self.findings.items():
            values[name] = {"status": finding.status, "reason": finding.reason}
            if finding.recomputed is not None:
                ends = finding.recomputed.decimal_ends(int(min(finding.recomputed.digits, MAX_DIGITS)) + 3)
                values[name] |= dict(zip(("lower", "upper"), ends, strict=True))
        return {"format": "rabound-verify/1", "status": self.status, "engine": self.engine, "values": values}

    def __str__(self) -> str:
        lines = [f"{name}: {finding.status}: {finding.reason}" for name, finding in self.findings.items()]
        return "\n".join([*lines, f"{self.status.capitalize()}, with the {self.engine} engine."])


def schema_text() -> str:
    return (resources.files("rabound_exact") / "data" / "result.schema.json").read_text(encoding="utf-8")


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(dict(pairs)) < len(pairs):
        raise ValueError("an object has the same key twice")
    return dict(pairs)


def _validated(document: Any) -> Mapping[str, Any]:
    import jsonschema

    if not isinstance(document, Mapping) or "format" not in document:
        raise InputError("it is not a result: it has no format field")
    if document["format"] != FORMAT:
        raise InputError(f"unknown format {shown(document['format'])}: this release reads {FORMAT}")
    validator = jsonschema.Draft202012Validator(json.loads(schema_text()))
    if error := jsonschema.exceptions.best_match(validator.iter_errors(document)):
        raise InputError(f"at {error.json_path[:80]!r}: {error.message[:160]}")
    for name in document["inputs"]:
        if name not in PARAMETERS and name not in ("digits", "engine"):
            raise InputError(f"unknown input {shown(name)}")
    if not document["values"]:
        raise InputError("it holds no values")
    return document


def read_certificate(source: str | os.PathLike[str] | Mapping[str, Any] | Result) -> Mapping[str, Any]:
    """A certificate that fits the schema, from a file ("-" is standard input), an object or a result."""
    if isinstance(source, Result | Mapping):
        return _validated(source.to_json() if isinstance(source, Result) else source)
    try:
        text = decode(read_bytes(source))
        # A decimal number means what it spells, as it does everywhere else. Details are only estimates.
        document = json.loads(text, parse_float=str, object_pairs_hook=_without_repeats)
        if isinstance(document, dict) and "details" in document:
            document["details"] = json.loads(text)["details"]
        return _validated(document)
    except InputError as error:
        raise InputError(f"{os.fspath(source)}: {error}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{os.fspath(source)}: it is cut short or is not JSON ({error})") from None


def _end(text: str) -> Enclosure:
    return Enclosure.of(float(text) if text.endswith("inf") else text, 4 * len(text) + 256)


def load_result(source: str | os.PathLike[str] | Mapping[str, Any]) -> Result:
    """A stored result as it stands, not verified."""
    document, values = read_certificate(source), {}
    for name, ends in document["values"].items():
        if _end(ends["upper"]).is_below(_end(ends["lower"])):
            raise InputError(f"{shown(name)} has its lower end above its upper end")
        values[name] = Enclosure(_end(ends["lower"]).raw_lower, _end(ends["upper"]).raw_upper)
    stated = {name: (ends["lower"], ends["upper"]) for name, ends in document["values"].items()}
    notes = tuple(document.get("notes", ()))
    return Result(dict(document["inputs"]), values, document.get("details", {}), notes, stated)


def _judge(ends: Mapping[str, str], found: Enclosure, claimed_digits: int | None) -> Finding:
    lower, upper = _end(ends["lower"]), _end(ends["upper"])
    if found.is_below(lower) or upper.is_below(found) or upper.is_below(lower):
        return Finding(FAILED, f"the value is {found.certified_text(30)}, outside the stored interval", found)
    if not (lower.upper <= found.lower and found.upper <= upper.lower):
        return Finding(UNDECIDED, "the recomputed enclosure reaches past the stored interval", found)
    if claimed_digits is not None and not Enclosure(lower.raw_lower, upper.raw_upper).has_digits(
        claimed_digits
    ):
        reason = (
            f"the stored interval contains the value, but lacks the {claimed_digits} digits that it claims"
        )
        return Finding(FAILED, reason, found)
    return Finding(VERIFIED, "the stored interval contains the value", found)


def _judge_bracket(
    document: Mapping[str, Any], findings: Mapping[str, Finding], recompute: Callable[..., Result]
) -> Finding:
    """The upper end must meet the targets. Of the lower end, only that it does not at the same P' / P."""
    inputs, ends = document["inputs"], document["values"]["ebn0_db"]
    lower, upper = (parse_exact(ends[end], "ebn0_db") for end in ("lower", "upper"))
    if upper != parse_exact(inputs.get("ebn0_db"), "ebn0_db") or not 0 < upper - lower <= _WIDEST_BRACKET_DB:
        return Finding(FAILED, "the bracket must be at most 0.001 dB wide and end at the Eb/N0 of the inputs")
    family = "frame" if document.get("details", {}).get("ebn0_db", {}).get("level") == "frame" else "slot"
    choices = [["pupe"], ["eps_md", "eps_fa"], [f"{family}_md", f"{family}_fa"]]
    names = next((names for names in choices if set(names) <= set(findings)), None)
    if names is None:
        return Finding(FAILED, "the errors at the upper end are missing")
    stated = {name: inputs.get("target_" + name[-2:], inputs.get("target")) for name in names}
    targets = {name: Enclosure.of(parse_exact(target, "target")) for name, target in stated.items()}

    def meets(errors: Mapping[str, Enclosure | None]) -> bool:
        return all(
            (error := errors[name]) is not None and error.upper <= targets[name].lower for name in names
        )

    if not meets({name: findings[name].recomputed for name in names}):
        missed = any((e := findings[name].recomputed) and targets[name].is_below(e) for name in names)
        return Finding(FAILED if missed else UNDECIDED, "the upper end is not proved to meet the target")
    if meets(recompute(names, inputs["digits"], ebn0_db=lower, engine="arb").values):
        return Finding(FAILED, "the target is already met at the lower end")
    return Finding(VERIFIED, "the upper end meets the target; the lower end is the search's")


def verify(
    source: str | os.PathLike[str] | Mapping[str, Any] | Result,
    *,
    time_limit: float | str | None = None,
    jobs: int | str | None = None,
    progress: Callable[[float, float], None] | None = None,
) -> Verification:
    """Recompute a certificate with the engine that did not write it."""
    document = read_certificate(source)
    inputs, stored = dict(document["inputs"]), document["values"]
    engine = "arb" if inputs["engine"] == "mpmath" else "mpmath"
    digits = DIGITS.parse(inputs["digits"])
    claimed = digits if document.get("complete", True) else None
    pending = [quantity_named(name).name for name in stored if name != "ebn0_db"]
    deadline = None if time_limit is None else time.monotonic() + float(TIME_LIMIT.parse(time_limit))

    def recompute(names: list[str], digits: int, **changes: Any) -> Result:
        left = None if deadline is None else max(deadline - time.monotonic(), 1e-3)
        effort = {"digits": digits, "engine": engine, "time_limit": left, "jobs": jobs, "progress": progress}
        return evaluate(names, **(inputs | effort | changes))

    if claimed is None:
        # An interval cut short by a budget needs only about the digits that it has.
        widths = [load_result(document)[name].digits for name in pending]
        digits = max(1, math.floor(min(digits, max(widths, default=1))))
    # More digits cost the q terms dearly, so those first get the digits that they had.
    with_q = inputs.get("dt", "none") != "none" or any(name.startswith("q_") for name in pending)
    findings: dict[str, Finding] = {}
    for attempt in [inputs["digits"], digits + 1] if with_q else [digits + extra for extra in _EXTRA_DIGITS]:
        if pending:
            result = recompute(pending, min(attempt, MAX_DIGITS))
            if "power_fraction" in result.inputs and "power_fraction" not in inputs:
                raise InputError("the certificate does not state its power_fraction")
            findings |= {name: _judge(stored[name], result[name], claimed) for name in pending}
            pending = [name for name in pending if findings[name].status == UNDECIDED]
    if "ebn0_db" in stored:
        findings = {"ebn0_db": _judge_bracket(document, findings, recompute)} | findings
    return Verification(engine, findings)
