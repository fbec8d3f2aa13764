"""A report's pictures: a curve of required Eb/N0 over ours, or each value's error."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from rabound_exact.api.plotting import Chart, Curve, label_of
from rabound_exact.api.plotting.labels import REQUIRED_EBN0
from rabound_exact.bounds.analyses import SETTINGS
from rabound_exact.bounds.model.parameters import PARAMETERS
from rabound_exact.bounds.model.spellings import USERS
from rabound_exact.crosscheck.judgements import Claim, Judgement, where
from rabound_exact.crosscheck.requirements import claimed_decibels, users_of
from rabound_exact.crosscheck.verdicts import Verdict
from rabound_exact.tables.table import printable

_STYLES = {
    Verdict.AGREES: ("tab:green", "o"),
    Verdict.ABOVE: ("tab:orange", "^"),
    Verdict.BELOW: ("tab:red", "v"),
    Verdict.UNDERFLOW: ("tab:gray", "s"),
    Verdict.UNDECIDED: ("tab:purple", "d"),
    Verdict.INVALID: ("black", "x"),
}
_LEAST_ERROR, _GREATEST_ERROR = 1e-17, 1e3
_OTHER_AXES = ("target", "target_md", "target_fa", "n", "k", "slots", "radius", *SETTINGS)
# These are chosen point by point, so they do not tell one curve from another.
_TUNED = ("k_min", "k_max", "slots", "radius", "radius_down", "radius_up", *SETTINGS)


def _by_verdict(
    judgements: Sequence[Judgement], place: Callable[[Judgement], tuple[float, float]], prefix: str = ""
) -> Iterator[Curve]:
    for verdict, (colour, marker) in _STYLES.items():
        if points := [place(each) for each in judgements if each.verdict is verdict]:
            label = f"{prefix}{verdict} ({len(points)})"
            yield Curve(label, points, color=colour, marker=marker, markersize=5, linestyle="")


def error_plot(judgements: Sequence[Judgement], source: str, rtol: float) -> Any:
    """Each value's relative error against its row. Errors off the scale, or unknown, sit at its edge."""

    def place(each: Judgement) -> tuple[float, float]:
        size = _GREATEST_ERROR if math.isnan(each.error) else abs(each.error)
        return each.claim.row, min(max(size, _LEAST_ERROR), _GREATEST_ERROR)

    curves = list(_by_verdict(judgements, place))
    rows = [each.claim.row for each in judgements] or [0]
    level = [(row, max(rtol, _LEAST_ERROR)) for row in (min(rows) - 1, max(rows) + 1)]
    curves.append(Curve("rtol", level, color="black", linestyle="--", linewidth=1))
    title = printable(source, 70)
    chart = Chart(curves, "row", "relative error (estimate)", title, y_scale="log", legend="outside")
    return chart.draw().figure


def _abscissa(claims: Sequence[Claim], varying: list[str]) -> tuple[str, Callable[[Claim], float]]:
    """The users, unless they are fixed and something else varies."""
    others = [name for name in _OTHER_AXES if name in varying and all(name in c.parameters for c in claims)]
    if others and not set(varying) & USERS:
        return others[0], lambda claim: float(PARAMETERS[others[0]].parse(claim.parameters[others[0]]))
    return "ka" if all("ka" in claim.parameters for claim in claims) else "mean", users_of


def _curves(
    points: Sequence[Judgement], varying: list[str], x: Callable[[Claim], float]
) -> list[list[Judgement]]:
    """Split the points by what else varies, if several share an abscissa."""
    if len({x(each.claim) for each in points}) == len(points):
        varying = [name for name in varying if name not in _TUNED]
    curves: dict[str, list[Judgement]] = {}
    for each in sorted(points, key=lambda each: x(each.claim)):
        curves.setdefault(repr([each.claim.parameters.get(name) for name in varying]), []).append(each)
    return list(curves.values())


def _theirs(judgement: Judgement) -> float:
    value = claimed_decibels(judgement.claim)
    return float(value) if value is not None and abs(float(value)) < 1e6 else math.nan


def _ours(judgement: Judgement) -> float:
    """The upper end, where the search found one."""
    return _theirs(judgement) - judgement.error if math.isfinite(judgement.error) else math.nan


def curve_plot(judgements: Sequence[Judgement], source: str) -> Any:
    """Our curve as a line, and the user's points on it, marked by their verdicts."""
    points = [each for each in judgements if each.claim.is_requirement and not each.is_bad_row]
    claims = [each.claim for each in points]
    names = dict.fromkeys(name for claim in claims for name in claim.parameters)
    varying = [name for name in names if len({str(claim.parameters.get(name)) for claim in claims}) > 1]
    x_name, x = _abscissa(claims, varying)
    varying = [name for name in varying if name not in (USERS if x_name in USERS else [x_name])]

    groups, curves = _curves(points, varying, x), []
    for number, group in enumerate(groups):
        xs, first = [x(each.claim) for each in group], group[0].claim.parameters
        which = f": {where({name: first.get(name) for name in varying})}" if len(groups) > 1 else ""
        ours, theirs = zip(xs, map(_ours, group), strict=True), zip(xs, map(_theirs, group), strict=True)
        curves.append(Curve(f"certified{which}", ours, color=f"C{number % 10}", marker="."))
        curves.append(Curve(None, theirs, color=f"C{number % 10}", linestyle=":", linewidth=1))
    curves += _by_verdict(points, lambda each: (x(each.claim), _theirs(each)), "yours: ")
    chart = Chart(
        curves,
        label_of(x_name),
        REQUIRED_EBN0,
        printable(source, 70),
        x_scale="log" if x_name.startswith("target") else "linear",
        legend="outside",
    )
    return chart.draw().figure
