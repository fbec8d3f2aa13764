"""Prove the upper ends of a stored result from a witness: python kernel.py witness.json.gz

This file needs only python-flint. It is written from the statements of Theorem 1 and Propositions 1 and 2 of
arXiv:2103.09721, and of the averaged, worst-first and penalised bounds. Every real number is an Arb ball, and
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
from itertools import groupby
from typing import Any

from flint import arb, ctx

FORMAT = "rabound-witness/1"
MAX_BYTES, MAX_INFLATION, MAX_PAIRS, MAX_USERS, MAX_RANGE = 2**28, 100, 2_000_000, 60_000, 5000
# The values of each convention that give a valid bound. The first is the default.
CONVENTIONS = {
    "decoder": ("window", "penalised"),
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
INPUTS = {
    *CONVENTIONS,
    *("k", "n", "real", "mean", "activity", "ka", "known_ka", "k_min", "k_max", "tail_mass", "penalty"),
    *("radius", "radius_down", "radius_up", "ebn0_db", "snr", "snr_db", "power_fraction", "p_prime"),
    *("target", "target_md", "target_fa", "digits", "engine"),
}
MD, FA = 0, 1
# The names of each sum's sides.
SUMS = {"eps": ("eps_md", "eps_fa"), "floor": ("floor_md", "floor_fa"), "pupe": ("pupe",)}
UNSIGNED = r"[0-9]{1,4200}(?:\.[0-9]{1,4200})?"
RATIONAL = re.compile(rf"-?(?:{UNSIGNED}(?:[eE][-+]?[0-9]{{1,4}})?|[0-9]{{1,4000}}/[1-9][0-9]{{0,3999}})")
DECIMAL = re.compile(rf"{UNSIGNED}(?:[eE][-+]?[0-9]{{1,55}})?")
ZERO, ONE = arb(0), arb(1)
# d and d' initial misdetections and false alarms, and t and t' additional ones.
Shape = tuple[int, int, int, int]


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


def whole(value: Any, name: str, least: int, most: int) -> int:
    require(type(value) is int and least <= value <= most, f"{name} must be an integer in {least}..{most}")
    return int(value)


def rational(value: Any, name: str, least: int | str, most: int | str) -> Fraction:
    is_number = type(value) in (int, str) and RATIONAL.fullmatch(str(value))
    require(is_number, f"{name} is missing or is not a decimal or a ratio of moderate size")
    number = Fraction(value)
    require(Fraction(least) <= number <= Fraction(most), f"{name} must be from {least} to {most}")
    return number


def ball(number: Fraction | int) -> arb:
    return arb(number.numerator) / number.denominator


def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    require(len(members) == len(pairs), "an object has the same key twice")
    return members


def parse(data: bytes) -> Any:
    """JSON, gzipped or plain. A number with a point or an exponent stays the text that it is."""
    try:
        require(len(data) <= MAX_BYTES, f"it is past the limit of {MAX_BYTES} bytes")
        if data.startswith(b"\x1f\x8b"):
            limit = min(MAX_BYTES, 2**22 + MAX_INFLATION * len(data))
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limit + 1)
            require(len(data) <= limit, f"it unpacks past the limit of {limit} bytes")
        return json.loads(
            data,
            object_pairs_hook=without_repeats,
            parse_float=str,
            parse_constant=lambda name: require(False, f"{name} is not a number"),
        )
    except (ValueError, OSError, EOFError, zlib.error, RecursionError, MemoryError) as error:
        raise BadInputError(f"cannot read the witness: {error}") from None


def gamma_tails(n: arb, x: arb, tick: Callable[[], None]) -> tuple[arb, arb]:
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


def read_law(text: str) -> tuple[Callable[[int], arb], arb, int]:
    """P[Ka = j] as a function, E[Ka], and a count from which on each mass is at most 1/4 of the last."""
    name, _, rest = text.partition(":")
    fields = rest.split(",")
    if name == "poisson":
        rate = rational(rest, "the mean", 0, MAX_USERS)
        mean = ball(rate)
        return lambda j: (-mean).exp() * mean**j / arb.fac_ui(j), mean, int(4 * rate) + 3
    if name == "binomial" and len(fields) == 2:
        size, chance = rational(fields[0], "binomial N", 0, "1e4000"), rational(fields[1], "binomial p", 0, 1)
        require(size.denominator == 1 and size * chance <= MAX_USERS, "binomial N is too large or not whole")
        if chance == 1:
            return read_law(f"fixed:{size}")
        odds = ball(chance / (1 - chance))
        masses = [(-int(size) * odds.log1p()).exp()]

        def binomial(j: int) -> arb:
            while len(masses) <= j:
                masses.append(masses[-1] * odds * max(int(size) - len(masses) + 1, 0) / len(masses))
            return masses[j]

        return binomial, ball(size * chance), int(4 * size * chance) + 3
    require(name in ("fixed", "table"), f"unknown activity law {text[:40]!r}")
    table: dict[int, arb] = {}
    for entry in fields if name == "table" else [f"{rest}=1"]:
        count, _, weight = entry.partition("=")
        users = rational(count, "activity: a count", 0, MAX_USERS)
        require(users.denominator == 1 and users not in table, "activity: a count is repeated or not whole")
        table[int(users)] = ball(rational(weight, "activity: a probability", 0, 1))
    total = sum(table.values(), ZERO)
    require(abs(total - 1) < ONE / 10**11, "activity: the probabilities must sum to 1")
    mean = sum((j * mass for j, mass in table.items()), ZERO) / total
    return lambda j: table.get(j, ZERO) / total, mean, max(table) + 3


def ratio(top: int, bottom: int) -> arb:
    return arb(top) / bottom if bottom else ZERO


# Each E0 is given as pairs (c, x) that stand for Σ c ln(1 + x). A point is feasible if every 1 + x > 0.
def printed_e0(power: Any, shape: tuple[Any, ...], point: tuple[Any, ...]) -> list[tuple[Any, Any]]:
    """ρ1 a + ln(1 - ρ1 P2 b) of Theorem 1. `power` is P'."""
    (d, d_prime, t, t_prime), (rho, rho1, lam) = shape, point
    p2 = 1 + (d + d_prime) * power
    mu = rho * lam / (1 + power * t_prime * lam)
    b = rho * lam - mu / (1 + power * t * mu)
    return [(rho1 * rho, power * t_prime * lam), (rho1, power * t * mu), (1, -rho1 * p2 * b)]


