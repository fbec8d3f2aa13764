"""The Eb/N0 under which no code meets the targets, as a result."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any, Unpack

from rabound_exact.api import assemble, knows_ka, split_effort
from rabound_exact.api.details import Bracket, End, UnderConverse
from rabound_exact.api.ebn0.routes import refuse_searched
from rabound_exact.api.keywords import Keywords
from rabound_exact.api.quantities.converse import converse_outcome, energy_at, resolve_converse
from rabound_exact.api.quantities.job import Outcome
from rabound_exact.api.quantities.registry import QUANTITIES
from rabound_exact.api.result import Result
from rabound_exact.arithmetic import Enclosure, bits_for, working
from rabound_exact.bounds.converse import FANO, PROVED, SINGLE_USER, Converse, ConverseSum
from rabound_exact.bounds.effort import Effort
from rabound_exact.bounds.model.activity import fixed
from rabound_exact.bounds.model.given import Given, unknown_name
from rabound_exact.bounds.model.limits import MAX_EBN0_DB
from rabound_exact.bounds.model.parameters import EFFORT
from rabound_exact.bounds.model.power import POWER_AXES
from rabound_exact.bounds.model.spellings import standard_keywords
from rabound_exact.bounds.search.crossing import last_above
from rabound_exact.errors import InputError, OutOfTimeError, UndecidedError
from rabound_exact.exact import parse_exact

FORMS = {"best": PROVED, "single-user": SINGLE_USER, "fano": FANO}
STEP_DB = Fraction(1, 10_000)
_WIDEST_BRACKET_DB = Fraction(1, 1000)
_REACH = int(MAX_EBN0_DB / STEP_DB)
_SEARCH_DIGITS = 9


def _resolve_target(given: Given, form: str, *, known: bool) -> Fraction:
    """What the converse is held against: the target for MD, plus that for FA unless Ka is known."""
    if known and "ka" not in given:
        given.record("known_ka", True)
    elif not known and form != PROVED:
        raise InputError("the single-user and Fano converses are for known Ka: give ka, or known_ka")
    both = given.peek("target")
    target_md, target_fa = given.peek("target_md", both), given.peek("target_fa", both)
    if target_md is None and target_fa is None:
        raise InputError("target is required (--target), or target_md and target_fa")
    if target_md is None or (target_fa is None and not known):
        missing = "target_md" if target_md is None else "target_fa"
        raise InputError(f"{missing} is missing: give it too, or give target for both")
    if target_fa in (None, target_md):
        given.record("target", target_md)
    else:
        given.record("target_md", target_md)
        given.record("target_fa", target_fa)
    return Fraction(target_md if known else target_md + target_fa)


def _claim(name: str, *, known: bool) -> str:
    """What is excluded, with the conditions."""
    if not known:
        return "no code meets the targets"
    error = "MD" if name == PROVED else "the per-user error"
    return f"no code whose lists hold at most Ka messages meets the target for {error}, whatever its FA"


def _estimate_step(converse: Converse, target: Fraction, start: int, effort: Effort) -> int:
    with working("arb", bits_for(_SEARCH_DIGITS)) as ctx:
        total, level = ConverseSum(ctx, converse), ctx.exact(target)

        def excess(step: int) -> float:
            value = total.at(energy_at(converse, step * STEP_DB), effort.expired, target / 10**12)
            if effort.expired():
                raise OutOfTimeError("the time limit ended the search for the converse's Eb/N0")
            return ctx.estimate(ctx.log(value / level)) if ctx.is_less(ctx.exact(0), value) else -math.inf

        return last_above(excess, start, _REACH)


def _certified_end(
    converse: Converse, target: Fraction, step: int, effort: Effort, *, above: bool
) -> tuple[Fraction, Outcome]:
    """The Eb/N0 at this step, or else at the next one outward, where the converse is proved on its side."""
    for attempt in (step, step - 1 if above else step + 1):
        ebn0_db = attempt * STEP_DB
        outcome = converse_outcome(converse, energy_at(converse, ebn0_db), effort)
        level = Enclosure.of(target, outcome.value.bits + 64)
        if level.is_below(outcome.value) if above else outcome.value.is_below(level):
            return ebn0_db, outcome
    if effort.expired():
        raise OutOfTimeError("the time limit ended the search for the converse's Eb/N0")
    raise UndecidedError("the converse is too flat in Eb/N0 to be told from the target: ask for more digits")


def converse_ebn0(*, form: str = "best", **keywords: Unpack[Keywords]) -> Result:
    """Bracket, to 0.0001 dB, the Eb/N0 at which a converse meets `target`, or `target_md` and `target_fa`.

    At the lower end of `ebn0_db` and below it, provably no code meets the targets; with Ka known, no code
    whose lists hold at most Ka messages meets the target for MD. From the upper end on, this converse
    excludes nothing. `form` is "best", which is proved for Definition 1, or one of the field's
    forms for known Ka, "single-user" and "fano". The result also has the converse's value at the lower end.
    """
    name = FORMS.get(str(form).strip().lower().replace("_", "-"))
    if name is None:
        raise unknown_name("converse", str(form), FORMS)
    parameters = standard_keywords(keywords)
    given, effort = split_effort(parameters, [QUANTITIES[name]])
    refuse_searched(given, POWER_AXES)
    if "slots" in given:
        raise InputError("a converse holds for every code, slotted or not: leave slots out")
    converse = resolve_converse(given, name)
    known = knows_ka(parameters)
    target = _resolve_target(given, name, known=known)

    # One count of users is cheap, and crosses the target near where the law does.
    typical = replace(converse, activity=fixed(max(1, round(converse.activity.mean))))
    step = _estimate_step(converse, target, max(-_REACH, _estimate_step(typical, target, 0, effort)), effort)
    if step < -_REACH:
        raise UndecidedError(
            f"the converse excludes no Eb/N0: it allows these targets even at -{MAX_EBN0_DB} dB"
        )
    enough = replace(effort, digits=max(effort.digits, _SEARCH_DIGITS))
    lower, at_lower = _certified_end(converse, target, step, enough, above=True)
    given.record("ebn0_db", lower)
    if step == _REACH:
        given.note(f"At every Eb/N0 up to the limit of {MAX_EBN0_DB} dB, {_claim(name, known=known)}.")
        return assemble(given, effort, {name: at_lower}, UnderConverse(name))
    upper, _ = _certified_end(converse, target, step + 1, replace(effort, digits=_SEARCH_DIGITS), above=False)
    given.note(
        f"This is a converse: at the lower end of ebn0_db, and below it, {_claim(name, known=known)}. "
        "It does not say that a code exists above it."
    )
    outcomes = {"ebn0_db": Outcome(Enclosure.between(lower, upper)), name: at_lower}
    return assemble(given, effort, outcomes, Bracket(End.PROVED, converse=name))


def judge_converse(
    inputs: Mapping[str, Any], ends: Mapping[str, str], name: str, value_at: Callable[[Fraction], Enclosure]
) -> tuple[bool | None, str]:
    """Whether a stored bracket of the converse `name` holds (None for undecided), and why.

    `value_at` recomputes that converse at an Eb/N0, with the other inputs as they are.
    """
    given = Given({key: value for key, value in inputs.items() if key not in EFFORT})
    target = _resolve_target(given, name, known=knows_ka(inputs))
    lower, upper = (parse_exact(ends[end], "ebn0_db") for end in ("lower", "upper"))
    if lower != given.peek("ebn0_db") or not 0 < upper - lower <= _WIDEST_BRACKET_DB:
        return False, "the bracket must be at most 0.001 dB wide and start at the Eb/N0 of the inputs"
    at_lower, at_upper = value_at(lower), value_at(upper)
    level = Enclosure.of(target, at_lower.bits + 64)
    if at_lower.is_below(level):
        return False, "the converse does not exclude the lower end"
    if level.is_below(at_upper):
        return False, "the converse excludes the upper end too"
    if level.is_below(at_lower) and at_upper.is_below(level):
        return True, "the converse excludes the lower end, and not the upper end"
    return None, "the converse is not told from the target at an end"
