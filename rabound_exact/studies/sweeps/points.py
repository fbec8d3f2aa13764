"""One point of a sweep: its evaluation, and the columns that its record needs."""

import random
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from rabound_exact.api import evaluate, knows_ka, resolve_inputs
from rabound_exact.api.details import Bracket
from rabound_exact.api.ebn0.required import ebn0
from rabound_exact.api.result import Result, unused_note
from rabound_exact.api.tail import with_lowered_tail
from rabound_exact.bounds.analyses import SETTINGS, setting_of
from rabound_exact.bounds.model.conventions import reasons_for_no_bound
from rabound_exact.bounds.model.parameters import PARAMETERS
from rabound_exact.deadline import Deadline
from rabound_exact.errors import InputError, OutOfTimeError, RoundingModeError, UndecidedError
from rabound_exact.studies.sweeps.grid import Grid
from rabound_exact.studies.sweeps.records import Record

# Not a formula's value but a search's, so it is swept alone.
REQUIRED_EBN0 = "ebn0_db"
OK, WIDE, FAILED = "ok", "wide", "failed"
_PROBES = 50
_CHOSEN_BY_BEST = {"decoder", "penalty", "sum_rule"}
# A search gets half of a point's time, and then settles for what it has.
_SURELY_UNHURRIED = 0.45


@dataclass(frozen=True)
class Task:
    names: tuple[str, ...]
    keywords: dict[str, Any]


@dataclass(frozen=True)
class Answer:
    record: Record
    # What the user should hear once, whichever point says it.
    notes: tuple[str, ...] = ()
    # Whether more time might have given another record.
    is_hurried: bool = False


def _result(task: Task) -> Result:
    if task.names == (REQUIRED_EBN0,):
        result: Result = ebn0(prove_lower=False, **task.keywords)
        return result
    if set(task.names) <= {"eps_md", "eps_fa"}:
        return with_lowered_tail(partial(evaluate, task.names), task.keywords)  # as `bound` does
    return evaluate(task.names, **task.keywords)


def evaluated(task: Task) -> Answer:
    whole = Deadline.after(task.keywords.get("time_limit"))
    unhurried = whole.share(_SURELY_UNHURRIED)
    is_search = task.names == (REQUIRED_EBN0,)
    try:
        result = _result(task)
    except RoundingModeError:
        raise
    except InputError as error:
        return Answer({"status": FAILED, "error": str(error)})
    except UndecidedError as error:
        is_hurried = isinstance(error, OutOfTimeError) or unhurried.expired()
        return Answer({"status": FAILED, "error": str(error)}, (), is_hurried)
    except Exception as error:
        return Answer({"status": FAILED, "error": f"{type(error).__name__}: {error}"})
    has_chosen = any(name in result.inputs.keys() - task.keywords for name in ("power_fraction", *SETTINGS))
    is_hurried = (unhurried if is_search or has_chosen or not result.complete else whole).expired()
    return Answer(_record(task, result), _notes(result), is_hurried)


def _record(task: Task, result: Result) -> Record:
    if task.names[0] not in result.values:
        return {"status": FAILED, "error": str(result.search)}
    ends = {
        f"{name}_{end}": text
        for name in task.names
        for end, text in zip(("lower", "upper"), result.ends(name), strict=True)
    }
    # Nothing in the inputs tells a converse's Eb/N0 from an achievable one.
    converse = result.search.converse if isinstance(result.search, Bracket) else None
    inputs = dict(result.inputs)
    if "pupe" in result.values and "known_ka" not in task.keywords:
        # The rows of a sweep keep the fields that it began with.
        inputs.pop("known_ka", None)
    return (
        inputs
        | ({"bound": converse} if converse else {})
        | ends
        | {"status": OK if result.complete else WIDE}
    )


def _notes(result: Result) -> tuple[str, ...]:
    notes = [unused_note(result.unused)] if result.unused else []
    return (*notes, *(f"Not a valid bound where {reason}." for reason in reasons_for_no_bound(result.inputs)))


def columns_for(grid: Grid, names: tuple[str, ...], search: Mapping[str, Any]) -> list[str]:
    """The file's columns. `search` has the options of the search for Eb/N0."""
    inputs, errors = grid.names | (_CHOSEN_BY_BEST if search.get("best") else set()), []
    probes = random.Random(0).sample(range(grid.size), min(grid.size, _PROBES))
    for index in probes:
        point, quantities = grid.point(index), names
        try:
            if names == (REQUIRED_EBN0,):
                point, quantities = point | {"ebn0_db": 0}, ("pupe" if knows_ka(point) else "eps_md",)
                quantities = ("converse",) if search.get("converse") else quantities
            resolved = resolve_inputs(quantities, point)
        except InputError as error:
            errors.append(str(error))
            continue
        inputs |= set(resolved)
        if setting := setting_of(resolved):
            inputs.add(setting)
    if len(errors) == len(probes) and len(set(errors)) == 1:
        raise InputError(f"every point tried fails alike: {errors[0]}")
    has_variance = search.get("converse") or inputs & {"p_prime", "frame_p_prime"}
    if inputs & {"ebn0_db", "snr", "snr_db"} and not has_variance:
        inputs.add("power_fraction")
    if inputs & {"radius_down", "radius_up"}:
        inputs |= {"radius", "radius_down", "radius_up"}
    ends = [f"{name}_{end}" for name in names for end in ("lower", "upper")]
    parameters = [name for name in PARAMETERS if name in inputs]
    ends = ["bound", *ends] if search.get("converse") else ends
    return ["format", "sweep", "index", *parameters, "digits", "engine", *ends, "status", "error"]
