"""One value against one enclosure. Every verdict but `undecided` and `invalid` is proved."""

import math
import re
import sys
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction
from functools import cached_property
from numbers import Integral, Real
from typing import Any

from mpmath.libmp import mpf_abs, mpf_div, mpf_sub, to_float, to_rational

from rabound_exact.api.columns.names import Scale
from rabound_exact.arithmetic import Enclosure, bits_for, working
from rabound_exact.bounds.model.spellings import Spelling
from rabound_exact.errors import InputError
from rabound_exact.exact import decimal_parts, parse_exact, shown

DEFAULT_RTOL = "1e-6"
DEFAULT_ATOL_DB = "0.01"

_MINUS_INFINITY = re.compile(r"-(inf(inity)?|∞|1\.#inf0*)", re.IGNORECASE)
_ZERO = Enclosure.of(0)
_SUBNORMAL = Enclosure.between(-sys.float_info.min, sys.float_info.min)
_HUGE_EXPONENT = 10**18
_HUGE_LOGARITHM = 10**30
# The screen in doubles makes at most four roundings of 2^-53 a comparison; this covers them many times.
_SLACK = 2.0**-48


class Verdict(StrEnum):
    """Only `agrees` is true. Whether another one passes depends on the `Rules`."""

    AGREES = "agrees"
    UNDERFLOW = "underflow"
    ABOVE = "above"
    BELOW = "below"
    UNDECIDED = "undecided"
    INVALID = "invalid"

    def __bool__(self) -> bool:
        return self is Verdict.AGREES


def _tolerance(value: Any, name: str) -> Fraction:
    # A tolerance is a round figure: the float 1e-6 means the decimal.
    return parse_exact(repr(float(value)) if isinstance(value, float) else value, name)


@dataclass(frozen=True)
class Rules:
    """The tolerance, and which verdicts pass. Build it with `Rules.of` from users' values."""

    rtol: Fraction = Fraction(DEFAULT_RTOL)
    accept_safe: bool = False
    strict: bool = False
    # For a required Eb/N0.
    atol_db: Fraction = Fraction(DEFAULT_ATOL_DB)

    @classmethod
    def of(
        cls,
        rtol: Any = DEFAULT_RTOL,
        accept: str | None = None,
        strict: bool = False,
        atol_db: Any = DEFAULT_ATOL_DB,
    ) -> "Rules":
        tolerance = _tolerance(rtol, "rtol")
        decibels = _tolerance(Spelling("ebn0_db").ours(atol_db), "atol_db")
        if not Fraction(1, 10**6) <= decibels <= 100:
            raise InputError(f"atol_db must be from 1e-6 to 100, not {shown(atol_db)}")
        if not Fraction(1, 10**500) <= tolerance < 1:
            raise InputError(f"rtol must be below 1 and at least 1e-500, not {shown(rtol)}")
        if accept not in (None, "agrees", "safe"):
            raise InputError(f"accept must be agrees or safe, not {shown(accept)}")
        return cls(tolerance, accept == "safe", strict, decibels)

    @cached_property
    def digits(self) -> int:
        """The digits that the tolerance asks for."""
        return len(str(math.ceil(1 / self.rtol) - 1))

    def passes(self, verdict: Verdict, safe_side: str | None) -> bool:
        if verdict is Verdict.UNDERFLOW:
            return not self.strict
        return verdict is Verdict.AGREES or (self.accept_safe and verdict == safe_side)


def _finite_number(value: Any) -> Any:
    """`value` in a form that `Enclosure.of` takes, or None if it is no finite real number."""
    if isinstance(value, str | Decimal):
        text = str(value).strip()
        parts = decimal_parts(text)
        return text if parts is not None and abs(parts[1]) < _HUGE_EXPONENT else None
    if isinstance(value, bool):
        return None
    if isinstance(value, Integral | Fraction):
        return value
    if hasattr(value, "_mpf_"):
        return value if value._mpf_[3] >= 0 else None
    if isinstance(value, Real) and math.isfinite(value):
        return float(value)
    return None


