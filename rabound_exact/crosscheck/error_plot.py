"""A plot of each judged value's error."""

import math
from collections.abc import Sequence
from typing import Any

from rabound_exact.api.plotting import literal_label, new_figure
from rabound_exact.crosscheck.judgements import Judgement, printable
from rabound_exact.crosscheck.verdicts import Verdict

STYLES = {
    Verdict.AGREES: ("tab:green", "o"),
    Verdict.ABOVE: ("tab:orange", "^"),
    Verdict.BELOW: ("tab:red", "v"),
    Verdict.UNDERFLOW: ("tab:gray", "s"),
    Verdict.UNDECIDED: ("tab:purple", "d"),
    Verdict.INVALID: ("black", "x"),
}
_LEAST_ERROR, _GREATEST_ERROR = 1e-17, 1e3


def error_plot(judgements: Sequence[Judgement], source: str, rtol: float) -> Any:
    """Each value's relative error against its row. Errors off the scale, or unknown, sit at its edge."""
    figure = new_figure()
    axes = figure.subplots()
    for verdict, (colour, marker) in STYLES.items():
        if group := [each for each in judgements if each.verdict is verdict]:
            sizes = [_GREATEST_ERROR if math.isnan(each.error) else abs(each.error) for each in group]
            clipped = [min(max(size, _LEAST_ERROR), _GREATEST_ERROR) for size in sizes]
            rows = [each.claim.row for each in group]
            axes.scatter(rows, clipped, s=16, color=colour, marker=marker, label=f"{verdict} ({len(group)})")
    axes.axhline(max(rtol, _LEAST_ERROR), color="black", linestyle="--", linewidth=1, label="rtol")
    axes.set(
        yscale="log",
        xlabel="row",
        ylabel="relative error (estimate)",
        title=literal_label(printable(source, 70)),
    )
    axes.locator_params(axis="x", integer=True)
    axes.grid(alpha=0.3)
    figure.legend(loc="outside right upper")
    return figure
