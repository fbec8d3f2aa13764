"""Figures without pyplot's global state, saved atomically. matplotlib is an extra."""

import io
import os
from functools import partial
from pathlib import Path
from typing import Any

from rabound_exact.errors import InputError
from rabound_exact.files import check_writable, replacing

_SUFFIXES = (".png", ".svg", ".pdf")


def new_figure(width: float = 7.5, height: float = 4.5) -> Any:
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
    if Path(path).suffix.lower() not in _SUFFIXES:
        raise InputError(f"a plot's name must end in {', '.join(_SUFFIXES)}, unlike {path}")
    check_writable(path)
    new_figure()


def save_figure(figure: Any, path: str | os.PathLike[str]) -> None:
    with replacing(path) as scratch:
        figure.savefig(scratch, dpi=130)


def literal_label(text: str) -> str:
    """Users' text, which matplotlib must not read as mathematics."""
    return text.replace("$", r"\$")
