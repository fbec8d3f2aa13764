"""The kinds of step. In a domain, a symbol maps to (low, high), a sympy.Interval, or a range of integers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields
from numbers import Real
from typing import Any

import sympy as sp

from rabound_exact.errors import InputError
from rabound_exact.proofs.checker import outcome as kinds
from rabound_exact.proofs.checker.algebra.nodes import (
    Term,
    UnableError,
    UndefinedError,
)
from rabound_exact.proofs.checker.budget import within, workspace
from rabound_exact.proofs.checker.convergence import Convergence
from rabound_exact.proofs.checker.decision import Decision
from rabound_exact.proofs.checker.domain import Domain
from rabound_exact.proofs.checker.functions import UnsupportedError, as_end
from rabound_exact.proofs.checker.maximum import decide_optimiser
from rabound_exact.proofs.checker.outcome import PROVED, REFUTED, UNDECIDED, Outcome
from rabound_exact.proofs.checker.reading.assumptions import read_domain, refuse_complex_readings
from rabound_exact.proofs.checker.reading.expressions import to_term
from rabound_exact.proofs.symbolic.gaussian import Expr, expression

DEFAULT_SECONDS = 20.0


def guarded(work: Callable[[], Outcome], *, sampling: bool = True) -> Outcome:
    """Whatever stops the work, other than bad input, leaves the step undecided."""
    try:
        with workspace(sampling=sampling):
            return work()
    except InputError:
        raise
    except UnsupportedError as error:
        return Outcome(UNDECIDED, detail=str(error))
    except UndefinedError:
        return Outcome(UNDECIDED, detail="a part of it is not a real number")
    except (UnableError, RecursionError, MemoryError):
        return Outcome(UNDECIDED, detail="it is too large or too involved for the checker")
    except Exception as error:
        return Outcome(UNDECIDED, detail=f"the checker failed with {type(error).__name__}: {error}")


def checked_seconds(seconds: float) -> float:
    if not (isinstance(seconds, Real) and 0 < float(seconds) < 1e6):
        raise InputError("seconds must be positive and under a million")
    return float(seconds)


class Step(ABC):
    def check(self, seconds: float = DEFAULT_SECONDS) -> Outcome:
        """Prove it, refute it, or say undecided, within the time."""
        return within(checked_seconds(seconds), self.decide)

    @abstractmethod
    def decide(self) -> Outcome:
        """The same, with no time limit."""


@dataclass(frozen=True)
class _Relation(Step):
    left: Expr
    right: Expr
    domain: Mapping[Expr, Any] = field(default_factory=dict)
    assuming: Sequence[Any] = ()
    # For testing the proofs: without it, no sample refutes a step or keeps a false lead from being followed.
    sampling: bool = field(default=True, kw_only=True, repr=False)

    def decide(self) -> Outcome:
        return guarded(self._decided, sampling=self.sampling)

    @abstractmethod
    def _decided(self) -> Outcome: ...

    def _parsed(self, *more: Expr) -> tuple[Term, Term, Domain, dict[Expr, Term]]:
        left, right = expression(self.left), expression(self.right)
        if not all(isinstance(each, sp.Expr) and not each.is_Matrix for each in (left, right, *more)):
            raise InputError("both sides of a step must be expressions, not relations or matrices")
        assuming = list(self.assuming) if isinstance(self.assuming, Iterator) else self.assuming
        domain, symbols = read_domain([left, right, *more], self.domain, assuming)
        telling = [sp.re, sp.im, sp.conjugate]
        if isinstance(self, Identity):
            telling += [sp.Abs, sp.sign]
        refuse_complex_readings([left, right], telling, self.domain, assuming)
        return to_term(left, symbols), as_end(to_term(right, symbols)), domain, symbols


@dataclass(frozen=True)
class Identity(_Relation):
    """left = right. One side may be a sympy.Limit."""

    def _decided(self) -> Outcome:
        for side, value in ((self.left, self.right), (self.right, self.left)):
            if isinstance(side, sp.Limit):
                term, x, to, direction = side.args
                from_below = {"+": False, "-": True}.get(str(direction)) if not to.is_infinite else None
                options = {"variable": x, "to": to, "from_below": from_below, "each_side": from_below is None}
                return Limit(term, value, self.domain, self.assuming, **options)._decided()
        left, right, domain, _ = self._parsed()
        return Decision(left, "==", right, domain).outcome()


@dataclass(frozen=True)
class Inequality(_Relation):
    """left ≤ right, or left < right if `strict`."""

    strict: bool = False
    is_shown_reversed: bool = field(default=False, kw_only=True, repr=False)

    def _decided(self) -> Outcome:
        left, right, domain, _ = self._parsed()
        if self.is_shown_reversed:
            return Decision(right, ">" if self.strict else ">=", left, domain).outcome()
        return Decision(left, "<" if self.strict else "<=", right, domain).outcome()


@dataclass(frozen=True)
class Limit(_Relation):
    """left tends to right as `variable` tends to `to`: to ±∞, or to a number from one side.

    Unless `from_below` says which, that is from above, or from below if only that lies in the domain.
    With `each_side` it is from both, as far as they lie in the domain.
    """

    variable: Expr = field(kw_only=True)
    to: Expr = field(default=sp.oo, kw_only=True)
    from_below: bool | None = field(default=None, kw_only=True)
    each_side: bool = field(default=False, kw_only=True)

    def _decided(self) -> Outcome:
        to = expression(self.to)
        left, right, domain, symbols = self._parsed(self.variable, to)
        x, end = symbols[self.variable], as_end(to_term(to, symbols))
        if x in right.symbols | end.symbols:
            raise InputError(f"the limit, and the place where it is taken, must be free of {self.variable}")
        is_negative = to == -sp.oo or (to.is_Rational and (to < 0 or (to == 0 and self.from_below)))
        if self.variable.is_nonnegative and is_negative:
            raise InputError(f"{self.variable} cannot approach {to} like that under its own assumptions")
        sides = [1, -1] if self.from_below is None else [-1 if self.from_below else 1]
        return Convergence(left, right, x, end, sides, domain, each_side=self.each_side).outcome()


@dataclass(frozen=True)
class Maximiser(_Relation):
    """Over the range of `variable`, left is greatest at variable = right."""

    variable: Expr = field(kw_only=True)

    def _decided(self) -> Outcome:
        left, right, domain, symbols = self._parsed()
        x = symbols.get(self.variable)
        if x is None or x in right.symbols:
            raise InputError(f"the objective must depend on {self.variable}, and the candidate must not")
        return decide_optimiser(left, "<=", right, x, domain)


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
        return Outcome(PROVED, kinds.ENUMERATION, f"{kinds.counted(count, 'case')} with {self.stated_range}")


def check_step(
    left: Expr,
    relation: str,
    right: Expr,
    domain: Mapping[Expr, Any] | None = None,
    *,
    assuming: Sequence[Any] | None = (),
    seconds: float = DEFAULT_SECONDS,
    **options: Any,
) -> Outcome:
    """Check `left relation right`, where the relation is ==, <=, <, >=, >, limit or maximiser.

    The last two take `variable=`, and a limit also `to=` and `from_below=`.

    >>> import sympy
    >>> from rabound_exact.proofs import check_step
    >>> x = sympy.Symbol("x", positive=True)
    >>> check_step(sympy.log(x), "<=", x - 1).status
    'proved'
    """
    classes: dict[str, type[_Relation]] = dict.fromkeys(("<=", "<", ">=", ">"), Inequality)
    classes |= {"==": Identity, "limit": Limit, "maximiser": Maximiser}
    if not isinstance(relation, str) or relation not in classes:
        raise InputError(f"the relation must be one of {', '.join(classes)}, not {str(relation)[:40]!r}")
    if relation in ("limit", "maximiser") and not isinstance(options.get("variable"), sp.Symbol):
        raise InputError(f"a {relation} needs variable=, a SymPy symbol")
    known = {each.name for each in fields(classes[relation])} - {"left", "right", "is_shown_reversed"}
    if unknown := sorted(options.keys() - known):
        raise InputError(f"a step with {relation} takes no {unknown[0]}=")
    if relation in ("<", ">"):
        options["strict"] = True
    if ">" in relation:
        options["is_shown_reversed"] = True
    sides = (right, left) if ">" in relation else (left, right)
    return classes[relation](*sides, domain or {}, () if assuming is None else assuming, **options).check(
        seconds
    )
