"""The proved bounds, beside the printed one and the converse."""

import math
from fractions import Fraction
from typing import Any

from rabound_exact.api import published
from rabound_exact.api.plotting import label_of, new_figure
from rabound_exact.studies.figures.plan import MEAN, TARGET, USERS_TARGETS
from rabound_exact.studies.figures.strokes import Curves, markers, plot

# The printed bound is dashed and on top, as it often coincides with the proved one for the same decoder.
_STYLES: dict[str, dict[str, Any]] = {
    "printed": {
        "label": "Theorem 1 as printed (rests on the open step)",
        "color": "#d55e00",
        "linestyle": (0, (3, 2.5)),
        "zorder": 4,
    },
    "proved": {"label": "Proved: the paper's decoder", "color": "#56b4e9", "marker": "."},
    "penalised": {"label": "Proved: the penalised decoder", "color": "#003f7f", "marker": ".", "zorder": 3},
    "known_ka": {"label": "Proved: Ka known to the receiver", "color": "#009e73", "linewidth": 1.4},
    "converse": {"label": "Converse: no code exists below", "color": "0.35", "linewidth": 1.4},
}
_LOWEST_DB = -2.2
_TICK_DECADES = (1, 2, 3, 4, 6, 10, 15, 20, 30)
_Y_LABEL = "Required Eb/N0 (dB)"
_SYSTEM = "k = {k} bits, n = {n} complex channel uses".format(**published.SYSTEM)
_FOOTNOTE = (
    "Lines join certified points, at the best radius or penalty found and with no q terms. "
    "The proofs are this project's own, and not peer-reviewed."
)


def _bounds(axes: Any, ours: Curves, reading: str) -> None:
    for curve, style in _STYLES.items():
        plot(axes, ours[curve, reading], **{"linewidth": 2, "clip_on": False} | style)
    converse = ours["converse", reading]
    axes.fill_between(list(map(float, converse)), _LOWEST_DB, list(converse.values()), color="0.9")
    axes.margins(x=0)
    axes.grid(alpha=0.3)


def _gain(axes: Any, ours: Curves, reading: str, x: Fraction) -> None:
    """An arrow from the printed bound down to the penalised one, if they were computed at `x`."""
    if x in ours["printed", reading]:
        high, low = ours["printed", reading][x], ours["penalised", reading][x]
        axes.annotate(
            "", (float(x), low), (float(x), high), arrowprops={"arrowstyle": "-|>", "color": "black"}
        )
        middle = float(x), (high + low) / 2
        axes.annotate(f"{high - low:.1f} dB less", middle, (6, 0), textcoords="offset points", fontsize=11)


def _decades(target: Fraction) -> Fraction:
    return Fraction(f"{-math.log10(target):.6f}")


def _power_of_ten(decades: Fraction | int) -> str:
    return "0.1" if decades == 1 else f"$10^{{-{decades}}}$"


def against_users(ours: Curves) -> Any:
    figure = new_figure(9.5, 5.6)
    panels = figure.subplots(1, 2, sharey=True)
    for axes, target in zip(panels, USERS_TARGETS, strict=True):
        _bounds(axes, ours, target)
        axes.set(
            xlabel=label_of("mean"),
            title=f"Misdetection and false alarm at most {_power_of_ten(_decades(Fraction(target)))}",
        )
    _gain(panels[1], ours, USERS_TARGETS[1], Fraction(MEAN))
    drawn = ours["printed", TARGET]
    plotted = {x: y for x, y in published.required_ebn0()["theorem"].items() if x <= max(drawn)}
    markers(panels[0], plotted, "o", "Theorem 1 as the paper plots it", "#d55e00")
    panels[0].lines[-1].set_clip_on(False)
    panels[0].set(ylabel=_Y_LABEL, ylim=(_LOWEST_DB, None))
    handles, labels = panels[0].get_legend_handles_labels()
    panels[0].legend(handles[-1:] + handles[:-1], labels[-1:] + labels[:-1], loc="upper left", fontsize=9.5)
    figure.suptitle(f"Energy per bit for a Poisson number of users: {_SYSTEM}")
    figure.supxlabel(_FOOTNOTE, fontsize="small", color="0.3")
    return figure


def against_target(ours: Curves) -> Any:
    figure = new_figure(9, 5.4)
    axes = figure.subplots()
    # A log scale of the decades gives room to the first three, where the paper's decoder jumps.
    ours = {key: {_decades(x): y for x, y in curve.items()} for key, curve in ours.items()}
    axes.set_xscale("log")
    _bounds(axes, ours, str(MEAN))
    _gain(axes, ours, str(MEAN), Fraction(3))
    ticks = [decades for decades in _TICK_DECADES if decades <= max(ours["converse", str(MEAN)])]
    axes.set_xticks(ticks, list(map(_power_of_ten, ticks)))
    axes.set(xlabel="Target for misdetection and for false alarm (its exponent on a log scale)")
    axes.set(ylabel=_Y_LABEL, ylim=(_LOWEST_DB, None))
    axes.minorticks_off()
    axes.legend(loc="upper left", fontsize=9.5)
    figure.suptitle(f"Energy per bit for Poisson({MEAN}) users: {_SYSTEM}")
    figure.supxlabel(_FOOTNOTE, fontsize="small", color="0.3")
    return figure
