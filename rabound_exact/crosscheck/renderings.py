"""A report as JUnit XML and as a plot of the errors."""

import math
from typing import Any
from xml.etree import ElementTree

from rabound_exact.crosscheck.report import Report, describe, printable, where
from rabound_exact.crosscheck.verdicts import Verdict
from rabound_exact.plotting import literal_label, new_figure

STYLES = {
    Verdict.AGREES: ("tab:green", "o"),
    Verdict.ABOVE: ("tab:orange", "^"),
    Verdict.BELOW: ("tab:red", "v"),
    Verdict.UNDERFLOW: ("tab:gray", "s"),
    Verdict.UNDECIDED: ("tab:purple", "d"),
    Verdict.INVALID: ("black", "x"),
}
_LEAST_ERROR, _GREATEST_ERROR = 1e-17, 1e3


def junit_xml(report: Report) -> bytes:
    """One test case for each value."""
    rest = bool(report.unreached)
    tests, failures = len(report.judgements) + rest, len(report.failures) + rest
    totals = {"tests": str(tests), "failures": str(failures), "errors": "0"}
    root = ElementTree.Element("testsuites", totals)
    suite = ElementTree.SubElement(
        root, "testsuite", totals, name=f"rabound check {printable(report.source)}"
    )
    for judgement in report.judgements:
        claim = judgement.claim
        name = f"row {claim.row}" + ("" if claim.scale == "linear" else f" ({claim.scale})")
        case = ElementTree.SubElement(suite, "testcase", classname=f"rabound.{claim.quantity}", name=name)
        if not judgement.passes:
            failure = ElementTree.SubElement(
                case, "failure", type=judgement.verdict.value, message=describe(judgement)
            )
            failure.text = where(claim.parameters)
    if rest:
        case = ElementTree.SubElement(suite, "testcase", classname="rabound", name="the remaining rows")
        message = f"the time ended before the last {report.unreached} values"
        ElementTree.SubElement(case, "failure", type=Verdict.UNDECIDED.value, message=message)
    ElementTree.indent(root)
    xml: bytes = ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)
    return xml


def error_plot(report: Report) -> Any:
    """Each value's relative error against its row. Errors off the scale, or unknown, sit at its edge."""
    figure = new_figure()
    axes = figure.subplots()
    for verdict, (colour, marker) in STYLES.items():
        if group := [each for each in report.judgements if each.verdict is verdict]:
            sizes = [_GREATEST_ERROR if math.isnan(each.error) else abs(each.error) for each in group]
            clipped = [min(max(size, _LEAST_ERROR), _GREATEST_ERROR) for size in sizes]
            rows = [each.claim.row for each in group]
            axes.scatter(rows, clipped, s=16, color=colour, marker=marker, label=f"{verdict} ({len(group)})")
    axes.axhline(
        max(float(report.rules.rtol), _LEAST_ERROR), color="black", linestyle="--", linewidth=1, label="rtol"
    )
    axes.set(
        yscale="log",
        xlabel="row",
        ylabel="relative error (estimate)",
        title=literal_label(printable(report.source, 70)),
    )
    axes.locator_params(axis="x", integer=True)
    axes.grid(alpha=0.3)
    figure.legend(loc="outside right upper")
    return figure
