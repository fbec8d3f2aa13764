"""Built-in test inputs. Each is a double exactly, so every language reads the same question.

typical: the sizes in the literature. edge: ends of the index sets, zero counts, clipped windows, tiny
codebooks. extreme: long messages, long frames and very high or low power, where doubles give out.
"""

import math
import random
from collections.abc import Callable, Iterator, Mapping
from itertools import islice
from typing import Any

from rabound_exact.api import resolve_inputs
from rabound_exact.errors import InputError
from rabound_exact.model.given import Given
from rabound_exact.model.index_sets import Window
from rabound_exact.model.numbers import parse_exact
from rabound_exact.quantities import quantity_named

SUITES = ("typical", "edge", "extreme")
Case = dict[str, Any]

_SYSTEMS = {
    "typical": [(128, 19200), (100, 15000), (64, 2000), (32, 500)],
    "edge": [(4, 30), (5, 100), (8, 64), (16, 200), (128, 19200)],
    "extreme": [(128, 19200), (512, 100_000), (1000, 1_000_000), (100, 200)],
}
_DECIBELS = {"typical": (0, 8), "edge": (-2, 12), "extreme": (-15, 40)}
_MOST_USERS = {"typical": 120, "edge": 16, "extreme": 1500}
_FAILED_DRAWS = 2000


def short(x: float) -> float:
    """The nearest double with few bits, which prints as a short exact decimal."""
    mantissa, exponent = math.frexp(x)
    return math.ldexp(round(mantissa * 256), exponent - 8)


