"""Binary ends around the numbers of Python and of other libraries."""

from decimal import Decimal
from fractions import Fraction
from numbers import Rational
from typing import Any

import mpmath
from mpmath.ctx_mp_python import _constant
from mpmath.libmp import (
    finf,
    fnan,
    fninf,
    fone,
    from_float,
    from_int,
    from_man_exp,
    from_rational,
    mpf_add,
    mpf_sub,
)

from rabound_exact.arithmetic.decimals import from_decimal
from rabound_exact.arithmetic.elementary import DOWN, UP, Raw, exp_bound, pi_bounds
from rabound_exact.errors import InputError


def _point(raw: Raw) -> tuple[Raw, Raw]:
    if raw == fnan:
        raise InputError("NaN cannot be enclosed")
    return raw, raw


def _ratio(top: int, bottom: int, bits: int) -> tuple[Raw, Raw]:
    return from_rational(top, bottom, bits, DOWN), from_rational(top, bottom, bits, UP)


def _ball(ball: Any, bits: int) -> tuple[Raw, Raw]:
    if not ball.is_finite():
        return fninf, finf
    middle, radius = (from_man_exp(*map(int, part.man_exp())) for part in (ball.mid(), ball.rad()))
    bits = max(bits, middle[3] + 32)
    return mpf_sub(middle, radius, bits, DOWN), mpf_add(middle, radius, bits, UP)


def _named_constant(constant: Any, bits: int) -> tuple[Raw, Raw]:
    if constant.name == mpmath.pi.name:
        return pi_bounds(bits)
    if constant.name == mpmath.e.name:
        return exp_bound(fone, bits, DOWN), exp_bound(fone, bits, UP)
    raise InputError(f"mpmath's constant {constant.name!r} comes with no proved bounds: give an interval")


def ends_of(value: Any, bits: int) -> tuple[Raw, Raw]:
    if isinstance(value, int):
        return _point(from_int(value))
    if isinstance(value, float):
        return _point(from_float(value))
    if isinstance(value, str | Decimal):
        return from_decimal(str(value), bits)
    if isinstance(value, Fraction) or (isinstance(value, Rational) and value.denominator != 1):
        return _ratio(int(value.numerator), int(value.denominator), bits)
    # The next three all offer a rounded point as `_mpf_`, which is not the number that they stand for.
    if isinstance(value, _constant):
        return _named_constant(value, bits)
    if hasattr(value, "mid") and hasattr(value, "man_exp"):
        return _ball(value, bits)
    if hasattr(value, "_mpi_"):
        return _point(value._mpi_[0])[0], _point(value._mpi_[1])[1]
    if hasattr(value, "_mpf_"):
        return _point(value._mpf_)
    if hasattr(value, "__index__"):
        return _point(from_int(value.__index__()))
    if hasattr(value, "as_integer_ratio"):
        if value != value or abs(value) == float("inf"):
            return _point(from_float(float(value)))
        top, bottom = map(int, value.as_integer_ratio())
        return _ratio(top, bottom, max(bits, 128))
    raise InputError(f"a {type(value).__name__} cannot be enclosed: give a real number, or decimal text")
