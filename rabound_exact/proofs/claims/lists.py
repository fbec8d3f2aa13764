"""Small lists of messages, and the paper's index sets. lo and hi are the least and the greatest list size."""

from collections.abc import Callable, Iterator
from itertools import product
from typing import Any

import sympy as sp

from rabound_exact.proofs.checker.steps import Enumeration, Inequality, Step
from rabound_exact.proofs.claims.evidence import every

# A whole number, or a SymPy expression for one.
Count = Any
M, KA, LO, HI, T = sp.symbols("M Ka lo hi t", nonnegative=True, integer=True)
WINDOW = (KA <= M, LO <= HI, HI <= M)
MISSED, FALSE_ALARMS = sp.symbols("a b", nonnegative=True, integer=True)
SIZE = KA - MISSED + FALSE_ALARMS
# What makes a list with so many errors one that the decoder may return.
ALLOWED = (*WINDOW, MISSED <= KA, FALSE_ALARMS <= M - KA, LO <= SIZE, SIZE <= HI)


def least(*counts: Count) -> Count:
    return min(counts) if all(isinstance(count, int) for count in counts) else sp.Min(*counts)


def greatest(*counts: Count) -> Count:
    return max(counts) if all(isinstance(count, int) for count in counts) else sp.Max(*counts)


def pos(x: Count) -> Count:
    return greatest(x, 0)


def is_allowed(missed: Count, false: Count, *given: Any) -> Step:
    size = KA - missed + false
    ends = (missed, KA), (false, M - KA), (LO, size), (size, HI)
    return every(*(Inequality(*pair, assuming=(*WINDOW, *given)) for pair in ends))


def fewest_errors_are(missed: Count, false: Count) -> Step:
    """Every allowed list has at least so many, and one has just so many."""
    return every(
        Inequality(missed, MISSED, assuming=ALLOWED),
        Inequality(false, FALSE_ALARMS, assuming=ALLOWED),
        is_allowed(missed, false),
    )


def over_lists(holds: Callable[..., bool], most: int = 8) -> Enumeration:
    def cases() -> Iterator[dict[str, int]]:
        for m in range(1, most + 1):
            for ka, lo, hi in product(range(m + 1), repeat=3):
                if lo <= hi:
                    yield {"m": m, "ka": ka, "lo": lo, "hi": hi}

    return Enumeration(holds, cases, f"M ≤ {most}, Ka ≤ M and every lo ≤ hi ≤ M")


def outcomes(m: int, ka: int, lo: int, hi: int) -> list[tuple[int, int, int, int]]:
    """(t, t', missed, false) for every list of an allowed size. Initial errors are the fewest possible."""
    errors = [
        (missed, false)
        for missed, false in product(range(ka + 1), range(m - ka + 1))
        if lo <= ka - missed + false <= hi
    ]
    fewest_missed, fewest_false = map(min, zip(*errors, strict=True))
    return [(missed - fewest_missed, false - fewest_false, missed, false) for missed, false in errors]


def last_t(m: Count, ka: Count, lo: Count, hi: Count) -> Count:
    """Eq. (20)."""
    return least(hi, ka, m - lo - pos(ka - hi))


def first_t_prime_if_nonempty(ka: Count, lo: Count, hi: Count, t: Count) -> Count:
    """Eq. (21)."""
    return pos(pos(ka - hi) - pos(lo - ka) + greatest(lo, 1) - ka + t)


def first_t_prime(ka: Count, lo: Count, hi: Count, t: Count) -> Count:
    """Eq. (22)."""
    return pos(pos(ka - hi) - pos(ka - lo) + t)


def last_t_prime(m: Count, ka: Count, lo: Count, hi: Count, t: Count) -> Count:
    """Eq. (23)."""
    return least(pos(hi - ka) - pos(lo - ka) + t, hi - pos(lo - ka), m - greatest(lo, ka))
