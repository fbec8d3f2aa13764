"""Results at many points, drawn against the parameter that varies most."""

import math
from collections.abc import Collection, Mapping, Sequence
from decimal import Decimal
from itertools import pairwise
from typing import Any

from rabound_exact.api.plotting.labels import family_of, label_of, setting_label, value_label, words_for
from rabound_exact.bounds.model.parameters import PARAMETERS
from rabound_exact.errors import InputError
from rabound_exact.exact import parse_exact

# A point's inputs, and each quantity's upper end as text or as a number.
Point = tuple[Mapping[str, Any], Mapping[str, Any]]

_MOST_LABELS = 20
_SMALLEST_DECADE = -290
_SIGNED_OR_LARGE = {"ebn0_db", "snr_db", "ln_binomial", "zeta", "lambda_opt", "e0", "exponent"}
# A table often gives these only because another column calls for them.
_FOLLOWERS = ("k_min", "k_max", "power_fraction", "p_prime", "frame_p_prime", "penalty")
_USUAL_X = ("ka", "mean", "snr", "snr_db", "ebn0_db")
_MARKERS = "osD^v"


def _distinct(points: Sequence[Point], names: Sequence[str]) -> int:
    return len({tuple(str(inputs.get(name)) for name in names) for inputs, _ in points})


def _choose_axes(points: Sequence[Point], swept: Collection[str]) -> tuple[str, list[str]]:
    """The parameter along the x axis, and those that tell the curves apart."""
    varied = [name for name in PARAMETERS if name in swept and _distinct(points, [name]) > 1]
    leaders = [name for name in varied if name not in _FOLLOWERS]
    if leaders:
        count = _distinct(points, leaders)
        varied = [name for name in varied if name in leaders or _distinct(points, [*leaders, name]) > count]
    numeric = [
        name
        for name in varied
        if not (PARAMETERS[name].choices or PARAMETERS[name].is_switch or name == "activity")
        and all(inputs.get(name) is not None for inputs, _ in points)
    ]
    if not numeric:
        raise InputError("there is nothing to plot: no numeric parameter varies among the finished points")
    across = max(
        numeric,
        key=lambda name: (_distinct(points, [name]), _USUAL_X.index(name) if name in _USUAL_X else -1),
    )
    return across, [name for name in varied if name != across]


def _decade(value: Any) -> float:
    """Values may lie far outside the range of doubles."""
    mantissa, _, exponent = str(value).lower().partition("e")
    number = Decimal(mantissa)
    return float(number.log10()) + int(exponent or 0) if number.is_finite() and number > 0 else math.nan


def _is_geometric(values: Collection[float]) -> bool:
    """Whether the values are spread more evenly on a log axis, over at least a decade or so."""
    ordered = sorted(values)
    if len(ordered) < 3 or ordered[0] <= 0 or ordered[-1] < 16 * ordered[0]:
        return False

    def widest_gap(places: list[float]) -> float:
        return max(after - before for before, after in pairwise(places)) / (places[-1] - places[0])

    return 1.5 * widest_gap([math.log(value) for value in ordered]) < widest_gap(ordered)


def _style_axes(axes: Any, across: str, places: set[float], in_decades: bool) -> None:
    from matplotlib.ticker import FuncFormatter, MaxNLocator

    if not across.endswith("_db") and _is_geometric(places):
        axes.set_xscale("log")
    elif all(place.is_integer() for place in places):
        axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    if in_decades:
        axes.yaxis.set_major_locator(MaxNLocator("auto", integer=True))
        axes.yaxis.set_major_formatter(FuncFormatter(lambda decade, _: f"$10^{{{decade:.0f}}}$"))
    axes.grid(alpha=0.3)


def draw_curves(axes: Any, points: Sequence[Point], swept: Collection[str]) -> None:
    """Draw on matplotlib `axes`. `swept` names the parameters that the user set.

    Probabilities get a log axis. The MD and FA of a curve share a colour, and FA is dashed.
    """
    across, others = _choose_axes(points, swept)
    quantities = list(dict.fromkeys(name for _, values in points for name in values))
    decades = [
        decade for _, values in points for decade in map(_decade, values.values()) if not math.isnan(decade)
    ]
    is_log = bool(decades) and not any(
        name in _SIGNED_OR_LARGE or name.endswith("_db") for name in quantities
    )
    # A log axis holds doubles only, so smaller values are drawn by their exponents.
    in_decades = is_log and not _SMALLEST_DECADE < min(decades) <= max(decades) < -_SMALLEST_DECADE
    curves: dict[tuple[tuple[str, ...], str], list[tuple[float, float]]] = {}
    for inputs, values in points:
        settings = tuple(setting_label(name, inputs.get(name)) for name in others)
        for name, value in values.items():
            height = _decade(value) if in_decades else float(value)
            height = math.nan if is_log and not in_decades and height <= 0 else height
            curves.setdefault((settings, name), []).append(
                (float(parse_exact(inputs[across], across)), height)
            )

    colours: dict[tuple[tuple[str, ...], str], int] = {}
    taken = len({line.get_color() for line in axes.lines})
    for (settings, name), line in curves.items():
        colour = colours.setdefault((settings, family_of(name)), taken + len(colours))
        is_fa = name.endswith("_fa")
        axes.plot(
            *zip(*sorted(line), strict=True),
            color=f"C{colour % 10}",
            linestyle="--" if is_fa else "-",
            marker=_MARKERS[colour // 10 % len(_MARKERS)],
            markersize=3.5,
            markerfacecolor="white" if is_fa else None,
            label=", ".join([words_for(name)] * (len(quantities) > 1) + list(settings)),
        )
    if is_log and not in_decades:
        axes.set_yscale("log")
    _style_axes(axes, across, {x for line in curves.values() for x, _ in line}, in_decades)
    axes.set(xlabel=label_of(across), ylabel=value_label(quantities, is_log))
    if 1 < len(curves) <= _MOST_LABELS:
        axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), fontsize="small", frameon=False)
