"""Which points are computed."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from rabound_exact.api import published
from rabound_exact.exact import exact_text

# The paper's Figures 2 and 3, the proved bounds against the users and the target, the fitted causes, and
# the field's standard setting.
FIGURES = ("ebn0", "errors", "users", "targets", "fits", "standard")
# Those that show practical schemes, in the paper's setting.
WITH_SCHEMES = ("ebn0", "users")
TARGET = "0.1"
# The mean of the figures that do not vary it.
MEAN = 50
# The paper evaluates the q terms for t = 1 and Ka ≤ 50. They are left out of the other two readings.
CONVENTIONS: dict[str, dict[str, Any]] = {
    "figures": {"preset": "figures", "dt": "t1", "dt_max_ka": 50},
    "printed": {},
    "exact_xi": {"xi_rule": "exact"},
}
ALOHA_CURVES: dict[str, dict[str, Any]] = {
    "aloha": {},
    "aloha_known": {"known_ka": True},
    "aloha_index": {"index_coding": True},
    "aloha_index_known": {"index_coding": True, "known_ka": True},
}
# The paper does not say over which L it searched, so both the best L and one user a slot are shown.
ALOHA_READINGS = ("best_slots", "unit_load")

BOUNDS: dict[str, dict[str, Any]] = {
    "printed": {},
    "proved": {"preset": "proved"},
    "penalised": {"decoder": "penalised", "sum_rule": "worst-first"},
    "binary": {"codebook": "binary", "decoder": "penalised", "sum_rule": "worst-first"},
    "known_ka": {"known_ka": True, "sum_rule": "worst-first"},
    "converse": {},
}
USERS_TARGETS = (TARGET, "0.001")
# The reading of Theorem 1's curve that bounds the errors, with a complete proof, at its published Eb/N0.
AT_PUBLISHED = "proved_at_published"
_MEANS = (10, *range(25, 301, 25))
# The window decoder needs a radius, and 4 dB more, somewhere between 0.02 and 0.005.
_TARGETS = ("0.1", "0.05", "0.03", "0.02", "0.015", "0.01", "0.007", "0.005", "0.002")
_DECADES = (3, 4, 5, 6, 8, 10, 12, 15, 18, 21, 24, 27, 30)

STANDARD: dict[str, Any] = {"k": 100, "n": 30000, "real": True, "target": "0.05"}
STANDARD_CURVES: dict[str, dict[str, Any]] = {"plain": {}, "with_q": {"dt": "t1"}, "best": {}, "converse": {}}

FA_WEIGHTS = {"theorem_weight": "theorem", "figure3_weight": "figure3"}
# By radius and Eb/N0, the P' / P that fits Figure 3. A golden search of [0, 1] to 1 / 100 can stop at each.
FITTED_FRACTIONS = {
    radius: {Fraction(7 + step, 2): fraction for step, fraction in enumerate(fractions.split())}
    for radius, fractions in (
        (1, "0.9674775 0.9655581 0.9655581 0.9674775 0.9624525 0.9624525"),
        (2, "0.9705831 0.9674775 0.9674775 0.9655581 0.9624525 0.9605331"),
    )
}
_UNFITTED_DB = (Fraction(2), Fraction(5, 2), Fraction(3))
_FITTED_MEANS = (25, 50, 100, 200, 300)


@dataclass(frozen=True)
class Point:
    figure: str
    curve: str
    reading: str
    x: Fraction

    @property
    def name(self) -> str:
        """Its certificate's name."""
        return f"{self.figure}-{self.curve}-{self.reading}-{exact_text(self.x)}"

    @property
    def file_name(self) -> str:
        """Its file in a folder of single certificates."""
        return f"{self.name}.json"


_Curves = Iterator[tuple[str, str, list[Any]]]


def _ebn0(quick: bool) -> _Curves:
    readings = {"theorem": tuple(CONVENTIONS), "known_ka": ("figures", "printed")}
    readings |= dict.fromkeys(ALOHA_CURVES, ("unit_load",) if quick else ALOHA_READINGS)
    for curve, names in readings.items():
        means = [x for x in published.required_ebn0()[curve] if not quick or x in (25, 50)]
        yield from ((curve, reading, means) for reading in names)


def _errors(quick: bool) -> _Curves:
    for radius in range(3):
        decibels = [7, 20] if quick else list(published.error_curves()[f"eps_md_r{radius}"])
        yield from ((f"eps_r{radius}", reading, decibels) for reading in CONVENTIONS)
        yield from ((f"floor_r{radius}", reading, [0]) for reading in CONVENTIONS)


def _users(quick: bool) -> _Curves:
    for target in USERS_TARGETS:
        yield from ((curve, target, [10, 25] if quick else list(_MEANS)) for curve in BOUNDS)
    yield "theorem", AT_PUBLISHED, [25] if quick else list(published.required_ebn0()["theorem"])


def _targets(quick: bool) -> _Curves:
    targets = [TARGET, "1e-6"] if quick else [*_TARGETS, *(f"1e-{decades}" for decades in _DECADES)]
    yield from ((curve, str(MEAN), targets) for curve in BOUNDS)


def _fits(quick: bool) -> _Curves:
    for radius, fractions in FITTED_FRACTIONS.items():
        decibels = [4, 5] if quick else [*_UNFITTED_DB, *fractions]
        yield from ((f"eps_r{radius}", reading, decibels) for reading in FA_WEIGHTS)
    for curve in ["aloha_known"] if quick else ALOHA_CURVES:
        yield curve, "authors_slots", [25] if quick else list(_FITTED_MEANS)


def _standard(quick: bool) -> _Curves:
    users = [10, 25] if quick else [2, 5, *_MEANS]
    yield from ((curve, STANDARD["target"], users) for curve in STANDARD_CURVES)


def points(figure: str, *, quick: bool) -> Iterator[Point]:
    """A figure's points, or in quick mode a few cheap ones."""
    curves = dict(zip(FIGURES, (_ebn0, _errors, _users, _targets, _fits, _standard), strict=True))[figure]
    for curve, reading, xs in curves(quick):
        yield from (Point(figure, curve, reading, Fraction(x)) for x in xs)
