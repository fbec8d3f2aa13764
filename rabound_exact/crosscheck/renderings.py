"""A report as JUnit XML, and the released name of its plot."""

from typing import Any
from xml.etree import ElementTree

from rabound_exact.crosscheck.judgements import describe, printable, where
from rabound_exact.crosscheck.report import Report
from rabound_exact.crosscheck.verdicts import Verdict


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
    return report.plot()
