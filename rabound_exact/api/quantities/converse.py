"""The converses, as quantities."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from rabound_exact.api.details import ValueDetails
from rabound_exact.api.quantities.job import Job, Outcome
from rabound_exact.arithmetic import Context, Enclosure, Number, bits_for, working
from rabound_exact.bounds.converse import FANO, NEVER_SUMMED, PROVED, SINGLE_USER, Converse, ConverseSum
from rabound_exact.bounds.effort import Effort, refined
from rabound_exact.bounds.model.given import Given
from rabound_exact.bounds.model.power import Level, channel_uses, resolve_constraint
from rabound_exact.bounds.model.scenario import resolve_activity
from rabound_exact.bounds.standing import Standing
from rabound_exact.errors import InputError

_VANISHING = Enclosure.of(NEVER_SUMMED * 10**50)
_COARSE_DIGITS = 15
_FIELD_NOTE = (
    "{} is the field's form: it bounds the per-user error of lists of at most Ka, and leaves collisions "
    "aside. The proved converse for Definition 1 is the quantity converse."
)
_PROVED_NOTE = (
    "converse is proved for Definition 1, collisions included. It bounds P_MD + P_FA of every code from "
    "below, and P_MD alone if Ka is known and lists hold at most Ka."
)


def resolve_converse(given: Given, form: str) -> Converse:
    if "ka" in given and ("mean" in given or "activity" in given):
        raise InputError("give either ka or an activity law, not both")
    if given.peek("power_constraint") == "none":
        raise InputError(
            "the converses are for codes whose every codeword meets the power constraint, so they do not "
            "hold with power_constraint = none: leave it out"
        )
    k = given.require("k")
    # At a given Eb/N0 the single-user form is the same for every n.
    n = None if form == SINGLE_USER and "n" not in given else channel_uses(given)
    given.peek("real")
    given.peek("known_ka")
    activity = resolve_activity(given, known=True)
    given.note(_PROVED_NOTE if form == PROVED else _FIELD_NOTE.format(form))
    return Converse(form, k, n, activity)


def energy_at(converse: Converse, ebn0_db: Fraction) -> Level:
    """n P."""
    return Level(Fraction(converse.k), ebn0_db)


def _resolve_energy(given: Given, converse: Converse) -> Level:
    if "snr" not in given and "snr_db" not in given:
        return energy_at(converse, given.require("ebn0_db"))
    return resolve_constraint(given) / Level(1 / Fraction(channel_uses(given)))


def converse_outcome(converse: Converse, energy: Level, effort: Effort) -> Outcome:
    def compute(ctx: Context) -> Number:
        return ConverseSum(ctx, converse).at(energy, effort.expired)

    # Under a time limit the first pass is a coarse one, so that there is always something to return.
    first = replace(effort, digits=min(effort.digits, _COARSE_DIGITS)) if effort.deadline.is_set else effort
    with working(effort.engine, bits_for(first.digits)) as ctx:
        value = ctx.enclosure(compute(ctx)).intersection(Enclosure.between(0, 1))
    # More precision does not bring back what is never summed.
    if not (effort.is_met_by(value) or effort.expired() or value.is_below(_VANISHING)):
        value = value.intersection(refined(compute, effort))
    errors = "definition_1" if converse.form == PROVED else "per_user_error"
    return Outcome(value, ValueDetails(Standing.COMPLETE, converse_for=errors))


def _job(given: Given, form: str) -> Job:
    converse = resolve_converse(given, form)
    energy = _resolve_energy(given, converse)

    def run(effort: Effort, names: Sequence[str]) -> list[Outcome]:
        return [converse_outcome(converse, energy, effort)]

    return run


def single_user(given: Given) -> Job:
    return _job(given, SINGLE_USER)


def fano(given: Given) -> Job:
    return _job(given, FANO)


def proved(given: Given) -> Job:
    return _job(given, PROVED)
