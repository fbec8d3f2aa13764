"""Each figure's picture. Hollow markers are published points, and lines are ours."""

import math
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from rabound_exact.api import published
from rabound_exact.api.plotting import Chart, Curve, label_of, new_figure
from rabound_exact.api.plotting.labels import REQUIRED_EBN0
from rabound_exact.studies.comparison.charts import scheme_style
from rabound_exact.studies.figures.plan import FITTED_FRACTIONS, MEAN, STANDARD, TARGET, USERS_TARGETS

# By curve and our reading of it, the value at each abscissa.
Curves = dict[tuple[str, str], dict[Fraction, float]]
Scheme = Mapping[Fraction, Fraction]

_READINGS = {
    "figures": ("the figures' conventions", "tab:blue"),
    "printed": ("the theorem as printed", "#8fd18f"),
    "exact_xi": ("with the exact ξ", "tab:purple"),
}
_ALOHA = {
    "aloha": ("Ka unknown", "tab:red"),
    "aloha_known": ("Ka known", "tab:orange"),
    "aloha_index": ("index coding, Ka unknown", "tab:blue"),
    "aloha_index_known": ("index coding, Ka known", "tab:cyan"),
}
# The printed bound is dashed and on top, as it often coincides with the proved one for the same decoder.
_BOUNDS: dict[str, tuple[str, dict[str, Any]]] = {
    "printed": (
        "Theorem 1 as printed (rests on the open step)",
        {"color": "#d55e00", "linestyle": (0, (3, 2.5)), "zorder": 4},
    ),
    "proved": ("Proved: the paper's decoder", {"color": "#56b4e9", "marker": "."}),
    "penalised": ("Proved: the penalised decoder", {"color": "#0072b2", "marker": ".", "zorder": 3}),
    "binary": (
        "Proved: the same with a binary codebook",
        {"color": "black", "marker": "s", "markersize": 3.5, "zorder": 3},
    ),
    "known_ka": ("Proved: Gaussian codebook, Ka known", {"color": "#009e73", "linewidth": 1.4}),
    "converse": ("Converse: no code exists below", {"color": "0.35", "linewidth": 1.4}),
}
# The floors are marked to the right of the last point, at 20 dB.
_FLOOR_SPAN_DB = (20.7, 23.5)
_LOWEST_DB = -2.2
_TICK_DECADES = (1, 2, 3, 4, 6, 10, 15, 20, 30)
_SYSTEM = "k = {k} bits, n = {n} complex channel uses".format(**published.SYSTEM)
_FOOTNOTE = (
    "Lines join certified points, at the best radius or penalty found and with no q terms. "
    "The proofs are this project's own, and not peer-reviewed."
)
_STANDARD_CURVES: dict[str, tuple[str, dict[str, Any]]] = {
    "plain": ("Polyanskiy's bound, without q terms", {"color": "#d55e00", "linestyle": ":"}),
    "with_q": ("Polyanskiy's bound, with its q term for t = 1", {"color": "#d55e00", "linestyle": "--"}),
    "best": ("Best proved bound: binary codebooks", {"color": "black", "marker": "s", "markersize": 3.5}),
    "converse": ("Converse: no code with lists of Ka exists below", {"color": "0.35", "linewidth": 1.4}),
}
_USERS, _EBN0, _ERROR = label_of("mean"), label_of("ebn0_db"), "Error probability"


def _published(label: str, points: Scheme, marker: str = "o", color: str = "black") -> Curve:
    hollow = {"linestyle": "", "markersize": 4.5, "fillstyle": "none", "clip_on": False}
    return Curve(label, points.items(), marker=marker, color=color, **hollow)


def _scheme_curves(schemes: Mapping[str, Scheme]) -> Iterator[Curve]:
    for number, (name, scheme) in enumerate(schemes.items()):
        yield Curve(name, scheme.items(), **scheme_style(number) | {"linestyle": ":", "linewidth": 1.4})


def _draw_estimates(axes: Any) -> None:
    for number, (scheme, name) in enumerate(published.SCHEMES.items()):
        colour = scheme_style(number)["color"]
        means, centres, lowers, uppers = np.array(published.simulated_ebn0()[scheme]).T
        bars, label = (centres - lowers, uppers - centres), f"our {name} (estimates, 95 %)"
        axes.errorbar(means, centres, bars, fmt="D", markersize=4, capsize=4, color=colour, label=label)


