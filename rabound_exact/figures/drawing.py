"""The two figures. Markers are published points and lines are ours."""

from collections.abc import Mapping
from fractions import Fraction
from itertools import cycle
from typing import Any

from rabound_exact import published
from rabound_exact.plotting import literal_label, new_figure

Curves = dict[tuple[str, str], dict[Fraction, float]]

_READINGS = {
    "figures": ("the figures' conventions", "tab:blue"),
    "printed": ("the theorem as printed", "tab:green"),
    "exact_xi": ("with the exact ξ", "tab:purple"),
}
_ALOHA = {
    "aloha": ("Ka unknown", "tab:red"),
    "aloha_known": ("Ka known", "tab:orange"),
    "aloha_index": ("index coding, Ka unknown", "tab:blue"),
    "aloha_index_known": ("index coding, Ka known", "tab:cyan"),
}


def _plot(axes: Any, curve: Mapping[Fraction, Any], **style: Any) -> None:
    axes.plot(list(map(float, curve)), list(map(float, curve.values())), **style)


def _markers(
    axes: Any, curve: Mapping[Fraction, Any], marker: str, label: str | None, colour: str = "black"
) -> None:
    _plot(
        axes, curve, linestyle="", marker=marker, markersize=4.5, fillstyle="none", color=colour, label=label
    )


def required_ebn0(ours: Curves, schemes: Mapping[str, Mapping[Fraction, Fraction]]) -> Any:
    figure, plotted = new_figure(12, 5.6), published.required_ebn0()
    whole, slotted = figure.subplots(1, 2)
    _markers(whole, plotted["theorem"], "o", "Theorem 1 (published)")
    for reading, (label, colour) in _READINGS.items():
        _plot(whole, ours["theorem", reading], color=colour, label=label)
    _markers(whole, plotted["known_ka"], "s", "Ka known (published)")
    _plot(whole, ours["known_ka", "figures"], color="tab:gray", linestyle="--", label="Ka known")
    styles = cycle([("tab:brown", "+"), ("tab:orange", "x"), ("tab:red", "*"), ("tab:pink", "d")])
    for (name, scheme), (colour, marker) in zip(schemes.items(), styles, strict=False):
        _plot(
            whole,
            scheme,
            color=colour,
            marker=marker,
            linestyle=":",
            label=" " * name.startswith("_") + literal_label(name),
        )

    for curve, (label, colour) in _ALOHA.items():
        _markers(slotted, plotted[curve], "o", f"{label} (published)", colour)
        for reading, line in ("best_slots", "-"), ("unit_load", ":"):
            _plot(slotted, ours.get((curve, reading), {}), color=colour, linestyle=line)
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
            _markers(axes, plotted[f"eps_{side}_r{radius}"], marker, f"{side.upper()} (published)")
            for reading, (label, colour) in _READINGS.items():
                _plot(
                    axes,
                    ours[f"eps_{side}_r{radius}", reading],
                    color=colour,
                    linestyle=line,
                    linewidth=1.2,
                    label=f"{side.upper()}, {label}",
                )
            (level,) = ours[f"floor_{side}_r{radius}", "figures"].values()
            axes.axhline(
                level,
                color="tab:gray",
                linestyle=line,
                linewidth=0.8,
                label=f"{side.upper()} floor, figures' conventions",
            )
        axes.set(yscale="log", xlabel="Eb/N0 (dB)", title=f"radius {radius}")
        axes.grid(alpha=0.3)
    figure.axes[0].set(ylabel="error probability")
    figure.axes[0].legend(fontsize="small", loc="lower left")
    figure.suptitle("Errors for Poisson(50), with k = 128 and n = 19200. Lines are certified upper ends.")
    return figure
