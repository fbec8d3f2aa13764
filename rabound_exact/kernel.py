"""Prove a result's upper ends, or a converse's lower ends, from a witness: python kernel.py witness.json.gz

This file needs only python-flint. It is written from the statements of Theorem 1 and Propositions 1 and 2 of
arXiv:2103.09721, and of the theorems on this project's page of proofs. Every real number is an Arb ball, and
`x <= y` is true only if it holds for all members of both. A hint chooses among valid bounds, so a bad one can
only spoil a proof. Exit status: 0 proved, 1 not proved, 2 bad input, 3 out of time.
"""

import argparse
import gzip
import io
import json
import re
import sys
import time
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import groupby
from pathlib import Path
from typing import Any

from flint import acb, arb, ctx

FORMAT = "rabound-witness/1"
MAX_BYTES, MAX_INFLATION, MAX_PAIRS, MAX_USERS, MAX_RANGE = 2**28, 100, 2_000_000, 60_000, 5000
# The values of each convention that give a valid bound. The first is the default.
CONVENTIONS = {
    "decoder": ("window", "penalised", "tin"),
    "codebook": ("gaussian", "binary"),
    "inclusion": ("printed", "union", "averaged"),
    "sum_rule": ("printed", "worst-first"),
    "xi_rule": ("theorem", "pairwise", "exact"),
    "estimator": ("ml", "energy"),
    "tail": ("once", "twice"),
    "rate": ("exact", "relaxed"),
    "collisions": ("exact", "pairs"),
    "power_constraint": ("charged",),
    "fa_weight": ("theorem", "figure3"),
    "dt": ("none",),
}
NOT_BOUNDS = ("collisions=none", "power_constraint=none", "rate=undivided")
TARGETS = ("target", "target_md", "target_fa")
# No formula depends on these. Any other input must be applied, or be a convention at its default.
HARMLESS = (*TARGETS, "tail_mass", "digits", "engine")
MD, FA = 0, 1  # The sides of a sum, which SUMS names.
SUMS = {"eps": ("eps_md", "eps_fa"), "floor": ("floor_md", "floor_fa"), "pupe": ("pupe",)}
CONVERSES = ("converse", "converse_single_user", "converse_fano")
UNSIGNED = r"[0-9]{1,4200}(?:\.[0-9]{1,4200})?"
RATIONAL = re.compile(rf"-?(?:{UNSIGNED}(?:[eE][-+]?[0-9]{{1,4}})?|[0-9]{{1,4000}}/[1-9][0-9]{{0,3999}})")
DECIMAL = re.compile(rf"{UNSIGNED}(?:[eE][-+]?[0-9]{{1,55}})?")
SETTING = re.compile(r"[-+\w.,:=/]+", re.ASCII)
MINUS_ONE, ZERO, ONE = arb(-1), arb(0), arb(1)
Shape = tuple[int, int, int, int]  # d and d' initial misdetections and false alarms, and t and t' more.
Tick = Callable[[], None]  # Long work calls it often. It may raise.


class BadInputError(ValueError):
    """The witness is malformed, or asks for something that the kernel does not cover."""


class NotProvedError(ArithmeticError):
    """A hint lies outside the domain of its bound."""


def require(condition: object, message: str) -> None:
    if not condition:
        raise BadInputError(message)


def expect(value: Any, kind: type, name: str) -> Any:
    require(type(value) is kind, f"{name} is missing or is not of type {kind.__name__}")
    return value


def member(parent: dict[str, Any], name: str, kind: type) -> Any:
    return expect(parent.get(name), kind, name)


def two(value: Any) -> Any:
    require(type(value) is list and len(value) == 2, "a band or a pair's levels must be a list of two")
    return value


def rational(value: Any, name: str, least: int | str, most: int | str) -> Fraction:
    is_number = type(value) in (int, str) and RATIONAL.fullmatch(str(value))
    require(is_number, f"{name} is missing or is not a decimal or a ratio of moderate size")
    require(Fraction(least) <= Fraction(value) <= Fraction(most), f"{name} must be from {least} to {most}")
    return Fraction(value)


def whole(value: Any, name: str, least: int, most: int | str) -> int:
    require((number := rational(value, name, least, most)).denominator == 1, f"{name} must be whole")
    return int(number)


@lru_cache(maxsize=4096)
def three(text: str, bits: int) -> list[arb]:
    """A hint's numbers. The precision `bits` only keeps the cache's entries apart."""
    numbers = text.split(" ")
    require(len(numbers) == 3 and all(map(DECIMAL.fullmatch, numbers)), "a point must be three decimals")
    return [arb(number) for number in numbers]


def ratio(top: Fraction | int, bottom: int = 1) -> arb:
    """As a ball. It is 0 if `bottom` is."""
    return arb(top.numerator) / (top.denominator * bottom) if bottom else ZERO


def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    require(len(members := dict(pairs)) == len(pairs), "an object has the same key twice")
    return members


