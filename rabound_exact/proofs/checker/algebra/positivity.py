"""The sign of a polynomial over a box, in exact arithmetic."""

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Any

import flint

from rabound_exact.proofs.checker.algebra.nodes import rational
from rabound_exact.proofs.checker.algebra.points import (
    ANY_SIGN,
    NONNEGATIVE,
    NULL,
    POSITIVE,
    Signs,
    negated,
    signs_of_value,
)
from rabound_exact.proofs.checker.algebra.polynomials import Polynomial
from rabound_exact.proofs.checker.algebra.regions import Range
from rabound_exact.proofs.checker.budget import tick

_MOST_COEFFICIENTS = 4000
_univariate: Any = flint.fmpq_poly
# A polynomial, and whether it is known to be positive rather than just not negative.
Known = tuple[Polynomial, bool]


def _by_root_counting(polynomial: Polynomial, place: int, span: Range) -> Signs:
    """Sturm's theorem, for one variable."""
    coefficients = {int(exponents[place]): value for exponents, value in polynomial.terms()}
    first = _univariate([coefficients.get(power, 0) for power in range(max(coefficients) + 1)])
    if first.degree() > 64 or first.numer().height_bits() * first.degree() ** 2 > 10**6:
        return ANY_SIGN
    chain = [first, first.derivative()]
    while not (rest := chain[-2] % chain[-1]).is_zero():
        tick()
        chain.append(-rest / abs(rest.leading_coefficient()))
    changes = []
    for end, direction in ((span.low, -1), (span.high, 1)):
        values = [
            each.leading_coefficient() * direction ** each.degree() if end is None else each(end)
            for each in chain
        ]
        if values[0] == 0:
            return ANY_SIGN
        signs = [value > 0 for value in values if value != 0]
        changes.append(sum(a != b for a, b in itertools.pairwise(signs)))
    return signs_of_value(values[0]) if changes[0] == changes[1] else ANY_SIGN


def _on_half_lines(polynomial: Polynomial, spans: Mapping[int, Range]) -> Polynomial:
    """A polynomial in t > 0 with the same signs. The variable in each of these places has an end."""
    ring, degrees = polynomial.context(), [int(each) for each in polynomial.degrees()]
    images, shifts = list(ring.gens()), list(ring.gens())
    for place, span in spans.items():
        t = ring.gen(place)
        if span.is_bounded:
            # x = low + width / (1 + t)
            images[place], shifts[place] = span.low + span.width * t, 1 + t
        else:
            images[place] = span.high - t if span.low is None else span.low + t
    mapped = polynomial.compose(*images)
    bounded = {place for place, span in spans.items() if span.is_bounded}
    if not bounded:
        return mapped
    turned = {
        tuple(degrees[i] - count if i in bounded else count for i, count in enumerate(exponents)): value
        for exponents, value in mapped.terms()
    }
    return ring.from_dict(turned).compose(*shifts)


def _powers_at_closed_ends(span: Range, degree: int) -> list[int]:
    """For each closed end, the power of t whose coefficient is the value there."""
    ends = [(0, span.high_closed), (degree if span.is_bounded else 0, span.low_closed)]
    return [power for power, is_closed in ends if is_closed]


def _vanishes_at_no_corner(mapped: Polynomial, spans: Mapping[int, Range], degrees: Sequence[int]) -> bool:
    corners = {place: _powers_at_closed_ends(span, degrees[place]) for place, span in spans.items()}
    closed = [place for place in spans if corners[place]]
    present = {tuple(int(exponents[place]) for place in closed) for exponents in mapped.monoms()}
    return all(corner in present for corner in itertools.product(*(corners[place] for place in closed)))


def _by_coefficients(polynomial: Polynomial, spans: Sequence[Range]) -> Signs:
    """Map each range onto t > 0, and see whether all coefficients agree in sign."""
    degrees = [int(each) for each in polynomial.degrees()]
    used = {place: spans[place] for place, degree in enumerate(degrees) if degree > 0}
    for place, span in used.items():
        if span.low is None and span.high is None:
            half = Range(low=rational(0), low_closed=True)
            first = _by_coefficients(polynomial, [*spans[:place], half, *spans[place + 1 :]])
            if first == ANY_SIGN:
                return first
            return first | _by_coefficients(
                polynomial, [*spans[:place], half.mirrored(), *spans[place + 1 :]]
            )
    moving = [place for place, span in used.items() if span.high is not None or span.low != 0]
    if math.prod(degrees[place] + 1 for place in moving) > _MOST_COEFFICIENTS:
        return ANY_SIGN
    tick()
    mapped = _on_half_lines(polynomial, used)
    found = {value > 0 for value in mapped.coeffs()}
    if len(found) != 1:
        return ANY_SIGN if found else NULL
    signs = POSITIVE if _vanishes_at_no_corner(mapped, used, degrees) else NONNEGATIVE
    return signs if True in found else negated(signs)


def signs_over_box(polynomial: Polynomial, spans: Sequence[Range]) -> Signs:
    if polynomial.is_constant():
        return NULL if polynomial.is_zero() else signs_of_value(polynomial.leading_coefficient())
    found = _by_coefficients(polynomial, spans)
    used = [place for place, degree in enumerate(polynomial.degrees()) if degree > 0]
    if found == ANY_SIGN and len(used) == 1:
        return _by_root_counting(polynomial, used[0], spans[used[0]])
    return found


def _coefficients(polynomial: Polynomial, place: int) -> list[Polynomial]:
    x, found = polynomial.context().gen(place), []
    while not polynomial.is_zero():
        polynomial, constant = divmod(polynomial, x)
        found.append(constant)
    return found


def _with_slack(polynomial: Polynomial, place: int, top: Polynomial, bottom: Polynomial) -> Polynomial:
    """The polynomial at x = top / bottom, times a power of bottom."""
    result = polynomial * 0
    for count, coefficient in enumerate(reversed(_coefficients(polynomial, place))):
        result = result * top + coefficient * bottom**count
    return result


def signs_given(polynomial: Polynomial, spans: Sequence[Range], known: Sequence[Known], depth: int) -> Signs:
    """Use up to `depth` facts: solve one for a variable, whose place its slack then takes."""
    found = signs_over_box(polynomial, spans)
    if len(found) == 1 or depth == 0 or len(polynomial) > 200 or polynomial.total_degree() > 12:
        return found
    for index, (fact, is_strict) in enumerate(known):
        for place, degree in enumerate(fact.degrees()):
            if degree != 1 or polynomial.degrees()[place] <= 0:
                continue
            offset, slope = _coefficients(fact, place)
            direction = signs_over_box(slope, spans)
            if 0 in direction or len(direction) > 1:
                continue
            x, span = fact.context().gen(place), spans[place]
            top, bottom = (x - offset, slope) if direction == POSITIVE else (offset - x, -slope)
            others = [*known[:index], *known[index + 1 :]]
            others += [] if span.low is None else [(x - span.low, not span.low_closed)]
            others += [] if span.high is None else [(span.high - x, not span.high_closed)]
            slack = Range(low=rational(0), low_closed=not is_strict)
            found &= signs_given(
                _with_slack(polynomial, place, top, bottom),
                [*spans[:place], slack, *spans[place + 1 :]],
                [(_with_slack(each, place, top, bottom), strict) for each, strict in others if depth > 1],
                depth - 1,
            )
            if len(found) <= 1:
                return found
    return found
