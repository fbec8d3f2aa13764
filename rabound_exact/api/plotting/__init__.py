"""Plots: saving them, labelling them in words, and drawing curves of results. matplotlib is an extra."""

from rabound_exact.api.plotting.canvas import check_plot_path, literal_label, new_figure, save_figure
from rabound_exact.api.plotting.curves import draw_curves
from rabound_exact.api.plotting.labels import label_of

__all__ = ["check_plot_path", "draw_curves", "label_of", "literal_label", "new_figure", "save_figure"]
