"""Lines and markers, as all the pictures draw them."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

Curves = dict[tuple[str, str], dict[Fraction, float]]


def plot(axes: Any, curve: Mapping[Fraction, Any], **style: Any) -> None:
    axes.plot(list(map(float, curve)), list(map(float, curve.values())), **style)


def markers(
    axes: Any, curve: Mapping[Fraction, Any], marker: str, label: str | None, colour: str = "black"
) -> None:
    plot(
        axes, curve, linestyle="", marker=marker, markersize=4.5, fillstyle="none", color=colour, label=label
    )
