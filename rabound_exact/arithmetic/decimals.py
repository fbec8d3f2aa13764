"""Directed conversion between binary endpoints and decimal text, at any exponent."""

from mpmath.libmp import finf, fninf, fone, from_int, mpf_div, mpf_mul, mpf_neg, to_int

from rabound_exact.arithmetic.elementary import DOWN, UP, Raw, magnitude, opposite
from rabound_exact.errors import InputError
from rabound_exact.exact import decimal_parts

# log10(2) to 60 places: it only guesses the decimal exponent.
_LOG10_2 = 301029995663981195213738894724493026768189881462108541310427


def _power_of_ten(exponent: int, bits: int, direction: str) -> Raw:
    power: Raw = fone
    bits += exponent.bit_length()
    for digit in bin(exponent)[2:]:
        power = mpf_mul(power, power, bits, direction)
        if digit == "1":
            power = mpf_mul(power, from_int(10), bits, direction)
    return power


def _scaled(x: Raw, exponent: int, bits: int, direction: str) -> Raw:
    """Bound x · 10^exponent for x ≥ 0."""
    result: Raw
    if exponent >= 0:
        result = mpf_mul(x, _power_of_ten(exponent, bits, direction), bits, direction)
    else:
        result = mpf_div(x, _power_of_ten(-exponent, bits, opposite(direction)), bits, direction)
    return result


def to_decimal(x: Raw, significant: int, direction: str) -> tuple[int, int]:
    """Round finite x to (digits, exponent), meaning digits · 10^exponent."""
    if not x[1]:
        return 0, 0
    if x[0]:
        digits, exponent = to_decimal(mpf_neg(x), significant, opposite(direction))
        return -digits, exponent
    exponent = (magnitude(x) - 1) * _LOG10_2 // 10**60 - significant
    digits = int(to_int(_scaled(x, -exponent, x[3] + 4 * significant + 64, direction), direction))
    while digits >= 10**significant:
        digits, exponent = digits // 10 if direction == DOWN else -(-digits // 10), exponent + 1
    return digits, exponent


def scientific(digits: int, exponent: int, *, keep_zeros: bool = False) -> str:
    """Write digits · 10^exponent as 6.7395e-3."""
    if not digits:
        return "0"
    text = str(abs(digits))
    power = exponent + len(text) - 1
    fraction = text[1:] if keep_zeros else text[1:].rstrip("0")
    sign = "-" if digits < 0 else ""
    return sign + text[0] + (f".{fraction}" if fraction else "") + (f"e{power}" if power else "")


def decimal_text(x: Raw, significant: int, direction: str) -> str:
    if x in (finf, fninf):
        return "inf" if x == finf else "-inf"
    return scientific(*to_decimal(x, significant, direction))


def from_decimal(text: str, bits: int) -> tuple[Raw, Raw]:
    """Bound the number that decimal `text` spells, from below and from above."""
    parts = decimal_parts(text.strip())
    if parts is None:
        raise InputError(f"{text[:40]!r} is not a decimal number")
    digits, exponent = from_int(abs(parts[0])), parts[1]
    bits = max(bits, digits[3] + 64)
    lower, upper = _scaled(digits, exponent, bits, DOWN), _scaled(digits, exponent, bits, UP)
    return (mpf_neg(upper), mpf_neg(lower)) if parts[0] < 0 else (lower, upper)
