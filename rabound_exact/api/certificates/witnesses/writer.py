"""Writing a result's witness, and handing it to the kernel."""

import gzip
import json
import math
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

from flint import arb

from rabound_exact import kernel
from rabound_exact.api.certificates.findings import FAILED, UNDECIDED, VERIFIED, Finding, UpperVerification
from rabound_exact.api.certificates.reading import Source, read_certificate
from rabound_exact.api.certificates.witnesses.estimates import RoughBound, Slack, ln_of
from rabound_exact.api.certificates.witnesses.hints import hints_for
from rabound_exact.arithmetic import working
from rabound_exact.deadline import Deadline
from rabound_exact.errors import InputError, OutOfTimeError
from rabound_exact.files import write_atomically


@contextmanager
def _in_kernel(bits: int) -> Iterator[None]:
    """Hold Arb's precision, which threads share, and turn the kernel's refusals into the package's."""
    try:
        with working("arb", bits):
            yield
    except kernel.BadInputError as error:
        raise InputError(str(error)) from None


def _none_proved(result: Mapping[str, Any], status: str, error: Exception) -> UpperVerification:
    return UpperVerification({name: Finding(status, f"{name}: {error}") for name in result["values"]})


@dataclass(frozen=True, repr=False)
class Witness:
    """A result with hints. It claims nothing until the kernel has checked it."""

    document: dict[str, Any]

    def to_json(self) -> dict[str, Any]:
        return self.document

    def _unpacked(self) -> bytes:
        return json.dumps(self.document, separators=(",", ":"), allow_nan=False).encode()

    def to_bytes(self) -> bytes:
        """Gzipped JSON, with no time stamp."""
        return gzip.compress(self._unpacked(), compresslevel=6, mtime=0)

    def save(self, path: str | os.PathLike[str]) -> None:
        write_atomically(path, self.to_bytes())

    def check(self, *, time_limit: float | str | None = None) -> UpperVerification:
        """Run the kernel on the JSON that `save` writes."""
        tick = partial(Deadline.after(time_limit).check, "checking the witness")
        try:
            with _in_kernel(64):
                findings, remarks = kernel.check(kernel.parse(self._unpacked()), tick)
        except kernel.NotProvedError as error:
            return _none_proved(self.document["result"], FAILED, error)
        except OutOfTimeError as error:
            return _none_proved(self.document["result"], UNDECIDED, error)
        return UpperVerification(
            {
                name: Finding(VERIFIED if proved else FAILED, text)
                for name, (proved, text) in findings.items()
            },
            tuple(remarks),
        )

    def __repr__(self) -> str:
        return f"<Witness for {', '.join(self.document['result']['values'])}>"


def _slack(result: Mapping[str, Any], name: str, target: arb | None) -> arb:
    """How far above the true value the kernel may land: a part of the padding on the stated upper end."""
    ends = result["values"][name]
    upper = arb(ends["upper"])
    if upper >= 1 and target is None:
        return kernel.ONE
    slack: arb = upper / 2 / arb(10) ** (min(result["inputs"]["digits"], len(ends["upper"]) + 20) + 1)
    by_width = (upper - arb(ends["lower"])) / 16
    if by_width > 0 and (by_width < slack or not result.get("complete", True)):
        slack = by_width
    # A target that is not above the stated interval is met by an unknown margin.
    return slack if target is None or upper < target else slack.min(target / 10**6) / 10_000


def _hints(result: dict[str, Any], tick: kernel.Tick) -> dict[str, Any]:
    with _in_kernel(64):
        claim = kernel.Claim(result, tick)
    hints = {}
    with _in_kernel(claim.bits):
        for kind, names in kernel.SUMS.items():
            ln_slacks, ln_relative = [math.inf, math.inf], 0.0
            for side, name in enumerate(names):
                if name in claim.ends:
                    target = kernel.ratio(claim.targets[name]) if name in claim.targets else None
                    ln_slacks[side] = ln_of(_slack(result, name, target))
                    ln_relative = min(ln_relative, ln_slacks[side] - ln_of(arb(claim.ends[name])))
            if claim.ends.keys() & names:
                slack = Slack(ln_slacks[kernel.MD], ln_slacks[kernel.FA], ln_relative)
                hints[kind] = hints_for(RoughBound(kind, claim.inputs, tick), claim.inputs, slack)
    return hints


def _as_stored(source: Source) -> dict[str, Any]:
    """The certificate as JSON holds it. A Python float among the inputs means the double that it is."""
    result = dict(read_certificate(source))
    result["inputs"] = {
        name: "{}/{}".format(*value.as_integer_ratio()) if isinstance(value, float) else value
        for name, value in result["inputs"].items()
    }
    # Details are estimates, and may be infinite, which JSON cannot say.
    stored: dict[str, Any] = json.loads(json.dumps(result), parse_constant=lambda name: None)
    return stored


def witness_of(deadline: Deadline, source: Source) -> Witness:
    result = _as_stored(source)
    with deadline.applied():
        hints = _hints(result, partial(deadline.check, "writing the witness"))
    return Witness({"format": kernel.FORMAT, "result": result, "hints": hints})


def verify_upper(source: Source, *, time_limit: float | str | None = None) -> UpperVerification:
    """Write a result's witness and have the kernel check it. The other ends are not looked at."""
    deadline = Deadline.after(time_limit)
    result = read_certificate(source)
    try:
        written = witness_of(deadline, result)
    except OutOfTimeError as error:
        return _none_proved(result, UNDECIDED, error)
    return written.check(time_limit=deadline.left())
