"""Charts for one column of an IEEE paper: a matplotlib figure, or pgfplots source that holds its numbers."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from rabound_exact.api.latex import escaped
from rabound_exact.api.plotting.chart import (
    PICTURES,
    Chart,
    Curve,
    check_plot_path,
    new_figure,
    save_figure,
)
from rabound_exact.errors import InputError
from rabound_exact.exact import exact_text
from rabound_exact.files import check_writable, write_atomically

# In inches.
_WIDTH, _HEIGHT, _LEGEND_ROW = 3.5, 2.3, 0.135
# Of a label, in a legend of two columns.
_MOST_LETTERS = 22
_FONTS: dict[Any, Any] = {"font.family": "STIXGeneral", "mathtext.fontset": "stix", "font.size": 8}
_LINES = {"-": "solid", "--": "dashed", "-.": "dashdotted", ":": "densely dotted"}
_MARKS = {
    "": "none",
    "o": "o",
    "s": "square",
    "^": "triangle",
    "d": "diamond",
    "p": "pentagon",
    "x": "x",
    "+": "+",
}
# Those that both matplotlib and pgfplots draw.
MARKERS = "".join(_MARKS)


def _labels(chart: Chart) -> list[str]:
    return [curve.label for curve in chart.curves if curve.label]


def _legend_columns(chart: Chart) -> int:
    return 2 if max(map(len, _labels(chart)), default=0) <= _MOST_LETTERS else 1


def _log_limits(chart: Chart) -> dict[str, tuple[float, float]]:
    """Whole decades, so that a log axis has ticks at powers of ten however short its curves are."""
    limits = {}
    for at, (axis, scale) in enumerate((("x", chart.x_scale), ("y", chart.y_scale))):
        if scale == "log":
            decades = [math.log10(point[at]) for curve in chart.curves for point in curve.points]
            low = math.floor(min(decades))
            limits[axis] = 10.0**low, 10.0 ** max(math.ceil(max(decades)), low + 1)
    return limits


def column_figure(charts: Sequence[Chart]) -> Any:
    """The charts one under another. Each has its legend above it, where it hides no point."""
    heights = [_HEIGHT + _LEGEND_ROW * len(_labels(chart)) / _legend_columns(chart) for chart in charts]
    figure = new_figure(_WIDTH, sum(heights))
    from matplotlib import rc_context

    with rc_context(_FONTS):
        for chart, axes in zip(charts, figure.subplots(len(charts), squeeze=False).flat, strict=True):
            replace(chart, legend=None).draw(axes)
            axes.set(**{f"{axis}lim": ends for axis, ends in _log_limits(chart).items()})
            axes.tick_params(which="minor", labelleft=False, labelbottom=False)
            axes.tick_params(which="both", labelsize=8, labelfontfamily=_FONTS["font.family"])
            place = {"loc": "lower center", "bbox_to_anchor": (0.5, 1), "ncols": _legend_columns(chart)}
            axes.legend(**place, frameon=False, fontsize=7.5, handlelength=2.6, labelspacing=0.25)
    return figure


def _cell(value: Any) -> str:
    if isinstance(value, Fraction | float):
        text = exact_text(Fraction(value))
        return text if "/" not in text and len(text) <= 20 else repr(float(value))
    return "{}" if value is None else str(value).lower()


def _pgf_curve(curve: Curve, names: tuple[str, str]) -> list[str]:
    style, colour = curve.style, curve.style["color"].lstrip("#")
    red, green, blue = bytes.fromhex(colour)
    options = [
        f"color={{rgb,255:red,{red};green,{green};blue,{blue}}}",
        _LINES[style["linestyle"]],
        f"line width={style['linewidth']}pt",
        f"mark={_MARKS[style['marker']]}",
        "mark options={solid}",
    ]
    settings = curve.settings or [{}] * len(curve.points)
    extra = list(dict.fromkeys(name for each in settings for name in each))
    rows = [[*point, *map(each.get, extra)] for point, each in zip(curve.points, settings, strict=True)]
    return [
        rf"\addplot[{', '.join(options)}] table {{",
        " ".join([*names, *extra]),
        *(" ".join(map(_cell, row)) for row in rows),
        "};",
        rf"\addlegendentry{{{escaped(curve.label or '')}}}",
    ]


def _pgf_picture(chart: Chart) -> list[str]:
    legend = "at={(0.5,1.02)}, anchor=south, draw=none, column sep=3pt, font=\\footnotesize"
    options = [
        r"width=0.96\columnwidth, height=0.72\columnwidth, grid=major",
        rf"xmode={'log' if chart.x_scale == 'log' else 'normal'}, xlabel={{{chart.x_label}}}",
        rf"ymode={'log' if chart.y_scale == 'log' else 'normal'}, ylabel={{{chart.y_label}}}",
        *(f"{axis}min={low:g}, {axis}max={high:g}" for axis, (low, high) in _log_limits(chart).items()),
        "xlabel near ticks, ylabel near ticks, try min ticks=5",
        r"label style={font=\footnotesize}, tick label style={font=\footnotesize}",
        f"legend columns={_legend_columns(chart)}, legend cell align=left, legend style={{{legend}}}",
    ]
    return [
        r"\begin{tikzpicture}",
        r"\begin{axis}[",
        *(f"  {option}," for option in options),
        "]",
        *(line for curve in chart.curves for line in _pgf_curve(curve, chart.names)),
        r"\end{axis}",
        r"\end{tikzpicture}",
    ]


def pgfplots(charts: Sequence[Chart], settings: Mapping[str, Any]) -> str:
    """To be `\\input` in a figure. A comment before each chart states the `settings` of every point."""
    comment = "% " + " ".join(f"{name}={_cell(value)}" for name, value in settings.items())
    return "\n".join(line for chart in charts for line in (comment, *_pgf_picture(chart), ""))


def _is_tex(path: str | os.PathLike[str]) -> bool:
    return Path(path).suffix.lower() in (".tex", ".tikz")


def check_paper_path(path: str | os.PathLike[str]) -> None:
    if _is_tex(path):
        check_writable(path)
    elif Path(path).suffix.lower() in PICTURES:
        check_plot_path(path)
    else:
        raise InputError(f"a plot's name must end in .tex, {', '.join(PICTURES)}, unlike {path}")


def save_for_paper(
    charts: Sequence[Chart], settings: Mapping[str, Any], path: str | os.PathLike[str]
) -> None:
    check_paper_path(path)
    if _is_tex(path):
        write_atomically(path, pgfplots(charts, settings))
    else:
        save_figure(column_figure(charts), path, dpi=300)
