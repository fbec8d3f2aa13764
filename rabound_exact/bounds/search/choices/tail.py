"""The choice of `tail_mass` for the penalised decoder, whose only floor is p0."""

import math
from collections.abc import Callable
from fractions import Fraction

from rabound_exact.bounds.model.conventions import declared
from rabound_exact.bounds.model.given import Given
from rabound_exact.bounds.model.limits import MAX_TAIL_DECADES
from rabound_exact.bounds.model.scenario import DEFAULT_TAIL_MASS
from rabound_exact.errors import InputError

_DEFAULT_DECADES = round(math.log10(1 / DEFAULT_TAIL_MASS))
# The tail dominates once it is over a hundredth of an error, and is then set to a thousandth or less.
_DOMINANT, _UNDER = 2, 3


def tail_is_open(given: Given) -> bool:
    """Whether the range of Ka is ours to choose."""
    has_range = "ka" in given or ("k_min" in given and "k_max" in given)
    stated = has_range or "tail_mass" in given or given.peek("preset") == "figures"
    return not declared(given).estimates_ka and not stated


def tail_mass_for(rough_ln_error: Callable[[Fraction], float]) -> Fraction | None:
    """A tail mass that does not dominate the error that it leads to, or None if the default does not."""
    decades = trial = _DEFAULT_DECADES
    while True:
        try:
            error_decades = -rough_ln_error(Fraction(1, 10**trial)) / math.log(10) - 1e-9
        except InputError:
            # The range has outgrown the codebook or the limits. At the default, the caller meets the error.
            break
        decades = trial
        if error_decades <= decades - _DOMINANT or error_decades == math.inf or decades == MAX_TAIL_DECADES:
            break
        # An error that is mostly the tail says nothing of what lies under it.
        is_hidden = decades - 0.7 < error_decades < decades + 1
        trial = min(max(math.ceil(error_decades) + _UNDER, is_hidden * 2 * decades), MAX_TAIL_DECADES)
    return Fraction(1, 10**decades) if decades > _DEFAULT_DECADES else None


def tail_note(tail_mass: Fraction) -> str:
    return (
        f"tail_mass was lowered to 1e-{round(math.log10(tail_mass.denominator))}, as it would have dominated."
    )
