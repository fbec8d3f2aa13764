"""Helpers for testing your own implementation. They need no test framework."""

import os
from collections.abc import Callable
from typing import Any

from rabound_exact.api.columns.names import SCALES, Names, Scale
from rabound_exact.api.quantities.registry import quantity_named
from rabound_exact.bounds.model.spellings import Spelling, standard_keywords, usual_meaning
from rabound_exact.crosscheck import functions
from rabound_exact.crosscheck.cache import EnclosureCache, default_directory
from rabound_exact.crosscheck.claims import Claim, Judge, Judgement
from rabound_exact.crosscheck.diagnosis.clusters import clusters
from rabound_exact.crosscheck.judgements import REQUIRED
from rabound_exact.crosscheck.report import Report
from rabound_exact.crosscheck.suites import SUITES, suite_cases
from rabound_exact.crosscheck.verdicts import DEFAULT_ATOL_DB, DEFAULT_RTOL, Rules
from rabound_exact.errors import InputError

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


def _parameters(keywords: dict[str, Any]) -> dict[str, Any]:
    parameters = {name: value for name, value in standard_keywords(keywords).items() if value is not None}
    if converse := parameters.pop("converse", None):
        parameters["converse"] = "best" if converse is True else converse
    return parameters


def _ours(quantity: str) -> str:
    """Our name for a quantity that is named as a column may be."""
    meaning = Names().meaning(str(quantity))
    is_plain = meaning is not None and meaning.scale == "linear" and meaning.is_value
    if usual_meaning(str(quantity)) == Spelling(REQUIRED):
        return REQUIRED
    return meaning.name if meaning and is_plain else quantity


class Oracle:
    """`cache` is a directory, False for none, or True for $RABOUND_CACHE_DIR or else ~/.cache/rabound.

    In each method, `accept="safe"` also passes values on the quantity's safe side, `strict` fails underflow,
    and `scale` says that values are "ln" or "log10" of the quantity. Further keywords are parameters.
    """

    def __init__(self, cache: bool | str | os.PathLike[str] = True) -> None:
        self._cache = cache

    def _judge(self, rules: Rules) -> Judge:
        directory = default_directory() if self._cache is True else self._cache
        return Judge(rules, cache=EnclosureCache(directory) if directory else None)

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
        atol_db: float | str = DEFAULT_ATOL_DB,
        **parameters: Any,
    ) -> Judgement:
        """Raise CertificationError unless `value` is proved right.

        The quantity "ebn0_db" is the Eb/N0 that `target` requires, and its tolerance is `atol_db`.

        >>> from rabound_exact.testing import Oracle
        >>> str(Oracle(cache=False).assert_certified(0.36787944, "gamma_upper", n=1, x=1).verdict)
        'agrees'
        """
        __tracebackhide__ = True
        judge = self._judge(Rules.of(rtol, accept, strict, atol_db))
        quantity = _ours(quantity)
        name = quantity if quantity == REQUIRED else quantity_named(quantity).name
        scales = ("linear", "snr", "snr_db") if quantity == REQUIRED else SCALES
        if scale not in scales:
            raise InputError(f"scale must be one of {', '.join(scales)}, not {scale!r}")
        claim = Claim(name, _parameters(parameters), functions.plain_number(value), scale)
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

        It is called with the parameters that it names, in our words or the field's: once for each case, or
        once with arrays if `vectorised`. The suite varies no other parameter.

        >>> from scipy.special import gammaincc
        >>> Oracle(cache=False).certify(lambda n, x: gammaincc(n, x), "gamma_upper", "edge").passed
        True
        """
        __tracebackhide__ = True
        judge, quantity = self._judge(Rules.of(rtol, accept, strict)), _ours(quantity)
        candidate = functions.Candidate(function, quantity, _parameters(fixed), scale, vectorised)
        cases = suite_cases(quantity, suite, candidate.fixed, candidate.signature.takes)
        judgements = judge.judged(candidate.claims(cases))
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
        """Search for the input where `function` is worst. The verdict there is proved; a worse may exist.

        The judgement is true only if it passes.

        >>> worst = Oracle(cache=False).worst_case(lambda n, x: 0.5, "gamma_upper", "edge", evaluations=8)
        >>> bool(worst)
        False
        """
        candidate = functions.Candidate(function, _ours(quantity), _parameters(fixed), scale, vectorised)
        return functions.worst_case(
            candidate, self._judge(Rules.of(rtol, accept, strict)), suite, evaluations, seed
        )


_DEFAULT = Oracle()
assert_certified = _DEFAULT.assert_certified
certify = _DEFAULT.certify
worst_case = _DEFAULT.worst_case
