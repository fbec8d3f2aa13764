"""A practical scheme's errors, and its place between the converse and the proved bound."""

import math
import pickle
from collections.abc import Iterator, Mapping
from dataclasses import astuple, dataclass, field, replace
from decimal import ROUND_CEILING, Context
from typing import Any

import numpy as np

from rabound_exact.api import bound, knows_ka, resolve_inputs
from rabound_exact.api.ebn0.required import ebn0
from rabound_exact.api.quantities.sums import peek_targets
from rabound_exact.api.result import Result
from rabound_exact.arithmetic.doubles import FloatArray
from rabound_exact.bounds.model.given import Given
from rabound_exact.bounds.model.parameters import EFFORT, JOBS
from rabound_exact.bounds.model.power import POWER_AXES, channel_uses, is_unconstrained, resolve_constraint
from rabound_exact.bounds.model.scenario import resolve_activity
from rabound_exact.bounds.model.spellings import SYSTEM, TARGETS
from rabound_exact.bounds.sums import FA, MD
from rabound_exact.deadline import Deadline
from rabound_exact.errors import InputError, OutOfTimeError, UndecidedError
from rabound_exact.exact import exact_text
from rabound_exact.studies.simulation.confidence import Estimate, Sampling, estimate
from rabound_exact.studies.simulation.interface import SchemeFactory, Setting, load_scheme
from rabound_exact.studies.simulation.report import Gap, Simulation, frames_note
from rabound_exact.studies.simulation.required import RequiredEbN0, search_ebn0
from rabound_exact.studies.simulation.scoring import Experiment, Score

BUILT_IN = ("sparc", "enhanced-sparc")
_MOST_USES, _MOST_USERS = 1 << 23, 100_000
_ANALYSIS = ("preset", "inclusion", "decoder")
_BOUNDS_SHARE_OF_TIME = 1 / 4
SCHEME_TRIALS = 100
# Errors to be seen at the target: by default, and at least. Resampling says little of fewer.
_USUAL_ERRORS, _FEWEST_ERRORS = 100, 10
_MOST_DEFAULT_TRIALS = 20_000


def _prepare(
    scheme: SchemeFactory | str, parameters: Mapping[str, Any], seed: int
) -> tuple[Experiment, dict[str, Any]]:
    """The experiment, and its description for the report."""
    given, known = Given(parameters), knows_ka(parameters)
    if "slots" in given or given.peek("index_coding"):
        raise InputError("slots and index_coding belong to the random code: a scheme has the whole frame")
    if "ka" in given and ("mean" in given or "activity" in given):
        raise InputError("give either ka or a law of the active users, not both")
    k, n, activity = given.require("k"), channel_uses(given), resolve_activity(given, known=known)
    if n != int(n):
        raise InputError("a scheme sends complex symbols, so n must be even when it counts real channel uses")
    if n > _MOST_USES or activity.mean > _MOST_USERS:
        raise InputError(f"a scheme is simulated up to n = {_MOST_USES} and a mean of {_MOST_USERS} users")
    setting = Setting(k, int(n), float(resolve_constraint(given)), float(activity.mean))
    described: dict[str, Any] = {"name": getattr(scheme, "__name__", type(scheme).__name__)}
    if not isinstance(scheme, str):
        if not callable(scheme):
            raise InputError("scheme must be a class or function that builds it from (setting, random)")
    elif (name := scheme.strip().lower().replace("_", "-")) in BUILT_IN:
        from rabound_exact.studies.simulation.sparc import choose_design

        scheme = design = choose_design(setting, enhanced=name == "enhanced-sparc")
        described = {"name": name, "design": {"sections": design.sections, "section_bits": design.bits}}
    elif all(scheme.rpartition(":")):
        load_scheme(scheme)
        described = {"name": scheme}
    else:
        raise InputError(
            f"unknown scheme {scheme[:60]!r}: choose from random, {', '.join(BUILT_IN)}, "
            "or name your own as FILE.py:NAME or MODULE:NAME"
        )
    described["inputs"] = given.inputs | {"known_ka": known}
    described["ebn0_db"] = round(10 * math.log10(setting.n * setting.power / k), 10) + 0.0
    return Experiment(scheme, setting, activity, known, seed, not is_unconstrained(given)), described


def _scores(
    experiment: Experiment, trials: int, jobs: int, deadline: Deadline, ours: bool
) -> Iterator[Score]:
    # Only a process of its own can be stopped in the middle of a user's code.
    if jobs == 1 and (deadline.at is None or not isinstance(experiment.scheme, str)):
        return experiment.in_this_process(trials, deadline, heeds_time=ours)
    try:
        pickle.dumps(experiment)
    except (pickle.PicklingError, AttributeError, TypeError):
        raise InputError("with jobs, the scheme must be defined at the top level of a module") from None
    return experiment.in_processes(trials, min(jobs, trials), deadline)


