"""The points plotted in the paper's two numerical figures, for k = 128 and n = 19200."""

import csv
from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from importlib import resources

SYSTEM = {"k": 128, "n": 19200}
SCHEMES = {"sparc": "SPARC", "enhanced_sparc": "enhanced SPARC"}
Curves = dict[str, dict[Fraction, Fraction]]


def _rows(name: str) -> Iterator[dict[str, str]]:
    lines = (resources.files("rabound_exact") / "data" / name).read_text(encoding="utf-8").splitlines()
    return csv.DictReader(line for line in lines if not line.startswith("#"))


def _curves(name: str) -> Curves:
    curves: Curves = {}
    for row in _rows(name):
        curves.setdefault(row["curve"], {})[Fraction(row["x"])] = Fraction(row["y"])
    return curves


@cache
def required_ebn0() -> Curves:
    """Figure 2: by curve, the Eb/N0 in dB for errors of 0.1 at each Poisson mean."""
    return _curves("published_ebn0.csv")


@cache
def error_curves() -> Curves:
    """Figure 3: by curve, such as eps_md_r0 or floor_fa_r2, the value at each Eb/N0 for Poisson(50)."""
    return _curves("published_errors.csv")


@cache
def simulated_ebn0() -> dict[str, list[tuple[float, ...]]]:
    """Our own estimates for Figure 2's schemes: the mean, the Eb/N0 in dB, and its 95 % interval."""
    found: dict[str, list[tuple[float, ...]]] = {}
    for row in _rows("simulated_ebn0.csv"):
        cells = tuple(float(row[name]) for name in ("mean", "ebn0_db", "lower", "upper"))
        found.setdefault(row["scheme"], []).append(cells)
    return found
