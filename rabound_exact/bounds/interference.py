"""The tail T(x) of N(0, 1) + δ S, where S is a sum of N fair signs. See docs/mathematics/method.md.

Its Chernoff bound is B(c) = exp(c²/2 - c x) cosh(δ c)^N. Floats choose c and the nodes, and every error is
booked as a multiple of B.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from rabound_exact.arithmetic import Context, Enclosure, Number
from rabound_exact.arithmetic.binomial import ln_binomial
from rabound_exact.arithmetic.doubles import FloatArray
from rabound_exact.arithmetic.normal import normal_tail

# Past this, erfc is near its underflow.
_FAR_TAIL = 35.0
_NEWTON_STEPS = 40
_STEPS_PER_POLL = 128
# Up to this many signs, the mixture has fewer terms than the integral has nodes.
_FEW_SIGNS = 64


def rough_saddle(signs: Any, step: float, x: Any) -> Any:
    """The c that minimises B, for x ≥ 0. Newton's steps rise to it, since the slope of ln B is concave."""
    c = x / (1 + signs * step**2)
    for _ in range(_NEWTON_STEPS):
        mean = np.tanh(step * c)
        move = (x - c - signs * step * mean) / (1 + signs * step**2 * (1 - mean**2))
        c = c + move
        if np.all(move <= 1e-13 * c):
            break
    return c


def _rough_ln_normal_tail(x: FloatArray) -> FloatArray:
    """SciPy has this, but takes longer to import than a search for the threshold takes to run."""
    near, far = np.minimum(x, _FAR_TAIL), np.maximum(x, _FAR_TAIL)
    by_erfc = np.log(np.vectorize(math.erfc, otypes=[float])(near / math.sqrt(2)) / 2)
    by_series = -far * far / 2 - np.log(far * math.sqrt(2 * math.pi)) + np.log1p((3 / far**2 - 1) / far**2)
    return np.asarray(np.where(x < _FAR_TAIL, by_erfc, by_series))


def rough_ln_tail(signs: FloatArray, step: float, x: FloatArray) -> FloatArray:
    """A saddle-point estimate of ln T, for arrays that broadcast."""
    size = np.maximum(np.abs(x), 1e-3)
    c = rough_saddle(signs, step, size)
    ln_cosh = step * c + np.log1p(np.expm1(-2 * step * c) / 2)
    deviations = np.sqrt(np.maximum(2 * (c * size - signs * ln_cosh) - c * c, 1e-300))
    spread = c * np.sqrt(1 + signs * step**2 * (1 - np.tanh(step * c) ** 2))
    correction = np.log(spread / deviations) / np.maximum(deviations, 1)
    return _rough_ln_normal_tail(np.sign(x) * (deviations + correction))


class _Complex(NamedTuple):
    real: Number
    imaginary: Number

    def times(self, other: "_Complex") -> "_Complex":
        (a, b), (c, d) = self, other
        return _Complex(a * c - b * d, a * d + b * c)

    def to_the(self, power: int) -> "_Complex":
        result = self
        for bit in f"{power:b}"[1:]:
            result = result.times(result)
            if bit == "1":
                result = result.times(self)
        return result


def _up_to(ctx: Context, most: Number) -> Number:
    return ctx.hull(ctx.exact(0), most)


def _turn(ctx: Context, angle: Number) -> _Complex:
    """exp(i · angle), as a power of the Taylor series at a small part of the angle."""
    parts = 16 << max(math.frexp(ctx.estimate(angle))[1], 0)
    small, negligible = angle / parts, ctx.exact(Fraction(1, 2**ctx.bits))
    sums, term = [ctx.exact(0), ctx.exact(0)], ctx.exact(1)
    for order in range(ctx.bits):
        sums[order % 2] += term if order % 4 < 2 else -term
        term = term * small / (order + 1)
        if ctx.is_less(-negligible, term) and ctx.is_less(term, negligible):
            break
    # By Lagrange's form, each remainder is no larger than the next term.
    remainder = ctx.hull(-term, term)
    return _Complex(sums[0] + remainder, sums[1] + remainder).to_the(parts)