def averaged_e0(
    power: Any, shape: tuple[Any, ...], point: tuple[Any, ...], ratio: Callable[[Any, Any], Any] = ratio
) -> list[tuple[Any, Any]]:
    """The averaged term, for a missed and b false messages in all."""
    (d, d_prime, t, t_prime), (rho, rho1, lam) = shape, point
    a, b = d + t, d_prime + t_prime
    alpha, beta = ratio(d, a), ratio(d_prime, b)
    false, missed = lam * b * power, rho * lam * a * power
    d1 = 1 + false * (1 - beta * beta)
    d2_less_d1 = missed * (1 - alpha * alpha - false * (alpha - beta) * (alpha - beta))
    d2_less_d3 = rho * rho1 * lam * (false * (1 - beta) * (1 - beta) + missed * (1 - alpha) * (1 - alpha))
    return [
        (rho1 * rho, false * (1 - beta * beta)),
        (rho1, d2_less_d1 / d1),
        (1, -d2_less_d3 / (d1 + d2_less_d1)),
        (rho1 * rho * (b - 1), -lam * power * ratio(d_prime * t_prime, b * (b - 1))),
        (rho1 * (a - 1), -rho * lam * power * ratio(d * t, a * (a - 1))),
    ]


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


class Bound:
    """One of SUMS, or p0, at a result's inputs."""

    def __init__(self, kind: str, inputs: dict[str, Any], tick: Callable[[], None]) -> None:
        self.kind, self.tick = kind, tick
        self.option = {name: inputs.get(name, values[0]) for name, values in CONVENTIONS.items()}
        self.messages = 1 << whole(inputs.get("k"), "k", 1, 8192)
        uses = whole(inputs.get("n"), "n", 1, 10**8)
        self.n = arb(uses) / (2 if expect(inputs.get("real", False), bool, "real") else 1)
        self.k_min = whole(inputs.get("k_min"), "k_min", 0, MAX_USERS)
        self.k_max = whole(inputs.get("k_max"), "k_max", self.k_min, min(MAX_USERS, self.messages))
        self.counts = range(self.k_min, self.k_max + 1)
        require(len(self.counts) <= MAX_RANGE, f"k_min..k_max is past the limit of {MAX_RANGE} counts")
        prefixes = {"mean": "poisson:", "ka": "fixed:", "activity": ""}
        laws = [f"{prefix}{inputs[name]}" for name, prefix in prefixes.items() if name in inputs]
        require(len(laws) == 1, "the inputs must have exactly one of mean, ka and activity")
        self.mass, self.mean, self.steep_from = read_law(laws[0])
        told = expect(inputs.get("known_ka", False), bool, "known_ka")
        require(not told or kind in ("pupe", "p0"), "known_ka applies only to pupe")
        penalised = self.option["decoder"] == "penalised"
        self.estimates_ka = kind in ("eps", "floor") and not penalised
        self.worst_first = self.option["sum_rule"] == "worst-first" and kind != "floor"
        if self.estimates_ka:
            names = ("radius", "radius") if "radius" in inputs else ("radius_down", "radius_up")
            require(set(names) == {name for name in inputs if "radius" in name}, "the radius is unclear")
            self.down, self.up = (whole(inputs[name], name, 0, MAX_USERS) for name in names)
        penalty = inputs.get("penalty") if penalised and kind == "eps" else 0
        self.penalty = ball(rational(penalty, "penalty", "-1e30", "1e30"))
        self.power, self.limit = (ZERO, ZERO) if kind == "floor" else self.read_power(inputs)
        self.binomials: dict[int, list[arb]] = {}

    def read_power(self, inputs: dict[str, Any]) -> tuple[arb, arb]:
        """P' and P, from any two of P, P' and their ratio."""
        limits = [ball(rational(inputs["snr"], "snr", "1e-40", "1e40"))] if "snr" in inputs else []
        for name, scale in (("snr_db", ONE), ("ebn0_db", inputs["k"] / self.n)):
            if name in inputs:
                limits.append(scale * arb(10) ** ball(rational(inputs[name], name, -400, 400) / 10))
        power, share = (
            ball(rational(inputs[name], name, "1e-40", "1e40")) if name in inputs else None
            for name in ("p_prime", "power_fraction")
        )
        if power is not None and share is not None:
            limits.append(power / share)
        elif share is not None and limits:
            power = share * limits[0]
        if power is None or len(limits) != 1 or not power < limits[0]:
            raise BadInputError("the inputs must fix P and P' once each, with P' < P")
        return power, limits[0]

    def tails(self, x: arb) -> tuple[arb, arb]:
        return gamma_tails(self.n, x, self.tick)

    def p0(self) -> arb:
        """Ka out of range, a collision, or (but in a floor) a codeword past the power constraint."""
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
        if self.kind == "floor":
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

    def ln_choose(self, top: int, bottom: int) -> arb:
        row = self.binomials.get(top) or self.binomials.setdefault(top, [ZERO])
        while len(row) <= bottom:
            row.append(row[-1] + (arb(top - len(row) + 1) / len(row)).log())
        return row[bottom]

    def term(self, shape: Shape, hint: Any) -> Callable[[int, int], arb]:
        if hint is None:
            return lambda fewest, most: ONE  # Enough, because p only counts up to ξ ≤ 1.
        numbers = expect(hint, str, "a point").split(" ")
        require(len(numbers) == 3 and all(map(DECIMAL.fullmatch, numbers)), "a point must be three decimals")
        return self.term_at(shape, *map(arb, numbers))

    def term_at(self, shape: Shape, rho: arb, rho1: arb, lam: arb) -> Callable[[int, int], arb]:
        """A bound on p at (d, d', t, t') for all Ka from `fewest` to `most`."""
        inclusion, (d, d_prime, t, t_prime), point = self.option["inclusion"], shape, (rho, rho1, lam)
        logarithms = (averaged_e0 if inclusion == "averaged" else printed_e0)(self.power, shape, point)
        if not (rho <= 1 and rho1 <= 1 and all(x > -1 for _, x in logarithms)):
            raise NotProvedError(f"the point for (d, d', t, t') = {shape} is not feasible")
        s, relaxed = rho * rho1, self.option["rate"] == "relaxed"
        shared = s * lam * self.penalty * (t - t_prime) - self.n * sum(c * x.log1p() for c, x in logarithms)
        # The averaged term counts whole sets; the others take the initial errors as given.
        given, given_prime = (0, 0) if inclusion == "averaged" else (d, d_prime)
        missed, false = d + t - given, d_prime + t_prime - given_prime

        def p(fewest: int, most: int) -> arb:
            unsent = self.messages - fewest - given_prime
            if relaxed and false:
                ln_false_sets = false * self.ln_choose(unsent, 1) - arb(false + 1).lgamma()
            else:
                ln_false_sets = self.ln_choose(unsent, false)
            exponent: arb = shared + s * ln_false_sets + rho1 * self.ln_choose(most - given, missed)
            if inclusion == "union":
                exponent += self.ln_choose(most, d) + self.ln_choose(self.messages - fewest, d_prime)
            return exponent.exp()

        return p

    def rows(self, d: int, d_prime: int, pairs: list[Pair]) -> Iterator[tuple[int, range]]:
        """Each t with its t', in a box that holds every cell of pairs with these initial errors."""
        if self.kind == "floor":
            yield 0, range(1)
            return
        # A list has Ka - (d + t) + (d' + t') messages: d + t of the Ka are missed, d' + t' of M - Ka false.
        least = min(pair.shortest - pair.ka for pair in pairs) + d - d_prime
        most = max(pair.longest - pair.ka for pair in pairs) + d - d_prime
        longest = max(pair.longest for pair in pairs)
        for t in range(pairs[-1].ka - d + 1):
            most_false = min(longest, self.messages - max(pairs[0].ka, d + t))
            yield t, range(max(0, t + least), min(t + most, most_false - d_prime) + 1)

    def cells(self, d: int, d_prime: int, pairs: list[Pair], blocks: dict[str, Any]) -> Iterator[list[arb]]:
        """What the cells of these pairs cost MD and FA, in parts. An MD cell is a whole t."""
        all_mass, figure3 = sum((pair.mass for pair in pairs), ZERO), self.option["fa_weight"] == "figure3"
        by_ka = [(ka, str(ka), list(group)) for ka, group in groupby(pairs, lambda pair: pair.ka)]
        for t, t_primes in self.rows(d, d_prime, pairs):
            p_t: dict[Pair, arb] = {}
            for t_prime in t_primes:
                self.tick()
                shape, missed, false = (d, d_prime, t, t_prime), d + t, d_prime + t_prime
                block = blocks.get(f"{d} {d_prime} {t} {t_prime}", {})
                if type(block) is str:
                    # One bound serves the whole block. Under either rule a cell adds at most w p, and w ≤ 2.
                    yield [2 * all_mass * self.term(shape, block)(pairs[0].ka, pairs[-1].ka)] * 2
                    continue
                bound, points, false_alarms = self.term(shape, None), expect(block, dict, "a block"), ZERO
                for ka, key, group in by_ka:
                    if key in points:
                        bound = self.term(shape, points[key])
                    size, p = ka - missed + false, None
                    charged = t_prime + max(size - ka, 0) if figure3 else false
                    for pair in group:
                        if missed <= ka <= self.messages - false and pair.shortest <= size <= pair.longest:
                            p = bound(ka, ka) if p is None else p
                            p_t[pair] = p_t[pair] + p if pair in p_t else p
                            false_alarms += pair.cost(FA, charged, size, p)
                yield [ZERO, false_alarms]
            yield [sum((pair.cost(MD, d + t, pair.ka, p) for pair, p in p_t.items()), ZERO), ZERO]

    def parts(self, hints: dict[str, Any]) -> Iterator[list[arb]]:
        """Numbers for MD and FA whose sums bound the two errors from above.

        A pair's sum is at most u ξ + Σ (w - u)⁺ min(p, ξ) over its cells, whose error fractions are w. That
        is the printed rule at u = 0, and bounds the worst-first rule at any level u ≥ 0.
        """
        estimates, bands = member(hints, "estimates", list), []
        levels, blocks = member(hints, "levels", dict), member(hints, "blocks", dict)
        require(len(estimates) == len(self.counts), "estimates must have one entry for each Ka")
        yield [self.p0()] * 2
        for ka, (first, last) in zip(self.counts, map(two, estimates), strict=True):
            self.tick()
            first, last = whole(first, "a band", self.k_min, ka), whole(last, "a band", ka, self.k_max)
            bands.append((ka, first, last))
            if self.estimates_ka:
                yield [self.mass(ka) * (self.beyond(ka, first - 1) + self.beyond(ka, last + 1))] * 2
        for (d, d_prime), pairs in self.families(bands).items():
            for pair in pairs if self.worst_first else []:
                hint = two(levels.get(f"{pair.ka} {pair.estimate}", [0, 0]))
                pair.levels = tuple(rational(u, "a level", 0, 2).as_integer_ratio() for u in hint)
                yield [pair.mass * pair.xi * top / bottom for top, bottom in pair.levels]
            yield from self.cells(d, d_prime, pairs, {} if self.kind == "floor" else blocks)

    def evaluate(self, hints: dict[str, Any], goals: dict[int, arb]) -> list[arb]:
        """Upper bounds for MD and FA. Errors are capped at 1, which serves once a goal is far missed."""
        totals, ceilings = [ZERO, ZERO], [(side, 2 * goal) for side, goal in goals.items() if not goal >= 1]
        for part in self.parts(hints):
            totals = [totals[MD] + part[MD], totals[FA] + part[FA]]
            if not ceilings or any(totals[side] > level for side, level in ceilings):
                return [ONE, ONE]
        return [total if total < 1 else ONE for total in totals]

    def standing(self) -> str:
        if self.kind == "floor":
            return "A floor is the value of its formula, with P' taken to infinity; it promises no code."
        has_initial_errors = self.estimates_ka and min(self.down, self.up) < self.k_max - self.k_min
        if has_initial_errors and self.option["inclusion"] == "printed":
            return (
                "With inclusion=printed, that a code attains this value rests on the open step in the proof "
                "of Theorem 1; inclusion=averaged has a complete proof."
            )
        return "That a code attains this value has a complete proof, which the kernel does not check."


