"""The one drawing path: a picture is described as charts, which are then drawn."""

from rabound_exact.api.plotting.chart import (
    Chart,
    Curve,
    check_plot_path,
    literal_label,
    new_figure,
    save_figure,
)
from rabound_exact.api.plotting.curves import draw_curves
from rabound_exact.api.plotting.labels import label_of

__all__ = [
    "Chart",
    "Curve",
    "check_plot_path",
    "draw_curves",
    "label_of",
    "literal_label",
    "new_figure",
    "save_figure",
]
