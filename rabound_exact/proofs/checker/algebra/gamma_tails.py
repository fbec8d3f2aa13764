"""The incomplete gamma functions of a large shape.

Arb's own may take a minute there, and cannot be interrupted. These series watch the clock.
"""

from typing import Any

import flint

from rabound_exact.proofs.checker.algebra.nodes import UndefinedError
from rabound_exact.proofs.checker.budget import tick

_ball: Any = flint.arb
_BATCH, _MOST_BATCHES = 32, 2000


def _lower(a: Any, z: Any) -> Any:
    """γ(a, z) = z^a e^-z Σ z^k / (a (a + 1) ... (a + k)), whose ratios fall."""
    total, term, k = _ball(0), 1 / a, 0
    for _ in range(_MOST_BATCHES):
        tick()
        for _ in range(_BATCH):
            k += 1
            total, term = total + term, term * z / (a + k)
        if z < a + k and (rest := abs(term) / (1 - z / (a + k))) < total * _ball(2) ** -flint.ctx.prec:
            return z**a * (-z).exp() * (total + _ball(0, rest.upper()))
    raise UndefinedError


def _upper(a: Any, z: Any) -> Any:
    """For z > a, by Γ(b, z) = z^(b-1) e^-z + (b - 1) Γ(b - 1, z), until its terms are small or would grow.

    For any b < z + 1, 0 < Γ(b, z) ≤ z^(b-1) e^-z / (1 - max(b - 1, 0) / z).
    """
    total, term, k = _ball(0), _ball(1), 0
    for _ in range(_MOST_BATCHES):
        tick()
        for _ in range(_BATCH):
            k += 1
            total, term = total + term, term * (a - k) / z
        rest = abs(term) / (1 - (a - k - 1).max(0) / z)
        if rest < total * _ball(2) ** -flint.ctx.prec or k > a + z:
            return z ** (a - 1) * (-z).exp() * (total + _ball(0, rest.upper()))
    raise UndefinedError


def gamma_tail(a: Any, z: Any, *, is_upper: bool) -> Any:
    """Γ(a, z) or γ(a, z), for balls a > 0 and z ≥ 0. The smaller of the two is summed."""
    if z == 0:
        return a.gamma() if is_upper else _ball(0)
    is_beyond = z > a
    smaller = _upper(a, z) if is_beyond else _lower(a, z)
    return smaller if is_beyond == is_upper else a.gamma() - smaller
