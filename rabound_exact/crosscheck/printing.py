"""Whether values fail only because they were printed with few digits."""

import math
from collections.abc import Sequence
from decimal import Decimal, InvalidOperation

from rabound_exact.crosscheck.judgements import Judgement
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


def _limit(
    judgement: Judgement, number: Decimal, column: Sequence[Decimal], digits: int, places: int
) -> float:
    """The error that printing alone can leave in this number of the column."""
    scale = judgement.claim.scale
    if judgement.claim.is_requirement:
        return math.inf if scale == "snr" else _decibel_step(column, max(places, 0)) / 2
    if digits <= 1:
        return math.inf
    half = _half_unit(number, column, digits, places)
    if scale != "linear":
        return math.expm1(min(float(half) * (1 if scale == "ln" else math.log(10)), 1.0))
    share = float(half) / abs(float(number)) if abs(half.adjusted()) < 290 else 5 * 10.0**-digits
    return share / (1 - share)


def printing_limits(judgements: Sequence[Judgement]) -> dict[int, float]:
    """By index, the failing values that are the truth correctly rounded, and the tolerance each needs."""
    columns: dict[tuple[str, str], dict[int, Judgement]] = {}
    for at, each in enumerate(judgements):
        columns.setdefault((each.claim.quantity, each.claim.scale), {})[at] = each
    limits = {}
    for judged in columns.values():
        off = [
            at for at, each in judged.items() if not each and each.verdict in (Verdict.ABOVE, Verdict.BELOW)
        ]
        if not off:
            continue
        numbers = {at: number for at, each in judged.items() if (number := _decimal(each)) is not None}
        column = list(numbers.values())
        digits = max((len(number.as_tuple().digits) for number in column), default=0)
        places = max((-int(number.as_tuple().exponent) for number in column), default=0)
        for at in filter(numbers.__contains__, off):
            if (
                abs(judged[at].error)
                <= (limit := _limit(judged[at], numbers[at], column, digits, places))
                < 0.5
            ):
                limits[at] = limit
    return limits


def fitting_rtol(limits: dict[int, float]) -> str | None:
    """The least round tolerance that covers them all."""
    if not limits:
        return None
    need = max(limits.values())
    decade = math.floor(math.log10(need))
    rounds = (f"1e{decade}", f"2e{decade}", f"5e{decade}", f"1e{decade + 1}")
    return next(text for text in rounds if float(text) >= need)
