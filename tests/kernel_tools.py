"""Claims made without the engine, and running the kernel as its command line does."""

import contextlib
import io
import sys
from decimal import Decimal, localcontext
from unittest import mock

from rabound_exact import kernel
from rabound_exact.api.certificates.witnesses import Witness, witness

COUNTS = ("k", "n", "k_min", "k_max", "radius", "radius_down", "radius_up", "ka")


def claim(inputs, digits, **uppers):
    """A result that states these upper ends, and lower ends that say nothing."""
    stated = {name: int(value) if name in COUNTS else value for name, value in inputs.items()}
    return {
        "format": "rabound-result/1",
        "inputs": stated | {"digits": digits, "engine": "arb"},
        "values": {name: {"lower": "0", "upper": str(upper)} for name, upper in uppers.items()},
    }


def scaled(number, excess):
    with localcontext(prec=len(str(number)) + len(str(excess)) + 80, Emin=-(10**12)):
        return str(Decimal(number) * (1 + Decimal(excess)))


def with_uppers(document, **uppers):
    """The same hints, for other claims."""
    values = document["result"]["values"] | {name: {"upper": str(upper)} for name, upper in uppers.items()}
    return document | {"result": document["result"] | {"values": values}}


def assert_is_between(written, under):
    verdict = written.check()
    assert verdict, verdict
    verdict = Witness(with_uppers(written.document, **under)).check()
    assert {verdict.findings[name].status for name in under} == {"failed"}, verdict


def assert_pins(inputs, values, digits):
    above = {name: scaled(value, f"3e-{digits}") for name, value in values.items()}
    under = {name: scaled(value, f"-3e-{digits}") for name, value in values.items()}
    assert_is_between(witness(claim(inputs, digits, **above)), under)


def assert_agrees_with_engine(result):
    under = {name: scaled(result.ends(name)[0], "-1e-70") for name in result.values}
    assert_is_between(witness(result), under)


def run_kernel(*arguments):
    """The exit status, standard output and standard error. Any exception fails the test."""
    out, err = io.StringIO(), io.StringIO()
    with (
        mock.patch.object(sys, "argv", ["kernel.py", *map(str, arguments)]),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
    ):
        return kernel.main(), out.getvalue(), err.getvalue()
