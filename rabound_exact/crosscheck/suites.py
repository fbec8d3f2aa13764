"""Built-in test inputs.

typical: the sizes in the literature. edge: ends of the index sets, zero counts, clipped windows, tiny
codebooks. extreme: long messages, long frames and very high or low power, where doubles give out.
"""

import random
from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Any

from rabound_exact.api import resolve_inputs
from rabound_exact.api.quantities.registry import quantity_named
from rabound_exact.bounds.model.given import Given
from rabound_exact.bounds.model.spellings import standard_keywords
from rabound_exact.crosscheck.cases import FAMILIES, Case, Drawing, short
from rabound_exact.errors import InputError

__all__ = ["SUITES", "Case", "draw_cases", "is_valid", "short", "suite_cases"]

SUITES = ("typical", "edge", "extreme")
_FAILED_DRAWS = 2000


def is_valid(quantity: str, case: Case, fixed: Mapping[str, Any]) -> bool:
    try:
        resolve_inputs(quantity, case | dict(fixed))
    except InputError:
        return False
    return True


def draw_cases(
    quantity: str, suite: str, fixed: Mapping[str, Any], seed: int, takes: frozenset[str] | None = None
) -> Iterator[Case]:
    """Distinct valid cases, for as long as new ones turn up. They vary only what is in `takes`, if given."""
    accepted = quantity_named(quantity).parameters
    fill = next((fill for fill, names in FAMILIES.items() if quantity in names), None)
    if fill is None:
        raise InputError(
            f"there is no suite for {quantity}: its enclosures are too wide to judge a program by"
        )
    if suite not in SUITES:
        raise InputError(f"suite must be one of {', '.join(SUITES)} or all, not {suite[:40]!r}")
    Given(fixed)
    usable = {name: value for name, value in fixed.items() if name in accepted}
    takes = None if takes is None else takes.intersection(accepted)
    draw, seen, failures = random.Random(f"{suite} {seed}"), set(), 0
    while failures < _FAILED_DRAWS:
        drawing = Drawing(draw, suite, usable, takes)
        fill(drawing)
        case = {name: drawing.case[name] for name in accepted if name in drawing.case}
        if quantity in ("zeta", "xi") and "ebn0_db" not in case:
            case.pop("k", None)
        failures += 1
        if (key := tuple(case.values())) not in seen and is_valid(quantity, case, fixed):
            seen.add(key)
            failures = 0
            yield case
    if not seen:
        _refuse(quantity, case | dict(fixed), [name for name in drawing.left_out if name in accepted])


def _refuse(quantity: str, parameters: Mapping[str, Any], left_out: list[str]) -> None:
    """Name the fixed parameter that no case can satisfy, or the required one that the function lacks."""
    try:
        resolve_inputs(quantity, parameters)
    except InputError as error:
        if not left_out:
            raise
        raise InputError(
            f"{error}\nThe function does not take {', '.join(left_out)}, so the suite leaves that out: "
            "give the value that it assumes as a keyword"
        ) from None


def suite_cases(
    quantity: str,
    suite: str = "typical",
    fixed: Mapping[str, Any] | None = None,
    takes: frozenset[str] | None = None,
) -> list[Case]:
    """The inputs of one suite, or of "all".

    >>> from rabound_exact.testing import suite_cases
    >>> sorted(suite_cases("gamma_upper", "typical")[0])
    ['n', 'x']
    """
    size = 8 if quantity_named(quantity).is_sum else 60
    names, fixed = SUITES if suite == "all" else [suite], standard_keywords(fixed or {})
    return [case for name in names for case in islice(draw_cases(quantity, name, fixed, 0, takes), size)]
