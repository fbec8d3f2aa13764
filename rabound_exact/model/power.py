"""The power constraint P and the codebook's variance P'."""

import math
from dataclasses import dataclass
from fractions import Fraction

from rabound_exact.arithmetic import Context, Number, working
from rabound_exact.errors import InputError
from rabound_exact.model.given import Given
from rabound_exact.model.limits import MAX_NUMBER_BITS, MAX_POWER_DECADES


@dataclass(frozen=True)
class Level:
    """The positive number factor · 10^(decibels / 10), held exactly."""

    factor: Fraction
    decibels: Fraction = Fraction(0)

    def enclose(self, ctx: Context) -> Number:
        if not self.decibels:
            return ctx.exact(self.factor)
        return ctx.exact(self.factor) * ctx.exp(ctx.exact(self.decibels / 10) * ctx.log(ctx.exact(10)))

    def __truediv__(self, other: "Level") -> "Level":
        return Level(self.factor / other.factor, self.decibels - other.decibels)

    def __float__(self) -> float:
        return float(self.factor) * math.pow(10, self.decibels / 10)

    def exceeds_one(self) -> bool:
        decades = self.decibels / 10
        if decades.denominator == 1:
            return self.factor * Fraction(10) ** decades.numerator > 1
        with working("arb", 3 * MAX_NUMBER_BITS) as ctx:
            return ctx.is_less(ctx.exact(1), self.enclose(ctx))


def constraint(k: int, n: int, ebn0_db: Fraction) -> Level:
    """P = k 10^(dB / 10) / n."""
    return Level(Fraction(k, n), ebn0_db)


def channel_uses(given: Given) -> int:
    """The number of complex channel uses. Two real uses at the same Eb/N0 are one complex use."""
    n: int = given.require("n")
    if not given.take("real", False):
        return n
    if n % 2:
        raise InputError(f"n must be even when it counts real channel uses, not {n}")
    return n // 2


def resolve_power(given: Given) -> tuple[Level, Level | None]:
    """P', and P / P' where the parameters fix it."""
    p_prime, fraction, ebn0_db = (given.take(name) for name in ("p_prime", "power_fraction", "ebn0_db"))
    if p_prime is None and (fraction is None or ebn0_db is None):
        raise InputError("the power is missing: give p_prime, or ebn0_db with power_fraction")
    if ebn0_db is None:
        return Level(p_prime), None if fraction is None else Level(1 / fraction)
    limit = constraint(given.require("k"), channel_uses(given), ebn0_db)
    if p_prime is None:
        variance = limit / Level(1 / fraction)
        if abs(math.log10(float(variance))) > MAX_POWER_DECADES:
            raise InputError(
                f"ebn0_db puts P' past the limits of 1e-{MAX_POWER_DECADES} and 1e{MAX_POWER_DECADES}"
            )
        return variance, Level(1 / fraction)
    if fraction is not None:
        raise InputError("with ebn0_db give either power_fraction or p_prime, not both")
    headroom = limit / Level(p_prime)
    if not headroom.exceeds_one():
        raise InputError(
            f"p_prime = {float(p_prime):.10g} must be below the power constraint P = {float(limit):.10g} "
            "that ebn0_db sets"
        )
    return Level(p_prime), headroom
