"""The one rule for `tail_mass`: where p0 is a bound's only floor, the tail is kept well under the errors."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from rabound_exact.api.quantities.sums import bound_scenario, peek_targets
from rabound_exact.api.result import Result
from rabound_exact.bounds.model.conventions import declared
from rabound_exact.bounds.model.given import Given
from rabound_exact.bounds.model.limits import MAX_TAIL_DECADES
from rabound_exact.bounds.model.parameters import PARAMETERS
from rabound_exact.bounds.model.scenario import DEFAULT_TAIL_MASS
from rabound_exact.bounds.requirement.goal import ln_of
from rabound_exact.bounds.sums import FA, MD
from rabound_exact.bounds.sums.ledger import rough_ln
from rabound_exact.deadline import Deadline
from rabound_exact.errors import InputError

# The tail dominates once it is over a hundredth of an error, and is then set to a thousandth or less.
_DOMINANT, _UNDER = 2, 3


def _decades(ln_value: float) -> float:
    # The nudge keeps a power of ten from rounding up to the next.
    return -ln_value / math.log(10) - 1e-9


def _lowered(tail_mass: Fraction, error_decades: float) -> Fraction | None:
    if error_decades <= round(_decades(ln_of(tail_mass))) - _DOMINANT or error_decades == math.inf:
        return None
    lower = Fraction(1, 10 ** min(math.ceil(error_decades) + _UNDER, MAX_TAIL_DECADES))
    return lower if lower < tail_mass else None


def tail_mass_under(error: Fraction) -> Fraction | None:
    """A tail mass that does not dominate this error, or None if the default does not."""
    return _lowered(DEFAULT_TAIL_MASS, _decades(ln_of(error)))


def tail_note(tail_mass: Fraction) -> str:
    return f"tail_mass was lowered to 1e-{round(_decades(ln_of(tail_mass)))}, as it would have dominated."


def _given(keywords: Mapping[str, Any]) -> Given:
    return Given({name: value for name, value in keywords.items() if name in PARAMETERS})


def is_range_open(keywords: Mapping[str, Any]) -> bool:
    """Whether the caller has left the range of Ka to us."""
    given = _given(keywords)
    has_range = "ka" in given or ("k_min" in given and "k_max" in given)
    return not (has_range or "tail_mass" in given or given.peek("preset") == "figures")


def is_tail_open(keywords: Mapping[str, Any]) -> bool:
    """A decoder that estimates Ka has a floor of its own, and keeps the default."""
    return is_range_open(keywords) and not declared(_given(keywords)).estimates_ka


def tail_mass_for_targets(keywords: Mapping[str, Any], *, known: bool) -> Fraction | None:
    """The tail mass at which these targets are searched for, or None if it is the caller's or the default."""
    targets = peek_targets(_given(keywords), (MD,) if known else (MD, FA))
    if not (targets and is_tail_open(keywords) and tail_mass_under(min(targets))):
        return None
    try:
        scenario = bound_scenario(_given(keywords), known=known)
        # No tail mass takes the error under the collisions.
        pairs = 0 if scenario.conventions.collisions == "none" else scenario.activity.mean_pairs
        tail_mass = tail_mass_under(max(min(targets), Fraction(pairs, 1 << scenario.k)))
        bound_scenario(_given({**keywords, "tail_mass": tail_mass}), known=known)
    except InputError:
        # The range has outgrown the codebook or the limits. At the default, the caller meets any other error.
        return None
    return tail_mass


def with_lowered_tail(
    evaluate: Callable[..., Result],
    keywords: Mapping[str, Any],
    is_open: Callable[[Mapping[str, Any]], bool] = is_tail_open,
) -> Result:
    """`evaluate(**keywords)`, with a lower tail mass if that is ours to choose and would dominate."""
    if not is_open(keywords):
        return evaluate(**keywords)
    deadline = Deadline.after(keywords.get("time_limit"))
    tail_mass = DEFAULT_TAIL_MASS
    trial: Fraction | None = tail_mass
    while trial is not None:
        rough = {"digits": 1, "engine": "arb", "jobs": 1, "time_limit": deadline.share(0.25).left()}
        try:
            errors = evaluate(**{**keywords, **rough, "tail_mass": trial}).values.values()
        except InputError:
            break
        tail_mass, tail_decades = trial, round(_decades(ln_of(trial)))
        error_decades = _decades(min(rough_ln(error.raw_upper) for error in errors))
        if tail_decades - 0.7 < error_decades < tail_decades + 1:
            # An error that is mostly the tail says nothing of what lies under it.
            error_decades = 2 * tail_decades - _UNDER
        trial = _lowered(tail_mass, error_decades)
    if tail_mass == DEFAULT_TAIL_MASS:
        return evaluate(**{**keywords, "time_limit": deadline.left()})
    result = evaluate(**{**keywords, "tail_mass": tail_mass, "time_limit": deadline.left()})
    return replace(result, notes=(*result.notes, tail_note(tail_mass)))
