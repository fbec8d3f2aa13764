"""Which points are computed, and how."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from rabound_exact import published
from rabound_exact.api import bound, floor
from rabound_exact.model.numbers import exact_text
from rabound_exact.required import ebn0
from rabound_exact.result import Result
from rabound_exact.slotted import aloha

FIGURES = ("ebn0", "errors")
TARGET = "0.1"
# The paper evaluates the q terms for t = 1 and Ka ≤ 50. They are left out of the other two readings.
CONVENTIONS: dict[str, dict[str, Any]] = {
    "figures": {"preset": "figures", "dt": "t1", "dt_max_ka": 50},
    "printed": {},
    "exact_xi": {"xi_rule": "exact"},
}
ALOHA_CURVES = {
    "aloha": {},
    "aloha_known": {"known_ka": True},
    "aloha_index": {"index_coding": True},
    "aloha_index_known": {"index_coding": True, "known_ka": True},
}
# The paper does not say over which L it searched, so both the best L and one user a slot are shown.
ALOHA_READINGS = ("best_slots", "unit_load")


@dataclass(frozen=True)
class Point:
    figure: str
    curve: str
    reading: str
    x: Fraction

    @property
    def file_name(self) -> str:
        return f"{self.figure}-{self.curve}-{self.reading}-{exact_text(self.x)}.json"


def compute(point: Point) -> Result:
    system: dict[str, Any] = dict(published.SYSTEM)
    if point.figure == "errors":
        family, _, radius = point.curve.partition("_r")
        options = system | {"mean": 50, "radius": radius} | CONVENTIONS[point.reading]
        if family == "floor":
            return floor(**{name: value for name, value in options.items() if not name.startswith("dt")})
        return bound(ebn0_db=point.x, digits=3 if "dt" in options else 6, **options)
    options = system | {"mean": point.x, "target": TARGET}
    if point.curve in ALOHA_CURVES:
        slots = int(point.x) if point.reading == "unit_load" else None
        return aloha(preset="figures", slots=slots, digits=5, **options | ALOHA_CURVES[point.curve])
    return ebn0(known_ka=point.curve == "known_ka", **options | CONVENTIONS[point.reading])


def points(figure: str, *, quick: bool) -> Iterator[Point]:
    """Every published abscissa, or in quick mode a few cheap ones."""
    if figure == "errors":
        for radius in range(3):
            xs = [Fraction(7), Fraction(20)] if quick else published.error_curves()[f"eps_md_r{radius}"]
            for reading in CONVENTIONS:
                yield from (Point(figure, f"eps_r{radius}", reading, x) for x in xs)
            yield Point(figure, f"floor_r{radius}", "figures", Fraction(0))
        return
    readings = {"theorem": tuple(CONVENTIONS), "known_ka": ("figures", "printed")}
    readings |= dict.fromkeys(ALOHA_CURVES, ALOHA_READINGS[quick:])
    for curve, names in readings.items():
        xs = [x for x in published.required_ebn0()[curve] if not quick or x in (25, 50)]
        yield from (Point(figure, curve, reading, x) for reading in names for x in xs)
