"""Terms and regions as plain text and as LaTeX."""

import re
from contextlib import suppress

from sympy import Symbol, latex

from rabound_exact.proofs.checker.algebra.nodes import (
    BINDERS,
    HALF,
    ONE,
    ZERO,
    Rational,
    Term,
    UnableError,
    add,
    base_and_exponent,
    factors,
    mul,
    node,
    number,
    rational,
    summands,
    tidied,
)
from rabound_exact.proofs.checker.algebra.points import NONNEGATIVE, NONZERO, NULL, POSITIVE, Signs, ball
from rabound_exact.proofs.checker.algebra.regions import Range, Region

_SUM, _PRODUCT, _POWER, _ATOM = range(4)
_SIGNS = {">=": ("≥", r"\ge"), "<=": ("≤", r"\le"), "==": ("=", "="), "!=": ("≠", r"\ne")}
_SIGNS["->"] = ("→", r"\to")
# The relation to 0 that each set of signs is.
RELATION_TO_ZERO = {POSITIVE: ">", NONNEGATIVE: ">=", NULL: "==", NONZERO: "!="}
_NAMES = {
    "pi": ("pi", r"\pi"),
    "euler": ("EulerGamma", r"\gamma_{\mathrm{E}}"),
    "infinity": ("∞", r"\infty"),
    "minus infinity": ("-∞", r"-\infty"),
    "log": ("log", r"\ln"),
    "gamma": ("gamma", r"\Gamma"),
    "lgamma": ("loggamma", r"\ln\Gamma"),
    "uppergamma": ("uppergamma", r"\Gamma"),
    "lowergamma": ("lowergamma", r"\gamma"),
}


def number_text(value: Rational) -> str:
    return str(value) if value.height_bits() < 400 else f"about {ball(value).str(10, radius=False)}"


def _flat_factors(term: Term) -> list[Term]:
    return [inner for each in term.args for inner in _flat_factors(each)] if term.op == "mul" else [term]


def _is_negative(term: Term) -> bool:
    return len([each for each in _flat_factors(term) if each.is_number and each.value < 0]) % 2 == 1


def _familiar(factor: Term) -> Term:
    """The normal form has Γ and real powers as exponentials."""
    base, exponent = base_and_exponent(factor)
    inside = factors(base.args[0]) if base.op == "exp" else ()
    logs = [each for each in inside if each.op == "log"]
    if len(inside) == 1 and inside[0].op == "lgamma":
        plain = node("gamma", *inside[0].args) ** abs(exponent)
    elif len(logs) == 1 and len(inside) > 1:
        plain = node(
            "pow",
            logs[0].args[0],
            mul(number(abs(exponent)), *(each for each in inside if each is not logs[0])),
        )
    else:
        return factor
    return plain if exponent > 0 else node("pow", plain, number(-1))


def _place_in_sum(term: Term) -> tuple[bool, ...]:
    """What is added comes first, from 1 to the other constants."""
    return _is_negative(term), not term.symbols and term is not ONE, term is not ONE


