"""A practical scheme's errors, and its place between the converse and the proved bound."""

import math
import pickle
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from decimal import ROUND_CEILING, Context
from typing import Any

from rabound_exact.api import bound, knows_ka, resolve_inputs
from rabound_exact.api.ebn0.required import ebn0
from rabound_exact.api.result import Result
from rabound_exact.bounds.model.given import Given
from rabound_exact.bounds.model.parameters import EFFORT, JOBS
from rabound_exact.bounds.model.power import POWER_AXES, channel_uses, resolve_constraint
from rabound_exact.bounds.model.scenario import resolve_activity
from rabound_exact.deadline import Deadline
from rabound_exact.errors import InputError, UndecidedError
from rabound_exact.studies.simulation.confidence import Estimate, Sampling, estimate
from rabound_exact.studies.simulation.interface import SchemeFactory, Setting, load_scheme
from rabound_exact.studies.simulation.report import Gap, Simulation, frames_note
from rabound_exact.studies.simulation.scoring import Experiment, Score

BUILT_IN = ("sparc", "enhanced-sparc")
_MOST_USES, _MOST_USERS = 1 << 23, 100_000
# These say what system is simulated. Any other parameter only shapes the bound beside it.
_SYSTEM = ("k", "n", "real", "mean", "activity", "ka", "known_ka")
_ANALYSIS = ("preset", "inclusion", "decoder")
_BOUNDS_SHARE_OF_TIME = 1 / 4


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
    return Experiment(scheme, setting, activity, known, seed), described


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

    def gap(self, name: str, ebn0_db: float, target: str) -> Gap | None:
        options: dict[str, Any] = {key: self.keywords[key] for key in _SYSTEM if key in self.keywords}
        options |= {"converse": True} if name == "converse" else {"best": True, "prove_lower": False}
        try:
            self.deadline.check("running the frames")
            result = ebn0(target=target, time_limit=self.deadline.left(), **options)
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

    def gaps(self, ebn0_db: float, estimates: Mapping[str, Estimate]) -> dict[str, Gap]:
        worst = max(estimates.values(), key=lambda each: each.mean)
        target = Context(3, ROUND_CEILING).create_decimal(f"{worst.mean or worst.upper:.12g}")
        if target >= 1:
            self.notes.append("No gaps: the scheme fails every time.")
            return {}
        if not worst.mean:
            self.notes.append("No error was seen, so the gaps are taken at the interval's upper end.")
        found = {name: self.gap(name, ebn0_db, str(target)) for name in ("converse", "achievability")}
        return {name: gap for name, gap in found.items() if gap is not None}


def simulate_scheme(
    scheme: SchemeFactory | str, sampling: Sampling, keywords: Mapping[str, Any], *, gap: bool
) -> Simulation:
    deadline = Deadline.after(keywords.get("time_limit"))
    keywords = {name: value for name, value in keywords.items() if value is not None}
    progress = keywords.pop("progress", None)
    for name in EFFORT.keys() & keywords.keys():
        EFFORT[name].parse(keywords[name])
    jobs = JOBS.parse(keywords.pop("jobs", 1))
    parameters = {name: value for name, value in keywords.items() if name not in EFFORT}
    experiment, described = _prepare(scheme, parameters, sampling.seed)
    if parameters.keys() - {*_SYSTEM, *POWER_AXES}:
        # Whoever shapes the bound wants it, so a fault there is refused before the frames.
        resolve_inputs("pupe" if experiment.known_ka else "eps_md", parameters)
    comparison = _Comparison(keywords, deadline)
    # Under a time limit the frames take all that is left, so the bound goes first. Otherwise a faulty
    # scheme should show at once.
    beside = None if deadline.at is None else comparison.bound()

    done, missed, false, energy = 0, 0.0, 0.0, 0.0
    for score in _scores(experiment, sampling.trials, jobs, deadline, "design" in described):
        done, missed, false = done + 1, missed + score.missed, false + score.false
        energy = max(energy, score.energy)
        if progress:
            progress(done, sampling.trials)
    totals = {"pupe" if experiment.known_ka else "eps_md": missed, "eps_fa": false} if done else {}
    estimates = {name: estimate(total / done, done, sampling.confidence) for name, total in totals.items()}

    beside = comparison.bound() if deadline.at is None else beside
    gaps = comparison.gaps(described["ebn0_db"], estimates) if gap and done else {}
    return Simulation(
        done,
        sampling.seed,
        sampling.confidence,
        estimates,
        beside,
        described | {"largest_energy": round(energy, 9)},
        gaps,
        (*frames_note(done, sampling.trials), *comparison.notes),
        done == sampling.trials and comparison.in_time,
    )
