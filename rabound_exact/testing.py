"""Helpers for testing your own implementation. They need no test framework."""

import os
from collections.abc import Callable
from typing import Any

from rabound_exact.crosscheck import functions
from rabound_exact.crosscheck.cache import EnclosureCache, default_directory
from rabound_exact.crosscheck.claims import Claim, Judge, Judgement
from rabound_exact.crosscheck.diagnosis.clusters import clusters
from rabound_exact.crosscheck.report import Report
from rabound_exact.crosscheck.suites import SUITES, suite_cases
from rabound_exact.crosscheck.verdicts import DEFAULT_RTOL, Rules
from rabound_exact.names import Scale
from rabound_exact.quantities import quantity_named

__all__ = [
    "SUITES",
    "CertificationError",
    "Oracle",
    "assert_certified",
    "certify",
    "suite_cases",
    "worst_case",
]


class CertificationError(AssertionError):
    """Some value did not pass. `report` has every verdict, and `rabound_exact.explain` takes it."""

    def __init__(self, message: str, report: Report) -> None:
        super().__init__(message)
        self.report = report


class Oracle:
    """`cache` is a directory, False for none, or True for $RABOUND_CACHE_DIR or else ~/.cache/rabound.

    In each method, `accept="safe"` also passes values on the quantity's safe side, `strict` fails underflow,
    and `scale` says that values are "ln" or "log10" of the quantity. Further keywords are parameters.
    """

    def __init__(self, cache: bool | str | os.PathLike[str] = True) -> None:
        self._cache = cache

    def _judge(self, rtol: float | str, accept: str | None, strict: bool) -> Judge:
        directory = default_directory() if self._cache is True else self._cache
        return Judge(Rules.of(rtol, accept, strict), cache=EnclosureCache(directory) if directory else None)

    def assert_certified(
        self,
        value: Any,
        quantity: str,
        /,
        *,
        rtol: float | str = DEFAULT_RTOL,
        accept: str | None = None,
        strict: bool = False,
        scale: Scale = "linear",
        **parameters: Any,
    ) -> Judgement:
        """Raise CertificationError unless `value` is proved right."""
        __tracebackhide__ = True
        judge = self._judge(rtol, accept, strict)
        claim = Claim(quantity_named(quantity).name, parameters, functions.plain_number(value), scale)
        (judgement,) = judge.judged([claim])
        if not judgement.passes:
            raise CertificationError(repr(judgement), Report("one value", judge.rules, [judgement]))
        return judgement

    def certify(
        self,
        function: Callable[..., Any],
        quantity: str,
        /,
        suite: str = "typical",
        *,
        vectorised: bool = False,
        rtol: float | str = DEFAULT_RTOL,
        accept: str | None = None,
        strict: bool = False,
        scale: Scale = "linear",
        **fixed: Any,
    ) -> Report:
        """Raise CertificationError unless `function` passes on the whole suite (or on "all" three).

        It is called with the keywords that it names: once for each case, or once with arrays if `vectorised`.
        """
        __tracebackhide__ = True
        judge = self._judge(rtol, accept, strict)
        candidate = functions.Candidate(function, quantity, fixed, scale, vectorised)
        judgements = judge.judged(candidate.claims(suite_cases(quantity, suite, fixed)))
        report = Report(
            f"{getattr(function, '__name__', 'the function')} on suite {suite}", judge.rules, judgements
        )
        if not report.passed:
            regions = clusters(judgements, [not each.passes for each in judgements])
            raise CertificationError("\n".join(report.lines(5) + regions), report)
        return report

    def worst_case(
        self,
        function: Callable[..., Any],
        quantity: str,
        /,
        suite: str = "all",
        *,
        evaluations: int = 300,
        seed: int = 0,
        vectorised: bool = False,
        rtol: float | str = DEFAULT_RTOL,
        accept: str | None = None,
        strict: bool = False,
        scale: Scale = "linear",
        **fixed: Any,
    ) -> Judgement:
        """Search for the input where `function` is worst. The verdict there is proved; a worse may exist."""
        candidate = functions.Candidate(function, quantity, fixed, scale, vectorised)
        return functions.worst_case(candidate, self._judge(rtol, accept, strict), suite, evaluations, seed)


_DEFAULT = Oracle()
assert_certified = _DEFAULT.assert_certified
certify = _DEFAULT.certify
worst_case = _DEFAULT.worst_case
