"""Charts, as every picture of the package describes them, and their drawing. matplotlib is an extra."""

import io
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Literal

from rabound_exact.errors import InputError
from rabound_exact.files import check_writable, replacing

PICTURES = (".png", ".svg", ".pdf")
Scale = Literal["linear", "log"]


class Curve:
    """Points under a label of plain text. `style` holds the keywords of matplotlib's `plot`."""

    def __init__(self, label: str | None, points: Iterable[tuple[Any, Any]], /, **style: Any) -> None:
        self.label, self.points, self.style = label, list(points), style
        # For a file that holds its numbers: the parameters that each point has beside its x and y.
        self.settings: Sequence[Mapping[str, Any]] = ()

    def draw(self, axes: Any) -> None:
        # matplotlib hides a label that starts with an underscore.
        label = self.label and literal_label(f" {self.label}" if self.label.startswith("_") else self.label)
        xs, ys = [float(x) for x, _ in self.points], [float(y) for _, y in self.points]
        axes.plot(xs, ys, **{"label": label} | self.style)


@dataclass(frozen=True)
class Chart:
    curves: Sequence[Curve]
    # The labels of the axes are ours, and may hold mathematics. The title is plain text.
    x_label: str
    y_label: str = ""
    title: str = ""
    x_scale: Scale = "linear"
    y_scale: Scale = "linear"
    # Where matplotlib puts it, or "outside".
    legend: str | None = None
    # What a file that holds its numbers calls x and y.
    names: tuple[str, str] = ("x", "y")

    def draw(self, axes: Any = None) -> Any:
        """Draw on matplotlib's `axes`, or else on those of a new figure, and return them."""
        if axes is None:
            axes = new_figure().subplots()
        for curve in self.curves:
            curve.draw(axes)
        axes.set(xlabel=self.x_label, ylabel=self.y_label)
        if self.title:
            axes.set_title(literal_label(self.title))
        if self.y_scale == "log":
            axes.set_yscale("log")
        if self.x_scale == "log":
            axes.set_xscale("log")
        elif all(float(x).is_integer() for curve in self.curves for x, _ in curve.points):
            axes.locator_params(axis="x", integer=True)
        axes.grid(visible=True, alpha=0.3)
        if self.legend == "outside":
            axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), fontsize="small", frameon=False)
        elif self.legend is not None:
            axes.legend(loc=self.legend, fontsize="small")
        return axes


def new_figure(width: float = 7.5, height: float = 4.5) -> Any:
    """A figure outside pyplot's global state."""
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise InputError('plots need matplotlib: install the extra with  pip install ".[plot]"') from None
    figure: Any = Figure(figsize=(width, height), layout="constrained")
    # Notebooks show only pyplot's figures by themselves.
    figure._repr_png_ = partial(_as_png, figure)
    return figure


def _as_png(figure: Any) -> bytes:
    figure.savefig(picture := io.BytesIO(), format="png")
    return picture.getvalue()


def check_plot_path(path: str | os.PathLike[str]) -> None:
    """Refuse, before any long work, a plot that could not be made."""
    if Path(path).suffix.lower() not in PICTURES:
        raise InputError(f"a plot's name must end in {', '.join(PICTURES)}, unlike {path}")
    check_writable(path)
    new_figure()


def save_figure(figure: Any, path: str | os.PathLike[str], *, dpi: int = 130) -> None:
    from matplotlib import rc_context

    # Publishers refuse the Type 3 fonts that matplotlib embeds by default.
    with replacing(path) as scratch, rc_context({"pdf.fonttype": 42}):
        figure.savefig(scratch, dpi=dpi)


def literal_label(text: str) -> str:
    """Users' text, which matplotlib must not read as mathematics."""
    return text.replace("$", r"\$")
