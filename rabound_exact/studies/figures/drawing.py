"""The paper's two figures. Markers are published points and lines are ours."""

from collections.abc import Mapping
from fractions import Fraction
from itertools import cycle
from typing import Any

import numpy as np

from rabound_exact.api import published
from rabound_exact.api.plotting import literal_label, new_figure
from rabound_exact.studies.figures.strokes import Curves, markers, plot

_READINGS = {
    "figures": ("the figures' conventions", "tab:blue"),
    "printed": ("the theorem as printed", "#8fd18f"),
    "exact_xi": ("with the exact ξ", "tab:purple"),
}
ALOHA = {
    "aloha": ("Ka unknown", "tab:red"),
    "aloha_known": ("Ka known", "tab:orange"),
    "aloha_index": ("index coding, Ka unknown", "tab:blue"),
    "aloha_index_known": ("index coding, Ka known", "tab:cyan"),
}
# The published schemes take the first two colours, and their estimates the same.
_SCHEME_STYLES = [("tab:brown", "+"), ("tab:orange", "x"), ("tab:red", "*"), ("tab:pink", "d")]
# The floors are marked to the right of the last point, at 20 dB.
_FLOOR_SPAN_DB = (20.7, 23.5)


def _estimates(axes: Any) -> None:
    for (scheme, label), (colour, _) in zip(published.SCHEMES.items(), _SCHEME_STYLES, strict=False):
        if rows := published.simulated_ebn0().get(scheme):
            means, centres, lowers, uppers = np.array(rows).T
            axes.errorbar(
                means,
                centres,
                (centres - lowers, uppers - centres),
                fmt="D",
                markersize=4,
                capsize=4,
                color=colour,
                label=f"our {label} (estimates, 95 %)",
            )


def required_ebn0(ours: Curves, schemes: Mapping[str, Mapping[Fraction, Fraction]]) -> Any:
    figure, plotted = new_figure(12, 5.6), published.required_ebn0()
    whole, slotted = figure.subplots(1, 2)
    markers(whole, plotted["theorem"], "o", "Theorem 1 (published)")
    for reading, (label, colour) in _READINGS.items():
        plot(whole, ours["theorem", reading], color=colour, label=label)
    markers(whole, plotted["known_ka"], "s", "Ka known (published)")
    plot(whole, ours["known_ka", "figures"], color="tab:gray", linestyle="--", label="Ka known")
    for (name, scheme), (colour, marker) in zip(schemes.items(), cycle(_SCHEME_STYLES), strict=False):
        plot(
            whole,
            scheme,
            color=colour,
            marker=marker,
            linestyle=":",
            label=" " * name.startswith("_") + literal_label(name),
        )
    _estimates(whole)

    for curve, (label, colour) in ALOHA.items():
        markers(slotted, plotted[curve], "o", f"{label} (published)", colour)
        for reading, line in ("best_slots", "-"), ("unit_load", ":"):
            plot(slotted, ours.get((curve, reading), {}), color=colour, linestyle=line)
    slotted.plot([], [], color="black", label="ours, at the best L from 2 to 2 E[Ka]")
    slotted.plot([], [], color="black", linestyle=":", label="ours, at L = E[Ka]")
    for axes, title in (
        (whole, "One frame"),
        (slotted, "Slotted ALOHA: Corollary 1 as printed, a mean over slots"),
    ):
        axes.set(xlabel="mean number of active users", ylabel="required Eb/N0 (dB)", title=title)
        axes.grid(alpha=0.3)
        axes.legend(fontsize="small", loc="upper left")
    figure.suptitle(
        "Eb/N0 for errors of 0.1, with k = 128 and n = 19200. Our lines join certified upper ends."
    )
    return figure


def errors(ours: Curves) -> Any:
    figure, plotted = new_figure(12, 4.8), published.error_curves()
    for radius, axes in enumerate(figure.subplots(1, 3, sharey=True)):
        for side, marker, line in ("md", "o", "-"), ("fa", "x", "--"):
            markers(axes, plotted[f"eps_{side}_r{radius}"], marker, f"{side.upper()} (published)")
            for reading, (label, colour) in _READINGS.items():
                # The exact ξ is drawn over the printed one, and mostly coincides with it.
                style = {
                    "color": colour,
                    "linestyle": line,
                    "linewidth": 2.6 if reading == "printed" else 1.2,
                }
                plot(
                    axes,
                    ours[f"eps_{side}_r{radius}", reading],
                    **style,
                    label=f"{side.upper()}, {label}",
                )
                (level,) = ours[f"floor_{side}_r{radius}", reading].values()
                axes.plot(_FLOOR_SPAN_DB, (level, level), **style)
        axes.axvspan(*_FLOOR_SPAN_DB, color="0.93", zorder=0)
        axes.text(sum(_FLOOR_SPAN_DB) / 2, 1, "floors", ha="center", va="center", fontsize="small")
        axes.set(yscale="log", xlim=(-1, _FLOOR_SPAN_DB[1]), xlabel="Eb/N0 (dB)", title=f"radius {radius}")
        axes.grid(alpha=0.3)
    figure.axes[0].set(ylabel="error probability")
    figure.axes[0].legend(fontsize="small", loc="lower left")
    figure.suptitle("Errors for Poisson(50), with k = 128 and n = 19200. Lines are certified upper ends.")
    return figure
