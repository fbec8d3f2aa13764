"""A report as JUnit XML, and the released name of its plot."""

from typing import Any

from rabound_exact.crosscheck.judgements import Judgement, describe, where
from rabound_exact.crosscheck.report import Report
from rabound_exact.crosscheck.unread import advice
from rabound_exact.crosscheck.verdicts import Verdict
from rabound_exact.tables.junit import TestCase, junit_suite


def _case(judgement: Judgement) -> TestCase:
    claim = judgement.claim
    name = f"row {claim.row}" + ("" if claim.scale == "linear" else f" ({claim.scale})")
    case = TestCase(f"rabound.{claim.quantity}", name)
    if judgement.passes:
        return case
    return TestCase(
        case.group, name, "failure", describe(judgement), where(claim.parameters), judgement.verdict.value
    )


def junit_xml(report: Report) -> bytes:
    """A test case for each value, and a skipped one for each result that was not checked."""
    cases = list(map(_case, report.judgements))
    if report.unreached or not cases:
        message = f"the time ended before the last {report.unreached or 'of the'} values"
        cases.append(
            TestCase("rabound", "the remaining rows", "failure", message, kind=Verdict.UNDECIDED.value)
        )
    if report.unread:
        message = advice(report.unread)
        cases.append(
            TestCase("rabound", "the file's words", "failure", message, kind=Verdict.UNDECIDED.value)
        )
    unchecked = "it looks like a result, but was not checked: name it with --map"
    cases += [TestCase("rabound", f"column {name}", "skipped", unchecked) for name in report.result_like]
    cases += [TestCase("rabound", f"row {row}", "skipped", "it states no value") for row in report.left_out]
    return junit_suite(f"rabound check {report.source}", cases)


def error_plot(report: Report) -> Any:
    return report.plot()
