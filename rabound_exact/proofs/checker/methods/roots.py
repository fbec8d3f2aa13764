"""Guesses at where a term vanishes. They only say where to anchor or cut an argument, and are not trusted."""

from collections.abc import Iterator
from contextlib import suppress

from rabound_exact.proofs.checker.algebra.nodes import (
    HALF,
    MINUS_ONE,
    ONE,
    TWO,
    ZERO,
    Term,
    UnableError,
    base_and_exponent,
    exp,
    in_order,
    log,
    mul,
    sqrt,
    substituted,
)
from rabound_exact.proofs.checker.algebra.polynomials import factored, grouped
from rabound_exact.proofs.checker.algebra.regions import Region
from rabound_exact.proofs.checker.algebra.rewriting import is_zero, rewritten
from rabound_exact.proofs.checker.algebra.sampling import probes, seen_signs
from rabound_exact.proofs.checker.budget import remembered


def _solutions(term: Term, x: Term, depth: int = 3) -> Iterator[Term]:
    for factor, count in factored(term).powers:
        if x in factor.symbols and (count > 0 or depth == 3):
            with suppress(UnableError):
                yield from _of_factor(factor, x, depth)


def _of_factor(factor: Term, x: Term, depth: int) -> Iterator[Term]:
    groups = grouped(factor, lambda each: x in each.symbols)
    constant = groups.pop(ONE, ZERO)
    if groups.keys() == {x}:
        yield -constant / groups[x]
    elif groups.keys() <= {x, x**2}:
        a, b = groups[x**2], groups.get(x, ZERO)
        yield from ((side * sqrt(b**2 - 4 * a * constant) - b) / (2 * a) for side in (1, -1))
    elif depth == 0:
        return
    elif all(each.op == "log" for each in groups):
        scale = next(iter(groups.values()))
        product = mul(*(each.args[0] ** factored(weight / scale).term for each, weight in groups.items()))
        yield from _solutions(product - exp(-constant / scale), x, depth - 1)
    elif len(groups) + (constant is not ZERO) == 2:
        (a, first), (b, second) = [*groups.items(), (ONE, constant)][:2]
        base, exponent = base_and_exponent(a / b)
        if a.op == b.op != "pow" and a.args and (first + second) is ZERO and a.op != "mul":
            yield from _solutions(a.args[-1] - b.args[-1], x, depth - 1)
        elif base.op != "exp" and exponent != 1:
            yield from _solutions(base - (-second / first) ** (1 / exponent), x, depth - 1)
        else:
            logs = sum((log(each) for each in (a / b).args), ZERO) if (a / b).op == "mul" else log(a / b)
            yield from _solutions(logs - log(-second / first), x, depth - 1)


@remembered
def roots(term: Term, x: Term, region: Region) -> list[Term]:
    """Values of x, inside the region at some samples, at which the term vanishes or has a pole."""
    simple = [*in_order(term.symbols - {x}), ZERO, ONE, HALF, MINUS_ONE, TWO]
    found: dict[Term, None] = {}
    for guess, is_solved in [
        *((each, False) for each in simple),
        *((each, True) for each in _solutions(term, x)),
    ]:
        with suppress(UnableError):
            guess = factored(rewritten(guess, region)).term
            if guess in found or not seen_signs(x - guess, region) >= {-1, 1}:
                continue
            if not is_solved:
                value = substituted(term, {x: guess})
                if any(0 not in (point.signs(value) or {0}) for point in probes(region)[:4]) or not is_zero(
                    value, region
                ):
                    continue
            found[guess] = None
    return list(found)[:4]
