"""A batch of q terms, and what is known about them so far.

With σ² = 1 + dP' and v = σ² + tP', a subset's information density is n ln v + U. In terms of u = γ - n ln v,

    q = inf over u of F(u) + exp(offset - u),    F(u) = P[the least U of all subsets ≤ u].
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from rabound_exact.arithmetic.doubles import DOUBLES, BoolArray, Doubles, FloatArray, IntArray
from rabound_exact.errors import OutOfTimeError


@dataclass(frozen=True)
class Terms:
    n: int
    p_prime: Doubles
    kept: IntArray
    d: IntArray
    d_prime: IntArray
    t: IntArray
    offset: Doubles
    ln_subsets: Doubles

    def __getitem__(self, index: Any) -> Terms:
        counts = (self.kept[index], self.d[index], self.d_prime[index], self.t[index])
        return Terms(self.n, self.p_prime, *counts, self.offset[index], self.ln_subsets[index])

    def power(self, codewords: IntArray | FloatArray) -> Doubles:
        return DOUBLES.exact(codewords) * self.p_prime

    @property
    def noise(self) -> Doubles:
        """σ²: the noise with the initially missed codewords."""
        return 1 + self.power(self.d)

    @property
    def output(self) -> Doubles:
        """v: that and a subset's codewords."""
        return 1 + self.power(self.d + self.t)


@dataclass(frozen=True)
class Progress:
    """Valid bounds on ln q at every moment, narrowed in place."""

    terms: Terms
    bounds: Doubles
    centre: FloatArray
    """The best guess at the minimising u."""
    ln_ceiling: FloatArray
    rtol: FloatArray
    expired: Callable[[], bool]

    def poll(self) -> None:
        if self.expired():
            raise OutOfTimeError("the time limit ran out while enclosing q terms")

    def narrow(self, index: IntArray, bounds: Doubles) -> None:
        self.bounds[index] = self.bounds[index].intersection(bounds)

    def urgency(self, index: IntArray) -> FloatArray:
        """The relative width of min(q, ceiling), in units of the width asked for."""
        bounds = self.bounds[index]
        gap = np.fmin(bounds.lo - np.minimum(bounds.hi, self.ln_ceiling[index]), 0)
        return -np.expm1(gap) / np.maximum(self.rtol[index], 1e-16)

    def pending(self, index: IntArray, eligible: BoolArray | bool = True) -> IntArray:
        """The terms that still need work, most urgent first."""
        urgency = self.urgency(index)
        keep = (urgency > 1) & eligible
        return index[keep][np.argsort(-urgency[keep], kind="stable")]

    def blocks(self, index: IntArray, size: int) -> Iterator[IntArray]:
        """Split the work, to bound the memory and the time between polls."""
        size = max(size, 1)
        for start in range(0, len(index), size):
            self.poll()
            yield index[start : start + size]