def claimed(value: Any, scale: str = "linear", bits: int = 128) -> Enclosure | None:
    """Enclose the number that `value` stands for on its scale; None if it is no finite number."""
    number = _finite_number(value)
    if number is None:
        return None
    if scale == "linear":
        return Enclosure.of(number, bits)
    bits += _HUGE_LOGARITHM.bit_length()
    logarithm = Enclosure.of(number, bits)
    lowest, highest = logarithm.float_ends()
    # Past any true value only the side matters, so the exponential is bounded and not computed.
    side = (lowest > 2 * _HUGE_LOGARITHM) - (highest < -2 * _HUGE_LOGARITHM)
    with working("arb", bits) as ctx:
        x = ctx.exact(side * _HUGE_LOGARITHM) if side else ctx.from_enclosure(logarithm)
        power = ctx.enclosure(ctx.exp(x if scale == "ln" else x * ctx.log(ctx.exact(10))))
    if side:
        return Enclosure.between(power.lower, math.inf) if side > 0 else Enclosure.between(0, power.upper)
    return power


def judge(value: Any, truth: Enclosure, rules: Rules | None = None, scale: Scale = "linear") -> Verdict:
    """Compare `value` with a true value T known to lie in `truth`: it agrees if |value - T| ≤ rtol · |T|.

    `value` is decimal text (meant exactly), a float, an int, a Fraction or an mpmath number. On a
    logarithmic scale the tolerance still applies to the quantity itself, and nothing counts as underflow.
    """
    return assess(value, truth, rules or Rules(), scale)[0]


def assess(value: Any, truth: Enclosure, rules: Rules, scale: str = "linear") -> tuple[Verdict, bool, float]:
    """The verdict, whether no narrower enclosure could change it, and an estimate of (value - T) / |T|."""
    number = _finite_number(value)
    if number is None:
        is_log_of_zero = scale != "linear" and _MINUS_INFINITY.fullmatch(str(value).strip())
        if is_log_of_zero and truth == _ZERO:
            return Verdict.AGREES, True, 0.0
        return Verdict.INVALID, not (is_log_of_zero and truth.contains(0)), math.nan
    if scale == "linear" and (screened := _screen(number, truth, float(rules.rtol))):
        return screened[0], True, screened[1]
    bits = max(truth.bits, bits_for(rules.digits)) + 64
    claim = claimed(number, scale, bits)
    assert claim is not None
    verdict = _compare(claim, truth, rules.rtol, bits)
    if verdict is Verdict.UNDECIDED and scale == "linear":
        verdict = _compare_exactly(number, claim, truth, rules.rtol)
    error = _relative_error(claim, truth)
    is_final = verdict is not Verdict.UNDECIDED
    if verdict is Verdict.AGREES or scale != "linear" or not _is_subnormal(claim):
        return verdict, is_final, error
    if _is_subnormal(truth):
        return Verdict.UNDERFLOW, is_final, error
    is_normal = truth.lower >= _SUBNORMAL.upper or truth.upper <= _SUBNORMAL.lower
    return (verdict, is_final, error) if is_normal else (Verdict.UNDECIDED, False, error)


def assess_interval(
    lower: Any, upper: Any, truth: Enclosure, rules: Rules, scale: str = "linear"
) -> tuple[Verdict, bool, float]:
    """As `assess`, for the claim that T lies between two ends, to within the tolerance."""
    for end, wrong in ((upper, Verdict.BELOW), (lower, Verdict.ABOVE)):
        if (found := assess(end, truth, rules, scale))[0] in (wrong, Verdict.INVALID):
            return found
    over = assess(upper, Enclosure.of(truth.upper), rules, scale)[0] if truth.is_finite else Verdict.UNDECIDED
    under = assess(lower, Enclosure.of(truth.lower), rules, scale)[0]
    if over in (Verdict.BELOW, Verdict.UNDECIDED) or under in (Verdict.ABOVE, Verdict.UNDECIDED):
        return Verdict.UNDECIDED, False, math.nan
    return Verdict.UNDERFLOW if Verdict.UNDERFLOW in (over, under) else Verdict.AGREES, True, 0.0


