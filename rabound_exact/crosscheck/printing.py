"""Whether values fail only because they were printed with few digits."""

import math
from collections.abc import Sequence
from decimal import Decimal, InvalidOperation

from rabound_exact.crosscheck.judgements import REQUIRED, Judgement
from rabound_exact.crosscheck.verdicts import Verdict


def _decimal(judgement: Judgement) -> Decimal | None:
    try:
        number = Decimal(str(judgement.claim.value))
    except InvalidOperation:
        return None
    return number if number.is_finite() and number else None


def _half_unit(number: Decimal, column: Sequence[Decimal], most_digits: int, most_places: int) -> Decimal:
    """Printing drops trailing zeros, so a column's longest number shows its format: digits, or places."""
    by_places = sum(each.as_tuple().exponent == -most_places for each in column[:200])
    by_digits = sum(len(each.as_tuple().digits) == most_digits for each in column[:200])
    last = -most_places if by_places > by_digits else number.adjusted() - most_digits + 1
    return Decimal((0, (5,), last - 1))


def _decibel_step(column: Sequence[Decimal], places: int) -> float:
    """Decibels are printed to a number of places, or read off a plot to half of a place fewer."""
    is_halved = places > 0 and len(set(column)) > 2
    is_halved = is_halved and all(
        each.as_tuple().exponent != -places or each.as_tuple().digits[-1] in (0, 5) for each in column[:200]
    )
    return (5 if is_halved else 1) * 10.0**-places


def printing_limits(judgements: Sequence[Judgement]) -> dict[int, float]:
    """By index, the failing values that are the truth correctly rounded, and the tolerance each needs."""
    columns: dict[tuple[str, str], list[int]] = {}
    for index, judgement in enumerate(judgements):
        columns.setdefault((judgement.claim.quantity, judgement.claim.scale), []).append(index)
    limits = {}
    for (quantity, scale), indices in columns.items():
        is_curve = quantity == REQUIRED
        off = [
            i
            for i in indices
            if not judgements[i].passes and judgements[i].verdict in (Verdict.ABOVE, Verdict.BELOW)
        ]
        numbers = {
            i: number for i in (indices if off else ()) if (number := _decimal(judgements[i])) is not None
        }
        column = list(numbers.values())
        most_digits = max((len(number.as_tuple().digits) for number in column), default=0)
        most_places = max((-int(number.as_tuple().exponent) for number in column), default=0)
        for index in (index for index in off if index in numbers and (most_digits > 1 or is_curve)):
            half = _half_unit(numbers[index], column, most_digits, most_places)
            if is_curve:
                limit = math.inf if scale == "snr" else _decibel_step(column, max(most_places, 0)) / 2
            elif scale == "linear":
                share = (
                    float(half) / abs(float(numbers[index]))
                    if abs(half.adjusted()) < 290
                    else 5 * 10.0**-most_digits
                )
                limit = share / (1 - share)
            else:
                limit = math.expm1(min(float(half) * (1 if scale == "ln" else math.log(10)), 1.0))
            if abs(judgements[index].error) <= limit < 0.5:
                limits[index] = limit
    return limits


def fitting_rtol(limits: dict[int, float]) -> str | None:
    """The least round tolerance that covers them all."""
    if not limits:
        return None
    need = max(limits.values())
    decade = math.floor(math.log10(need))
    rounds = (f"1e{decade}", f"2e{decade}", f"5e{decade}", f"1e{decade + 1}")
    return next(text for text in rounds if float(text) >= need)
