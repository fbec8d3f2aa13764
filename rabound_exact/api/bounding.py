"""The public calls for a bound at a given power, and for its floors."""

from collections.abc import Collection
from dataclasses import replace
from functools import partial
from typing import Any, Unpack

from rabound_exact.api.arrays import broadcasting
from rabound_exact.api.evaluating import evaluate, knows_ka, split_effort
from rabound_exact.api.help import documented
from rabound_exact.api.keywords import Keywords
from rabound_exact.api.quantities.registry import QUANTITIES
from rabound_exact.api.quantities.sums import peek_targets
from rabound_exact.api.result import Result
from rabound_exact.api.tail import is_range_open, with_lowered_tail
from rabound_exact.bounds.model.power import POWER_AXES


def _evaluate_best(names: list[str], best: bool | Collection[str], **keywords: Any) -> Result:
    from rabound_exact.api.ebn0.routes import best_note, best_routes, chosen_keywords, least_error

    effort = split_effort(keywords, [QUANTITIES[names[0]]])[1]
    power = {name: keywords.pop(name) for name in POWER_AXES if name in keywords}
    with effort.deadline.applied():
        route, trial = least_error(best_routes(keywords, best), power, effort.halved())
        chosen = chosen_keywords(route, trial) | power
        result = evaluate(names, **{name: chosen[name] for name in chosen if not name.startswith("target")})
    assert route.candidate is not None
    details = {name: replace(result.about(name), best=route.candidate.name).to_json() for name in names}
    return replace(result, details=details, notes=(best_note(route.candidate), *result.notes))


@documented(["eps_md", "pupe"])
@broadcasting()
def bound(*, best: bool | Collection[str] = False, **keywords: Unpack[Keywords]) -> Result:
    """Enclose ε_MD and ε_FA of Theorem 1, or with `known_ka` or a fixed `ka` Polyanskiy's bound `pupe`.

    With neither `power_fraction` nor `p_prime`, a search chooses P' and the result reports it. With `best`
    it also chooses the proved bound whose largest error, over its target if there are targets, is least.
    Lists and arrays broadcast to a `ResultTable`, with `.lower`, `.upper`, `.to_pandas()` and `.plot()`.

    >>> import rabound_exact as rb
    >>> rb.bound(k=100, n=30000, real=True, ka=100, ebn0_db=1, digits=3).pupe < "0.05"
    True
    """
    names = ["pupe"] if knows_ka(keywords) else ["eps_md", "eps_fa"]
    if not best:
        return with_lowered_tail(partial(evaluate, names), keywords)
    if peek_targets(split_effort(keywords, [QUANTITIES[names[0]]])[0], range(len(names))):
        # Each bound then takes the tail mass that the targets call for, as in `ebn0`.
        return _evaluate_best(names, best, **keywords)
    return with_lowered_tail(partial(_evaluate_best, names, best), keywords, is_range_open)


@documented(["floor_md"])
@broadcasting()
def floor(**keywords: Unpack[Keywords]) -> Result:
    """Enclose the error floors of Proposition 2: the limits of the bound as the power grows.

    They promise no code. Lists and arrays broadcast, as in `bound`.

    >>> import rabound_exact as rb
    >>> rb.floor(k=32, n=500, mean=3, radius=0, digits=3).text("floor_md")
    '5.92e-4'
    """
    return evaluate(["floor_md", "floor_fa"], **keywords)
