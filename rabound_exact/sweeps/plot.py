"""A sweep's upper ends against the parameter that varies most."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from rabound_exact.arithmetic import Enclosure
from rabound_exact.errors import InputError
from rabound_exact.model.numbers import parse_exact
from rabound_exact.model.parameters import PARAMETERS
from rabound_exact.plotting import literal_label, new_figure
from rabound_exact.sweeps.records import Record
from rabound_exact.sweeps.run import FAILED, REQUIRED_EBN0

_MOST_LABELS = 16


def _height(text: str, *, logarithmic: bool) -> float:
    if not logarithmic:
        return float(text)
    # Values may lie far below the range of doubles.
    upper = Enclosure.of(text).raw_upper
    return (math.log2(upper[1]) + upper[2]) * math.log10(2) if upper[1] else math.nan


def sweep_plot(records: Sequence[Record], names: Sequence[str], swept: set[str]) -> Any:
    """`swept` names the parameters that the user set; the others follow from them."""
    records = [record for record in records if record["status"] != FAILED]
    levels = {name: {str(record.get(name)) for record in records} for name in PARAMETERS if name in swept}
    varied = [name for name in levels if len(levels[name]) > 1]
    numeric = [
        name
        for name in varied
        if not PARAMETERS[name].choices
        and name != "activity"
        and not PARAMETERS[name].is_switch
        and "None" not in levels[name]
    ]
    if not numeric:
        raise InputError("there is nothing to plot: no numeric parameter varies among the finished points")
    across, logarithmic = max(numeric, key=lambda name: len(levels[name])), list(names) != [REQUIRED_EBN0]
    curves: dict[str, list[tuple[float, float]]] = {}
    for name in names:
        for record in records:
            label = ", ".join(
                [name, *(f"{other}={record.get(other)}" for other in varied if other != across)]
            )
            x = float(parse_exact(record[across], across))
            curves.setdefault(label, []).append(
                (x, _height(record[f"{name}_upper"], logarithmic=logarithmic))
            )
    figure = new_figure()
    axes = figure.subplots()
    for label, points in curves.items():
        axes.plot(
            *np.array(sorted(points)).T,
            marker=".",
            linestyle="--" if "_fa" in label else "-",
            label=literal_label(label[:60]),
        )
    axes.set(xlabel=across, ylabel="log10 of the upper end" if logarithmic else "required Eb/N0 (dB)")
    axes.grid(alpha=0.3)
    if len(curves) <= _MOST_LABELS:
        figure.legend(loc="outside right upper", fontsize="small")
    return figure
