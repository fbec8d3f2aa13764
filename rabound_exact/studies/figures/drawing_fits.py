"""Two causes, inferred by fitting, of differences between the paper's figures and its theorems."""

from typing import Any

from rabound_exact.api import published
from rabound_exact.api.plotting import label_of, new_figure
from rabound_exact.studies.figures.drawing import ALOHA
from rabound_exact.studies.figures.plan import FITTED_FRACTIONS
from rabound_exact.studies.figures.strokes import Curves, markers, plot


def _false_alarm_weight(axes: Any, ours: Curves, radius: int) -> None:
    md, fa = f"eps_md_r{radius}", f"eps_fa_r{radius}"
    drawn, first_fitted = ours[md, "figure3_weight"], min(FITTED_FRACTIONS[radius])
    for curve, marker, label in (md, "o", "MD (published)"), (fa, "x", "FA (published)"):
        markers(axes, {x: published.error_curves()[curve][x] for x in drawn}, marker, label)
    plot(axes, drawn, color="tab:blue", label="MD")
    plot(axes, ours[fa, "figure3_weight"], color="tab:red", label="FA, the fitted weight")
    plot(axes, ours[fa, "theorem_weight"], color="tab:gray", linestyle="--", label="FA, Theorem 1's weight")
    if min(drawn) < first_fitted:
        span = float(min(drawn)) - 0.2, float(first_fitted) - 0.25
        axes.axvspan(*span, color="0.93", zorder=0, label="not explained")
        axes.set_xlim(left=span[0])
    axes.set(yscale="log", xlabel=label_of("ebn0_db"), title=f"Figure 3, radius {radius}")


def fits(ours: Curves) -> Any:
    figure = new_figure(12, 4.6)
    *errors, slotted = figure.subplots(1, 3)
    errors[1].sharey(errors[0])
    for radius, axes in zip(FITTED_FRACTIONS, errors, strict=True):
        _false_alarm_weight(axes, ours, radius)
    errors[0].set(ylabel="Error probability")
    errors[1].legend(fontsize="small", loc="lower left")

    for curve, (label, colour) in ALOHA.items():
        drawn = ours.get((curve, "authors_slots"), {})
        gaps = {x: float(published.required_ebn0()[curve][x]) - value for x, value in drawn.items()}
        plot(slotted, gaps, color=colour, marker="o", markersize=4, label=label)
    slotted.axhline(0, color="black", linewidth=0.8)
    slotted.set(
        xlabel=label_of("mean"), ylabel="Published minus ours (dB)", title="Figure 2, L from E[Ka] to 6 E[Ka]"
    )
    slotted.legend(fontsize="small", loc="upper left")
    for axes in figure.axes:
        axes.grid(alpha=0.3)
    figure.suptitle("Causes inferred by fitting. Ours are certified upper ends, with no q terms.")
    return figure
