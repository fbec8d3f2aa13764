"""Terms and regions as plain text and as LaTeX."""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import NamedTuple

from rabound_exact.proofs.checker.algebra.nodes import (
    BINDERS,
    HALF,
    MINUS_ONE,
    ONE,
    TWO,
    ZERO,
    E,
    Rational,
    Term,
    UnableError,
    add,
    base_and_exponent,
    build,
    factors,
    mul,
    node,
    number,
    rational,
    sqrt,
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
    "log2": ("log2", r"\log_2"),
    "log10": ("log10", r"\log_{10}"),
    "log to a base": ("log", ""),
    "ceiling": ("ceil", ""),
    "gamma": ("gamma", r"\Gamma"),
    "lgamma": ("loggamma", r"\ln\Gamma"),
    "uppergamma": ("uppergamma", r"\Gamma"),
    "lowergamma": ("lowergamma", r"\gamma"),
    "asin": ("asin", r"\arcsin"),
    "acos": ("acos", r"\arccos"),
    "atan": ("atan", r"\arctan"),
    "beta": ("beta", r"\mathrm{B}"),
    "zeta": ("zeta", r"\zeta"),
    "Q": ("Q", "Q"),
    "Qinv": ("Qinv", "Q^{-1}"),
    "Phi": ("Phi", r"\Phi"),
    "phi": ("phi", r"\phi"),
    "entropy": ("entropy", "h"),
    "entropy2": ("entropy2", "h_2"),
}
# In LaTeX, with the arguments put in for #1, #2 and #3.
_LAYOUTS = {
    "abs": r"\left|#1\right|",
    "floor": r"\left\lfloor #1\right\rfloor",
    "ceiling": r"\left\lceil #1\right\rceil",
    "binomial": r"\binom{#1}{#2}",
    "log to a base": r"\log_{#2}\left(#1\right)",
    "polygamma": r"\psi^{(#1)}\left(#2\right)",
    "divergence": r"d\left(#1\,\middle\Vert\,#2\right)",
    "divergence2": r"d_2\left(#1\,\middle\Vert\,#2\right)",
    "cases": r"\begin{cases}#2 & #1 \ge 0 \\ #3 & \text{otherwise}\end{cases}",
}
GREEK = dict(
    zip(
        "αβγδϵεζηθϑικλμνξρϱστυϕφχψωΓΔΘΛΞΠΣΥΦΨΩℓ",
        "alpha beta gamma delta epsilon varepsilon zeta eta theta vartheta iota kappa lambda mu nu xi rho "  # noqa: SIM905
        "varrho sigma tau upsilon phi varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi "
        "Psi Omega ell".split(),
        strict=True,
    )
)
_COMMANDS = {each: "\\" + name for letter, name in (GREEK | {"π": "pi"}).items() for each in (letter, name)}


class _Notation(NamedTuple):
    has_q: bool = False
    has_powers_of_e: bool = False


_notation = ContextVar("notation", default=_Notation())  # noqa: B039


def _raises_e(term: Term) -> bool:
    if term.op == "pow" and term.args[0] is E and term.args[1] is not MINUS_ONE:
        return True
    return "exp" in term.ops and any(map(_raises_e, term.args))


@contextmanager
def notation_of(*written: Term) -> Iterator[None]:
    """Print Q for erfc, and e^x for exp(x), if these terms do."""
    ops = frozenset[str]().union(*(each.ops for each in written))
    has_q = not ops.isdisjoint(("Q", "Qinv", "Phi")) and ops.isdisjoint(("erf", "erfc", "erfinv", "erfcinv"))
    token = _notation.set(_Notation(has_q, any(map(_raises_e, written))))
    try:
        yield
    finally:
        _notation.reset(token)


def _with_q(term: Term) -> Term:
    if not _notation.get().has_q or term.ops.isdisjoint(("erfc", "erfcinv")):
        return term
    args = [_with_q(each) for each in term.args]
    if term.op == "erfc":
        return 2 * node("Q", add(*(sqrt(TWO) * each for each in summands(args[0]))))
    return node("Qinv", args[0] / 2) / sqrt(TWO) if term.op == "erfcinv" else build(term.op, *args)


def _latex_word(word: str) -> str:
    """Any other character than a letter that TeX knows is given by its number, so that names stay apart."""
    if word in _COMMANDS:
        return _COMMANDS[word]
    letters = [
        each
        if each.isascii() and each.isalnum()
        else _COMMANDS.get(each, rf"\mathrm{{u{ord(each):x}}}") + " "
        for each in word
    ]
    return rf"\mathit{{{''.join(letters)}}}" if len(word) > 1 and not word.isdigit() else "".join(letters)


def _latex_name(name: str) -> str:
    stem = unicodedata.normalize("NFKC", name.rstrip("'"))
    head, *subscripts = re.sub(r"^([^\W\d_]+)(\d+)$", r"\1_\2", stem).split("_")
    below = f"_{{{','.join(map(_latex_word, subscripts))}}}" if subscripts else ""
    primes = "'" * (len(name) - len(name.rstrip("'")))
    return (_latex_word(head) or "{}") + below + primes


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


