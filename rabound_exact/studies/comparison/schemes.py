"""Users' curves, point by point, and whether the converse excludes a point."""

import math
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from fractions import Fraction
from pathlib import Path
from typing import Any

from rabound_exact.api import evaluate, resolve_inputs
from rabound_exact.api.citation import as_typed, is_known
from rabound_exact.api.columns import Curve, CurvePoint, read_curves
from rabound_exact.arithmetic import Enclosure
from rabound_exact.bounds.model.given import Given
from rabound_exact.bounds.model.limits import MAX_EBN0_DB
from rabound_exact.bounds.model.parameters import PARAMETERS
from rabound_exact.bounds.model.spellings import SYSTEM, TARGETS
from rabound_exact.deadline import paced
from rabound_exact.errors import InputError
from rabound_exact.studies.simulation.confidence import estimate

# Of the interval whose upper end a simulated error is taken at, and that level in standard errors.
CONFIDENCE, _STANDARD_ERRORS = 0.999, Fraction("3.3")
_MOST_LABEL_LETTERS = 60

# Parameters as a certificate states them, so that equal settings compare equal.
Setting = dict[str, Any]


def setting_of(parameters: Mapping[str, Any], names: Iterable[str] = (*SYSTEM, *TARGETS)) -> Setting:
    given = Given({name: parameters.get(name) for name in names})
    for name in names:
        value = given.stated(name)
        # A fixed number of users is known, and a switch that is off says nothing.
        if value is not False and not (name == "known_ka" and "ka" in given):
            given.record(name, as_typed(value) if isinstance(value, Fraction) else value)
    return given.inputs


def check_setting(setting: Setting) -> None:
    resolve_inputs("converse", {"ebn0_db": 0} | setting)


class Exclusion(Enum):
    """What the converse says of a point."""

    UNDER = "under_converse"
    ALLOWED = "allowed"
    # The converse's conditions are not known to hold, or the point bounds no error.
    NOT_TESTED = "not_tested"


@dataclass(frozen=True)
class SchemePoint:
    curve: str
    row: int
    system: Setting
    ebn0_db: Fraction
    # Under "pupe", "eps_md" and "eps_fa": the simulated errors, or else the targets.
    errors: Mapping[str, Fraction]
    is_simulated: bool
    # Under the errors' names, and under "ebn0_db".
    standard_errors: Mapping[str, Fraction] = field(default_factory=dict)
    trials: int | None = None
    # Why the converse cannot be held against it, whatever its numbers.
    exemption: str | None = None

    @property
    def worst_error(self) -> Fraction:
        return max(self.errors.values())

    @property
    def setting(self) -> Setting | None:
        """The benchmark that its gaps are taken to. None for errors of 0 or 1, which are no targets."""
        if not Fraction(1, 10**100) < self.worst_error < 1:
            return None
        if len(self.errors) == 1 or (self.is_simulated and is_known(self.system)):
            return setting_of(self.system | {"known_ka": True, "target": self.worst_error})
        md, fa = (self.errors[name] or self.worst_error for name in ("eps_md", "eps_fa"))
        return setting_of(self.system | ({"target": md} if md == fa else {"target_md": md, "target_fa": fa}))

    def as_drawn(self) -> "SchemePoint":
        """A figure shows the larger of two simulated errors, so its bounds must hold both to that."""
        return (
            replace(self, errors=dict.fromkeys(self.errors, self.worst_error)) if self.is_simulated else self
        )

    def _largest_true_error(self, name: str) -> Fraction:
        error = self.errors[name]
        limits = [error + _STANDARD_ERRORS * self.standard_errors.get(name, 0)]
        if self.trials:
            limits.append(Fraction(estimate(float(error), self.trials, CONFIDENCE).upper))
        # With nothing to size it, a count of 0 is only known to be under the other error's count.
        return max(limits) or self.worst_error

    def exclusion(self) -> Exclusion:
        """The converse bounds the sum of MD and FA, and one error alone if lists hold at most Ka."""
        allowed = sum(map(self._largest_true_error, self.errors))
        if self.exemption is not None or not allowed:
            return Exclusion.NOT_TESTED
        spread = _STANDARD_ERRORS * self.standard_errors.get("ebn0_db", 0)
        highest = min(self.ebn0_db + spread, Fraction(MAX_EBN0_DB))
        least = evaluate("converse", **self.system, ebn0_db=highest, digits=12)["converse"]
        return Exclusion.UNDER if Enclosure.of(allowed).is_below(least) else Exclusion.ALLOWED


