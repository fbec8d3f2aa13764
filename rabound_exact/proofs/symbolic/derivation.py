"""What every derivation notebook does: check an identity, show a result, and collect generated code."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import sympy as sp

from rabound_exact.proofs.symbolic.codegen import function_source, write_module
from rabound_exact.proofs.symbolic.gaussian import ExponentialBound, Expr
from rabound_exact.proofs.symbolic.notation import bound_latex, latex
from rabound_exact.proofs.symbolic.reduction import reduces_to_zero


def same(left: Expr, right: Expr) -> None:
    """Stop the notebook unless the difference reduces to zero."""
    if not reduces_to_zero(left - right):
        raise AssertionError(f"not shown to be equal: {left} and {right}")


@dataclass(frozen=True, repr=False)
class Lines:
    """Aligned lines of mathematics, as a notebook's output."""

    lines: Sequence[str]

    def _repr_latex_(self) -> str:
        return "$$\\begin{aligned}\n" + " \\\\[1ex]\n".join(self.lines) + "\n\\end{aligned}$$"

    def __repr__(self) -> str:
        return "\n".join(line.replace("&", "") for line in self.lines)


@dataclass
class Derivation:
    """The notebook `name`, which writes the module `name`. `shown_as` rewrites symbols for display alone."""

    name: str
    shown_as: Mapping[Expr, Expr] = field(default_factory=dict)
    parts: list[str] = field(default_factory=list)

    def _line(self, left: str, right: Any) -> str:
        if isinstance(right, ExponentialBound):
            constant, quadratic = (part.subs(self.shown_as) for part in (right.constant, right.quadratic))
            return rf"{left} &\le {bound_latex(replace(right, constant=constant, quadratic=quadratic))}"
        return f"{left} &= {latex(sp.S(right).subs(self.shown_as))}"

    def show(self, results: Mapping[str, Any]) -> Lines:
        """Each LaTeX key equals its expression, or is at most its bound."""
        return Lines([self._line(left, right) for left, right in results.items()])

    def generate(self, name: str, doc: str, arguments: Sequence[Expr], /, **results: Expr) -> None:
        self.parts.append(function_source(name, doc, arguments, results))

    def write(self, doc: str) -> None:
        write_module(self.name, f"{self.name}.ipynb", doc, self.parts)
