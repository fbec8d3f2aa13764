"""A bound whose tail mass is lowered until it no longer hides the errors."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from rabound_exact.api.result import Result
from rabound_exact.bounds.model.given import Given
from rabound_exact.bounds.model.parameters import PARAMETERS
from rabound_exact.bounds.search.choices.tail import tail_is_open, tail_mass_for, tail_note
from rabound_exact.bounds.sums.ledger import rough_ln
from rabound_exact.deadline import Deadline


def with_lowered_tail(evaluate: Callable[..., Result], keywords: Mapping[str, Any]) -> Result:
    """`evaluate(**keywords)`, with a lower tail mass if that is ours to choose and would dominate."""
    given = Given({name: value for name, value in keywords.items() if name in PARAMETERS})
    if not tail_is_open(given):
        return evaluate(**keywords)
    deadline = Deadline.after(keywords.get("time_limit"))

    def rough_ln_error(tail_mass: Fraction) -> float:
        left = deadline.left()
        rough = {"digits": 1, "engine": "arb", "jobs": 1, "time_limit": left and left / 4}
        errors = evaluate(**{**keywords, **rough, "tail_mass": tail_mass}).values.values()
        return min(rough_ln(error.raw_upper) for error in errors)

    tail_mass = tail_mass_for(rough_ln_error)
    result = evaluate(**{**keywords, "tail_mass": tail_mass, "time_limit": deadline.left()})
    return result if tail_mass is None else replace(result, notes=(*result.notes, tail_note(tail_mass)))
