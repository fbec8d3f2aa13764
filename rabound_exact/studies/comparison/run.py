"""Reading the curves, testing them against the converse, and computing the benchmark that they need."""

import math
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

from rabound_exact.api import bound as bound_at
from rabound_exact.api import evaluate
from rabound_exact.api.arrays import answers_at
from rabound_exact.api.citation import as_typed, is_known
from rabound_exact.api.columns import Curve
from rabound_exact.api.ebn0.required import ebn0
from rabound_exact.api.quantities.sums import peek_targets
from rabound_exact.api.result import Result
from rabound_exact.api.table import Answer
from rabound_exact.bounds.model.given import Given, unknown_name
from rabound_exact.bounds.model.parameters import JOBS, PARAMETERS
from rabound_exact.bounds.model.spellings import SYSTEM, TARGETS, standard_keywords
from rabound_exact.bounds.sums import FA, MD
from rabound_exact.deadline import Deadline
from rabound_exact.errors import InputError, OutOfTimeError
from rabound_exact.progress import Progress, with_notebook_bar
from rabound_exact.studies.comparison.benchmark import Bound, frontier_marks, frontier_weights, mark_of
from rabound_exact.studies.comparison.outcome import Comparison, setting_text
from rabound_exact.studies.comparison.schemes import (
    Exclusion,
    SchemePoint,
    Setting,
    check_setting,
    labelled_curves,
    points_of,
    setting_of,
)
from rabound_exact.studies.sweeps.axes import axis_of

# These shape the field's usual bound alone.
USUAL_OPTIONS = ("dt", "dt_max_ka")
OPTIONS = (*SYSTEM, *TARGETS, "ebn0_db", "power_constraint", *USUAL_OPTIONS)
_READING = ("columns", "sheet", "decimal", "axes", "curve", "renames")
_MOST_SETTINGS = 2000
_SECONDS_FOR_THE_TEST = 0.5


def _flags_and_ranges(keywords: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, list[Any]]]:
    flags, ranges = {}, {}
    for name, value in keywords.items():
        if name not in PARAMETERS:
            raise unknown_name("parameter", name, dict.fromkeys(OPTIONS))
        if name not in OPTIONS:
            raise InputError(
                f"{name} is no setting of a comparison, whose bounds choose their own parameters"
            )
        if len(axis := axis_of(name, value)) == 1:
            flags[name] = axis[0]
        elif name in (*SYSTEM, *TARGETS) and len(axis) <= _MOST_SETTINGS:
            ranges[name] = [axis[index] for index in range(len(axis))]
        else:
            raise InputError(f"{name} has {len(axis)} values, which is too many for a comparison")
    return flags, ranges


def _settings(
    points: Sequence[SchemePoint], flags: Mapping[str, Any], ranges: Mapping[str, list[Any]]
) -> Iterator[Setting]:
    """Where the benchmark is wanted: at each point, and over the ranges in each setting of the points."""
    yield from filter(None, (each.setting for point in points for each in (point, point.as_drawn())))
    bases = [flags]
    if points:
        bases = [{**point.system, **flags} if point.is_simulated else point.setting or {} for point in points]
        replaced = {*ranges, *(("ka", "mean", "activity") if ranges.keys() & {"ka", "mean"} else ())}
        bases = _distinct([{name: base[name] for name in base if name not in replaced} for base in bases])
    if math.prod(map(len, [bases, *ranges.values()])) > _MOST_SETTINGS:
        raise InputError(f"the ranges make more than the limit of {_MOST_SETTINGS} points")
    if ranges or not points:
        for base, values in product(bases, product(*ranges.values())):
            setting = setting_of({**base, **dict(zip(ranges, values, strict=True))})
            check_setting(setting)
            if peek_targets(Given(setting), (MD,) if is_known(setting) else (MD, FA)):
                yield setting
            elif not points:
                raise InputError("target is required (--target), or target_md and target_fa")


def _points(curves: Mapping[str, Curve], ranges: Mapping[str, Any]) -> list[SchemePoint]:
    try:
        return list(points_of(curves))
    except InputError as error:
        if not ranges:
            raise
        listed = " and ".join(ranges)
        raise InputError(f"{error} (a list for {listed} only says where to compute the benchmark)") from None


def _is_list_of_paths(source: Any) -> bool:
    return isinstance(source, list | tuple) and all(isinstance(each, str | os.PathLike) for each in source)


def _distinct(settings: Sequence[Any]) -> list[Any]:
    return list({repr(setting): setting for setting in settings}.values())


def _with_frontier(found: Comparison, flags: Mapping[str, Any], **effort: Any) -> Comparison:
    system, ebn0_db = setting_of(flags, SYSTEM), as_typed(PARAMETERS["ebn0_db"].parse(flags["ebn0_db"]))
    converse = evaluate("converse", **system, ebn0_db=ebn0_db)
    at = system | {"ebn0_db": ebn0_db, "best": True, "digits": 4}
    answers = answers_at(bound_at, [at | weights for weights in frontier_weights()], **effort)
    results = [answer for answer in answers if isinstance(answer, Result)]
    marks = frontier_marks(system, ebn0_db, results, converse)
    notes = [
        f"A point of the frontier is missing: {each}." for each in answers if not isinstance(each, Result)
    ]
    if all(mark.bound is not Bound.BEST for mark in marks):
        notes.append("No bound here proves both errors to be under 1.")
    is_complete = len(results) == len(answers) and not effort["deadline"].expired()
    return replace(found, frontier=tuple(marks), notes=(*found.notes, *notes), complete=is_complete)