def _is_exponential(factor: Term) -> bool:
    """Whether it is a power of exp(u) that is best gathered with others into one."""
    base, exponent = base_and_exponent(factor)
    return base.op == "exp" and base.args[0].op != "add" and not (base is E and abs(exponent) == 1)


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
        return self._printed(_with_q(term))[0]

    def _symbol(self, name: str) -> str:
        # An index of a sum or an integral carries its depth after a null character.
        name = name.split("\0")[0]
        if not self.is_latex:
            return "".join(each if each.isprintable() else "?" for each in name)
        return _latex_name(name)

    def _product(self, term: Term) -> tuple[str, int]:
        coefficient, above, below, exponents = rational(1), [], [], []
        for each in map(_familiar, _flat_factors(term)):
            base, exponent = base_and_exponent(each)
            if each.is_number and each.value.height_bits() < 400:
                coefficient *= each.value
            elif _is_exponential(each):
                exponents.append(
                    base.args[0] if exponent == 1 else node("mul", number(exponent), base.args[0])
                )
            elif exponent < 0:
                below.append(base if exponent == -1 else node("pow", base, number(-exponent)))
            else:
                above.append(each)
        top, bottom = ([self._factor(each) for each in side] for side in (above, below))
        if exponents:
            top.append(
                self._function(node("exp", node("add", *exponents) if exponents[1:] else exponents[0]))
            )
        if abs(coefficient.p) != 1 or not top:
            top.insert(0, str(abs(coefficient.p)))
        if coefficient.q != 1:
            bottom.insert(0, str(coefficient.q))
        upper, lower = (self._joined(side) for side in (top, bottom))
        if bottom:
            plain = f"{upper}/{lower}" if len(bottom) == 1 else f"{upper}/({lower})"
            if self.is_latex:
                upper = self.term(above[0]) if len(top) == 1 and above else upper
                lower = self.term(below[0]) if len(bottom) == 1 and below else lower
            upper = self._pick(plain, rf"\frac{{{upper}}}{{{lower}}}")
        if coefficient < 0:
            return "-" + upper, _SUM
        return upper, _PRODUCT if len(top) > 1 or bottom else _POWER if above or exponents else _ATOM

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

    def _operator(self, term: Term) -> str:
        """A sum, a product, an integral or a derivative."""
        body, index, first, last = map(self.term, term.args)
        operand = self._at_least(_PRODUCT, term.args[0])
        if term.op == "derivative":
            order = "" if last == "1" else self._pick(f"^{last}", f"^{{{last}}}")
            place = "" if first == index else self._pick(f" at {index} = {first}", rf"_{{{index}={first}}}")
            variable = f"{{{index}}}{order}" if self.is_latex else index + order
            mathematics = rf"\frac{{d{order}}}{{d{variable}}}\left[{body}\right]{place}"
            return self._pick(f"d{order}/d{variable}[{body}{place}]", mathematics)
        if term.op == "integral":
            mathematics = rf"\int_{{{first}}}^{{{last}}} {operand}\,d{index}"
        else:
            sign = r"\sum" if term.op == "sum" else r"\prod"
            mathematics = rf"{sign}_{{{index}={first}}}^{{{last}}} {operand}"
        return self._pick(f"{term.op.title()}({body}, ({index}, {first}, {last}))", mathematics)

    def _raised(self, base: str, exponent: Term) -> str:
        return f"{base}^{self._pick(self._at_least(_ATOM, exponent), f'{{{self.term(exponent)}}}')}"

    def _function(self, term: Term) -> str:
        op = term.op
        if op in (*BINDERS, "product", "derivative"):
            return self._operator(term)
        if term is E:
            return "e"
        if op == "exp" and _notation.get().has_powers_of_e:
            return self._raised("e", term.args[0])
        if op == "factorial":
            return self._at_least(_ATOM, term.args[0]) + "!"
        args = [self.term(each) for each in term.args]
        if self.is_latex and op in _LAYOUTS:
            return re.sub(r"#(\d)", lambda place: args[int(place[1]) - 1], _LAYOUTS[op]).replace("^{(0)}", "")
        if op == "abs":
            return f"|{args[0]}|"
        if op == "cases":
            return f"({args[1]} if {args[0]} ≥ 0 else {args[2]})"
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
        if term.op in ("mul", "number") or exponent < 0 or _is_exponential(term):
            return self._product(term)
        if term.op in (*BINDERS, "product") and self.is_latex:
            return self._operator(term), _PRODUCT
        if term.op != "pow":
            is_postfix = term.op == "factorial" or (term.op == "exp" and term is not E)
            return self._function(term), _POWER if is_postfix else _ATOM
        base, raised = term.args
        if raised is HALF:
            return self._pick(f"sqrt({self.term(base)})", rf"\sqrt{{{self.term(base)}}}"), _POWER
        return self._raised(self._at_least(_ATOM, base), raised), _POWER

    def comparison(self, left: Term, relation: str, right: Term) -> str:
        return (
            f"{self.term(left)} {self._pick(*_SIGNS.get(relation, (relation, relation)))} {self.term(right)}"
        )

    def fact(self, term: Term, signs: Signs) -> str:
        """With what is subtracted moved to the right."""
        with suppress(UnableError):
            term = tidied(term)
        term, relation = _with_q(term), RELATION_TO_ZERO[signs]
        right = add(*(-each for each in summands(term) if _is_negative(each)))
        left = term + right
        if left.is_number and right.symbols:
            return self.comparison(right, relation.replace(">", "<"), left)
        return self.comparison(left, relation, right)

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