def parse(data: bytes) -> Any:
    """JSON, gzipped or plain. A decimal stays the text that it is. `Fraction` refuses NaN and Infinity."""
    try:
        require(len(data) <= MAX_BYTES, f"it is past the limit of {MAX_BYTES} bytes")
        if data.startswith(b"\x1f\x8b"):
            limit = min(MAX_BYTES, 2**22 + MAX_INFLATION * len(data))
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limit + 1)
            require(len(data) <= limit, f"it unpacks past the limit of {limit} bytes")
        return json.loads(data, object_pairs_hook=without_repeats, parse_float=str, parse_constant=Fraction)
    except (ValueError, OSError, EOFError, zlib.error, RecursionError, MemoryError) as error:
        raise BadInputError(f"cannot read the witness: {error}") from None


def gamma_tails(n: arb, x: arb, tick: Tick) -> tuple[arb, arb]:
    """P[G < x] and P[G > x] for G ~ Gamma(n, 1). Both are monotone in x, so callers pass an end of a ball."""
    if x <= 0:
        return ZERO, ONE
    wanted, is_low = ctx.prec - 96, x < n
    # Arb's own function is quick at low precision only, and it can lose many digits.
    if ctx.prec <= 400:
        upper = x.gamma_upper(n, regularized=1)
        if min(upper.rel_accuracy_bits(), (1 - upper).rel_accuracy_bits()) >= wanted:
            return 1 - upper, upper
    # With g(a) = x^a e^-x / Γ(a + 1), the lower tail is g(n) + g(n + 1) + ..., and the upper tail is
    # g(n - 1) + g(n - 2) + ..., down to g(0), or to g(1/2) and then erfc √x. Sum the one whose ratios fall.
    a = n if is_low else n - 1
    term = (-x).exp() * (a * x.log() - (a + 1).lgamma()).exp()
    total, negligible = ZERO, term / 2**wanted
    while a >= 0 and term > negligible:
        tick()
        total += term
        term, a = (term * x / (a + 1), a + 1) if is_low else (term * a / x, a - 1)
    if a >= 0:
        # A geometric series bounds the rest, as erfc √x < g(-1/2).
        total += ZERO.union(term / (1 - (x / (a + 1) if is_low else a / x)))
    elif not n.is_integer():
        total += x.sqrt().erfc()
    return (total, 1 - total) if is_low else (1 - total, total)