def _check_frontier(flags: Mapping[str, Any], ranges: Mapping[str, Any]) -> None:
    if "ebn0_db" not in flags or ranges or flags.keys() & TARGETS:
        raise InputError("a frontier is for one setting at one Eb/N0: give --ebn0-db, and no target or range")
    check_setting(system := setting_of(flags, SYSTEM))
    if is_known(system):
        raise InputError(
            "with Ka known a list has Ka messages, so there is no trade-off: give --mean or --activity alone"
        )


def _with_benchmark(
    found: Comparison, tasks: Sequence[tuple[Bound, Setting]], answers: Sequence[Answer]
) -> Comparison:
    marks, notes, is_complete = [], [], found.complete
    for (bound, setting), answer in zip(tasks, answers, strict=True):
        if isinstance(answer, Result) and (mark := mark_of(bound, setting, answer)):
            marks.append(mark)
            is_complete &= answer.complete
        elif isinstance(answer, OutOfTimeError):
            notes.append("The time limit ran out before the benchmark was finished.")
            is_complete = False
        else:
            why = answer.search if isinstance(answer, Result) else answer
            notes.append(
                f"{bound.label(known=is_known(setting))} has no point at {setting_text(setting)}: {why}"
            )
            is_complete &= isinstance(answer, Result) or bound is not Bound.BEST
    return replace(
        found, marks=tuple(marks), notes=(*found.notes, *dict.fromkeys(notes)), complete=is_complete
    )


@with_notebook_bar("Comparing")
def compare(
    *sources: Any,
    labels: str | Sequence[str] = (),
    frontier: bool = False,
    jobs: int | str | None = None,
    time_limit: float | str | None = None,
    progress: Progress | None = None,
    echo: Callable[[str], None] | None = None,
    **keywords: Any,
) -> Comparison:
    """Place schemes' curves between the best proved bound and the converse, or give that benchmark alone.

    A source is any file or table that `check_table` reads, of required Eb/N0 or of simulated errors against
    Eb/N0, and `labels` rename its curves. The keywords are `k`, `n`, `real`, the users and the targets. A
    list, or a range such as "25:300:25", says where to compute the benchmark beside the curves' own points.
    `frontier` gives the proved trade-off of MD against FA at `ebn0_db`.

    The answer is false if a point is proved to lie under the converse, or if the work is not finished. That
    test comes first, and `echo` is called with each failure as soon as it is found.

    >>> import rabound_exact as rb
    >>> found = rb.compare({"Ka": [2], "EbN0_dB": [6.5]}, k=16, n=200, target=0.05, labels="mine")
    >>> row = found.rows[0]
    >>> found.passed, row["curve"], 0 < row["gap_to_bound_db"] < row["gap_to_converse_db"]
    (True, 'mine', True)
    """
    deadline = Deadline.after(time_limit)
    effort = {"jobs": JOBS.parse(1 if jobs is None else jobs), "deadline": deadline, "progress": progress}
    reading = {name: value for name in _READING if (value := keywords.pop(name, None)) is not None}
    stated = {name: value for name, value in standard_keywords(keywords).items() if value is not None}
    flags, ranges = _flags_and_ranges(stated)
    usual = {name: flags.pop(name) for name in USUAL_OPTIONS if name in flags}
    if len(sources) == 1 and _is_list_of_paths(sources[0]):
        sources = tuple(sources[0])
    if frontier:
        _check_frontier(flags, ranges)
    elif not sources and "ebn0_db" in flags:
        raise InputError("the benchmark finds the Eb/N0: leave ebn0_db out, or ask for --frontier")

    # The test against the converse is quick, and is made however short the limit.
    patience = deadline.shifted(_SECONDS_FOR_THE_TEST)
    with patience.applied():
        curves = labelled_curves(sources, flags, [labels] if isinstance(labels, str) else labels, **reading)
        points = _points(curves, ranges)
        notes = [f"{label}: {note}" for label, curve in curves.items() for note in curve.notes]
        settings = _distinct(list(_settings(points, flags, ranges))) if points or not frontier else []
    if len(settings) > _MOST_SETTINGS:
        raise InputError(f"the curves have {len(settings)} settings, past the limit of {_MOST_SETTINGS}")
    exclusions = [Exclusion.NOT_TESTED if patience.expired() else point.exclusion() for point in points]
    found = Comparison(tuple(points), tuple(exclusions), notes=tuple(notes), complete=not patience.expired())
    if echo is not None and (failures := found.failure_lines()):
        echo(failures[0])

    if frontier:
        found = _with_frontier(found, flags, **effort)
    tasks = list(product(Bound, settings))
    answers = answers_at(ebn0, [setting | bound.options(usual) for bound, setting in tasks], **effort)
    return _with_benchmark(found, tasks, answers)
