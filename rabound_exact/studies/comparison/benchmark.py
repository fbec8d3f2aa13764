"""The benchmark's three curves: how each point is asked for, and what is drawn of its certificate."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from fractions import Fraction
from typing import Any

from rabound_exact.api.citation import is_known, short_lower, short_upper
from rabound_exact.api.details import Bracket, End
from rabound_exact.api.result import REQUIRED, Result
from rabound_exact.studies.comparison.schemes import Setting, setting_of

_STEPS_PER_DB = 10_000
# A frontier weighs MD against FA by these ratios, each way.
_RATIOS = (2, 4, 10, 30, 100, 1000)


class Bound(Enum):
    """In the order in which they are computed."""

    CONVERSE = "converse"
    BEST = "best"
    USUAL = "usual"

    def label(self, *, known: bool) -> str:
        if self is Bound.USUAL:
            return "Polyanskiy's bound" if known else "Ngo et al., Theorem 1"
        return "Converse" if self is Bound.CONVERSE else "Best proved bound"

    def options(self, usual: Mapping[str, Any]) -> dict[str, Any]:
        """The keywords of `ebn0`. Only a bound's upper end is used, so its lower end is not proved."""
        if self is Bound.CONVERSE:
            return {"converse": True}
        return {"prove_lower": False} | (
            {"best": True} if self is Bound.BEST else {"choose_radius": True, **usual}
        )


@dataclass(frozen=True)
class Mark:
    """A certified point: at this Eb/N0 a bound meets the targets, or the converse excludes them."""

    bound: Bound
    setting: Setting
    ebn0_db: Fraction
    result: Result

    @property
    def label(self) -> str:
        return self.bound.label(known=is_known(self.setting))


def mark_of(bound: Bound, setting: Setting, result: Result) -> Mark | None:
    """The proved end of a search, rounded to the safe side. None if it has none."""
    if not isinstance(search := result.search, Bracket):
        return None
    lower, upper = result.ends(REQUIRED)
    if bound is Bound.CONVERSE:
        is_proved, steps = search.lower is End.PROVED, math.floor(Fraction(lower) * _STEPS_PER_DB)
    else:
        is_proved, steps = search.upper is End.PROVED, math.ceil(Fraction(upper) * _STEPS_PER_DB)
    return Mark(bound, setting, Fraction(steps, _STEPS_PER_DB), result) if is_proved else None


def frontier_weights() -> Iterator[dict[str, Fraction]]:
    """Targets whose ratio alone matters: a search then lowers the larger error over its target."""
    usual = Fraction(1, 10)
    yield {"target": usual}
    for ratio in _RATIOS:
        yield {"target_md": usual, "target_fa": usual / ratio}
        yield {"target_md": usual / ratio, "target_fa": usual}


def _frontier_mark(bound: Bound, system: Setting, ebn0_db: Fraction, errors: Any, result: Result) -> Mark:
    md, fa = errors
    return Mark(bound, setting_of(system | {"target_md": md, "target_fa": fa}), ebn0_db, result)


def frontier_marks(
    system: Setting, ebn0_db: Fraction, results: Sequence[Result], converse: Result
) -> list[Mark]:
    """The proved pairs of MD and FA that no other beats, and pairs whose sum the converse excludes."""
    pairs = {tuple(short_upper(result[name]) for name in ("eps_md", "eps_fa")): result for result in results}
    marks, lowest_fa = [], Fraction(1)
    for (md, fa), result in sorted(pairs.items()):
        if md < 1 and fa < lowest_fa:
            marks.append(_frontier_mark(Bound.BEST, system, ebn0_db, (md, fa), result))
            lowest_fa = fa
    # A sum strictly under the converse is excluded.
    if least := short_lower(converse["converse"]) * Fraction(999, 1000):
        shares = [Fraction(each) for each in ("0.01", "0.03", "0.1", "0.25", "0.5")]
        for share in sorted({*shares, *(1 - each for each in shares)}):
            errors = least * share, least * (1 - share)
            marks.append(_frontier_mark(Bound.CONVERSE, system, ebn0_db, errors, converse))
    return marks