def read_claims(result: dict[str, Any]) -> tuple[dict[str, Any], dict[str, str]]:
    """A result's inputs and upper ends. Whatever the kernel does not cover is refused by name."""
    require(result.get("format") == "rabound-result/1", "the result's format is not rabound-result/1")
    inputs, values, ends = member(result, "inputs", dict), member(result, "values", dict), {}
    require(not {"slots", "index_coding"} & set(inputs), "the kernel does not cover slots")
    require(inputs.get("dt", "none") == "none", "the kernel does not cover q terms: it needs dt=none")
    require(values, "the result has no values")
    for name, value in values.items():
        covered = name in ("p0", "ebn0_db") or any(name in names for names in SUMS.values())
        require(covered, f"the kernel does not cover the value {name[:40]!a}")
        ends[name] = member(expect(value, dict, name), "upper", str)
        require(name == "ebn0_db" or DECIMAL.fullmatch(ends[name]), f"the upper end of {name} is no decimal")
    for name, value in inputs.items():
        require(name in INPUTS, f"the kernel does not know the input {name[:40]!a}")
        require(type(value) in (str, int, bool), f"{name} must be text, a number, true or false")
        setting = f"{name}={value}"
        require(setting not in NOT_BOUNDS, f"{setting} does not give a valid bound")
        known = value in CONVENTIONS.get(name, [value]) and re.fullmatch(r"[-+\w.,:=/]+", setting, re.ASCII)
        require(known, f"the kernel does not know {setting[:60]!a}")
    return inputs, ends


