"""A result: enclosures with the inputs that produced them. As JSON it is a certificate."""

import json
import math
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import Any

from rabound_exact.api.citation import bibtex, sentence, target_text
from rabound_exact.api.details import (
    Bracket,
    End,
    Search,
    UnderConverse,
    UnderFloor,
    ValueDetails,
    read_details,
    read_search,
)
from rabound_exact.api.display import html_view
from rabound_exact.api.latex import result_latex
from rabound_exact.api.quantities.registry import QUANTITIES
from rabound_exact.arithmetic import Enclosure
from rabound_exact.bounds.model.spellings import TARGETS
from rabound_exact.files import write_atomically
from rabound_exact.version import VERSION

FORMAT = "rabound-result/1"
# The name of the required Eb/N0 among the values. It is a search's, and no quantity of the registry.
REQUIRED = "ebn0_db"
# A bracket on the required Eb/N0 is complete if it is at most this wide.
WIDEST_BRACKET_DB = Fraction(1, 1000)


def unused_note(names: Sequence[str]) -> str:
    return f"Not used here: {', '.join(names)}."


def is_probability(name: str) -> bool:
    return name in QUANTITIES and QUANTITIES[name].is_probability


def stated_end(text: str) -> Enclosure:
    return Enclosure.of(float(text) if text.endswith("inf") else text, 4 * len(text) + 256)


def stated_interval(lower: str, upper: str) -> Enclosure:
    return Enclosure(stated_end(lower).raw_lower, stated_end(upper).raw_upper)


def _clipped(name: str, value: Enclosure) -> Enclosure:
    return value.nonnegative() if is_probability(name) and value.upper >= 0 else value


def published_ends(name: str, enclosure: Enclosure, digits: int) -> tuple[str, str]:
    """Decimal ends, rounded outward and padded, so that another engine can prove its interval inside them."""
    if name not in QUANTITIES:
        # A search's bracket, not a formula's value: its ends are short decimals as they stand.
        lower, upper = (
            end if end.endswith("inf") else short
            for end, short in zip(enclosure.decimal_ends(), enclosure.nearest_ends(12), strict=True)
        )
        return lower, upper
    shown = int(min(digits, enclosure.digits))
    if not enclosure.is_exact and enclosure.is_finite:
        padding = 10 ** (shown + 1) if shown == digits else int(8 * 10 ** (enclosure.digits % 1)) * 10**shown
        enclosure = enclosure.widened(Fraction(1, padding))
    if is_probability(name):
        enclosure = enclosure.capped(1).nonnegative()
    return enclosure.decimal_ends(shown + 3)


