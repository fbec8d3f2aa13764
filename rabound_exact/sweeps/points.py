"""One point of a sweep: its evaluation, and the columns that its record needs."""

import random
import time
from dataclasses import dataclass
from typing import Any

from rabound_exact.api import evaluate, knows_ka, resolve_inputs
from rabound_exact.errors import InputError, OutOfTimeError, UndecidedError
from rabound_exact.model.parameters import PARAMETERS
from rabound_exact.required import ebn0
from rabound_exact.result import Result
from rabound_exact.sweeps.grid import Grid
from rabound_exact.sweeps.records import Record

# Not a formula's value but a search's, so it is swept alone.
REQUIRED_EBN0 = "ebn0_db"
OK, WIDE, FAILED = "ok", "wide", "failed"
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


def evaluated(task: Task) -> Answer:
    start, limit = time.monotonic(), task.keywords.get("time_limit")

    def used(share: float) -> bool:
        return limit is not None and time.monotonic() - start > share * limit

    is_search = task.names == (REQUIRED_EBN0,)
    try:
        result = ebn0(**task.keywords) if is_search else evaluate(task.names, **task.keywords)
    except InputError as error:
        return Answer({"status": FAILED, "error": str(error)})
    except UndecidedError as error:
        is_hurried = isinstance(error, OutOfTimeError) or used(_SURELY_UNHURRIED)
        return Answer({"status": FAILED, "error": str(error)}, (), is_hurried)
    except Exception as error:
        return Answer({"status": FAILED, "error": f"{type(error).__name__}: {error}"})
    has_chosen = any(name in result.inputs.keys() - task.keywords for name in ("power_fraction", "penalty"))
    is_hurried = used(_SURELY_UNHURRIED if is_search or has_chosen or not result.complete else 1)
    return Answer(_record(task, result), _notes(result), is_hurried)


def _record(task: Task, result: Result) -> Record:
    if task.names[0] not in result.values:
        causes = [note for note in result.notes if "floor" in note] or result.notes
        return {"status": FAILED, "error": " ".join(causes)}
    ends = {
        f"{name}_{end}": text
        for name in task.names
        for end, text in zip(("lower", "upper"), result.ends(name), strict=True)
    }
    return result.inputs | ends | {"status": OK if result.complete else WIDE}


def _notes(result: Result) -> tuple[str, ...]:
    notes = [note for note in result.notes if note.startswith("Not used here")]
    if any(details.get("proof") == "not_a_bound" for details in result.details.values()):
        notes.append("Some points follow a convention under which the value is not a valid bound.")
    return tuple(notes)


def columns_for(grid: Grid, names: tuple[str, ...], chosen: set[str]) -> list[str]:
    """The file's columns. `chosen` names further inputs that the search sets."""
    inputs, errors = grid.names | chosen, []
    probes = random.Random(0).sample(range(grid.size), min(grid.size, _PROBES))
    for index in probes:
        point, quantities = grid.point(index), names
        try:
            if names == (REQUIRED_EBN0,):
                point, quantities = point | {"ebn0_db": 0}, ("pupe" if knows_ka(point) else "eps_md",)
            resolved = resolve_inputs(quantities, point)
        except InputError as error:
            errors.append(str(error))
            continue
        inputs |= set(resolved) | ({"penalty"} if resolved.get("decoder") == "penalised" else set())
    if len(errors) == len(probes) and len(set(errors)) == 1:
        raise InputError(f"every point tried fails alike: {errors[0]}")
    if inputs & {"ebn0_db", "snr", "snr_db"} and not inputs & {"p_prime", "frame_p_prime"}:
        inputs.add("power_fraction")
    if inputs & {"radius_down", "radius_up"}:
        inputs |= {"radius", "radius_down", "radius_up"}
    ends = [f"{name}_{end}" for name in names for end in ("lower", "upper")]
    parameters = [name for name in PARAMETERS if name in inputs]
    return ["format", "sweep", "index", *parameters, "digits", "engine", *ends, "status", "error"]
