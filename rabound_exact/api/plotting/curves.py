"""Results at many points, drawn against the parameter that varies most."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from decimal import Decimal
from itertools import pairwise
from typing import Any

from rabound_exact.api.plotting.chart import Chart, Curve, Scale, literal_label, new_figure
from rabound_exact.api.plotting.labels import family_of, label_of, setting_label, value_label, words_for
from rabound_exact.bounds.analyses import SETTINGS
from rabound_exact.bounds.model.parameters import PARAMETERS
from rabound_exact.errors import InputError
from rabound_exact.exact import parse_exact

# A point's inputs, and each quantity's upper end as text or as a number.
Point = tuple[Mapping[str, Any], Mapping[str, Any]]

_MOST_LABELS = 20
_SMALLEST_DECADE = -290
_SIGNED_OR_LARGE = {"ebn0_db", "snr_db", "ln_binomial", "zeta", "lambda_opt", "e0", "exponent"}
# A table often gives these only because another column calls for them.
_FOLLOWERS = ("k_min", "k_max", "power_fraction", "p_prime", "frame_p_prime", *SETTINGS)
_USUAL_X = ("ka", "mean", "snr", "snr_db", "ebn0_db")
_MARKERS = "osD^vPX"


def _distinct(points: Sequence[Mapping[str, Any]], names: Sequence[str]) -> int:
    return len({tuple(str(inputs.get(name)) for name in names) for inputs in points})


def choose_axes(points: Sequence[Mapping[str, Any]], swept: Collection[str]) -> tuple[str | None, list[str]]:
    """The parameter along the x axis, if a numeric one varies, and those that tell the curves apart."""
    varied = [name for name in PARAMETERS if name in swept and _distinct(points, [name]) > 1]
    leaders = [name for name in varied if name not in _FOLLOWERS]
    if leaders:
        count = _distinct(points, leaders)
        varied = [name for name in varied if name in leaders or _distinct(points, [*leaders, name]) > count]
    numeric = [
        name
        for name in varied
        if not (PARAMETERS[name].choices or PARAMETERS[name].is_switch or name == "activity")
        and all(inputs.get(name) is not None for inputs in points)
    ]
    across = max(
        numeric,
        key=lambda name: (_distinct(points, [name]), _USUAL_X.index(name) if name in _USUAL_X else -1),
        default=None,
    )
    return across, [name for name in varied if name != across]


def _decade(value: Any) -> float:
    """Values may lie far outside the range of doubles."""
    mantissa, _, exponent = str(value).lower().partition("e")
    number = Decimal(mantissa)
    return float(number.log10()) + int(exponent or 0) if number.is_finite() and number > 0 else math.nan


def scale_for(name: str, values: Collection[float]) -> Scale:
    """A log axis if it spreads the parameter's values more evenly, over at least a decade or so."""
    ordered = sorted(set(values))
    if name.endswith("_db") or len(ordered) < 3 or ordered[0] <= 0 or ordered[-1] < 16 * ordered[0]:
        return "linear"

    def widest_gap(places: list[float]) -> float:
        return max(after - before for before, after in pairwise(places)) / (places[-1] - places[0])

    is_geometric = 1.5 * widest_gap([math.log(value) for value in ordered]) < widest_gap(ordered)
    return "log" if is_geometric else "linear"


def _style(number: int, quantity: str) -> dict[str, Any]:
    style = {"color": f"C{number % 10}", "marker": _MARKERS[number % len(_MARKERS)], "markersize": 3.5}
    return style | ({"linestyle": "--", "markerfacecolor": "white"} if quantity.endswith("_fa") else {})


def _positive(value: Any) -> float:
    return float(value) if float(value) > 0 else math.nan


def _lines(
    points: Sequence[Point], across: str, others: Sequence[str], height: Callable[[Any], float]
) -> dict[tuple[tuple[str, ...], str], list[tuple[float, float]]]:
    """The places to draw, by the other parameters' labels and the quantity."""
    lines: dict[tuple[tuple[str, ...], str], list[tuple[float, float]]] = {}
    for inputs, values in points:
        settings = tuple(setting_label(name, inputs.get(name)) for name in others)
        place = float(parse_exact(inputs[across], across))
        for name, value in values.items():
            lines.setdefault((settings, name), []).append((place, height(value)))
    return lines


def draw_curves(
    axes: Any, points: Sequence[Point], swept: Collection[str], *, label: str | None = None, **style: Any
) -> Any:
    """Draw on matplotlib's `axes`, or on new ones for None. `swept` names the parameters that the user set.

    Probabilities get a log axis. The MD and FA of a curve share a colour, and FA is dashed. `label` and
    `style` go to matplotlib as they are.
    """
    across, others = choose_axes([inputs for inputs, _ in points], swept)
    if across is None:
        raise InputError("there is nothing to plot: no numeric parameter varies among the finished points")
    axes = new_figure().subplots() if axes is None else axes
    from matplotlib.cbook import normalize_kwargs
    from matplotlib.lines import Line2D

    style = normalize_kwargs(style, Line2D)
    quantities = list(dict.fromkeys(name for _, values in points for name in values))
    decades = [
        decade for _, values in points for decade in map(_decade, values.values()) if not math.isnan(decade)
    ]
    is_log = bool(decades) and not any(
        name in _SIGNED_OR_LARGE or name.endswith("_db") for name in quantities
    )
    # A log axis holds doubles only, so smaller values are drawn by their exponents.
    in_decades = is_log and not _SMALLEST_DECADE < min(decades) <= max(decades) < -_SMALLEST_DECADE
    lines = _lines(points, across, others, _decade if in_decades else _positive if is_log else float)
    numbers: dict[tuple[tuple[str, ...], str], int] = {}
    taken, curves = len({str(line.get_color()) for line in axes.lines}), []
    for (settings, name), line in lines.items():
        number = numbers.setdefault((settings, family_of(name)), taken + len(numbers))
        words = (words_for(name), *settings) if len(quantities) > 1 else settings
        if label is not None:
            style["label"] = ", ".join([label, *map(literal_label, words)])
        curves.append(Curve(", ".join(words) or None, sorted(line), **_style(number, name) | style))
    # Only a figure that lays itself out makes room beside the axes.
    legend = "outside" if axes.figure.get_constrained_layout() else "best"
    Chart(
        curves,
        label_of(across),
        value_label(quantities, is_log),
        x_scale=scale_for(across, [x for line in lines.values() for x, _ in line]),
        y_scale="log" if is_log and not in_decades else "linear",
        legend=legend if (label or len(curves) > 1) and len(curves) <= _MOST_LABELS else None,
    ).draw(axes)
    if in_decades:
        axes.locator_params(axis="y", integer=True)
        axes.yaxis.set_major_formatter(lambda decade, _: f"$10^{{{decade:.0f}}}$")
    return axes
