"""Showing expressions in the paper's notation. Symbols keep the names that the generated code uses."""

import sympy as sp
from sympy.printing.latex import LatexPrinter

from rabound_exact.proofs.symbolic.gaussian import ExponentialBound, Expr
from rabound_exact.proofs.symbolic.reduction import plain

_SUBSCRIPTED = {"g": "g", "h": "h", "dof": r"\nu", "spread": r"\sigma"}
SPELLINGS = {
    "lam": r"\lambda",
    "p2": "P_2",
    "p_prime": "P'",
    "t_prime": "t'",
    "d_prime": "d'",
    "rate1": "t' R_1",
    "rate2": "R_2",
    "tilt": "W",
    "e0": "E_0",
    "k_other": "K",
    "ka": r"K_{\mathrm{a}}",
    "ka_est": r"K'_{\mathrm{a}}",
    "initial_errors": "(d + d')",
    "penalty": r"\kappa",
    "power": "P",
    "real_uses": "(2n)",
    "noise": r"(\sigma^2)",
    "threshold": r"\tau",
    "charge": "c",
    "cross": r"\chi",
    "over_a": "(1/a)",
    "over_b": "(1/b)",
    "over_a1": "(1/(a-1))",
    "over_b1": "(1/(b-1))",
} | {
    f"{name}_{side}": rf"{letter}_{{\mathrm{{{side}}}}}"
    for name, letter in _SUBSCRIPTED.items()
    for side in ("md", "fa", "all")
}


class _Printer(LatexPrinter):  # type: ignore[misc]
    def _as_ordered_terms(self, expr: Expr, order: str | None = None) -> list[Expr]:
        """As sums are written on paper: 1 + A + B, 1 - x and b - 1."""
        return sorted(expr.as_ordered_terms(), key=lambda x: (x.could_extract_minus_sign(), not x.is_number))


def latex(formula: Expr) -> str:
    formula = plain(sp.S(formula))
    names = {x: "{" + SPELLINGS[x.name] + "}" for x in formula.free_symbols if x.name in SPELLINGS}
    return str(_Printer({"symbol_names": names, "ln_notation": True}).doprint(formula))


def vector(name: str) -> Expr:
    """A symbol that stands for a vector, and is shown in bold. `name` is LaTeX for a letter and its marks."""
    return sp.Symbol(rf"\mathbf {name}", real=True)


def _norm(combination: Expr) -> Expr:
    return sp.Symbol(rf"\|{latex(combination)}\|^2", commutative=False)


def _as_squares(quadratic: Expr, vectors: list[Expr]) -> Expr | None:
    """The form as a combination of squared norms of plain sums of the vectors, if it is one."""
    total = sp.S.Zero
    for x in vectors:
        if (weight := sp.factor(sp.diff(quadratic, x, 2) / 2)) != 0:
            combination = sp.expand(sp.cancel(sp.diff(quadratic, x) / (2 * weight)))
            if not combination.free_symbols <= set(vectors):
                return None
            total, quadratic = (
                total + weight * _norm(combination),
                sp.factor(quadratic - weight * combination**2),
            )
    return None if quadratic.has(*vectors) else total + quadratic


def norms(quadratic: Expr) -> Expr:
    """A quadratic form in vectors, with its norms and inner products spelled out. It is for display only."""
    vectors = sorted((x for x in quadratic.free_symbols if x.name.startswith(r"\mathbf")), key=str)
    if not vectors:
        return quadratic
    if (squares := _as_squares(quadratic, vectors)) is not None:
        return squares
    total = sp.S.Zero
    for powers, weight in sp.Poly(sp.expand(sp.numer(quadratic)), *vectors).terms():
        present = [x for x, power in zip(vectors, powers, strict=True) if power]
        inner = sp.Symbol(rf"\Re\langle {', '.join(map(latex, present))}\rangle", commutative=False)
        product = inner if len(present) == 2 else _norm(*present) if present else 1
        total += sp.factor(weight / sp.denom(quadratic)) * product
    return total


def bound_latex(bound: ExponentialBound) -> str:
    """The bound as a product of two exponentials: its constant's, and its quadratic form's."""
    parts = [part for part in (bound.constant, norms(bound.quadratic)) if part != 0]
    return r"\,".join(rf"\exp\left({latex(part)}\right)" for part in parts) or "1"