class _Drawing:
    """One case in the making. A parameter that the caller fixed stands in for its draw."""

    def __init__(self, draw: random.Random, suite: str, fixed: Mapping[str, Any]) -> None:
        self.draw, self.suite, self._fixed = draw, suite, fixed
        self.case: Case = {}

    def set(self, name: str, value: float) -> Any:
        if name in self._fixed:
            number = parse_exact(self._fixed[name], name)
            value = int(number) if number.denominator == 1 else float(number)
        self.case[name] = value
        return value

    def count(self, name: str, low: int, high: int) -> Any:
        """Log-uniform from the low end; on edges, mostly an end itself."""
        high = max(low, high)
        inside = low + int((high - low + 2) ** self.draw.random()) - 1
        return self.set(name, self.draw.choice([low, high, inside]) if self.suite == "edge" else inside)

    def system(self) -> tuple[int, int]:
        k, n = self.draw.choice(_SYSTEMS[self.suite])
        return self.set("k", k), self.set("n", n)

    def decibels(self) -> float:
        return round(4 * self.draw.uniform(*_DECIBELS[self.suite])) / 4

    def counts(self) -> tuple[int, int]:
        k, n = self.system()
        self.set("p_prime", short(k / n * 10 ** (self.decibels() / 10)))
        most = min(_MOST_USERS[self.suite], 2**k)
        k_min = self.set("k_min", self.draw.randint(0, most // 4) * self.draw.randint(0, 1))
        k_max = self.set("k_max", self.draw.choice([most, self.draw.randint(most // 2, most)]))
        ka = (
            self.count("ka", k_min, k_max)
            if self.suite == "edge"
            else self.set("ka", self.draw.randint(min(k_min, k_max), k_max))
        )
        reach = 40 if self.suite == "extreme" else 4
        return ka, self.set(
            "ka_est",
            min(max(ka + self.draw.randint(-reach, reach) * self.draw.choice([0, 1, 1]), k_min), k_max),
        )

    def term(self) -> None:
        ka, ka_est = self.counts()
        radius, messages = self.set("radius", self.draw.randint(0, 3)), 2 ** self.case["k"]
        lists = Window(self.case["k_min"], self.case["k_max"], radius, radius).lists(ka, ka_est)
        self.count("t_prime", *lists.t_prime_range(self.count("t", 0, lists.last_t(messages)), messages))

    def inner(self) -> None:
        self.term()
        for name in ("rho", "rho1"):
            tiny = 2.0 ** -self.draw.randint(0, 40)
            choices = {
                "typical": self.draw.randint(1, 64) / 64,
                "edge": self.draw.choice([1.0, 1 / 64]),
                "extreme": tiny,
            }
            self.set(name, choices[self.suite])

    def threshold(self) -> None:
        _, ka_est = self.counts()
        self.set("k_other", abs(ka_est + self.draw.choice([-5, -1, 1, 2])))

    def scenario(self) -> None:
        """Few users, so that a float program's unpruned sums stay quick."""
        k, n = self.system()
        mean = self.set("mean", self.draw.choice([0.25, 1, 2] if self.suite == "edge" else [2, 3, 5]))
        spread = {"typical": 5, "edge": 2, "extreme": 12}[self.suite]
        self.set("k_min", self.draw.randint(0, 1) if self.suite == "edge" else 0)
        self.set("k_max", min(math.ceil(mean + spread * math.sqrt(mean)), 2**k))
        self.set("radius", self.draw.randint(0, 2))
        self.set("ebn0_db", self.decibels() + 2)
        self.set("power_fraction", short(1 / (1 + self.draw.uniform(3, spread + 3) / math.sqrt(n))))

    def slotted(self) -> None:
        self.scenario()
        self.set("slots", self.draw.choice([2, 4, 5]))

    def binomial(self) -> None:
        tops = {
            "typical": [50, 300, 2**32, 2**100, 2**128],
            "edge": [0, 1, 2, 7, 2**53],
            "extreme": [10**6, 2**256, 2**1000],
        }
        self.count(
            "b", 0, min(self.set("a", self.draw.choice(tops[self.suite])), _MOST_USERS[self.suite] * 3)
        )

    def gamma(self) -> None:
        n = self.set(
            "n",
            self.draw.choice(
                {"typical": [500, 19200], "edge": [1, 2, 30], "extreme": [19200, 10**6]}[self.suite]
            ),
        )
        deviations = self.draw.uniform(-1, 1) * (60 if self.suite == "extreme" else 6)
        x = round(64 * n * math.exp(deviations / math.sqrt(n))) / 64
        self.set("x", self.draw.choice([0, n, x, x]) if self.suite == "edge" else x)


_FAMILIES: dict[Callable[[_Drawing], Any], tuple[str, ...]] = {
    _Drawing.binomial: ("ln_binomial",),
    _Drawing.gamma: ("gamma_upper", "gamma_lower"),
    _Drawing.threshold: ("zeta",),
    _Drawing.counts: ("xi",),
    _Drawing.inner: ("lambda_opt", "e0"),
    _Drawing.term: ("exponent", "p_tt", "p_t"),
    _Drawing.scenario: ("p0", "eps_md", "eps_fa", "floor_md", "floor_fa", "pupe"),
    _Drawing.slotted: ("slot_md", "slot_fa", "frame_md", "frame_fa"),
}


def is_valid(quantity: str, case: Case, fixed: Mapping[str, Any]) -> bool:
    try:
        resolve_inputs(quantity, case | dict(fixed))
    except InputError:
        return False
    return True


def draw_cases(quantity: str, suite: str, fixed: Mapping[str, Any], seed: int) -> Iterator[Case]:
    """Distinct valid cases, for as long as new ones turn up."""
    accepted = quantity_named(quantity).parameters
    fill = next((fill for fill, names in _FAMILIES.items() if quantity in names), None)
    if fill is None:
        raise InputError(
            f"there is no suite for {quantity}: its enclosures are too wide to judge a program by"
        )
    if suite not in SUITES:
        raise InputError(f"suite must be one of {', '.join(SUITES)} or all, not {suite[:40]!r}")
    Given(fixed)
    draw, seen, failures = random.Random(f"{suite} {seed}"), set(), 0
    while failures < _FAILED_DRAWS:
        drawing = _Drawing(draw, suite, fixed)
        fill(drawing)
        case = {name: drawing.case[name] for name in accepted if name in drawing.case}
        if quantity in ("zeta", "xi"):
            del case["k"]
        failures += 1
        if (key := tuple(case.values())) not in seen and is_valid(quantity, case, fixed):
            seen.add(key)
            failures = 0
            yield case
    if not seen:
        # This raises, and names the fixed parameter that no case can satisfy.
        resolve_inputs(quantity, case | dict(fixed))


def suite_cases(quantity: str, suite: str = "typical", fixed: Mapping[str, Any] | None = None) -> list[Case]:
    """The inputs of one suite, or of "all"."""
    size = 8 if quantity_named(quantity).is_sum else 60
    names = SUITES if suite == "all" else [suite]
    return [case for name in names for case in islice(draw_cases(quantity, name, fixed or {}, 0), size)]
