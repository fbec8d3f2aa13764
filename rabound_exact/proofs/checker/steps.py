"""The kinds of step. In a domain, a symbol maps to (low, high), a sympy.Interval, or a range of integers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import sympy as sp

from rabound_exact.errors import InputError
from rabound_exact.proofs.checker import outcome as kinds
from rabound_exact.proofs.checker.budget import within
from rabound_exact.proofs.checker.domain import NONNEGATIVE, POSITIVE, ZERO, Domain, Range
from rabound_exact.proofs.checker.limits import limit_at_infinity
from rabound_exact.proofs.checker.methods import CONTEXT, decide, unproved_requirement
from rabound_exact.proofs.checker.outcome import PROVED, REFUTED, UNDECIDED, Outcome
from rabound_exact.proofs.checker.signs import has_signs, is_continuous, is_smooth
from rabound_exact.proofs.checker.values import possible_signs
from rabound_exact.symbolic.gaussian import Expr, expression

DEFAULT_SECONDS = 20.0


class Step(ABC):
    def check(self, seconds: float = DEFAULT_SECONDS) -> Outcome:
        """Prove it, refute it, or say undecided, within the time."""
        if not 0 < seconds < 1e6:
            raise InputError("seconds must be positive and under a million")
        return within(seconds, self.decide)

    @abstractmethod
    def decide(self) -> Outcome:
        """The same, with no time limit."""


@dataclass(frozen=True)
class _Relation(Step):
    left: Expr
    right: Expr
    domain: Mapping[Expr, Any] = field(default_factory=dict)
    assuming: Sequence[Any] = ()

    def _parsed(self) -> tuple[Expr, Expr, Domain]:
        left, right = expression(self.left), expression(self.right)
        if not (isinstance(left, sp.Expr) and isinstance(right, sp.Expr)):
            raise InputError("both sides of a step must be expressions, not relations")
        return left, right, Domain.of([left, right], self.domain, self.assuming)


@dataclass(frozen=True)
class Identity(_Relation):
    """left = right."""

    def decide(self) -> Outcome:
        left, right, domain = self._parsed()
        return decide(left, right, ZERO, domain)


@dataclass(frozen=True)
class Inequality(_Relation):
    """left ≤ right, or left < right if `strict`."""

    strict: bool = False

    def decide(self) -> Outcome:
        left, right, domain = self._parsed()
        return decide(left, right, POSITIVE if self.strict else NONNEGATIVE, domain)


@dataclass(frozen=True)
class Limit(_Relation):
    """left tends to right as `variable` tends to `to`: to ±∞, or to a number from above or below."""

    variable: Expr = field(kw_only=True)
    to: Expr = field(default=sp.oo, kw_only=True)
    from_below: bool = field(default=False, kw_only=True)

    def decide(self) -> Outcome:
        left, right, domain = self._parsed()
        x, to, others = sp.Dummy(positive=True), expression(self.to), domain.without(self.variable)
        if right.has(self.variable) or not to.is_number:
            raise InputError(
                f"the limit must be free of {self.variable}, and be taken at a number or at infinity"
            )
        approach = sp.sign(to) * x if to.is_infinite else to + (-1 if self.from_below else 1) / x
        if self.variable.is_nonnegative and (to < 0 or (to == 0 and self.from_below)):
            raise InputError(f"{self.variable} cannot approach {to} like that under its own assumptions")
        found = (
            limit_at_infinity(left.xreplace({self.variable: approach}), x, others)
            if is_continuous(left)
            else None
        )
        if found is None:
            return Outcome(
                UNDECIDED, detail="the limit was not established for every value of the other symbols"
            )
        if not (found.is_infinite or right.is_infinite):
            outcome = decide(found, right, ZERO, others)
            return replace(outcome, method=kinds.REDUCTION, detail="") if outcome else outcome
        for point in others.samples(CONTEXT, 100):
            if found == right:
                return Outcome(PROVED, kinds.REDUCTION)
            if all(side.is_infinite or possible_signs(CONTEXT, side, point) for side in (found, right)):
                return Outcome(
                    REFUTED, kinds.EXACT, f"the limit is {found}", {str(s): v for s, v in point.items()}
                )
        return Outcome(UNDECIDED, detail="no point of the domain was found")


@dataclass(frozen=True)
class Maximiser(_Relation):
    """Over the range of `variable`, left is greatest at variable = right."""

    variable: Expr = field(kw_only=True)

    def _in_range(self, right: Expr, span: Range, others: Domain) -> Outcome:
        for end, closed, is_low in ((span.low, span.low_closed, True), (span.high, span.high_closed, False)):
            if end is not None:
                sides = (sp.Rational(end), right) if is_low else (right, sp.Rational(end))
                if not (outcome := decide(*sides, NONNEGATIVE if closed else POSITIVE, others)):
                    return replace(outcome, detail="the candidate is not shown to lie in the range")
        return Outcome(PROVED)

    def decide(self) -> Outcome:
        left, right, domain = self._parsed()
        x = self.variable
        if x not in domain.ranges or right.has(x):
            raise InputError(f"the objective must depend on {x}, and the candidate must not")
        others, box = domain.without(x), Domain(domain.ranges)
        if len(others.conditions) < len(domain.conditions) or (
            domain.ranges[x].is_integer and not right.is_Integer
        ):
            return Outcome(UNDECIDED, detail=f"give {x} a plain range, and for integers a whole candidate")
        if not (inside := self._in_range(right, domain.ranges[x], others)):
            return inside
        is_inhabited = any(True for _ in domain.samples(CONTEXT, 100))
        differentiable = is_inhabited and is_smooth(left) and not unproved_requirement([left, right], box)
        # It rises before the candidate and falls after it.
        if differentiable and has_signs(sp.diff(left, x) * (right - x), NONNEGATIVE, box):
            return Outcome(PROVED, kinds.SIGNS, "the derivative changes sign only at the candidate")
        return decide(left, left.xreplace({x: right}), NONNEGATIVE, domain)


@dataclass(frozen=True)
class Enumeration(Step):
    """`holds(**case)` for every case of a stated finite range. Keep its arithmetic exact."""

    holds: Callable[..., bool]
    cases: Callable[[], Iterable[Mapping[str, Any]]]
    stated_range: str

    def decide(self) -> Outcome:
        count = 0
        for count, case in enumerate(self.cases(), 1):  # noqa: B007
            if not self.holds(**case):
                return Outcome(REFUTED, kinds.EXACT, counterexample=dict(case))
        if not count:
            return Outcome(UNDECIDED, detail="there are no cases")
        return Outcome(PROVED, kinds.ENUMERATION, f"{count} case{'s' * (count > 1)} with {self.stated_range}")


def check_step(
    left: Expr,
    relation: str,
    right: Expr,
    domain: Mapping[Expr, Any] | None = None,
    *,
    assuming: Sequence[Any] = (),
    seconds: float = DEFAULT_SECONDS,
    **options: Any,
) -> Outcome:
    """Check `left relation right`, where the relation is ==, <=, <, >=, >, limit or maximiser.

    The last two take `variable=`, and a limit also `to=` and `from_below=`.
    """
    classes = {"==": Identity, "limit": Limit, "maximiser": Maximiser} | dict.fromkeys(
        ("<=", "<", ">=", ">"), Inequality
    )
    if relation not in classes:
        raise InputError(f"the relation must be one of {', '.join(classes)}, not {str(relation)[:40]!r}")
    if relation in ("limit", "maximiser") and not isinstance(options.get("variable"), sp.Symbol):
        raise InputError(f"a {relation} needs variable=, a SymPy symbol")
    if relation in ("<", ">"):
        options["strict"] = True
    sides = (right, left) if ">" in relation else (left, right)
    step: Step = classes[relation](*sides, domain or {}, assuming, **options)
    return step.check(seconds)
