"""The power constraint P and the codebook's variance P'."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from rabound_exact.arithmetic import Context, Number, working
from rabound_exact.bounds.model.conventions import declared, resolve_conventions, state_exact_energy
from rabound_exact.bounds.model.given import Given
from rabound_exact.bounds.model.limits import MAX_POWER_DECADES
from rabound_exact.errors import InputError
from rabound_exact.exact import MAX_NUMBER_BITS

# Complex channel uses: a half-integer for an odd number of real ones.
Uses: TypeAlias = int | Fraction
POWER_AXES = ("ebn0_db", "snr", "snr_db")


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


def constraint(k: int, n: Uses, ebn0_db: Fraction) -> Level:
    """P = k 10^(dB / 10) / n."""
    return Level(Fraction(k, n), ebn0_db)


def channel_uses(given: Given) -> Uses:
    """The number of complex channel uses. Two real uses at the same Eb/N0 are one complex use."""
    n: int = given.require("n")
    if not given.take("real", False):
        return n
    if n == 1:
        raise InputError("n must be at least 2 when it counts real channel uses")
    return Fraction(n, 2) if n % 2 else n // 2


def require_whole_uses(n: Uses) -> None:
    if n.denominator > 1:
        raise InputError(f"the q terms need an even number of real channel uses, not {2 * n}")


def states_constraint(given: Given) -> bool:
    return any(name in given for name in POWER_AXES)


def resolve_constraint(given: Given) -> Level:
    """P, from whichever of Eb/N0 and the SNR is given."""
    if len(stated := [name for name in POWER_AXES if name in given]) > 1:
        raise InputError(f"give only one of {' and '.join(stated)}: each sets the power constraint P")
    if "snr" in given:
        return Level(given.take("snr"))
    if "snr_db" in given:
        return Level(Fraction(1), given.take("snr_db"))
    return constraint(given.require("k"), channel_uses(given), given.require("ebn0_db"))


def is_unconstrained(given: Given) -> bool:
    """Whether p0 has no term for the power constraint, so that P' is P unless it is stated."""
    return declared(given).has_exact_energy or given.peek("power_constraint") == "none"


def _headroom(fraction: Fraction) -> Level:
    if fraction == 1:
        raise InputError("power_fraction must be below 1 (P' < P) for a Gaussian codebook, not 1")
    return Level(1 / fraction)


def variance_under(
    limit: Level, p_prime: Fraction | None, fraction: Fraction | None, *, charged: bool = True
) -> tuple[Level, Level | None]:
    """P' and P / P' under the constraint `limit`. With neither P' nor its fraction, P' is P."""
    if p_prime is not None and fraction is not None:
        raise InputError("with ebn0_db give either power_fraction or p_prime, not both")
    variance = limit / Level(1 / (fraction or Fraction(1))) if p_prime is None else Level(p_prime)
    if p_prime is None and abs(math.log10(float(variance))) > MAX_POWER_DECADES:
        raise InputError(
            f"ebn0_db puts P' past the limits of 1e-{MAX_POWER_DECADES} and 1e{MAX_POWER_DECADES}"
        )
    if not charged:
        return variance, None
    if fraction is not None:
        return variance, _headroom(fraction)
    if not (limit / variance).exceeds_one():
        raise InputError(
            f"p_prime = {float(variance):.10g} must be below the power constraint P = {float(limit):.10g} "
            "that ebn0_db sets, unless power_constraint is none"
        )
    return variance, limit / variance


def resolve_power(given: Given) -> tuple[Level, Level | None]:
    """P', and P / P' where the parameters fix it and p0 charges for it."""
    p_prime, fraction = given.take("p_prime"), given.take("power_fraction")
    if declared(given).has_exact_energy:
        state_exact_energy(given)
        resolve_conventions(given, "codebook")
        return resolve_constraint(given) if p_prime is None else Level(p_prime), None
    charged = resolve_conventions(given, "power_constraint").power_constraint == "charged"
    if p_prime is None and not (states_constraint(given) and (fraction is not None or not charged)):
        raise InputError("the power is missing: give p_prime, or ebn0_db with power_fraction")
    if not states_constraint(given):
        return Level(p_prime), _headroom(fraction) if fraction is not None and charged else None
    return variance_under(resolve_constraint(given), p_prime, fraction, charged=charged)