def read_targets(inputs: dict[str, Any], ends: dict[str, str]) -> dict[str, Fraction]:
    """The errors that the upper end of ebn0_db promises to keep, with their targets."""
    if "ebn0_db" not in ends:
        return {}
    names = tuple(name for name in ("eps_md", "eps_fa", "pupe") if name in ends)
    require(names in SUMS.values(), "ebn0_db needs either eps_md and eps_fa, or pupe, among the values")
    stated = [inputs.get(key, inputs.get("target")) for key in ("target_md", "target_fa")]
    require("target" not in inputs or set(stated) == {inputs["target"]}, "the inputs' targets disagree")
    return {name: rational(target, "target", 0, 1) for name, target in zip(names, stated, strict=False)}


def working_bits(ends: dict[str, str]) -> int:
    return 144 + 4 * min(max(map(len, ends.values())), 3100)


def check(witness: Any, tick: Callable[[], None]) -> tuple[dict[str, tuple[bool, str]], list[str]]:
    """For each value, whether its upper end is proved and a statement; and remarks. `tick` may raise."""
    require(expect(witness, dict, "the witness").get("format") == FORMAT, f"its format is not {FORMAT}")
    inputs, ends = read_claims(member(witness, "result", dict))
    hints, targets = member(witness, "hints", dict), read_targets(inputs, ends)
    settings = " ".join(f"{name}={value}" for name, value in inputs.items())
    found, findings, remarks = {}, {}, [f"These are the formulas at {settings}. No lower end is checked."]
    with ctx.workprec(working_bits(ends)):
        if "p0" in ends:
            found["p0"] = Bound("p0", inputs, tick).p0()
        for kind, names in SUMS.items():
            if wanted := {side: name for side, name in enumerate(names) if name in ends}:
                bound = Bound(kind, inputs, tick)
                goals = {side: arb(ends[x]).min(ball(targets.get(x, 1))) for side, x in wanted.items()}
                totals = bound.evaluate(member(hints, kind, dict), goals)
                found |= {name: totals[side] for side, name in wanted.items()}
                remarks.append(f"{', '.join(wanted.values())}: {bound.standing()}")
        for name, value in found.items():
            proved, reached = value <= arb(ends[name]), value.upper().str(len(ends[name]) + 2, radius=False)
            excuse = "" if proved else f"; the kernel got no lower than {reached}"
            findings[name] = proved, f"{name} <= {ends[name]}{excuse}"
        if targets:
            stated = rational(ends["ebn0_db"], "the upper end of ebn0_db", -400, 400)
            met = all(found[name] <= ball(target) for name, target in targets.items())
            promise = " and ".join(f"{name} <= {target}" for name, target in targets.items())
            proved = met and rational(inputs.get("ebn0_db"), "ebn0_db", -400, 400) <= stated
            findings["ebn0_db"] = proved, f"ebn0_db <= {ends['ebn0_db']} suffices for {promise}"
    return findings, remarks


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("witness", help="the file that `rabound witness` wrote")
    parser.add_argument("--time-limit", type=float, default=float("inf"), metavar="SECONDS")
    arguments, start = parser.parse_args(), time.monotonic()

    def tick() -> None:
        if time.monotonic() - start > arguments.time_limit:
            raise TimeoutError("the time limit ran out")

    try:
        with open(arguments.witness, "rb") as file:
            findings, remarks = check(parse(file.read(MAX_BYTES + 1)), tick)
    except (NotProvedError, TimeoutError) as error:
        print(f"Not proved: {error}.")
        return 3 if isinstance(error, TimeoutError) else 1
    except (ValueError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        return 2
    for proved, statement in findings.values():
        print("Proved:" if proved else "Not proved:", statement)
    print(*remarks, sep="\n")
    return 0 if all(proved for proved, _ in findings.values()) else 1


if __name__ == "__main__":
    sys.exit(main())
