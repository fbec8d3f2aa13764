"""The value of a known function at its arguments, under the convention that the text follows."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from rabound_exact.proofs.checker.algebra.nodes import Term, UnableError, node, number, plugged, symbol
from rabound_exact.proofs.checker.functions import over
from rabound_exact.proofs.checker.outcome import counted
from rabound_exact.proofs.checker.reading import library
from rabound_exact.proofs.checker.reading.operators import derivative
from rabound_exact.proofs.checker.reading.scope import Scope
from rabound_exact.proofs.checker.reading.tokens import Syntax

_MOST_ARGUMENTS = 40


@dataclass
class Call:
    name: str
    syntax: Syntax
    given: list[Term] = field(default_factory=list)
    named: dict[str, Term] = field(default_factory=dict)
    # MATLAB's 'upper'.
    is_upper: bool = False

    def require(self, is_right: bool) -> None:
        if not is_right:
            more = "".join(f" and {each}=" for each in self.named) + (" and 'upper'" if self.is_upper else "")
            raise UnableError(f"{self.name} does not take {counted(len(self.given), 'argument')}{more}")

    def require_plain(self, count: int) -> None:
        self.require(len(self.given) == count and not self.named and not self.is_upper)


def value_of(call: Call, scope: Scope, read: Callable[[str], Term]) -> Term:
    """`read` gives the term of a definition in the library."""
    if call.name in library.LETTER_FUNCTIONS and call.name not in ("Γ", "Φ"):
        scope.conventions.append(call.name)
    if call.name == "gammainc":
        return _gammainc(call, scope)
    name = _meant(call, scope)
    for entry in library.DEFINED.get(name, ()):
        if (values := _values(entry, call)) is not None:
            for each in values.keys() & {"n", "k"}:
                scope.count(values[each])
            return plugged(read(entry.body), {symbol(each): value for each, value in values.items()})
    function = derivative if name == "diff" else library.BUILT_IN.get(name)
    call.require(function is not None and not call.named and _takes(function, call.given))
    assert function is not None
    return function(*call.given)


def _meant(call: Call, scope: Scope) -> str:
    """The library's name for a function that the text leaves open."""
    name = call.name
    if call.is_upper:
        call.require(name in library.UPPER_TAILS)
        return library.UPPER_TAILS[name]
    if name == r"\log" or (name == "log" and scope.base and len(call.given) == 1):
        advice = r"Write \ln or \log_2, or add the condition log = ln or log = log2"
        options, likely = ("natural", "to base 2", "to base 10"), 1 if scope.names.has_exponential else 2
        base = scope.doubts.choose(r"\log", options, likely, advice) if scope.base is None else scope.base
        return ("ln", "log2", "log10")[base]
    if name in (*library.ENTROPIES, *library.DIVERGENCES):
        stem = "entropy" if name in library.ENTROPIES else "divergence"
        units = (f"the binary {stem} in nats", f"the binary {stem} in bits")
        advice = f"Write {stem} for nats or {stem}2 for bits, or define {name}"
        in_bits = scope.base if scope.base in (0, 1) else scope.doubts.choose(name, units, 2, advice)
        return f"{stem}2" if in_bits else stem
    return "math.factorial" if name == "factorial" and call.syntax is Syntax.MATLAB else name


def _gammainc(call: Call, scope: Scope) -> Term:
    call.require(len(call.given) == 2 and not call.named)
    options = ("MATLAB's gammainc(x, a)", "SciPy's gammainc(a, x)")
    if call.is_upper or call.syntax in (Syntax.MATLAB, Syntax.PYTHON):
        is_scipy = call.syntax is Syntax.PYTHON and not call.is_upper
        scope.notes.append(f"gammainc is {options[is_scipy]}")
    else:
        # Python has no power ^.
        likely = 1 if any(each.text == "^" for each in scope.names.claim) else 2
        advice = "Write special.gammainc for SciPy's, or end MATLAB's line with a semicolon"
        is_scipy = bool(scope.doubts.choose("gammainc", options, likely, advice))
    shape, z = call.given if is_scipy else reversed(call.given)
    return over(node("uppergamma" if call.is_upper else "lowergamma", shape, z), node("gamma", shape))


def _takes(function: Callable[..., Term], given: Sequence[Term]) -> bool:
    try:
        inspect.signature(function).bind(*given)
    except TypeError:
        return False
    return 0 < len(given) <= _MOST_ARGUMENTS


def _values(entry: library.Entry, call: Call) -> Mapping[str, Term] | None:
    """Of the entry's parameters, if the arguments fit them."""
    given = dict(zip(entry.parameters, call.given, strict=False))
    if len(given) < len(call.given) or given.keys() & call.named.keys():
        return None
    defaults = {name: number(int(text)) for name, text in entry.parameters.items() if text}
    values = defaults | given | call.named
    return values if values.keys() == entry.parameters.keys() else None