def _errors_from_targets(setting: Setting) -> dict[str, Fraction]:
    both = setting.get("target")
    if is_known(setting) and not {"target_md", "target_fa"} & setting.keys():
        stated = {"pupe": both}
    else:
        stated = {"eps_md": setting.get("target_md", both), "eps_fa": setting.get("target_fa", both)}
    return {name: PARAMETERS["target"].parse(value) for name, value in stated.items() if value is not None}


def _exemption(parameters: Mapping[str, Any], errors: Mapping[str, Fraction]) -> str | None:
    given = Given({name: parameters.get(name) for name in ("ka", "known_ka", "power_constraint")})
    if given.peek("power_constraint") == "none":
        return "its codewords need not meet the power constraint"
    # The per-user error of a fixed number of users is defined for lists of that size.
    if len(errors) == 1 and not (given.peek("known_ka") or ("ka" in given and "pupe" in errors)):
        return "a long list misses nothing, so give the false alarms, or --known-ka for lists of at most Ka"
    return None


def _scheme_point(label: str, point: CurvePoint, *, is_converse: bool) -> SchemePoint:
    system = setting_of(point.parameters, SYSTEM)
    check_setting(system)
    errors = {name: as_typed(error) for name, error in point.errors.items()}
    if not errors and not (errors := _errors_from_targets(setting_of(point.parameters))):
        raise InputError("the error that this Eb/N0 is required for is missing: give --target")
    if "pupe" in errors and len(errors) > 1:
        # Beside false alarms the per-user error stands for the misdetections, which it is not under.
        errors = {"eps_md": errors.pop("pupe")} | errors
    if errors.keys() == {"eps_fa"}:
        raise InputError("it has false alarms alone, which an empty list avoids: give the misdetections too")
    # A standard error of the per-user error stands for each error that the point has.
    shared = dict.fromkeys(errors, point.standard_errors["pupe"]) if "pupe" in point.standard_errors else {}
    return SchemePoint(
        label,
        point.row,
        system,
        as_typed(PARAMETERS["ebn0_db"].parse(point.parameters["ebn0_db"])),
        errors,
        bool(point.errors),
        shared | point.standard_errors,
        point.trials,
        "it is labelled a converse" if is_converse else _exemption(point.parameters, errors),
    )


def _named_curves(source: Any, flags: Mapping[str, Any], **reading: Any) -> list[tuple[str, Curve]]:
    """FILE#CURVE chooses a curve in that file alone."""
    if isinstance(source, str) and "#" in source and not os.path.exists(source):
        source, _, reading["curve"] = source.rpartition("#")
    name = Path(source).stem if isinstance(source, str | os.PathLike) and source != "-" else "scheme"
    return [(curve.label or name, curve) for curve in read_curves(source, flags, **reading)]


def labelled_curves(
    sources: Iterable[Any], flags: Mapping[str, Any], labels: Sequence[str] = (), **reading: Any
) -> dict[str, Curve]:
    """Every curve in the sources, under a printable label of its own. `labels` rename the first ones."""
    named = [each for source in sources for each in _named_curves(source, flags, **reading)]
    if len(labels) > len(named):
        raise InputError(f"there are more labels ({len(labels)}) than curves ({len(named)})")
    curves: dict[str, Curve] = {}
    for number, (written, curve) in enumerate(named, 1):
        text = str(labels[number - 1]) if number <= len(labels) else written
        words = "".join(letter if letter.isprintable() else " " for letter in text).split()
        label = " ".join(words)[:_MOST_LABEL_LETTERS]
        while not label or label in curves:
            label = f"{label} ({number})".strip()
        curves[label] = curve
    return curves


def points_of(curves: Mapping[str, Curve]) -> Iterator[SchemePoint]:
    for label, curve in curves.items():
        for point in paced(curve.points):
            try:
                yield _scheme_point(label, point, is_converse=curve.is_converse)
            except InputError as error:
                raise InputError(f"{label}, row {point.row}: {error}") from None


def likely_causes(point: SchemePoint) -> list[str]:
    """What most often puts a point under the converse."""
    system = point.system
    snr_shift = 10 * math.log10(system["n"] / (2 if system.get("real") else 1) / system["k"])
    uses = f"n = {system['n']} was taken as {'real' if system.get('real') else 'complex'} (see --real)"
    causes = [
        f"real against complex channel uses: {uses}, and a factor of 2 in the noise is 3.01 dB",
        f"SNR against Eb/N0: here Eb/N0 is the SNR per user {snr_shift:+.2f} dB",
        "fading or several antennas: the converse is for the Gaussian channel with one antenna",
    ]
    if len(point.errors) == 1:
        causes.append("lists of more than Ka messages: then give the false alarms too")
    if point.is_simulated and not point.trials and not any(point.standard_errors.values()):
        causes.append("too few frames: a column of trials or of standard errors would be allowed for")
    return causes
