"""The paper's symbols and printed definitions, and what first principles give in their place."""

from functools import cache

import sympy as sp

from rabound_exact.proofs.symbolic.gaussian import ExponentialBound, chernoff

n, P, P2 = sp.symbols("n P' P2", positive=True)
lam, rho, rho1, R1, R2 = sp.symbols("lambda rho rho1 R1 R2", nonnegative=True)
t, tp, d, dp = sp.symbols("t t' d d'", nonnegative=True, integer=True)
K, Ka, Kp = sp.symbols("K Ka K'", nonnegative=True, integer=True)
# Vectors: the noise, the additional and the initial errors' codewords, and those decoded rightly.
z, c_md, c_fa, c01, c01p, c_rest = sp.symbols("z c_md c_fa c01 c01' c_rest", real=True)
RANGES = {rho: (0, 1), rho1: (0, 1), P2: (1, sp.oo)}
POSITIVE = sp.Interval.open(0, sp.oo)

mu = rho * lam / (1 + P * tp * lam)
a = rho * sp.log(1 + P * tp * lam) + sp.log(1 + P * t * mu)
b = rho * lam - mu / (1 + P * t * mu)
E0 = rho1 * a + sp.log(1 - rho1 * P2 * b)
FEASIBLE = [1 - rho1 * P2 * b > 0]

RECEIVED = c01 + c_md + c_rest + z
# Positive on the pairwise event F of eq. (69).
EVENT_MARGIN = (c01 - c01p + z) ** 2 - (c01 + c_md - c01p - c_fa + z) ** 2


@cache
def pairwise() -> ExponentialBound:
    """Chernoff's bound on F, averaged over the false codewords. Here z holds the initial errors too."""
    return chernoff((z + c_md - c_fa) ** 2, z**2, lam).expect(c_fa, P * tp, n)


@cache
def given_noise() -> ExponentialBound:
    return pairwise().gallager(n * tp * R1, rho).expect(c_md, P * t, n)
