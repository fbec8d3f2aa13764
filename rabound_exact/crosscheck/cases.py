"""Drawing one test case at random. Each input is a double exactly, so every language reads the same."""

import math
import random
from collections.abc import Callable, Mapping
from typing import Any

from rabound_exact.bounds.analyses import Conventions, selected
from rabound_exact.bounds.model.index_sets import Window
from rabound_exact.bounds.model.parameters import PARAMETERS
from rabound_exact.exact import parse_exact

Case = dict[str, Any]

_SYSTEMS = {
    "typical": [(128, 19200), (100, 15000), (64, 2000), (32, 500)],
    "edge": [(4, 30), (5, 100), (8, 64), (16, 200), (128, 19200)],
    "extreme": [(128, 19200), (512, 100_000), (1000, 1_000_000), (100, 200)],
}
_DECIBELS = {"typical": (0, 8), "edge": (-2, 12), "extreme": (-15, 40)}
_MOST_USERS = {"typical": 120, "edge": 16, "extreme": 1500}


def short(x: float) -> float:
    """The nearest double with few bits, which prints as a short exact decimal."""
    mantissa, exponent = math.frexp(x)
    return math.ldexp(round(mantissa * 256), exponent - 8)


class Drawing:
    """One case in the making. A parameter that the caller fixed stands in for its draw.

    `takes` has the parameters that the function under test can be told, or is None for all of them.
    """

    def __init__(
        self, draw: random.Random, suite: str, fixed: Mapping[str, Any], takes: frozenset[str] | None
    ) -> None:
        self.draw, self.suite, self._fixed, self._takes = draw, suite, fixed, takes
        self.case: Case = {}
        self.left_out: list[str] = []
        self.messages = 0
        choices = {
            name: PARAMETERS[name].parse(fixed[name]) for name in ("codebook", "decoder") if name in fixed
        }
        self._bound = selected(choices)

    def has(self, name: str) -> bool:
        return self._takes is None or name in self._takes or name in self._fixed

    def asks_for(self, name: str, instead_of: str) -> bool:
        """Whether `name`, which the suites do not draw of themselves, stands in for one that they do."""
        return (name in self._fixed or name in (self._takes or ())) and (
            instead_of not in self._fixed and instead_of not in (self._takes or ())
        )

    def follows(self, convention: str, choice: str) -> bool:
        return convention in self._fixed and PARAMETERS[convention].parse(self._fixed[convention]) == choice

    def set(self, name: str, value: float, otherwise: float | None = None) -> Any:
        """A parameter that the function does not take is left out, and then acts as `otherwise`."""
        if not self.has(name):
            if otherwise is None:
                self.left_out.append(name)
            return value if otherwise is None else otherwise
        if name in self._fixed:
            number = parse_exact(self._fixed[name], name)
            value = int(number) if number.denominator == 1 else float(number)
        self.case[name] = value
        return value

    def tie(self, name: str, value: float) -> Any:
        """Set a required parameter to what a function that does not take it must assume."""
        return self.case.setdefault(name, value)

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

    def complex_uses(self, n: int) -> float:
        return n / 2 if PARAMETERS["real"].parse(self._fixed.get("real", False)) else n

    def power(self, k: int, n: int, decibels: float) -> float:
        """Set the power constraint on the axis that is asked for, and return it roughly."""
        per_bit = k / self.complex_uses(n)
        power = per_bit * 10 ** (decibels / 10)
        if self.asks_for("snr", "ebn0_db"):
            return float(self.set("snr", short(power)))
        if self.asks_for("snr_db", "ebn0_db"):
            return math.pow(10, self.set("snr_db", round(40 * math.log10(power)) / 4) / 10)
        return per_bit * math.pow(10, self.set("ebn0_db", decibels) / 10)

    def radius(self, most: int) -> tuple[int, int]:
        if not self.has("radius") and (self.has("radius_down") or self.has("radius_up")):
            down, up = (
                self.set(name, self.draw.randint(0, most), 0) for name in ("radius_down", "radius_up")
            )
            return down, up
        radius = self.set("radius", self.draw.randint(0, most), 0)
        return radius, radius

    def penalty(self, k: int) -> None:
        self.set("penalty", short(k * math.log(2) * self.draw.uniform(0.8, 1.25)))

    def users(self) -> tuple[int, int, int]:
        """Ka, k_min and k_max, after the system and its P'."""
        k, n = self.system()
        decibels = self.decibels()
        by_fraction = not self.has("p_prime") or "power_fraction" in self._fixed
        if by_fraction and any(self.asks_for(axis, "p_prime") for axis in ("ebn0_db", "snr", "snr_db")):
            self.power(k, n, decibels)
            if not self._bound.has_exact_energy:
                self.set("power_fraction", short(self.draw.uniform(0.7, 0.98)))
        else:
            self.set("p_prime", short(k / n * 10 ** (decibels / 10)))
        self.messages = 2**k
        most = min(_MOST_USERS[self.suite], 2**k)
        k_min = self.set("k_min", self.draw.randint(0, most // 4) * self.draw.randint(0, 1), 0)
        k_max = self.set("k_max", self.draw.choice([most, self.draw.randint(most // 2, most)]), most)
        if self.suite == "edge":
            return self.count("ka", k_min, k_max), k_min, k_max
        return self.set("ka", self.draw.randint(min(k_min, k_max), k_max)), k_min, k_max

    def counts(self) -> tuple[int, int, int, int]:
        """Ka, K', k_min and k_max."""
        ka, k_min, k_max = self.users()
        reach = 40 if self.suite == "extreme" else 4
        guess = ka + self.draw.randint(-reach, reach) * self.draw.choice([0, 1, 1])
        ka_est = self.set("ka_est", min(max(guess, k_min), k_max), ka)
        return ka, self.tie("ka_est", ka_est), k_min, k_max

    def term(self) -> None:
        if self.follows("decoder", "penalised"):
            self.penalised_term()
            return
        ka, ka_est, k_min, k_max = self.counts()
        lists = Window(k_min, k_max, *self.radius(3)).lists(ka, ka_est)
        t = self.count("t", 0, lists.last_t(self.messages))
        self.count("t_prime", *lists.t_prime_range(t, self.messages))
        self.tie("t_prime", t)

    def penalised_term(self) -> None:
        ka, k_min, k_max = self.users()
        self.penalty(self.messages.bit_length() - 1)
        t = self.count("t", 0, ka)
        # Cells far from the diagonal are all 1 or all negligible.
        self.set("t_prime", min(max(t + self.draw.randint(-3, 3), k_min - ka + t, 0), k_max - ka + t))
        self.tie("t_prime", t)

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
        ka_est = self.counts()[1]
        self.set("k_other", abs(ka_est + self.draw.choice([-5, -1, 1, 2])))

    def scenario(self) -> None:
        """Few users, so that a float program's unpruned sums stay quick."""
        k, n = self.system()
        spread = {"typical": 5, "edge": 2, "extreme": 12}[self.suite]
        if self.asks_for("ka", "mean"):
            mean = self.count("ka", 1, min(_MOST_USERS[self.suite], 100, 2**k))
        else:
            mean = self.draw.choice([0.25, 1, 2] if self.suite == "edge" else [2, 3, 5])
            if "activity" not in self._fixed:
                mean = self.set("mean", mean)
            self.set("k_min", self.draw.randint(0, 1) if self.suite == "edge" else 0)
            self.set("k_max", min(math.ceil(mean + spread * math.sqrt(mean)), 2**k))
        if self.follows("decoder", "penalised"):
            self.penalty(k)
        elif self._bound.estimates_ka:
            self.radius(2)
        power = self.power(k, n, self.decibels() + 2)
        if (setting := self._bound.setting) and setting.is_estimated_well:
            best = self._bound(Conventions()).rough_setting(
                k, self.complex_uses(n), power, {math.ceil(mean): 1}
            )
            self.set(setting.name, short(best * self.draw.uniform(0.95, 1.05)))
        if self._bound.has_exact_energy:
            return
        fraction = short(1 / (1 + self.draw.uniform(3, spread + 3) / math.sqrt(n)))
        if self.asks_for("p_prime", "power_fraction"):
            self.set("p_prime", short(fraction * power))
        elif self.has("power_fraction") and not (
            self.follows("power_constraint", "none") and not self._takes
        ):
            self.set("power_fraction", fraction)

    def loss(self) -> None:
        self.scenario()
        # p0 needs a power, but depends on P' / P alone.
        if "power_fraction" in self.case and not {"snr", "snr_db"} & set(self.case):
            self.tie("ebn0_db", 0)

    def slotted(self) -> None:
        self.scenario()
        self.set("slots", self.draw.choice([2, 4, 5]))

    def converse(self) -> None:
        """Low powers and many users, where a converse is not 0."""
        k, n = self.system()
        if self.asks_for("mean", "ka") or "activity" in self._fixed:
            if "activity" not in self._fixed:
                self.set("mean", self.draw.choice([2, 5, 20]))
        else:
            self.count("ka", 1, min(4 * _MOST_USERS[self.suite], 2**k // 2))
        self.power(k, n, self.decibels() / 4 - 3)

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
            "a" if self.asks_for("a", "n") else "n",
            self.draw.choice(
                {"typical": [500, 19200], "edge": [1, 2, 30], "extreme": [19200, 10**6]}[self.suite]
            ),
        )
        deviations = self.draw.uniform(-1, 1) * (60 if self.suite == "extreme" else 6)
        x = round(64 * n * math.exp(deviations / math.sqrt(n))) / 64
        self.set("x", self.draw.choice([0, n, x, x]) if self.suite == "edge" else x)


FAMILIES: dict[Callable[[Drawing], Any], tuple[str, ...]] = {
    Drawing.binomial: ("ln_binomial",),
    Drawing.gamma: ("gamma_upper", "gamma_lower"),
    Drawing.threshold: ("zeta",),
    Drawing.counts: ("xi",),
    Drawing.inner: ("lambda_opt", "e0"),
    Drawing.term: ("exponent", "p_tt", "p_t"),
    Drawing.loss: ("p0",),
    Drawing.scenario: ("eps_md", "eps_fa", "floor_md", "floor_fa", "pupe"),
    Drawing.converse: ("converse", "converse_single_user", "converse_fano"),
    Drawing.slotted: ("slot_md", "slot_fa", "frame_md", "frame_fa"),
}
