"""Exact numbers from users' values. Text is parsed by a small grammar and never evaluated."""

import math
import re
from decimal import Decimal
from fractions import Fraction
from numbers import Rational, Real
from typing import Any

from rabound_exact.errors import InputError

# Of a numerator or a denominator, in any number or any step of an expression.
MAX_NUMBER_BITS = 13_000
MAX_NUMBER_TEXT = 8000

# The one grammar of decimals, for patterns to embed. The 1 of a range `1..2` does not take a point.
UNSIGNED_DECIMAL = r"(?:[0-9]+(?:\.(?!\.)[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_DECIMAL = re.compile(rf"[-+]?{UNSIGNED_DECIMAL}")
_MAX_DIGITS = 4000
_MAX_EXPONENT_DIGITS = 55
_TOKEN = re.compile(rf"\s*({UNSIGNED_DECIMAL}|\*\*|[-+*/^()])", re.ASCII)
_MAX_TOKENS = 100


class _TooLargeError(Exception):
    pass


def _sized(value: Fraction) -> Fraction:
    if max(value.numerator.bit_length(), value.denominator.bit_length()) > MAX_NUMBER_BITS:
        raise _TooLargeError
    return value


def is_decimal(text: str) -> bool:
    """Whether the whole text is one decimal, such as -1.5e-9."""
    return _DECIMAL.fullmatch(text) is not None


def decimal_parts(text: str) -> tuple[int, int] | None:
    """(digits, exponent) of the decimal digits · 10^exponent, or None if the text is none, or too long."""
    if not is_decimal(text):
        return None
    mantissa, _, exponent = text.lower().partition("e")
    whole, _, fraction = mantissa.partition(".")
    if len(whole.lstrip("+-") + fraction) > _MAX_DIGITS or len(exponent.lstrip("+-")) > _MAX_EXPONENT_DIGITS:
        return None
    return int(whole + fraction), int(exponent or 0) - len(fraction)


def _literal(token: str) -> Fraction:
    if not is_decimal(token):
        raise ValueError(token)
    parts = decimal_parts(token)
    if parts is None or abs(parts[1]) > MAX_NUMBER_BITS:
        raise _TooLargeError
    return _sized(parts[0] * Fraction(10) ** parts[1])


class _Expression:
    """Recursive descent over + - * / ^ and brackets, checking sizes before each power."""

    def __init__(self, text: str) -> None:
        tokens = _TOKEN.findall(text)
        if "".join(tokens) != "".join(text.split()) or len(tokens) > _MAX_TOKENS:
            raise ValueError(text)
        self.pending: list[str] = ["", *reversed(tokens)]

    def _accept(self, *symbols: str) -> str:
        return self.pending.pop() if self.pending[-1] in symbols else ""

    def value(self) -> Fraction:
        total = self._sum()
        if self.pending != [""]:
            raise ValueError(self.pending[-1])
        return total

    def _sum(self) -> Fraction:
        total = self._product()
        while symbol := self._accept("+", "-"):
            total = _sized(total + self._product() if symbol == "+" else total - self._product())
        return total

    def _product(self) -> Fraction:
        total = self._power()
        while symbol := self._accept("*", "/"):
            total = _sized(total * self._power() if symbol == "*" else total / self._power())
        return total

    def _power(self) -> Fraction:
        if sign := self._accept("+", "-"):
            return -self._power() if sign == "-" else self._power()
        if self._accept("("):
            base = self._sum()
            if not self._accept(")"):
                raise ValueError("(")
        else:
            base = _literal(self.pending.pop())
        if not self._accept("^", "**"):
            return base
        exponent = self._power()
        if exponent.denominator != 1:
            raise ValueError("^")
        size = max(base.numerator.bit_length(), base.denominator.bit_length(), 2) - 1
        if abs(exponent) * size > MAX_NUMBER_BITS:
            raise _TooLargeError
        return _sized(base**exponent.numerator)


def shown(value: Any) -> str:
    """A user's value, short enough for a message."""
    if isinstance(value, Fraction | int) and not isinstance(value, bool):
        huge = max(value.numerator.bit_length(), value.denominator.bit_length()) > MAX_NUMBER_BITS
        text = "a number of thousands of digits" if huge else exact_text(Fraction(value))
    else:
        text = "an empty cell" if value is None else repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def parse_exact(value: Any, name: str) -> Fraction:
    """The exact rational meant by a number or by text such as `0.96`, `1e-9` or `2^128-50`."""
    try:
        if isinstance(value, str | Decimal):
            text = str(value).replace("−", "-")
            if len(text) > MAX_NUMBER_TEXT:
                raise _TooLargeError
            return _Expression(text).value()
        if isinstance(value, bool):
            raise ValueError(value)
        if isinstance(value, Rational):
            return _sized(Fraction(int(value.numerator), int(value.denominator)))
        if hasattr(value, "_mpf_") and hasattr(value, "rad") and not value.is_exact():
            # An Arb ball would pass for its midpoint.
            raise ValueError(value)
        if hasattr(value, "_mpf_") and value._mpf_[3] >= 0:
            sign, mantissa, exponent, _ = value._mpf_
            if abs(exponent) > MAX_NUMBER_BITS:
                raise _TooLargeError
            return _sized(Fraction(-int(mantissa) if sign else int(mantissa)) * Fraction(2) ** int(exponent))
        if isinstance(value, Real) and math.isfinite(value):
            return Fraction(float(value))
        raise ValueError(value)
    except _TooLargeError:
        raise InputError(f"{name} = {shown(value)} is past the limit of {MAX_NUMBER_BITS} bits") from None
    except (ValueError, ZeroDivisionError):
        raise InputError(f"{name} must be a finite number, such as 0.96 or 2^7, not {shown(value)}") from None


def parse_integer(value: Any, name: str) -> int:
    number = parse_exact(value, name)
    if number.denominator != 1:
        raise InputError(f"{name} must be a whole number, not {shown(value)}")
    return number.numerator


def exact_text(value: Fraction) -> str:
    """Text that `parse_exact` reads back as `value`: a decimal where one exists, else a ratio."""
    twos = (value.denominator & -value.denominator).bit_length() - 1
    fives = round(math.log(value.denominator >> twos, 5))
    places = max(twos, fives)
    if 5**fives << twos != value.denominator or value.numerator.bit_length() + 3 * (places - fives) > 12_000:
        return str(value)
    digits = value.numerator * 10**places // value.denominator
    return str(Decimal(f"{digits}e-{places}")).replace("E", "e")
