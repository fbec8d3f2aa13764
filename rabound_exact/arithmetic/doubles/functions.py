"""exp and log on arrays of doubles, with a proved error.

libm promises no accuracy, so these use only + - * /, which IEEE 754 rounds to nearest with relative error
at most u = 2^-53, and exact scaling by powers of two. Each result is within RELATIVE_ERROR = 16 u.
"""

import sys
from math import factorial
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from rabound_exact.errors import RoundingModeError

FloatArray: TypeAlias = NDArray[np.float64]

RELATIVE_ERROR = 2.0**-49
EXP_REACH = 700.0

_LN2 = float.fromhex("0x1.62e42fefa39efp-1")
# ln 2 split so that k · _LN2_HIGH is exact for |k| < 2^20; the two parts are within 2^-85 of it.
_LN2_HIGH = float.fromhex("0x1.62e42fee00000p-1")
_LN2_LOW = float.fromhex("0x1.a39ef35793c76p-33")
_ATANH_SERIES = [2 / (2 * j + 1) for j in reversed(range(11))]
_EXP_SERIES = [1 / factorial(j) for j in reversed(range(15))]


def _rounding_fault(nudge: float = 2.0**-60, least_normal: float = sys.float_info.min) -> str | None:
    """The probes are arguments, so that Python cannot work them out while compiling."""
    if 1.0 + nudge != 1.0:
        return "rounds upward"
    if 1.0 - nudge != 1.0:
        return "rounds downward or towards zero"
    if least_normal / 2 * 2 != least_normal:
        return "flushes tiny numbers to zero"
    return None


# The constants of this tier are worked out on import.
_FAULT_ON_IMPORT = _rounding_fault()


def require_rounding_to_nearest() -> None:
    """A library can change its thread's mode at any time, so a probe on import alone would not do."""
    if fault := _FAULT_ON_IMPORT or _rounding_fault():
        raise RoundingModeError(
            f"the processor's rounding mode {fault}, but certified values need IEEE rounding to nearest. "
            "A call of fesetround, or a library built with -ffast-math, has changed it: restore it before "
            "using rabound_exact, or use another process"
        )


def _horner(coefficients: list[float], x: FloatArray) -> FloatArray:
    total = coefficients[0] * x
    for coefficient in coefficients[1:-1]:
        total += coefficient
        total *= x
    return total + coefficients[-1]


def _log_from(fraction: FloatArray, power: FloatArray) -> FloatArray:
    """power · ln 2 + ln(1 + fraction), for an exact fraction in [-0.2930, 0.4143].

    With z = fraction / (2 + fraction), |z| < 0.1717 and the logarithm is 2 atanh z. Relative errors: z 2 u,
    the series 1.3 u (truncation 0.01 u), their product u; so 4.4 u. The first summand has 1.5 u and, unless
    zero, is at least 1.99 times the second in size. So the sum has under 2.02 · 1.5 + 1.02 · 4.4 + 1 < 9 u.
    """
    z = fraction / (2.0 + fraction)
    return power * _LN2 + z * _horner(_ATANH_SERIES, z * z)


def _reduced(x: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Exactly, x = (1 + fraction) · 2^power."""
    mantissa, power = np.frexp(x)
    low = mantissa < 0.7071
    return np.where(low, mantissa + mantissa, mantissa) - 1.0, (power - low).astype(np.float64)


def log_near(x: FloatArray) -> FloatArray:
    """ln x for finite x > 0."""
    return _log_from(*_reduced(x))


def log1p_near(x: FloatArray) -> FloatArray:
    """ln(1 + x) for finite x > -1, up to an absolute 2^-1020 where x underflows.

    Outside the direct range, rounding 1 + x moves a logarithm of size over 0.34 by u: 3 u more, so 12 u.
    """
    direct = (x > -0.29) & (x < 0.41)
    if np.all(direct):
        return _log_from(x, np.zeros(()))
    fraction, power = _reduced(1.0 + x)
    return _log_from(np.where(direct, x, fraction), np.where(direct, 0.0, power))


def exp_near(x: FloatArray) -> FloatArray:
    """e^x for |x| ≤ EXP_REACH.

    The reduced argument r has |r| < 0.347 and absolute error under 0.4 u. Horner's rule errs by at most
    Σ (2j + 2) u |r|^j / j! < 3.9 u and truncation by 0.01 u, against a value over 0.706: under 7 u in all.
    """
    power = np.rint(x * (1 / _LN2))
    reduced = (x - power * _LN2_HIGH) - power * _LN2_LOW
    return np.ldexp(_horner(_EXP_SERIES, reduced), np.nan_to_num(power).astype(np.int32))
