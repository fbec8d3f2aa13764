"""The paper's symbols and printed definitions, and what first principles give in their place."""

from collections.abc import Iterator
from itertools import product

import sympy as sp

from rabound_exact.symbolic.gaussian import chernoff

n, P, P2 = sp.symbols("n P' P2", positive=True)
lam, rho, rho1, R1, R2 = sp.symbols("lambda rho rho1 R1 R2", nonnegative=True)
t, tp, d, dp = sp.symbols("t t' d d'", nonnegative=True, integer=True)
K, Ka, Kp = sp.symbols("K Ka Ka'", nonnegative=True)
z, c_md, c_fa = sp.symbols("z c_md c_fa", real=True)
RANGES = {rho: (0, 1), rho1: (0, 1), P2: (1, sp.oo)}

mu = rho * lam / (1 + P * tp * lam)
a = rho * sp.log(1 + P * tp * lam) + sp.log(1 + P * t * mu)
b = rho * lam - mu / (1 + P * t * mu)
E0 = rho1 * a + sp.log(1 - rho1 * P2 * b)
FEASIBLE = [1 - rho1 * P2 * b > 0]

PAIRWISE = chernoff((z + c_md - c_fa) ** 2, z**2, lam).expect(c_fa, P * tp, n)
GIVEN_NOISE = PAIRWISE.gallager(n * tp * R1, rho).expect(c_md, P * t, n)

LIST_RANGE = "M ≤ 8, Ka ≤ M and every lo ≤ hi ≤ M"


def pos(x: int) -> int:
    return max(x, 0)


def list_cases() -> Iterator[dict[str, int]]:
    """lo and hi are the least and the greatest size of the decoded list."""
    for m in range(1, 9):
        for ka, lo, hi in product(range(m + 1), repeat=3):
            if lo <= hi:
                yield {"m": m, "ka": ka, "lo": lo, "hi": hi}


def outcomes(m: int, ka: int, lo: int, hi: int) -> list[tuple[int, int, int, int]]:
    """(t, t', missed, false) for every list of an allowed size."""
    return [
        (missed - pos(ka - hi), false - pos(lo - ka), missed, false)
        for missed, false in product(range(ka + 1), range(m - ka + 1))
        if lo <= ka - missed + false <= hi
    ]


def printed_t_set(m: int, ka: int, lo: int, hi: int) -> range:
    return range(min(hi, ka, m - lo - pos(ka - hi)) + 1)


def printed_t_prime_set(m: int, ka: int, lo: int, hi: int, t: int, *, nonempty: bool) -> range:
    first = pos(ka - hi) - pos(lo - ka) + max(lo, 1) - ka + t if nonempty else pos(ka - hi) - pos(ka - lo) + t
    return range(pos(first), min(pos(hi - ka) - pos(lo - ka) + t, hi - pos(lo - ka), m - max(lo, ka)) + 1)