def required_ebn0(ours: Curves, schemes: Mapping[str, Scheme]) -> Any:
    figure, plotted = new_figure(12, 5.6), published.required_ebn0()
    left, right = figure.subplots(1, 2)
    whole = [_published("Theorem 1 (published)", plotted["theorem"])]
    for reading, (label, colour) in _READINGS.items():
        whole.append(Curve(label, ours["theorem", reading].items(), color=colour))
    whole.append(_published("Ka known (published)", plotted["known_ka"], "s"))
    whole.append(Curve("Ka known", ours["known_ka", "figures"].items(), color="tab:gray", linestyle="--"))
    whole += _scheme_curves(schemes)
    _draw_estimates(left)
    Chart(whole, _USERS, REQUIRED_EBN0, "One frame", legend="upper left").draw(left)

    slotted = []
    for curve, (label, colour) in _ALOHA.items():
        slotted.append(_published(f"{label} (published)", plotted[curve], color=colour))
        for reading, line in ("best_slots", "-"), ("unit_load", ":"):
            slotted.append(Curve(None, ours.get((curve, reading), {}).items(), color=colour, linestyle=line))
    slotted.append(Curve("ours, at the best L from 2 to 2 E[Ka]", [], color="black"))
    slotted.append(Curve("ours, at L = E[Ka]", [], color="black", linestyle=":"))
    title = "Slotted ALOHA: Corollary 1 as printed, a mean over slots"
    Chart(slotted, _USERS, REQUIRED_EBN0, title, legend="upper left").draw(right)
    figure.suptitle(f"Eb/N0 for errors of {TARGET}: {_SYSTEM}. Our lines join certified upper ends.")
    return figure


def _error_curves(ours: Curves, radius: int) -> Iterator[Curve]:
    for side, marker, line in ("md", "o", "-"), ("fa", "x", "--"):
        name = f"{side}_r{radius}"
        yield _published(f"{side.upper()} (published)", published.error_curves()[f"eps_{name}"], marker)
        for reading, (label, colour) in _READINGS.items():
            # The exact ξ is drawn over the printed one, and mostly coincides with it.
            style = {"color": colour, "linestyle": line, "linewidth": 2.6 if reading == "printed" else 1.2}
            yield Curve(f"{side.upper()}, {label}", ours[f"eps_{name}", reading].items(), **style)
            (level,) = ours[f"floor_{name}", reading].values()
            yield Curve(None, [(x, level) for x in _FLOOR_SPAN_DB], **style)


def errors(ours: Curves) -> Any:
    figure = new_figure(12, 4.8)
    for radius, axes in enumerate(figure.subplots(1, 3, sharey=True)):
        curves, legend = list(_error_curves(ours, radius)), None if radius else "lower left"
        Chart(curves, _EBN0, _ERROR, f"radius {radius}", y_scale="log", legend=legend).draw(axes)
        axes.axvspan(*_FLOOR_SPAN_DB, color="0.93", zorder=0)
        axes.text(sum(_FLOOR_SPAN_DB) / 2, 1, "floors", ha="center", va="center", fontsize="small")
        axes.set_xlim(-1, _FLOOR_SPAN_DB[1])
        axes.label_outer()
    figure.suptitle(f"Errors for Poisson({MEAN}) users: {_SYSTEM}. Lines are certified upper ends.")
    return figure


def _draw_false_alarm_weight(axes: Any, ours: Curves, radius: int, legend: str | None) -> None:
    md, fa = f"eps_md_r{radius}", f"eps_fa_r{radius}"
    drawn, plotted = ours[md, "figure3_weight"], published.error_curves()
    unexplained = float(min(drawn)) - 0.2, float(min(FITTED_FRACTIONS[radius])) - 0.25
    if unexplained[0] < unexplained[1]:
        axes.axvspan(*unexplained, color="0.93", zorder=0, label="not explained")
    curves = [
        _published("MD (published)", {x: plotted[md][x] for x in drawn}),
        _published("FA (published)", {x: plotted[fa][x] for x in drawn}, "x"),
        Curve("MD", drawn.items(), color="tab:blue"),
        Curve("FA, the fitted weight", ours[fa, "figure3_weight"].items(), color="tab:red"),
        Curve("FA, Theorem 1's weight", ours[fa, "theorem_weight"].items(), color="tab:gray", linestyle="--"),
    ]
    Chart(curves, _EBN0, _ERROR, f"Figure 3, radius {radius}", y_scale="log", legend=legend).draw(axes)
    axes.set_xlim(left=unexplained[0])


def fits(ours: Curves) -> Any:
    """Two causes, inferred by fitting, of differences between the paper's figures and its theorems."""
    figure = new_figure(12, 4.6)
    first, second, slotted = figure.subplots(1, 3)
    second.sharey(first)
    _draw_false_alarm_weight(first, ours, 1, "lower left")
    _draw_false_alarm_weight(second, ours, 2, None)
    curves = []
    for curve, (label, colour) in _ALOHA.items():
        drawn = ours.get((curve, "authors_slots"), {})
        gaps = [(x, published.required_ebn0()[curve][x] - value) for x, value in drawn.items()]
        curves.append(Curve(label, gaps, color=colour, marker="o", markersize=4))
    title = "Figure 2, L from E[Ka] to 6 E[Ka]"
    Chart(curves, _USERS, "Published minus ours (dB)", title, legend="upper left").draw(slotted)
    slotted.axhline(0, color="black", linewidth=0.8)
    figure.suptitle("Causes inferred by fitting. Ours are certified upper ends, with no q terms.")
    return figure


