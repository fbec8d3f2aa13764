"""A user's curve of required Eb/N0, drawn over ours."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from rabound_exact.api.plotting import label_of, literal_label, new_figure
from rabound_exact.bounds.model.parameters import PARAMETERS
from rabound_exact.crosscheck.error_plot import STYLES
from rabound_exact.crosscheck.judgements import Claim, Judgement, printable, where
from rabound_exact.crosscheck.requirements import claimed_decibels, users_of

_USERS = ("ka", "mean", "activity")
_OTHER_AXES = ("target", "target_md", "target_fa", "n", "k", "slots", "radius", "penalty")
# These are chosen point by point, so they do not tell one curve from another.
_TUNED = ("k_min", "k_max", "slots", "radius", "radius_down", "radius_up", "penalty")


def _abscissa(claims: Sequence[Claim], varying: list[str]) -> tuple[str, Callable[[Claim], float]]:
    """The users, unless they are fixed and something else varies."""
    others = [name for name in _OTHER_AXES if name in varying and all(name in c.parameters for c in claims)]
    if others and not set(varying) & set(_USERS):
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
    points = [each for each in judgements if not each.is_bad_row]
    claims = [each.claim for each in points]
    names = dict.fromkeys(name for claim in claims for name in claim.parameters)
    varying = [name for name in names if len({str(claim.parameters.get(name)) for claim in claims}) > 1]
    x_name, x = _abscissa(claims, varying)
    varying = [name for name in varying if name not in (_USERS if x_name in _USERS else [x_name])]

    figure = new_figure()
    axes = figure.subplots()
    curves = _curves(points, varying, x)
    for curve in curves:
        xs, first = [x(each.claim) for each in curve], curve[0].claim.parameters
        which = f": {where({name: first.get(name) for name in varying})}" if len(curves) > 1 else ""
        (line,) = axes.plot(xs, list(map(_ours, curve)), marker=".", label=literal_label(f"certified{which}"))
        axes.plot(xs, list(map(_theirs, curve)), linestyle=":", linewidth=1, color=line.get_color())
    for verdict, (colour, marker) in STYLES.items():
        if group := [each for each in points if each.verdict is verdict]:
            xs, label = [x(each.claim) for each in group], f"yours: {verdict} ({len(group)})"
            axes.scatter(xs, list(map(_theirs, group)), color=colour, marker=marker, label=label, zorder=3)
    axes.set(
        xscale="log" if x_name.startswith("target") else "linear",
        xlabel=label_of(x_name),
        ylabel="Required Eb/N0 (dB)",
        title=literal_label(printable(source, 70)),
    )
    axes.grid(alpha=0.3)
    figure.legend(loc="outside right upper")
    return figure