class Printer:
    def __init__(self, *, is_latex: bool) -> None:
        self.is_latex = is_latex

    def _pick(self, text: str, mathematics: str) -> str:
        return mathematics if self.is_latex else text

    def _bracketed(self, inside: str) -> str:
        return self._pick(f"({inside})", rf"\left({inside}\right)")

    def _at_least(self, level: int, term: Term) -> str:
        text, own = self._printed(term)
        return text if own >= level else self._bracketed(text)

    def term(self, term: Term) -> str:
        return self._printed(term)[0]

    def _symbol(self, name: str) -> str:
        # An index of a sum or an integral carries its depth after a null character.
        name = name.split("\0")[0]
        if not self.is_latex:
            return "".join(each if each.isprintable() else "?" for each in name)
        if re.fullmatch(r"\w+'*", name):
            return str(latex(Symbol(name.rstrip("'")))) + "'" * name.count("'")
        return r"\text{" + re.sub(r"[^\w' ]|_", "?", name) + "}"

    def _product(self, term: Term) -> tuple[str, int]:
        coefficient, above, below, exponents = rational(1), [], [], []
        for each in map(_familiar, _flat_factors(term)):
            base, exponent = base_and_exponent(each)
            if each.is_number and each.value.height_bits() < 400:
                coefficient *= each.value
            elif base.op == "exp" and base.args[0].op != "add":
                exponents.append(
                    base.args[0] if exponent == 1 else node("mul", number(exponent), base.args[0])
                )
            elif exponent < 0:
                below.append(base if exponent == -1 else node("pow", base, number(-exponent)))
            else:
                above.append(each)
        top, bottom = ([self._factor(each) for each in side] for side in (above, below))
        if exponents:
            top.append(self._function(node("exp", node("add", *exponents))))
        if abs(coefficient.p) != 1 or not top:
            top.insert(0, str(abs(coefficient.p)))
        if coefficient.q != 1:
            bottom.insert(0, str(coefficient.q))
        upper, lower = (self._joined(side) for side in (top, bottom))
        if bottom:
            plain = f"{upper}/{lower}" if len(bottom) == 1 else f"{upper}/({lower})"
            upper, lower = (re.sub(r"^\\left\(([^()]*)\\right\)$", r"\1", each) for each in (upper, lower))
            upper = self._pick(plain, rf"\frac{{{upper}}}{{{lower}}}")
        if coefficient < 0:
            return "-" + upper, _SUM
        return upper, _PRODUCT if len(top) > 1 or bottom else _POWER if above else _ATOM

    def _joined(self, texts: list[str]) -> str:
        if not self.is_latex:
            return "*".join(texts)
        return (
            "".join((r" \cdot " if each[0].isdigit() else " ") + each for each in texts)
            .removeprefix(r" \cdot")
            .strip()
        )

    def _factor(self, term: Term) -> str:
        if term.is_number and term.value.height_bits() >= 400:
            return self._bracketed(number_text(term.value))
        return self._function(term) if term.op == "exp" else self._at_least(_POWER, term)

    def _function(self, term: Term) -> str:
        op, args = term.op, [self.term(each) for each in term.args]
        if op in BINDERS:
            body, index, first, last = args
            if op == "sum":
                mathematics = rf"\sum_{{{index}={first}}}^{{{last}}} {self._at_least(_PRODUCT, term.args[0])}"
            else:
                mathematics = (
                    rf"\int_{{{first}}}^{{{last}}} {self._at_least(_PRODUCT, term.args[0])}\,d{index}"
                )
            return self._pick(
                f"{op.title()}({body}, ({index}, {first}, {last}))", self._bracketed(mathematics)
            )
        if op == "abs":
            return self._pick(f"|{args[0]}|", rf"\left|{args[0]}\right|")
        if op == "cases":
            rows = rf"{args[1]} & {args[0]} \ge 0 \\ {args[2]} & \text{{otherwise}}"
            return self._pick(
                f"({args[1]} if {args[0]} ≥ 0 else {args[2]})", rf"\begin{{cases}}{rows}\end{{cases}}"
            )
        if self.is_latex and op == "binomial":
            return rf"\binom{{{args[0]}}}{{{args[1]}}}"
        if self.is_latex and op == "polygamma":
            return (r"\psi" if args[0] == "0" else rf"\psi^{{({args[0]})}}") + self._bracketed(args[1])
        name = self._pick(*_NAMES.get(op, (op, rf"\operatorname{{{op}}}")))
        return name + self._bracketed(", ".join(args)) if args else name

    def _printed(self, term: Term) -> tuple[str, int]:
        if term.op == "symbol":
            return self._symbol(term.value), _ATOM
        if term.op == "add":
            # A derivative carries its conditions in a product with 0.
            shown = [each for each in term.args if factors(each)[0] is not ZERO or each is ZERO] or [ZERO]
            ordered = sorted(shown, key=_place_in_sum)
            texts = [self.term(each) for each in ordered]
            text = texts[0] + "".join(
                f" - {each[1:]}" if each[0] == "-" else f" + {each}" for each in texts[1:]
            )
            return text, _SUM
        base, exponent = base_and_exponent(term)
        if term.op in ("mul", "number") or exponent < 0 or (base.op == "exp" and base.args[0].op != "add"):
            return self._product(term)
        if term.op != "pow":
            return self._function(term), _ATOM
        base, raised = term.args
        if raised is HALF:
            return self._pick(f"sqrt({self.term(base)})", rf"\sqrt{{{self.term(base)}}}"), _POWER
        upper = self._pick(self._at_least(_ATOM, raised), f"{{{self.term(raised)}}}")
        return f"{self._at_least(_ATOM, base)}^{upper}", _POWER

    def comparison(self, left: Term, relation: str, right: Term) -> str:
        return (
            f"{self.term(left)} {self._pick(*_SIGNS.get(relation, (relation, relation)))} {self.term(right)}"
        )

    def fact(self, term: Term, signs: Signs) -> str:
        """With what is subtracted moved to the right."""
        with suppress(UnableError):
            term = tidied(term)
        right = add(*(-each for each in summands(term) if _is_negative(each)))
        return self.comparison(term + right, RELATION_TO_ZERO[signs], right)

    def _range(self, x: Term, span: Range) -> str:
        name = self.term(x)
        low, high = (None if end is None else self.term(ONE * end) for end in (span.low, span.high))
        below = {True: self._pick("≤", r"\le"), False: "<"}
        if span.is_point:
            return f"{name} = {low}"
        if high is not None:
            text = (
                "" if low is None else f"{low} {below[span.low_closed]} "
            ) + f"{name} {below[span.high_closed]} {high}"
        elif low is not None:
            text = self.comparison(x, ">=" if span.low_closed else ">", number(span.low))
        else:
            text = name if span.is_integer else self._pick("real ", r"\text{real }") + name
        return self._pick("integer ", r"\text{integer }") + text if span.is_integer else text

    def region(self, region: Region) -> str:
        ranges = [self._range(x, span) for x, span in region.ranges.items()]
        return self._pick(", ", r",\ ").join([*ranges, *(self.fact(*each) for each in region.facts)])


TEXT, LATEX = Printer(is_latex=False), Printer(is_latex=True)
