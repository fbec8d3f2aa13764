"""A sweep's upper ends against the parameter that varies most."""

from collections.abc import Collection, Sequence
from typing import Any

from rabound_exact.api.plotting import draw_curves, new_figure
from rabound_exact.studies.sweeps.points import FAILED
from rabound_exact.studies.sweeps.records import Record


def sweep_plot(records: Sequence[Record], names: Sequence[str], swept: Collection[str]) -> Any:
    """`swept` names the parameters that the user set; the others follow from them."""
    points = [
        (record, {name: record[f"{name}_upper"] for name in names})
        for record in records
        if record["status"] != FAILED
    ]
    figure = new_figure()
    draw_curves(figure.subplots(), points, swept)
    return figure