@dataclass
class _Comparison:
    """Asks for the bounds. One that cannot be had becomes a note, and never costs the frames."""

    keywords: Mapping[str, Any]
    deadline: Deadline
    notes: list[str] = field(default_factory=list)
    in_time: bool = True

    def bound(self) -> Result | None:
        left = self.deadline.left()
        options: dict[str, Any] = {"digits": 5, **self.keywords}
        options["time_limit"] = None if left is None else left * _BOUNDS_SHARE_OF_TIME
        if not any(name in options for name in _ANALYSIS):
            options["preset"] = "proved"
        try:
            result = bound(**options)
        except (InputError, UndecidedError) as error:
            self.notes.append(f"No bound is shown: {error}.")
            self.in_time &= left is None or isinstance(error, InputError)
            return None
        self.in_time &= left is None or result.complete
        return result

    def gap(self, name: str, ebn0_db: float, targets: Mapping[str, str]) -> Gap | None:
        options: dict[str, Any] = {key: self.keywords[key] for key in SYSTEM if key in self.keywords}
        options |= {"converse": True} if name == "converse" else {"best": True, "prove_lower": False}
        target = " and ".join(targets.values())
        try:
            self.deadline.check("running the frames")
            result = ebn0(time_limit=self.deadline.left(), **{**options, **targets})
        except (InputError, UndecidedError) as error:
            self.notes.append(f"No gap to the {name} bound: {error}.")
            return None
        finally:
            self.in_time &= not self.deadline.expired()
        if "ebn0_db" not in result.values:
            self.notes.append(f"No gap to the {name} bound: it does not reach errors of {target}.")
            return None
        # The end that is proved: nothing works below the converse's, and a random code works at the other.
        needed = float(result.ends("ebn0_db")[name != "converse"])
        return Gap(round(ebn0_db - needed, 4), target, needed, result)

    def gaps(self, ebn0_db: float, targets: Mapping[str, str]) -> dict[str, Gap]:
        found = {name: self.gap(name, ebn0_db, targets) for name in ("converse", "achievability")}
        return {name: gap for name, gap in found.items() if gap is not None}

    def gaps_at_errors(self, ebn0_db: float, estimates: Mapping[str, Estimate]) -> dict[str, Gap]:
        worst = max(estimates.values(), key=lambda each: each.mean)
        target = Context(3, ROUND_CEILING).create_decimal(f"{worst.mean or worst.upper:.12g}")
        if target >= 1:
            self.notes.append("No gaps: the scheme fails every time.")
            return {}
        if not worst.mean:
            self.notes.append("No error was seen, so the gaps are taken at the interval's upper end.")
        return self.gaps(ebn0_db, {"target": str(target)})


class _Runs:
    """The scheme's frames, at one Eb/N0 or at several."""

    def __init__(self, scheme: SchemeFactory | str, sampling: Sampling, keywords: Mapping[str, Any]) -> None:
        self.scheme, self.sampling = scheme, sampling
        self.deadline = Deadline.after(keywords.get("time_limit"))
        self.keywords = {name: value for name, value in keywords.items() if value is not None}
        self._progress = self.keywords.pop("progress", None)
        for name in EFFORT.keys() & self.keywords.keys():
            EFFORT[name].parse(self.keywords[name])
        self._jobs = JOBS.parse(self.keywords.pop("jobs", 1))
        self.parameters = {name: value for name, value in self.keywords.items() if name not in EFFORT}

    def prepared(self, **power: str) -> tuple[Experiment, dict[str, Any]]:
        experiment, described = _prepare(self.scheme, self.parameters | power, self.sampling.seed)
        if self.parameters.keys() - {*SYSTEM, *POWER_AXES, *TARGETS, "power_constraint"}:
            # Whoever shapes the bound wants it, so a fault there is refused before the frames.
            resolve_inputs("pupe" if experiment.known_ka else "eps_md", self.parameters | power)
        return experiment, described

    def run(self, experiment: Experiment, described: dict[str, Any]) -> tuple[list[Score], Simulation]:
        """The frames that the time allows, and their report, as yet without the bounds."""
        scores, (trials, seed, confidence) = [], astuple(self.sampling)
        for score in _scores(experiment, trials, self._jobs, self.deadline, "design" in described):
            scores.append(score)
            if self._progress:
                self._progress(len(scores), trials)
        done, estimates = len(scores), {}
        if done:
            missed, false = sum(each.missed for each in scores), sum(each.false for each in scores)
            totals = {"pupe" if experiment.known_ka else "eps_md": missed, "eps_fa": false}
            estimates = {name: estimate(total / done, done, confidence) for name, total in totals.items()}
        energies = {"largest_energy": round(max((each.energy for each in scores), default=0.0), 9)}
        if done and not experiment.limits_power:
            energies["mean_energy"] = round(sum(each.mean_energy for each in scores) / done, 9)
        notes, scheme = frames_note(done, trials), described | energies
        return scores, Simulation(done, seed, confidence, estimates, None, scheme, {}, notes, done == trials)