def _is_subnormal(x: Enclosure) -> bool:
    return bool(_SUBNORMAL.lower < x.lower and x.upper < _SUBNORMAL.upper)


def _screen(number: Any, truth: Enclosure, rtol: float) -> tuple[Verdict, float] | None:
    """Decide the clear cases in doubles. Only correctly rounded operations are used, far from underflow."""
    if not isinstance(number, str | float):
        return None
    value, (lower, upper) = float(number), truth.float_ends()
    if not (1e-290 < value < 1e290 and 1e-290 < lower <= upper < 1e290):
        return None
    error = 2 * value / (lower + upper) - 1
    if upper * (1 - rtol + _SLACK) < value < lower * (1 + rtol - _SLACK):
        return Verdict.AGREES, error
    if value > upper * (1 + rtol + _SLACK):
        return Verdict.ABOVE, error
    if value < lower * (1 - rtol - _SLACK):
        return Verdict.BELOW, error
    return None


def _compare(claim: Enclosure, truth: Enclosure, rtol: Fraction, bits: int) -> Verdict:
    """T ± rtol · |T| grows with T, so the ends of `truth` give the ends of both limits of tolerance."""
    least_limits, greatest_limits = (_limits(end, rtol, bits) for end in (truth.lower, truth.upper))
    if greatest_limits[1].upper < claim.lower:
        return Verdict.ABOVE
    if claim.upper < least_limits[0].lower:
        return Verdict.BELOW
    if truth.is_finite and greatest_limits[0].upper <= claim.lower and claim.upper <= least_limits[1].lower:
        return Verdict.AGREES
    return Verdict.UNDECIDED


def _limits(end: Any, rtol: Fraction, bits: int) -> tuple[Enclosure, Enclosure]:
    """Enclose end - rtol · |end| and end + rtol · |end|."""
    point = Enclosure.of(end)
    if not point.is_finite or point == _ZERO:
        return point, point
    step = rtol if end > 0 else -rtol
    with working("arb", bits) as ctx:
        x = ctx.from_enclosure(point)
        return ctx.enclosure(x * ctx.exact(1 - step)), ctx.enclosure(x * ctx.exact(1 + step))


def _compare_exactly(number: Any, claim: Enclosure, truth: Enclosure, rtol: Fraction) -> Verdict:
    """Rational arithmetic settles a value that lies exactly on a limit, such as 1.000001 against 1."""
    ends = (truth.raw_lower, truth.raw_upper, claim.raw_upper)
    if not truth.is_finite or any(abs(end[2]) > 20_000 for end in ends):
        return Verdict.UNDECIDED
    lower, upper, rounded = (Fraction(*map(int, to_rational(end))) for end in ends)
    value = rounded if claim.is_exact else Fraction(number)
    if value > upper + rtol * abs(upper):
        return Verdict.ABOVE
    if value < lower - rtol * abs(lower):
        return Verdict.BELOW
    is_within = upper - rtol * abs(upper) <= value <= lower + rtol * abs(lower)
    return Verdict.AGREES if is_within else Verdict.UNDECIDED


def _relative_error(claim: Enclosure, truth: Enclosure) -> float:
    if not truth.is_finite:
        return math.nan
    if claim.overlaps(truth):
        return 0.0
    is_above = truth.is_below(claim)
    value, end = (claim.raw_lower, truth.raw_upper) if is_above else (claim.raw_upper, truth.raw_lower)
    if not end[1]:
        return math.inf if is_above else -math.inf
    return float(to_float(mpf_div(mpf_sub(value, end, 53), mpf_abs(end), 53)))
