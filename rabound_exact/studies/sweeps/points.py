"""A sweep's work at each point, and the record that it gives."""

import random
from dataclasses import dataclass
from functools import partial
from typing import Any

from rabound_exact.api import evaluate, knows_ka, resolve_inputs
from rabound_exact.api.details import Bracket
from rabound_exact.api.ebn0.required import FIRST_CANDIDATES, ebn0
from rabound_exact.api.result import REQUIRED, Result, unused_note
from rabound_exact.api.tail import with_lowered_tail
from rabound_exact.bounds.analyses import SETTINGS, candidates, setting_of
from rabound_exact.bounds.model.conventions import reasons_for_no_bound
from rabound_exact.bounds.model.parameters import PARAMETERS
from rabound_exact.deadline import Deadline
from rabound_exact.errors import InputError, OutOfTimeError, RoundingModeError, UndecidedError
from rabound_exact.studies.sweeps.grid import Grid
from rabound_exact.studies.sweeps.records import FAILED, OK, WIDE, Record

_PROBES = 50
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
    if task.names == (REQUIRED,):
        return ebn0(prove_lower=False, **task.keywords)
    if set(task.names) <= {"eps_md", "eps_fa"}:
        return with_lowered_tail(partial(evaluate, task.names), task.keywords)  # as `bound` does
    return evaluate(task.names, **task.keywords)


def evaluated(task: Task) -> Answer:
    whole = Deadline.after(task.keywords.get("time_limit"))
    unhurried = whole.share(_SURELY_UNHURRIED)
    is_search = task.names == (REQUIRED,)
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


def _resolved(point: dict[str, Any], names: tuple[str, ...], *, converse: bool) -> dict[str, Any]:
    if names != (REQUIRED,):
        return resolve_inputs(names, point)
    errors = "pupe" if knows_ka(point) else "eps_md"
    return resolve_inputs("converse" if converse else errors, point | {"ebn0_db": 0})


def _inputs_of_rows(grid: Grid, names: tuple[str, ...], *, converse: bool) -> set[str]:
    """The inputs that a sample of the points will state, with the settings that a search may choose."""
    inputs, errors = set(grid.names), []
    probes = random.Random(0).sample(range(grid.size), min(grid.size, _PROBES))
    for index in probes:
        try:
            resolved = _resolved(grid.point(index), names, converse=converse)
        except InputError as error:
            errors.append(str(error))
            continue
        inputs |= set(resolved)
        if setting := setting_of(resolved):
            inputs.add(setting)
    if len(errors) == len(probes) and len(set(errors)) == 1:
        raise InputError(f"every point tried fails alike: {errors[0]}")
    return inputs


@dataclass(frozen=True)
class Work:
    """What is computed at each point. With the grid, it gives a file its digest and its columns."""

    names: tuple[str, ...]
    effort: dict[str, Any]
    # The options of the search for Eb/N0 that are not at their defaults.
    search: dict[str, Any]
    # For a file that was begun when `best` compared only these bounds, and its digest did not name them.
    has_first_candidates: bool = False

    def digest(self, grid: Grid) -> str:
        search = dict(self.search)
        if search.get("best") is True and not self.has_first_candidates:
            search["best"] = sorted(
                {each.name for known in (False, True) for each in candidates(known=known)}
            )
        return grid.digest(self.names, self.effort | search)

    def columns(self, grid: Grid) -> list[str]:
        converse = "converse" in self.search
        inputs = _inputs_of_rows(grid, self.names, converse=converse)
        if "best" in self.search:
            inputs |= {"decoder", "sum_rule"}
            inputs |= {"penalty"} if self.has_first_candidates else {"codebook", *SETTINGS}
        has_variance = converse or inputs & {"p_prime", "frame_p_prime"}
        if inputs & {"ebn0_db", "snr", "snr_db"} and not has_variance:
            inputs.add("power_fraction")
        if inputs & {"radius_down", "radius_up"}:
            inputs |= {"radius", "radius_down", "radius_up"}
        parameters = [name for name in PARAMETERS if name in inputs]
        values = ["bound"] if converse else []
        values += [f"{name}_{end}" for name in self.names for end in ("lower", "upper")]
        return ["format", "sweep", "index", *parameters, "digits", "engine", *values, "status", "error"]

    def task(self, point: dict[str, Any], deadline: Deadline) -> Task:
        # A running point cannot be stopped from outside, so it is told when to stop.
        keywords = point | self.effort | self.search | {"time_limit": deadline.left()}
        if self.has_first_candidates:
            keywords["best"] = FIRST_CANDIDATES
        return Task(self.names, keywords)
