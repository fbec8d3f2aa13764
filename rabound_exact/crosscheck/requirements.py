"""A claimed required Eb/N0, judged in dB. Only proved ends decide."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from typing import Any

from rabound_exact.api import knows_ka, resolve_inputs
from rabound_exact.api.ebn0.converse import FORMS
from rabound_exact.api.ebn0.required import Requirement
from rabound_exact.api.ebn0.routes import resolve_targets
from rabound_exact.api.result import Result
from rabound_exact.arithmetic import Enclosure, working
from rabound_exact.bounds.analyses import SETTINGS, selected
from rabound_exact.bounds.model.given import Given
from rabound_exact.bounds.model.limits import MAX_EBN0_DB
from rabound_exact.bounds.model.parameters import PARAMETERS
from rabound_exact.bounds.model.power import POWER_AXES
from rabound_exact.bounds.model.scenario import peek_activity
from rabound_exact.bounds.model.spellings import VARIANCES
from rabound_exact.crosscheck.judgements import REQUIRED, Claim, Judgement, unknown
from rabound_exact.crosscheck.verdicts import Rules, Verdict, claimed
from rabound_exact.deadline import Deadline
from rabound_exact.errors import InputError, UndecidedError

# What a requirement takes beside parameters.
OPTIONS = ("level", "converse")
CONVERSES = tuple(FORMS)
_PROBE_GRID = 10**8


def error_quantities(parameters: Mapping[str, Any]) -> list[str]:
    """The errors that the targets refer to."""
    if "slots" in parameters:
        return [f"{parameters.get('level', 'slot')}_{side}" for side in ("md", "fa")]
    return ["pupe"] if knows_ka(parameters) else ["eps_md", "eps_fa"]


def setting_of(parameters: Mapping[str, Any]) -> dict[str, Any]:
    """The parameters of those errors, but for the power."""
    setting = {name: value for name, value in parameters.items() if name not in OPTIONS}
    if "slots" in setting and "ka" in setting and not {"mean", "activity"} & set(setting):
        setting["activity"] = f"fixed:{PARAMETERS['ka'].parse(setting.pop('ka'))}"
    # `ebn0` may lower the tail mass, and every other question must be about that bound.
    return Requirement(setting, converse=parameters.get("converse", False)).setting


def resolve_requirement(parameters: Mapping[str, Any]) -> dict[str, Any]:
    """Validate, and resolve the defaults."""
    if chosen := [name for name in (*POWER_AXES, *VARIANCES) if name in parameters]:
        raise InputError(f"{chosen[0]} is chosen by the search for a required Eb/N0: leave it out")
    if parameters.get("level", "slot") not in ("slot", "frame"):
        raise InputError("level must be slot or frame")
    if parameters.get("converse", "best") not in CONVERSES:
        raise InputError(f"converse must be one of {', '.join(CONVERSES)}")
    if "slots" not in parameters and (parameters.get("index_coding") or "level" in parameters):
        raise InputError("slots is required (--slots, or a column) for a curve of slotted ALOHA")
    setting, names = setting_of(parameters), error_quantities(parameters)
    given = Given(setting)
    resolve_targets(given, tuple(range(len(names))))
    inputs = resolve_inputs(
        FORMS[parameters["converse"]] if "converse" in parameters else names, setting | {"ebn0_db": 0}
    )
    del inputs["ebn0_db"]
    return inputs | given.inputs | {name: parameters[name] for name in OPTIONS if name in parameters}


def searched_for(result: Result, point: Mapping[str, Any]) -> dict[str, str]:
    """The inputs of the result that searches chose."""
    is_full_power = (
        result.inputs.get("power_constraint") == "none" or selected(result.inputs).has_exact_energy
    )
    has_p_prime = is_full_power or not point.keys().isdisjoint(VARIANCES)
    names = [*SETTINGS] if has_p_prime else ["power_fraction", *SETTINGS]
    return {name: result.inputs[name] for name in names if name in result.inputs and name not in point}


def users_of(claim: Claim) -> float:
    """The mean number of users, which is what a sum's cost grows with; 0 if the claim does not say."""
    with suppress(InputError):
        given = Given({name: claim.parameters.get(name) for name in ("ka", "mean", "activity")})
        activity = peek_activity(given)
        return float(given.peek("ka", 0) if activity is None else activity.mean)
    return 0.0


def claimed_decibels(claim: Claim) -> Enclosure | None:
    """The Eb/N0 that the claim stands for; None if it is no finite number."""
    value = claimed(claim.value)
    if value is None or claim.scale == "linear":
        return value
    if claim.scale == "snr" and value.lower <= 0:
        return None
    given = Given({name: claim.parameters.get(name) for name in ("k", "n", "real")})
    uses_a_bit = Fraction(given.require("n"), given.require("k") * (2 if given.peek("real") else 1))
    with working("arb", 128) as ctx:
        per_neper, power = 10 / ctx.log(ctx.exact(10)), ctx.from_enclosure(value)
        decibels = per_neper * ctx.log(power) if claim.scale == "snr" else power
        return ctx.enclosure(decibels + per_neper * ctx.log(ctx.exact(uses_a_bit)))