@dataclass(slots=True, eq=False)
class Pair:
    """Ka users and an estimate: the sizes that a list may have, P[Ka], and the budget ξ."""

    ka: int
    estimate: int
    shortest: int
    longest: int
    mass: arb
    xi: arb
    # For MD and FA, the numerator and denominator of the level u.
    levels: tuple[tuple[int, int], ...] = ((0, 1), (0, 1))

    def cost(self, side: int, errors: int, among: int, p: arb) -> arb:
        """P[Ka] (w - u)⁺ min(p, ξ), for a cell with the error fraction w = errors / among."""
        top, bottom = self.levels[side]
        excess = errors * bottom - top * among
        return self.mass * p.min(self.xi) * excess / (among * bottom) if excess > 0 else ZERO

    def free_misses(self, stretch: int) -> int:
        """No cell that misses so few has w > u. FA's w is at most `stretch` times the longest list's."""
        md, fa = (Fraction(*level) for level in self.levels)
        return min(md * self.ka // 1, fa * self.longest // stretch - self.longest + self.ka)


class System:
    """The channel and its users. Each input that is applied is taken out of `unread`."""

    def __init__(self, kind: str, inputs: dict[str, Any], tick: Tick) -> None:
        self.kind, self.tick, self.unread = kind, tick, dict(inputs)
        self.binomials: dict[int, list[arb]] = {}
        if kind == "converse_single_user" and "ebn0_db" in inputs:
            self.unread.setdefault("n", 1)  # It depends on n P alone.
        self.k, is_real = self.count("k", 1, 8192), expect(self.unread.pop("real", False), bool, "real")
        self.real_uses = self.count("n", 1, 10**8) * (1 if is_real else 2)
        self.messages, self.n = 1 << self.k, ratio(self.real_uses, 2)
        prefixes = {"mean": "poisson:", "ka": "fixed:", "activity": ""}
        laws = [f"{prefix}{self.unread.pop(name)}" for name, prefix in prefixes.items() if name in inputs]
        require(len(laws) == 1, "the inputs must have exactly one of mean, ka and activity")
        self.mass, self.mean, self.steep_from = self.read_law(laws[0])
        needs_ka = kind == "pupe" or "ka" in inputs
        self.knows_ka = expect(self.unread.pop("known_ka", needs_ka), bool, "known_ka")
        require(self.knows_ka or not needs_ka, "known_ka=false contradicts a result for known Ka")
        require(not self.knows_ka or kind not in ("eps", "floor"), f"known Ka contradicts {kind}_md and _fa")

    def count(self, name: str, least: int, most: int) -> int:
        return whole(self.unread.pop(name, None), name, least, most)

    def number(self, name: str, least: int | str = "1e-40", most: int | str = "1e40") -> arb:
        return ratio(rational(self.unread.pop(name, None), name, least, most))

    def ln_choose(self, top: int, bottom: int) -> arb:
        row = self.binomials.get(top) or self.binomials.setdefault(top, [ZERO])
        while len(row) <= bottom:
            row.append(row[-1] + (arb(top - len(row) + 1) / len(row)).log())
        return row[bottom]

    def read_law(self, text: str) -> tuple[Callable[[int], arb], arb, int]:
        """P[Ka = j] as a function, E[Ka], and a count from which on each mass is at most 1/4 of the last."""
        name, _, rest = text.partition(":")
        if name == "poisson":
            mean = ratio(rate := rational(rest, "the mean", 0, MAX_USERS))
            return lambda j: (-mean).exp() * mean**j / arb.fac_ui(j), mean, int(4 * rate) + 3
        if name == "binomial":
            first, _, second = rest.partition(",")
            size, chance = whole(first, "binomial N", 0, "1e4000"), rational(second, "binomial p", 0, 1)
            require((rate := size * chance) <= MAX_USERS, "binomial N is too large")
            if chance == 1:
                return self.read_law(f"fixed:{size}")
            odds = ratio(chance / (1 - chance))
            nobody = (-size * odds.log1p()).exp()

            def binomial(j: int) -> arb:
                return nobody * odds**j * self.ln_choose(size, j).exp() if j <= size else ZERO

            return binomial, ratio(rate), int(4 * rate) + 3
        require(name in ("fixed", "table"), f"unknown activity law {name[:40]!r}")
        table: dict[int, arb] = {}
        for entry in rest.split(",") if name == "table" else [f"{rest}=1"]:
            count, _, weight = entry.partition("=")
            require((users := whole(count, "a count", 0, MAX_USERS)) not in table, "a count is repeated")
            table[users] = ratio(rational(weight, "a count's probability", 0, 1))
        total = sum(table.values(), ZERO)
        require(abs(total - 1) < ONE / 10**11, "activity: the probabilities must sum to 1")
        mean = sum((j * mass for j, mass in table.items()), ZERO) / total
        return lambda j: table.get(j, ZERO) / total, mean, max(table) + 3

    def read_limit(self) -> arb:
        """The power constraint P. A second input that sets it stays unread."""
        if "ebn0_db" in self.unread:
            return arb(10) ** (self.number("ebn0_db", -400, 400) / 10) * self.k / self.n
        return self.number("snr") if "snr" in self.unread else 10 ** (self.number("snr_db", -400, 400) / 10)


class Converse(System):
    """One of CONVERSES, from below."""

    def __init__(self, kind: str, inputs: dict[str, Any], tick: Tick) -> None:
        super().__init__(kind, inputs, tick)
        self.power = self.read_limit()
        self.limits_lists = self.knows_ka or kind != "converse"
        self.error = {"converse": "P_MD" if self.knows_ka else "P_MD + P_FA"}.get(kind, "the per-user error")
        self.codes = "every code whose lists hold at most Ka messages" if self.limits_lists else "every code"

    def least_error(self, ka: int) -> arb:
        """The larger of u f(Ka / (M u)) and φ(Ka) - (1 - u). Each of the field's forms is one, at u = 1."""
        alone = ((ka - 1) * ratio(-1, self.messages).log1p()).exp() if self.kind == "converse" else ONE
        share, f, phi = ka / (alone * self.messages), ZERO, ZERO
        if self.kind != "converse_fano" and share < 1:
            f = ((self.n * self.power).sqrt() - (2 * share).erfcinv()).erfc() / 2
        surprise, capacity = ratio(self.messages, ka).log(), self.n * (ka * self.power).log1p() / ka
        # Bisection. Fano's left side is convex and is 0 at ε = 1, so an ε that breaks the rule is under φ.
        for place in range(1, 0 if self.kind == "converse_single_user" else ctx.prec - 96):
            self.tick()
            error = phi + ONE / 2**place
            if (1 - error) * (surprise + (1 - error).log()) + error * error.log() > capacity:
                phi = error
        return (alone * f).max(phi - (1 - alone))

    def evaluate(self, goal: arb) -> arb:
        """No term is negative, so the counts whose mass is far under `goal` can be left out."""
        total, negligible = ZERO, goal / 2 ** (ctx.prec - 120)
        for ka in range(1, min(self.messages, 5 * MAX_USERS)):
            if (mass := self.mass(ka)) > negligible > 0:
                total += mass * self.least_error(ka)
            elif ka > self.steep_from:
                break
        return total


class Bound(System):
    """One of SUMS, or p0, from above."""

    def __init__(self, kind: str, inputs: dict[str, Any], tick: Tick) -> None:
        super().__init__(kind, inputs, tick)
        self.decoder = inputs.get("decoder", "window")
        self.estimates_ka = kind in ("eps", "floor") and self.decoder == "window"
        idle = [] if self.estimates_ka else ["inclusion", "xi_rule", "estimator"]
        if kind == "pupe" and self.decoder == "penalised":
            idle.append("decoder")
        self.option = {name: values[0] for name, values in CONVENTIONS.items()}
        self.option |= {name: self.unread.pop(name) for name in inputs.keys() & CONVENTIONS.keys() - idle}
        self.binary = self.option["codebook"] == "binary"
        require(self.decoder != "tin" or (self.binary and kind != "eps"), "tin needs binary words, known Ka")
        require(not (self.binary and kind == "floor"), "the kernel does not cover floors of binary words")
        require(not (self.binary and self.estimates_ka), "binary words need known Ka or decoder=penalised")
        self.worst_first = self.option["sum_rule"] == "worst-first" and kind != "floor"
        self.k_min = self.count("k_min", 0, MAX_USERS)
        self.k_max = self.count("k_max", self.k_min, min(MAX_USERS, self.messages, self.k_min + MAX_RANGE))
        self.counts = range(self.k_min, self.k_max + 1)
        if self.estimates_ka and "radius" in inputs:
            self.down = self.up = self.count("radius", 0, MAX_USERS)
        elif self.estimates_ka:
            self.down, self.up = (self.count(name, 0, MAX_USERS) for name in ("radius_down", "radius_up"))
        has_penalty = self.decoder == "penalised" and (kind == "eps" or "penalty" in inputs)
        self.penalty = self.number("penalty", "-1e40") if has_penalty else ZERO
        self.threshold = self.number("threshold", "-1e40") if self.decoder == "tin" else ZERO
        self.power, self.limit = (ZERO, ZERO) if kind == "floor" else self.read_power()

    def read_power(self) -> tuple[arb, arb]:
        """P' and P, from any two of P, P' and their ratio."""
        unstated = ONE if self.binary else None
        share = self.number("power_fraction") if "power_fraction" in self.unread else unstated
        if share is None:
            power, limit = self.number("p_prime"), self.read_limit()
        elif "p_prime" in self.unread:
            limit = (power := self.number("p_prime")) / share
        else:
            power = share * (limit := self.read_limit())
        require(share == 1 if self.binary else power < limit, "binary words need P' = P, and others P' < P")
        return power, limit

    def tails(self, x: arb) -> tuple[arb, arb]:
        return gamma_tails(self.n, x, self.tick)

    def p0(self) -> arb:
        """Ka out of range, a collision, or (but in a floor) a Gaussian word past the power constraint."""
        total, collision, last = ZERO, ZERO, max(self.k_max, self.steep_from) + ctx.prec
        for ka in range(last + 1):
            self.tick()
            if ka in self.counts:
                total += self.mass(ka) * collision
            else:
                total += self.mass(ka) * (1 + (ONE if self.option["tail"] == "twice" else collision))
            hit = arb(ka) / self.messages
            if self.option["collisions"] == "pairs":
                collision += hit
            elif ka <= self.messages:
                collision = hit + (1 - hit) * collision
        # Count j costs at most P[Ka = j] (2 + j²), which from `last` on at least halves with each step.
        total += self.mass(last) * (2 + last * last)
        if self.kind == "floor" or self.binary:
            return total
        energy = self.n * self.limit / self.power
        return total + self.mean * self.tails(energy.lower())[1]

    def beats(self, rival: int, ka: int, estimate: int) -> tuple[arb, arb]:
        """Bounds from above on the chance that `estimate` beats `rival`, and from below on its complement."""
        if rival not in self.counts:
            return ONE, ZERO
        # A floor takes P' → ∞, where the variance 1 + K P' is in effect K.
        noise, power = (ZERO, ONE) if self.kind == "floor" else (ONE, self.power)
        least, step = noise + min(rival, estimate) * power, abs(rival - estimate) * power
        if self.kind == "floor" and ka == 0:
            return (ZERO, ONE) if rival < estimate else (ONE, ZERO)
        # ζ of Proposition 1 is n / (1 + Ka P') times a mean of the two variances, which grows with each.
        if self.option["estimator"] == "energy":
            mean = least + step / 2
        else:
            mean = ZERO if least.is_zero() else (step / least).log1p() * least * (least + step) / step
        zeta = self.n * mean / (noise + ka * power)
        if rival < estimate:
            return self.tails(zeta.lower())[::-1]
        return self.tails(zeta.upper())

    def xi(self, ka: int, estimate: int) -> arb:
        """ξ from above. Any rivals bound the theorem's minimum, and the two neighbours attain it."""
        if self.option["xi_rule"] == "pairwise" and ka != estimate:
            return self.beats(ka, ka, estimate)[0].upper()
        step = 1 if estimate > ka else -1
        inner = self.beats(estimate - step, ka, estimate)[0]
        if self.option["xi_rule"] == "exact":
            # Whatever loses to the outer neighbour beats the inner one.
            return (inner - self.beats(estimate + step, ka, estimate)[1]).upper()
        # The two chances sum to at least 1, so one under a half is the lesser.
        return (inner if 2 * inner < 1 else inner.min(self.beats(estimate + step, ka, estimate)[0])).upper()

    def beyond(self, ka: int, nearest: int) -> arb:
        """The share of all estimates from `nearest` outward, away from Ka. Each cell adds at most 2 ξ."""
        if nearest not in self.counts:
            return ZERO
        estimates, inner = (self.k_max - nearest + 1, -1) if nearest > ka else (nearest - self.k_min + 1, 1)
        # Under every rule ξ is at most the chance to beat this rival, which falls as the estimate moves out.
        rival = ka if self.option["xi_rule"] == "pairwise" else nearest + inner
        return 2 * estimates * (ka + 1) * (self.down + self.up + 1) * self.beats(rival, ka, nearest)[0]

    def families(self, bands: list[tuple[int, int, int]]) -> dict[tuple[int, int], list[Pair]]:
        """By (d, d') and in order of Ka, the pairs whose estimate is in its band (Ka, first, last)."""
        require(sum(last - first for _, first, last in bands) < MAX_PAIRS, f"it has over {MAX_PAIRS} pairs")
        found: dict[tuple[int, int], list[Pair]] = {}
        for ka, first, last in bands:
            if (mass := self.mass(ka)).is_zero():
                continue
            for estimate in range(first, last + 1) if self.estimates_ka else [ka]:
                self.tick()
                if self.estimates_ka:
                    lo, hi = max(self.k_min, estimate - self.down), min(self.k_max, estimate + self.up)
                else:
                    lo, hi = (ka, ka) if self.kind == "pupe" else (self.k_min, self.k_max)
                pair = Pair(ka, estimate, lo, hi, mass, self.xi(ka, estimate) if self.estimates_ka else ONE)
                found.setdefault((max(ka - hi, 0), max(lo - ka, 0)), []).append(pair)
        return found

    def e0(self, a: int, b: int, shape: Shape, point: list[arb]) -> arb:
        """-ln E_z[(E_X[(E_Y exp(λV))^ρ])^ρ1] / n, for a missed words with the sum X, and b false ones with Y.

        V is ‖z + αX - βY‖² - ‖z + X - Y‖², plus c_a and c_b times the scatters of those words. For binary
        words it gains ‖c‖² - nP for each, and they count as Gaussian. Off its domain the value is not finite.
        """
        (d, d_prime, t, t_prime), (rho, rho1, lam) = shape, point
        # `xx` is the coefficient of ‖X‖² in V, `zx` that of 2 Re⟨z, X⟩, and so on.
        zx, zy, xx, xy, yy, c_a, c_b = MINUS_ONE, ONE, MINUS_ONE, ONE, MINUS_ONE, ZERO, ZERO
        false, missed, total = lam * self.power, rho * lam * self.power, ZERO
        noise = 1 + (d + d_prime) * self.power if d + d_prime else ONE
        if self.option["inclusion"] == "averaged":
            alpha, beta, noise = ratio(d, a), ratio(d_prime, b), ONE
            zx, zy, xx, xy, yy = alpha - 1, 1 - beta, alpha * alpha - 1, 1 - alpha * beta, beta * beta - 1
            c_a, c_b = ratio(d * t, a * (a - 1)), ratio(d_prime * t_prime, b * (b - 1))
        elif self.binary:
            xx, yy, c_a, c_b, total = ratio(1 - a, a), ratio(1 - b, b), ONE, ONE, missed * (a + b)
        # The scatters are Gamma variables. Then Y, X and z go in turn, each by completing the square.
        if b > 1 and not c_b.is_zero():
            total += rho * (b - 1) * (ONE - c_b * false).log()
        if a > 1 and not c_a.is_zero():
            total += (a - 1) * (ONE - c_a * missed).log()
        false, missed = b * false, a * missed
        gain = false / (over_y := ONE - false * yy)
        zz, zx, xx = gain * zy * zy, zx + gain * zy * xy, xx + gain * xy * xy
        over_z = ONE - rho * rho1 * lam * noise * (zz + missed * zx * zx / (over_x := ONE - missed * xx))
        return rho1 * (total + rho * over_y.log() + over_x.log()) + over_z.log()

    def term(self, shape: Shape, hint: Any) -> Callable[[int, int], arb]:
        """A bound on p at (d, d', t, t') for all Ka from `fewest` to `most`. Only p ≤ 1 ever counts."""
        point = None if hint is None else three(expect(hint, str, "a point"), ctx.prec)
        p = self.term_at(shape, point) if point else lambda fewest, most: ONE
        if not self.binary or sum(shape) != 1:
            return p
        # One binary word's correlation with the noise is normal, which gives a second bound.
        energy, is_miss = self.n * self.power, shape[2] == 1
        margin = energy - self.penalty if is_miss else energy + self.penalty
        tail = (margin / (2 * energy.sqrt())).erfc() / 2
        return lambda fewest, most: p(fewest, most).min(tail * (most if is_miss else self.messages - fewest))

    def term_at(self, shape: Shape, point: list[arb]) -> Callable[[int, int], arb]:
        (d, d_prime, t, t_prime), (rho, rho1, lam) = shape, point
        inclusion, s = self.option["inclusion"], rho * rho1
        # The averaged term counts whole sets; the others take the initial errors as given.
        given, given_prime = (0, 0) if inclusion == "averaged" else (d, d_prime)
        missed, false = d + t - given, d_prime + t_prime - given_prime
        shared = s * lam * self.penalty * (t - t_prime) - self.n * self.e0(missed, false, shape, point)
        if not (rho <= ONE and rho1 <= ONE and shared.is_finite()):
            raise NotProvedError(f"the point for (d, d', t, t') = {shape} is not feasible")

        def p(fewest: int, most: int) -> arb:
            unsent = self.messages - fewest - given_prime
            if self.option["rate"] == "relaxed" and false:
                ln_false_sets = false * self.ln_choose(unsent, 1) - arb(false + 1).lgamma()
            else:
                ln_false_sets = self.ln_choose(unsent, false)
            exponent: arb = shared + s * ln_false_sets + rho1 * self.ln_choose(most - given, missed)
            if inclusion == "union":
                exponent += self.ln_choose(most, d) + self.ln_choose(self.messages - fewest, d_prime)
            return exponent.exp()

        return p

    def rows(self, d: int, d_prime: int, family: list[Pair]) -> Iterator[tuple[int, range, list[Pair]]]:
        """Each t, a range of t' that holds all of its cells, and the pairs that they may cost something."""
        free = {pair: pair.free_misses(2 if self.option["fa_weight"] == "figure3" else 1) for pair in family}
        # A list has Ka - (d + t) + (d' + t') messages, and d' + t' of the M - Ka unsent ones.
        least, shift = min(pair.shortest - pair.ka for pair in family), d - d_prime
        most = -shift if self.kind == "floor" else max(pair.longest - pair.ka for pair in family)
        for t in range(1 if self.kind == "floor" else family[-1].ka - d + 1):
            if pairs := [pair for pair, misses in free.items() if misses < d + t <= pair.ka]:
                last = min(t + shift + most, self.k_max - d_prime, self.messages - pairs[0].ka - d_prime)
                yield t, range(max(0, t + shift + max(least, self.k_min - pairs[-1].ka)), last + 1), pairs

    def cells(self, d: int, d_prime: int, family: list[Pair], blocks: dict[str, Any]) -> Iterator[list[arb]]:
        """What the cells of these pairs cost MD and FA, in parts. An MD cell is a whole t."""
        light, figure3 = ZERO, self.option["fa_weight"] == "figure3"
        for t, t_primes, pairs in self.rows(d, d_prime, family):
            p_t: dict[Pair, arb] = {}
            for t_prime in t_primes:
                self.tick()
                shape, false = (d, d_prime, t, t_prime), d_prime + t_prime
                if type(block := blocks.get(f"{d} {d_prime} {t} {t_prime}", {})) is str:
                    light += self.term(shape, block)(pairs[0].ka, pairs[-1].ka)
                    continue
                bound, points, false_alarms = self.term(shape, None), expect(block, dict, "a block"), ZERO
                for ka, group in groupby(pairs, lambda pair: pair.ka):
                    if str(ka) in points:
                        bound = self.term(shape, points[str(ka)])
                    size, p = ka - d - t + false, None
                    charged = t_prime + max(size - ka, 0) if figure3 else false
                    for pair in group:
                        if ka + false <= self.messages and pair.shortest <= size <= pair.longest:
                            p = bound(ka, ka) if p is None else p
                            p_t[pair] = p_t.get(pair, ZERO) + p
                            false_alarms += pair.cost(FA, charged, size, p)
                yield [ZERO, false_alarms]
            yield [sum((pair.cost(MD, d + t, pair.ka, p) for pair, p in p_t.items()), ZERO), ZERO]
        # One bound serves a whole light block. Under either rule a cell adds at most w p, and w ≤ 2.
        yield [2 * light * sum(pair.mass for pair in family)] * 2

    def parts(self, hints: dict[str, Any]) -> Iterator[list[arb]]:
        """Numbers for MD and FA whose sums, with p0, bound the two errors from above.

        A pair's sum is at most u ξ + Σ (w - u)⁺ min(p, ξ) over its cells, whose error fractions are w. That
        is the printed rule at u = 0, and bounds the worst-first rule at any level u ≥ 0.
        """
        estimates, bands = member(hints, "estimates", list), []
        levels, blocks = member(hints, "levels", dict), member(hints, "blocks", dict)
        require(len(estimates) == len(self.counts), "estimates must have one entry for each Ka")
        for ka, (first, last) in zip(self.counts, map(two, estimates), strict=True):
            self.tick()
            first, last = whole(first, "a band", self.k_min, ka), whole(last, "a band", ka, self.k_max)
            bands.append((ka, first, last))
            if self.estimates_ka:
                yield [self.mass(ka) * (self.beyond(ka, first - 1) + self.beyond(ka, last + 1))] * 2
        for (d, d_prime), pairs in self.families(bands).items():
            if self.worst_first:
                for pair in pairs:
                    hint = two(levels.get(f"{pair.ka} {pair.estimate}", [0, 0]))
                    pair.levels = tuple(rational(u, "a level", 0, 2).as_integer_ratio() for u in hint)
                    yield [pair.mass * pair.xi * top / bottom for top, bottom in pair.levels]
            yield from self.cells(d, d_prime, pairs, {} if self.kind == "floor" else blocks)

    def score_tail(self, users: int, x: arb, hint: Any) -> arb:
        """Bound T(x) = P[N(0, 2nP) + P S ≥ x] from above, where S is a sum of 2n fair signs for each user.

        T is the integral of f(s) / (2πi s) up a line Re s = c > 0. By Poisson's summation the trapezoid rule
        with step h gives Σ exp(2πjc / h) T(x + 2πj / h) over all whole j, which is at least T(x).
        """
        c, h, reach = three(expect(hint, str, "a contour"), ctx.prec)
        require(c > 0 and h > 0 and 1 <= reach <= MAX_PAIRS, "a contour needs c > 0, h > 0 and some steps")
        energy, steps, total = self.n * self.power, int(float(reach)), ZERO
        for j in range(steps, -1, -1):
            self.tick()
            s = acb(c, j * h)
            f = (s * (energy * s - x)).exp() * (self.power * s).cosh() ** (self.real_uses * users)
            total += (2 if j else 1) * h * (f / s).real
        # The last f is f(c). As |f(c + iu)| ≤ f(c) exp(-nP u²), an integral bounds the steps left out.
        decay = energy * (steps * h) ** 2
        return (total + f.real * (-decay).exp() / decay) / (2 * arb.pi())

    def tin_parts(self, hints: dict[str, Any]) -> Iterator[list[arb]]:
        """Interference as noise: sent words that score under the threshold, and others that score over it."""
        for ka in range(max(1, self.k_min), self.k_max + 1):
            sent, other = two(member(hints, "contours", dict).get(str(ka), [None, None]))
            under = self.score_tail(ka - 1, 2 * self.n * self.power - self.threshold, sent) if sent else ONE
            over = self.score_tail(ka, self.threshold, other) if other else ONE
            yield [self.mass(ka) * ONE.min(under + ratio(self.messages - ka, ka) * over), ZERO]

    def evaluate(self, hints: dict[str, Any], goals: dict[int, arb]) -> list[arb]:
        """Upper bounds for MD and FA. Errors are capped at 1, which serves once a goal is far missed."""
        totals, ceilings = [self.p0()] * 2, [(side, 2 * x) for side, x in goals.items() if not x >= 1]
        for part in self.tin_parts(hints) if self.decoder == "tin" else self.parts(hints):
            totals = [totals[MD] + part[MD], totals[FA] + part[FA]]
            if not ceilings or any(totals[side] > level for side, level in ceilings):
                return [ONE, ONE]
        return [total if total < 1 else ONE for total in totals]

    def standing(self) -> str:
        if self.kind == "floor":
            return "A floor is the value of its formula, with P' taken to infinity; it promises no code."
        has_initial_errors = self.estimates_ka and min(self.down, self.up) < self.k_max - self.k_min
        if has_initial_errors and self.option["inclusion"] == "printed":
            return "That a code attains this value rests on the open step; inclusion=averaged does not."
        return "That a code attains this value has a complete proof, which the kernel does not check."


class Claim:
    """A result's inputs and the ends to prove. Whatever the kernel does not cover is refused by name."""

    def __init__(self, result: dict[str, Any], tick: Tick) -> None:
        require(result.get("format") == "rabound-result/1", "the result's format is not rabound-result/1")
        inputs, values, ends = member(result, "inputs", dict), member(result, "values", dict), {}
        require(not {"slots", "index_coding"} & set(inputs), "the kernel does not cover slots")
        require(inputs.get("dt", "none") == "none", "the kernel does not cover q terms: it needs dt=none")
        require(values, "the result has no values")
        for name, value in values.items():
            covered = name in ("p0", "ebn0_db", *CONVERSES) or any(name in names for names in SUMS.values())
            require(covered, f"the kernel does not cover the value {name[:40]!a}")
            is_lower = name in CONVERSES or (name == "ebn0_db" and values.keys() & CONVERSES)
            ends[name] = member(expect(value, dict, name), "lower" if is_lower else "upper", str)
            require(name == "ebn0_db" or DECIMAL.fullmatch(ends[name]), f"the end of {name} is no decimal")
        for name, value in inputs.items():
            is_plain = type(value) in (str, int, bool) and SETTING.fullmatch(setting := f"{name}={value}")
            require(is_plain, f"the input {name[:40]!a} must be a word, a number, true or false")
            require(setting not in NOT_BOUNDS, f"{setting} does not give a valid bound")
            require(value in CONVENTIONS.get(name, [value]), f"the kernel does not know {setting[:60]}")
        self.inputs, self.ends, self.bits = inputs, ends, 144 + 4 * min(max(map(len, ends.values())), 3100)
        with ctx.workprec(self.bits):
            kinds = [kind for kind, names in (SUMS | {"p0": ("p0",)}).items() if ends.keys() & names]
            self.bounds = [Bound(kind, inputs, tick) for kind in kinds]
            self.converses = [Converse(name, inputs, tick) for name in ends if name in CONVERSES]
        self.targets = self.read_targets() if "ebn0_db" in ends else {}
        for name, value in inputs.items():
            is_harmless = name in HARMLESS or value in CONVENTIONS.get(name, ())[:1]
            is_applied = any(name not in system.unread for system in self.bounds + self.converses)
            require(is_applied or is_harmless, f"the input {name[:40]!r} does not apply to {', '.join(ends)}")

    def read_targets(self) -> dict[str, Fraction]:
        """The errors that ebn0_db is about, with their targets."""
        names = tuple(name for name in ("eps_md", "eps_fa", "pupe", *CONVERSES) if name in self.ends)
        is_clear = names == SUMS["eps"] or (len(names) == 1 and names[0] not in SUMS["eps"])
        require(is_clear, "ebn0_db needs eps_md and eps_fa, or pupe, or one converse, among the values")
        stated = {name: rational(self.inputs[name], name, 0, 1) for name in TARGETS if name in self.inputs}
        require("target" not in stated or len(set(stated.values())) == 1, "the inputs' targets disagree")
        md, fa = (stated.get(name, stated.get("target")) for name in TARGETS[1:])
        if md is not None and names == SUMS["pupe"]:
            return {"pupe": min(stated.values())}  # Its two errors are equal.
        if md is not None and self.converses and self.converses[0].limits_lists:
            return {names[0]: md}
        if md is None or fa is None:
            raise BadInputError(f"the inputs lack a target for {' or '.join(names)}")
        return {"converse": md + fa} if self.converses else {"eps_md": md, "eps_fa": fa}

    def judge_ebn0(self, found: dict[str, arb]) -> tuple[bool, str]:
        """A code for a lower Eb/N0 is a code for a higher one."""
        used, stated = (rational(x.get("ebn0_db"), "ebn0_db", -400, 400) for x in (self.inputs, self.ends))
        text = {x: float(x) if Fraction(str(float(x))) == x else x for x in (stated, *self.targets.values())}
        if self.converses:
            (converse,), (target,) = self.converses, self.targets.values()
            claim = f"ebn0_db > {text[stated]} is needed for {converse.error} <= {text[target]}"
            return stated <= used and found[converse.kind] > ratio(target), f"{claim}, by {converse.codes}"
        met = all(found[name] <= ratio(target) for name, target in self.targets.items())
        promise = " and ".join(f"{name} <= {text[target]}" for name, target in self.targets.items())
        return used <= stated and met, f"ebn0_db <= {text[stated]} suffices for {promise}"


def check(witness: Any, tick: Tick) -> tuple[dict[str, tuple[bool, str]], list[str]]:
    """For each value, whether its end is proved and a statement; and remarks."""
    require(expect(witness, dict, "the witness").get("format") == FORMAT, f"its format is not {FORMAT}")
    claim, hints = Claim(member(witness, "result", dict), tick), member(witness, "hints", dict)
    ends, settings = claim.ends, " ".join(f"{name}={value}" for name, value in claim.inputs.items())
    found, findings, remarks = {}, {}, [f"These are the formulas at {settings}. No other end is checked."]
    with ctx.workprec(claim.bits):
        for converse in claim.converses:
            name = converse.kind
            found[name] = converse.evaluate(arb(ends[name]).max(ratio(claim.targets.get(name, 0))))
            remarks.append(f"{name}: It bounds {converse.error} from below, for {converse.codes}.")
        for bound in claim.bounds:
            if bound.kind == "p0":
                found["p0"] = bound.p0()
                continue
            wanted = {side: name for side, name in enumerate(SUMS[bound.kind]) if name in ends}
            goals = {side: arb(ends[x]).min(ratio(claim.targets.get(x, 1))) for side, x in wanted.items()}
            totals = bound.evaluate(member(hints, bound.kind, dict), goals)
            found |= {name: totals[side] for side, name in wanted.items()}
            remarks.append(f"{', '.join(wanted.values())}: {bound.standing()}")
        for name, value in found.items():
            end = arb(ends[name])
            proved, relation = (value >= end, ">=") if name in CONVERSES else (value <= end, "<=")
            excuse = "" if proved else f"; the kernel got {value.str(len(ends[name]) + 2, radius=False)}"
            findings[name] = proved, f"{name} {relation} {ends[name]}{excuse}"
        if claim.targets:
            findings["ebn0_db"] = claim.judge_ebn0(found)
    return findings, remarks


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("witness", type=Path, help="a file that `rabound witness` wrote, or a folder of them")
    parser.add_argument("--time-limit", type=float, default=float("inf"), metavar="SECONDS")
    arguments, start, statuses = parser.parse_args(), time.monotonic(), []

    def tick() -> None:
        if time.monotonic() - start >= arguments.time_limit:
            raise TimeoutError("the time limit ran out")

    for path in (bundle := sorted(arguments.witness.glob("**/*.json.gz"))) or [arguments.witness]:
        if bundle:
            print(ascii(path.name), flush=True)
        try:
            with open(path, "rb") as file:
                findings, remarks = check(parse(file.read(MAX_BYTES + 1)), tick)
            lines = [f"{'Proved' if proved else 'Not proved'}: {text}" for proved, text in findings.values()]
            print(*lines, *remarks, sep="\n")
            statuses.append(0 if all(proved for proved, _ in findings.values()) else 1)
        except (NotProvedError, TimeoutError) as error:
            print(f"Not proved: {error}.")
            statuses.append(3 if isinstance(error, TimeoutError) else 1)
        except (ValueError, OSError) as error:
            print(f"Error: {error}", file=sys.stderr)
            statuses.append(2)
    if bundle:
        print(f"{statuses.count(0)} of {len(bundle)} witnesses are proved.")
    return min(set(statuses) - {0}, default=0)


if __name__ == "__main__":
    sys.exit(main())