def _with_bounds(
    found: Simulation, beside: Result | None, gaps: dict[str, Gap], by: _Comparison
) -> Simulation:
    notes, complete = (*found.notes, *by.notes), found.complete and by.in_time
    return replace(found, bound=beside, gaps=gaps, notes=notes, complete=complete)


def _spent_db(ebn0_db: float, found: Simulation) -> float:
    """A scheme whose mean energy is over n P spends more than its nominal Eb/N0."""
    assert found.scheme is not None
    return ebn0_db + 10 * math.log10(max(found.scheme.get("mean_energy", 1), 1))


def _at_one_power(runs: _Runs, *, gap: bool) -> Simulation:
    experiment, described = runs.prepared()
    comparison = _Comparison(runs.keywords, runs.deadline)
    # Under a time limit the frames take all that is left, so the bound goes first. Otherwise a faulty
    # scheme should show at once.
    beside = comparison.bound() if runs.deadline.is_set else None
    _, found = runs.run(experiment, described)
    if not runs.deadline.is_set:
        beside = comparison.bound()
    gaps = {}
    if gap and found.trials:
        gaps = comparison.gaps_at_errors(_spent_db(described["ebn0_db"], found), found.estimates)
    return _with_bounds(found, beside, gaps, comparison)


def _trials_for(errors_per_frame: float, asked: int | None) -> int:
    if not errors_per_frame:
        raise InputError("with no active users there is no Eb/N0 to search for")
    usual, fewest = (math.ceil(errors / errors_per_frame) for errors in (_USUAL_ERRORS, _FEWEST_ERRORS))
    trials = asked or min(max(usual, SCHEME_TRIALS), _MOST_DEFAULT_TRIALS)
    if trials < max(fewest, _FEWEST_ERRORS):
        raise InputError(
            f"{trials} frames show too few errors at this target to find its Eb/N0: "
            f"give at least --trials {max(fewest, _FEWEST_ERRORS):.15g}"
        )
    return trials


def _searched(runs: _Runs, asked_trials: int | None, *, gap: bool) -> Simulation:
    experiment, _ = runs.prepared(ebn0_db="2")
    targets = peek_targets(Given(runs.parameters), (MD,) if experiment.known_ka else (MD, FA))
    assert targets is not None
    trials = _trials_for(float(min(targets)) * experiment.setting.mean, asked_trials)
    runs.sampling = replace(runs.sampling, trials=trials)
    grid: dict[float, Simulation] = {}

    def errors_at(ebn0_db: float) -> FloatArray:
        scores, grid[ebn0_db] = runs.run(*runs.prepared(ebn0_db=str(ebn0_db)))
        if not grid[ebn0_db].complete:
            seen = (
                f"; at {point:g} dB the errors are {' and '.join(f'{error:.3g}' for error in errors)}"
                for point, errors in _means(grid).items()
            )
            raise OutOfTimeError(f"the time limit ended the search for the scheme's Eb/N0{''.join(seen)}")
        return np.array([(each.missed, each.false)[: len(targets)] for each in scores])

    ebn0_db = search_ebn0(errors_at, [float(each) for each in targets], runs.sampling)
    names = ["target"] if len(set(targets)) == 1 else ["target_md", "target_fa"]
    stated = dict(zip(names, map(exact_text, targets), strict=False))
    nearest = min(point for point in grid if point >= ebn0_db.mean)
    found = replace(grid[nearest], required=RequiredEbN0(ebn0_db, stated, _means(grid)))
    comparison = _Comparison(runs.keywords | {"ebn0_db": str(nearest)}, runs.deadline)
    beside = comparison.bound()
    gaps = comparison.gaps(_spent_db(ebn0_db.mean, found), stated) if gap else {}
    return _with_bounds(found, beside, gaps, comparison)


def _means(grid: Mapping[float, Simulation]) -> dict[float, list[float]]:
    finished = sorted(point for point, found in grid.items() if found.complete)
    return {point: [each.mean for each in grid[point].estimates.values()] for point in finished}


def simulate_scheme(
    scheme: SchemeFactory | str,
    sampling: Sampling,
    keywords: Mapping[str, Any],
    *,
    gap: bool,
    has_trials: bool,
) -> Simulation:
    """With targets and no power, search for the Eb/N0. Unless the user gave trials, they suit the targets."""
    runs = _Runs(scheme, sampling, keywords)
    if runs.parameters.keys() & TARGETS and not runs.parameters.keys() & POWER_AXES:
        return _searched(runs, sampling.trials if has_trials else None, gap=gap)
    return _at_one_power(runs, gap=gap)