@dataclass(frozen=True)
class RowSearch:
    """A row's question: the `Requirement` of its parameters, within a deadline."""

    parameters: Mapping[str, Any]
    deadline: Deadline
    engine: str = "auto"

    def _requirement(self) -> Requirement:
        keywords = setting_of(self.parameters) | {"engine": self.engine, "time_limit": self.deadline.left()}
        if "slots" in keywords:
            # Left open, the radius would be searched for.
            keywords["radius"] = resolve_requirement(self.parameters).get("radius", keywords.get("radius"))
        return Requirement(
            keywords, **{name: self.parameters[name] for name in OPTIONS if name in self.parameters}
        )

    def search(self, *, prove_lower: bool = True) -> Result:
        return self._requirement().search(prove_lower=prove_lower)

    def compare(self, ebn0_db: Fraction) -> str:
        """Whether the targets are proved "met" there, proved "missed", or "undecided"."""
        if abs(ebn0_db) <= MAX_EBN0_DB and not self.deadline.expired():
            with suppress(UndecidedError):
                return self._requirement().compare(ebn0_db)
        return "undecided"

    def split_at(self, truth: Enclosure, limit: Enclosure) -> Enclosure:
        """Narrow `truth` to one side of a limit of tolerance that lies in it, if that can be proved."""
        lowest, highest = limit.float_ends()
        if not truth.overlaps(limit) or max(-lowest, highest) > MAX_EBN0_DB:
            return truth
        under = Fraction(math.floor(lowest * _PROBE_GRID) - 1, _PROBE_GRID)
        over = Fraction(math.ceil(highest * _PROBE_GRID) + 1, _PROBE_GRID)
        outcome = self.compare(over)
        if outcome == "missed":
            return truth.intersection(Enclosure.between(over, math.inf))
        if outcome == "met" and self.compare(under) == "met":
            return truth.intersection(Enclosure.between(-math.inf, under))
        return truth


def _verdict(truth: Enclosure, least: Enclosure, greatest: Enclosure) -> Verdict:
    """`least` and `greatest` are the value less and plus the tolerance."""
    if truth.is_below(least):
        return Verdict.ABOVE
    if greatest.is_below(truth):
        return Verdict.BELOW
    is_within = least.upper <= truth.lower and truth.upper <= greatest.lower
    return Verdict.AGREES if is_within else Verdict.UNDECIDED


def _searched(claim: Claim, requirement: RowSearch) -> Judgement:
    """What the search proves, with no verdict yet."""
    open_case = Judgement(claim, unknown(claim), Verdict.UNDECIDED, False, math.nan)
    try:
        result = requirement.search()
    except UndecidedError as error:
        return replace(open_case, reason=str(error))
    if REQUIRED not in result.values:
        return replace(open_case, reason=str(result.search))
    return replace(open_case, enclosure=result.proved_ebn0).with_chosen(
        searched_for(result, claim.parameters)
    )


def _judged(claim: Claim, rules: Rules, requirement: RowSearch, search: Callable[[], Judgement]) -> Judgement:
    if (value := claimed_decibels(claim)) is None:
        return Judgement(claim, unknown(claim), Verdict.INVALID, False, math.nan)
    least, greatest = (value.plus(Enclosure.of(sign * rules.atol_db)) for sign in (-1, 1))
    found = replace(search(), claim=claim)
    truth = found.enclosure
    estimate = float(truth)
    for limit in (greatest, least):
        if _verdict(truth, least, greatest) is Verdict.UNDECIDED:
            truth = requirement.split_at(truth, limit)
    verdict, reason = _verdict(truth, least, greatest), found.reason
    if verdict is Verdict.UNDECIDED and reason is None:
        reason = "the lower end could not be proved over all P'"
        if requirement.deadline.expired():
            reason = "the time ended"
        elif truth.is_finite:
            reason = "a limit of the tolerance lies between the proved ends"
        elif searched := [name for name in SETTINGS if name in found.chosen]:
            reason = f"the lower end is proved only for a given {searched[0]}"
    error = float(value) - estimate if math.isfinite(estimate) else math.nan
    passes = rules.passes(verdict, claim.safe_side)
    return replace(found, enclosure=truth, verdict=verdict, passes=passes, error=error, reason=reason)


def judge_requirements(task: tuple[Sequence[Claim], Rules, str, float | None]) -> list[Judgement]:
    """Judge claims that share their parameters, by the rules, with that engine and within those seconds."""
    claims, rules, engine, seconds = task
    requirement = RowSearch(claims[0].parameters, Deadline.after(seconds), engine)
    search = cache(lambda: _searched(claims[0], requirement))
    try:
        resolve_requirement(requirement.parameters)
        return [_judged(claim, rules, requirement, search) for claim in claims]
    except InputError as error:
        return [Judgement.of_bad_row(claim, str(error)) for claim in claims]