@dataclass(frozen=True, repr=False)
class Result:
    """`inputs` has every parameter with defaults resolved; passed back, it reproduces `values`."""

    inputs: dict[str, Any]
    values: dict[str, Enclosure]
    # By value, as JSON. `search` and `about` give the same as types.
    details: dict[str, dict[str, Any]] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    # A result that was read from a file keeps the ends that the file states, until a value is replaced.
    stored_ends: dict[str, tuple[str, str]] = field(default_factory=dict)
    # What a search for the required Eb/N0 found. It follows `details`.
    search: Search | None = field(default=None, compare=False)
    # The parameters that were given and played no part. They are not stored.
    unused: tuple[str, ...] = field(default=(), compare=False)

    def __post_init__(self) -> None:
        values = {name: _clipped(name, value) for name, value in self.values.items()}
        object.__setattr__(self, "values", values)
        stated = read_search(self.details[REQUIRED]) if REQUIRED in self.details else None
        if stated != self.search:
            object.__setattr__(self, "search", stated)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.values]

    def __getitem__(self, name: str) -> Enclosure:
        return self.values[name]

    def __getattr__(self, name: str) -> Enclosure:
        values: dict[str, Enclosure] = self.__dict__.get("values", {})
        if name not in values:
            raise AttributeError(f"the result has no {name!r}; its values are {', '.join(values)}")
        return values[name]

    def about(self, name: str) -> ValueDetails:
        """A value's details: whether its proof as a bound is complete, and what dominates it."""
        return read_details(self.details.get(name, {}))

    @property
    def proved_ebn0(self) -> Enclosure:
        """The required Eb/N0 between its proved ends alone. Any other end is infinite."""
        if not isinstance(self.search, Bracket) or REQUIRED not in self.values:
            return Enclosure.between(-math.inf, math.inf)
        lower = self[REQUIRED].lower if self.search.lower is End.PROVED else -math.inf
        upper = self[REQUIRED].upper if self.search.upper is End.PROVED else math.inf
        return Enclosure.between(lower, upper)

    def ends(self, name: str) -> tuple[str, str]:
        """The value's ends as the certificate states them."""
        stored, value = self.stored_ends.get(name), self.values[name]
        if stored is not None and _clipped(name, stated_interval(*stored)) == value:
            return stored
        return published_ends(name, value, self.inputs["digits"])

    @property
    def too_wide(self) -> list[str]:
        """The values that did not reach the digits asked for. They are valid enclosures all the same."""
        digits = self.inputs["digits"]
        formulas = [name for name in self.values if name in QUANTITIES and not self.values[name].is_exact]
        return [
            name
            for name in formulas
            if not (
                self.values[name].has_digits(digits)
                and Enclosure.between(*self.ends(name)).has_digits(digits)
            )
        ]

    @property
    def complete(self) -> bool:
        return not self.too_wide and not self._has_wide_bracket

    @property
    def _has_wide_bracket(self) -> bool:
        if REQUIRED not in self.values:
            return False
        lower, upper = (Decimal(end) for end in self.ends(REQUIRED))
        return not self[REQUIRED].is_finite or upper - lower > WIDEST_BRACKET_DB

    @property
    def is_reachable(self) -> bool:
        """False if a search for the required Eb/N0 proved that none meets the target."""
        return not isinstance(self.search, UnderFloor | UnderConverse)

    @property
    def all_notes(self) -> list[str]:
        reached = [f"{name} has {self.values[name].digits:.1f}" for name in self.too_wide]
        short = f"Wider than the {self.inputs['digits']} digits asked for, but valid: {', '.join(reached)}."
        return [*self.notes, short] if reached and short not in self.notes else list(self.notes)

    def to_json(self) -> dict[str, Any]:
        """The certificate, as a JSON-ready object."""
        return {
            "format": FORMAT,
            "version": VERSION,
            "inputs": dict(self.inputs),
            "values": {
                name: dict(zip(("lower", "upper"), self.ends(name), strict=True)) for name in self.values
            },
            "complete": self.complete,
            "details": self.details,
            "notes": self.all_notes,
        }

    def save(self, path: str | os.PathLike[str]) -> None:
        write_atomically(path, json.dumps(self.to_json(), indent=2) + "\n")

    def to_latex(self) -> str:
        """The values as LaTeX, each end rounded outward."""
        ends = {name: self.ends(name) for name in self.values}
        for name, (lower, upper) in ends.items():
            if is_probability(name) and lower.startswith("-"):
                ends[name] = "0", upper
        return result_latex(ends, is_converse=any(name.startswith("converse") for name in ends))

    def sentence(self) -> str:
        """What is proved, as LaTeX for a paper. It cites the entries of `bibtex`.

        >>> import rabound_exact as rb
        >>> print(rb.ebn0(k=16, n=200, ka=2, target=0.05, converse=True).sentence())
        On the Gaussian ... no code whose list holds at most $K_a$ messages has a per-user error
        probability of at most $0.05$, by ...
        """
        return sentence(self)

    def bibtex(self) -> str:
        """The references for the bound that it used, and for this software."""
        return bibtex([self])

    def text(self, name: str) -> str:
        """The value's certified digits, or else its interval."""
        if name in QUANTITIES:
            return self.values[name].certified_text(self.inputs["digits"])
        return "[{}, {}]".format(*(end if "inf" in end else f"{Decimal(end):f}" for end in self.ends(name)))

    def _rows(self) -> Iterator[tuple[str, str, str]]:
        for name, enclosure in self.values.items():
            details, remark = self.about(name), ""
            if details.dominated_by and enclosure.digits >= 1:
                remark = "dominated by " + details.dominated_by.replace("_", " ")
            elif details.optimum_estimate:
                point = ", ".join(f"{key} ≈ {value:.6g}" for key, value in details.optimum_estimate.items())
                remark = f"optimum at {point}"
            yield name, self.text(name), remark

    def footer(self) -> list[str]:
        # Switches that are off and the rarely used conventions at their defaults would only add noise.
        quiet = {
            "real": False,
            "index_coding": False,
            "known_ka": False,
            "inclusion": "printed",
            "rate": "exact",
            "collisions": "exact",
        }
        shown = [
            target_text(self, name) if name in TARGETS else f"{name}={value}"
            for name, value in self.inputs.items()
            if quiet.get(name, ...) != value
        ]
        return ["inputs: " + " ".join(shown), *self.all_notes]

    def __str__(self) -> str:
        width = max(map(len, self.values), default=0)
        lines = [
            f"{name:<{width}} = {text}" + (f"   ({remark})" if remark else "")
            for name, text, remark in self._rows()
        ]
        return "\n".join(lines + self.footer())

    __repr__ = __str__

    def _repr_html_(self) -> str:
        return html_view("", self._rows(), self.footer())