@dataclass(frozen=True)
class Mixture:
    """`step` is δ. `poll` is called in the long loops, and may raise to end them."""

    ctx: Context
    signs: int
    step: Number
    poll: Callable[[], None] = lambda: None

    def tail(self, x: Number, nats: float) -> Number:
        """Enclose T(x), aiming at a relative width of exp(-nats)."""
        ctx, step, rough_x = self.ctx, self.ctx.estimate(self.step), self.ctx.estimate(x)
        if not self.signs:
            return normal_tail(ctx, x)
        if rough_x < 0:
            return 1 - self.tail(-x, nats)
        saddle, deviation = (
            float(rough_saddle(self.signs, step, rough_x)),
            math.sqrt(1 + self.signs * step**2),
        )
        # The errors are multiples of B, which is larger than T by about this much.
        nats += math.log(20 * (1 + saddle * deviation))
        if self.signs > _FEW_SIGNS and (math.pi / step) ** 2 / 8 > 2 * nats:
            value = self.by_integral(x, *self._nodes(step, saddle, deviation, nats))
        else:
            middle = self.signs * (1 + math.tanh(step * saddle)) / 2
            reach = math.sqrt(self.signs * (nats + math.log(self.signs)) / 2) + 1
            first, last = max(math.floor(middle - reach), 0), min(math.ceil(middle + reach), self.signs)
            # Farther than this from the middle, a normal tail is as good as 0 or 1.
            near = (saddle + math.sqrt(2 * nats + 4 * saddle * step * reach)) / (2 * step) + 2
            near_first, near_last = max(math.floor(middle - near), first), min(math.ceil(middle + near), last)
            value = self.by_terms(x, saddle, sorted({first, *range(near_first, near_last + 2), last + 1}))
        return ctx.from_enclosure(ctx.enclosure(value).intersection(Enclosure.between(0, 1)))

    def _nodes(
        self, step: float, saddle: float, deviation: float, nats: float
    ) -> tuple[float, float, float, int]:
        """Untrusted arguments for `by_integral`. A c near zero would need a long period."""
        c = max(saddle, math.sqrt(nats) / (2 * deviation))
        off_saddle = (c - saddle) * deviation
        nats += off_saddle**2 / 2
        shift = min(c, math.sqrt(2 * nats) / deviation)
        period = (nats + shift * deviation * (off_saddle + shift * deviation / 2)) / shift
        decay = 1 + self.signs * (2 * step / math.pi) ** 2 * (1 - math.tanh(step * c) ** 2)
        spacing = 2 * math.pi / period
        return c, shift, spacing, math.ceil(math.sqrt(2 * (nats + math.log(deviation)) / decay) / spacing)

    def _chernoff(self, x: Number, c: Number) -> Number:
        ctx, tilt = self.ctx, self.step * c
        ln_cosh = tilt + ctx.log1p(ctx.expm1(-2 * tilt) / 2)
        return ctx.exp(c * (c / 2 - x) + self.signs * ln_cosh)

    def _tilted_mean(self, c: Number) -> Number:
        """tanh(δ c), the mean of a sign under the weights exp(c δ S)."""
        less_one = self.ctx.expm1(-2 * self.step * c)
        return -less_one / (2 + less_one)

    def by_terms(self, x: Number, tilt: float, edges: Sequence[int]) -> Number:
        """The sum over the number of plus signs, in runs between rising `edges`.

        Across a run the normal tail rises. Hoeffding's bound at c = `tilt` ≥ 0 has what is outside them all.
        """
        ctx, signs, c, first, last = self.ctx, self.signs, self.ctx.exact(tilt), edges[0], edges[-1] - 1
        total, chance = ctx.exact(0), ctx.exp(ln_binomial(ctx, signs, first) - signs * ctx.log(ctx.exact(2)))
        for start, stop in pairwise(edges):
            mass = ctx.exact(0)
            for plus in range(start, stop):
                mass, chance = mass + chance, chance * (signs - plus) / (plus + 1)
                if plus % _STEPS_PER_POLL == 0:
                    self.poll()
            tails = [
                normal_tail(ctx, x - self.step * (2 * plus - signs)) for plus in sorted({start, stop - 1})
            ]
            total += mass * ctx.hull(tails[0], tails[-1])
        middle = signs * (1 + self._tilted_mean(c)) / 2
        for is_cut, gap in ((first > 0, middle - (first - 1)), (last < signs, last + 1 - middle)):
            if is_cut:
                reach = ctx.maximum(gap, ctx.exact(0))
                total += _up_to(ctx, self._chernoff(x, c) * ctx.exp(-2 * reach * reach / signs))
        return total

    def by_integral(self, x: Number, tilt: float, shift: float, spacing: float, nodes: int) -> Number:
        """The trapezoid rule for the inverse Laplace transform, on the line c = `tilt` ≥ `shift` > 0."""
        ctx, c, d, h = self.ctx, *map(self.ctx.exact, (tilt, shift, spacing))
        mean, pi = self._tilted_mean(c), ctx.pi()
        sign_turn, drift_turn = _turn(ctx, self.step * h), _turn(ctx, (c - x) * h)
        total = 1 / (2 * c)
        for node in range(1, nodes + 1):
            if node % _STEPS_PER_POLL == 0:
                self.poll()
            u, (cosine, sine) = h * node, sign_turn.to_the(node)
            real, imaginary = _Complex(cosine, mean * sine).to_the(self.signs).times(drift_turn.to_the(node))
            total += ctx.exp(-u * u / 2) * (real * c + imaginary * u) / (c * c + u * u)
        # Up to δ u = π/2 the signs add to the noise's decay, and past that the noise must do alone.
        decay = 1 + self.signs * 4 * self.step * self.step * (1 - mean * mean) / (pi * pi)
        end, far = h * nodes, pi / (2 * self.step)
        rest = (2 * ctx.exp(-decay * end * end / 2) + (h + 2) * ctx.exp(-far * far / 2)) / c
        aliases = (self._chernoff(x, c - d) + self._chernoff(x, c + d)) / ctx.expm1(2 * pi * d / h)
        return self._chernoff(x, c) * (h * total + ctx.hull(-rest, rest)) / pi - _up_to(ctx, aliases)