def _bound_curves(ours: Curves, reading: str) -> list[Curve]:
    return [
        Curve(label, ours[curve, reading].items(), **{"linewidth": 2, "clip_on": False} | style)
        for curve, (label, style) in _BOUNDS.items()
    ]


def _shade_under(axes: Any, converse: Mapping[Fraction, float], lowest: float = _LOWEST_DB) -> None:
    axes.fill_between(list(map(float, converse)), lowest, list(converse.values()), color="0.9")
    axes.margins(x=0)
    axes.set_ylim(bottom=lowest)


def _draw_gain(axes: Any, ours: Curves, reading: str, x: Fraction) -> None:
    """An arrow from the printed bound down to the binary one, if they were computed at `x`."""
    if x in ours["printed", reading]:
        high, low = ours["printed", reading][x], ours["binary", reading][x]
        arrow = {"arrowstyle": "-|>", "color": "black"}
        axes.annotate("", (float(x), low), (float(x), high), arrowprops=arrow)
        middle = float(x), (high + low) / 2
        axes.annotate(f"{high - low:.2f} dB less", middle, (6, 0), textcoords="offset points", fontsize=11)


def _headline(figure: Any, title: str, footnote: str = _FOOTNOTE) -> Any:
    figure.suptitle(title)
    figure.supxlabel(footnote, fontsize="small", color="0.3")
    return figure


def against_users(ours: Curves, schemes: Mapping[str, Scheme]) -> Any:
    figure = new_figure(9.5, 5.6)
    panels = figure.subplots(1, 2, sharey=True)
    for axes, target in zip(panels, USERS_TARGETS, strict=True):
        curves, legend = _bound_curves(ours, target), None
        if target == TARGET:
            most = max(ours["printed", TARGET])
            plotted = {x: y for x, y in published.required_ebn0()["theorem"].items() if x <= most}
            curves.insert(0, _published("Theorem 1 as the paper plots it", plotted, color="#d55e00"))
            curves += _scheme_curves(schemes)
            legend = "upper left"
        title = f"Misdetection and false alarm at most {target}"
        Chart(curves, _USERS, REQUIRED_EBN0, title, legend=legend).draw(axes).label_outer()
    for axes, target in zip(panels, USERS_TARGETS, strict=True):
        _shade_under(axes, ours["converse", target])
    _draw_gain(panels[1], ours, USERS_TARGETS[1], Fraction(MEAN))
    return _headline(figure, f"Energy per bit for a Poisson number of users: {_SYSTEM}")


def against_target(ours: Curves) -> Any:
    # A log scale of the decades gives room to the first three, where the paper's decoder jumps.
    ours = {key: {Fraction(f"{-math.log10(x):.6f}"): y for x, y in ys.items()} for key, ys in ours.items()}
    label = "Target for misdetection and for false alarm (its exponent on a log scale)"
    chart = Chart(_bound_curves(ours, str(MEAN)), label, REQUIRED_EBN0, x_scale="log", legend="upper left")
    axes = chart.draw(new_figure(9, 5.4).subplots())
    _shade_under(axes, converse := ours["converse", str(MEAN)])
    _draw_gain(axes, ours, str(MEAN), Fraction(3))
    ticks = [decades for decades in _TICK_DECADES if decades <= max(converse)]
    axes.set_xticks(ticks, ["0.1" if decades == 1 else f"$10^{{-{decades}}}$" for decades in ticks])
    axes.minorticks_off()
    return _headline(axes.figure, f"Energy per bit for Poisson({MEAN}) users: {_SYSTEM}")


def standard(ours: Curves) -> Any:
    curves = [
        Curve(label, ours[curve, STANDARD["target"]].items(), **{"linewidth": 2, "clip_on": False} | style)
        for curve, (label, style) in _STANDARD_CURVES.items()
    ]
    axes = Chart(curves, label_of("ka"), REQUIRED_EBN0, legend="upper left").draw(new_figure(8, 5).subplots())
    _shade_under(axes, ours["converse", STANDARD["target"]], -1.3)
    title = "Energy per bit for a PUPE of {target}: k = {k} bits, n = {n} real channel uses".format(
        **STANDARD
    )
    footnote = "Lines join certified points. The best bound and the converse are ours, and not peer-reviewed."
    return _headline(axes.figure, title, footnote)
