"""JUnit XML, as CI servers show it."""

from collections import Counter
from collections.abc import Sequence
from typing import Literal, NamedTuple
from xml.etree import ElementTree

from rabound_exact.tables.table import printable


class TestCase(NamedTuple):
    group: str
    name: str
    # None if it passed.
    outcome: Literal["failure", "skipped"] | None = None
    message: str = ""
    text: str = ""
    kind: str = ""


def junit_suite(name: str, cases: Sequence[TestCase]) -> bytes:
    """A name that repeats gets a number, since servers show only the first case of each name."""
    outcomes = Counter(case.outcome for case in cases)
    counts = {
        "tests": len(cases),
        "failures": outcomes["failure"],
        "errors": 0,
        "skipped": outcomes["skipped"],
    }
    totals = {key: str(count) for key, count in counts.items()}
    root = ElementTree.Element("testsuites", totals)
    suite = ElementTree.SubElement(root, "testsuite", totals, name=printable(name))
    seen: Counter[tuple[str, str]] = Counter()
    for case in cases:
        key = printable(case.group), printable(case.name)
        seen[key] += 1
        title = key[1] if seen[key] == 1 else f"{key[1]} #{seen[key]}"
        element = ElementTree.SubElement(suite, "testcase", classname=key[0], name=title)
        if case.outcome is not None:
            outcome = ElementTree.SubElement(element, case.outcome, {"type": case.kind} if case.kind else {})
            outcome.set("message", printable(case.message, 2000))
            outcome.text = "\n".join(printable(line, 2000) for line in case.text.split("\n"))
    ElementTree.indent(root)
    xml: bytes = ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)
    return xml
