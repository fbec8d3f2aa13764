"""What a result says beside its values, as types. Their JSON and their sentences are made here."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum
from typing import Any, TypeAlias

from rabound_exact.arithmetic import Enclosure
from rabound_exact.bounds.model.limits import MAX_EBN0_DB
from rabound_exact.bounds.standing import Standing

Json: TypeAlias = dict[str, Any]


def _stated(**entries: Any) -> Json:
    return {key: value for key, value in entries.items() if value is not None}


class End(Enum):
    """What stands behind one end of a required Eb/N0. The values are what certificates store."""

    PROVED = "certified"
    SEARCHED = "search"


@dataclass(frozen=True)
class Bracket:
    """A required Eb/N0 was found.

    For a bound, a proved upper end meets the targets, and at a proved lower end no P' does. For a `converse`,
    the lower end is excluded and the upper end is not.
    """

    lower: End
    upper: End = End.PROVED
    # In a slotted frame, whether the targets are for the "slot" or the "frame".
    level: str | None = None
    converse: str | None = None
    # The name of the candidate that won, where the lowest of several bounds was asked for.
    best: str | None = None

    def to_json(self) -> Json:
        ends = {"upper_end": self.upper.value, "lower_end": self.lower.value}
        return _stated(reachable=True, converse=self.converse, **ends, level=self.level, best=self.best)


@dataclass(frozen=True)
class UnderFloor:
    """The bound misses a target at every power."""

    # The least radius whose floors are under the targets, if one is known.
    radius_needed: int | None = None
    # These two are not stored. The floors are by the error's name, such as "MD"; for known Ka that is "".
    floors: Mapping[str, Enclosure] = field(default_factory=dict, compare=False)
    advice: str = field(default="", compare=False)

    def to_json(self) -> Json:
        return {"reachable": False, "radius_needed": self.radius_needed}

    def __str__(self) -> str:
        floors = [
            f"{floor.certified_text(4)} for {error}" if error else floor.certified_text(4)
            for error, floor in self.floors.items()
        ]
        size = f", which is {' and '.join(floors)}" if floors else ""
        return f"The target is under the error floor{size}. {self.advice}".strip()


@dataclass(frozen=True)
class UnderConverse:
    """The converse excludes the targets at every Eb/N0 that can be stated."""

    converse: str

    def to_json(self) -> Json:
        return {"reachable": False, "converse": self.converse}

    def __str__(self) -> str:
        return f"The converse excludes the targets at every Eb/N0 up to the limit of {MAX_EBN0_DB} dB."


Search: TypeAlias = Bracket | UnderFloor | UnderConverse


def read_search(stored: Mapping[str, Any]) -> Search:
    """From a certificate's `details.ebn0_db`. An end that is not called proved is the search's."""
    if stored.get("reachable") is False:
        if "converse" in stored:
            return UnderConverse(stored["converse"])
        return UnderFloor(stored.get("radius_needed"))
    lower, upper = (
        End.PROVED if stored.get(key) == End.PROVED.value else End.SEARCHED
        for key in ("lower_end", "upper_end")
    )
    return Bracket(lower, upper, stored.get("level"), stored.get("converse"), stored.get("best"))


# The quantities that bound no code's errors, however complete their proofs, and what they are instead.
NO_CODE = {
    **dict.fromkeys(("floor_md", "floor_fa"), "the bound's limit as the power grows"),
    **dict.fromkeys(("slot_md", "slot_fa"), "a mean over slots, and no bound on the errors of a frame"),
}
_STANDINGS = {
    None: "it is a formula's value, with no proof as a bound",
    Standing.COMPLETE: "its proof as a bound is complete",
    Standing.OPEN_STEP: "its proof as a bound rests on the open step",
    Standing.NOT_A_BOUND: "under these conventions it is not a bound",
}


def standing_text(name: str, standing: Standing | None) -> str:
    """What the quantity's value promises."""
    if name not in NO_CODE:
        return _STANDINGS[standing]
    text = f"it promises no code: it is {NO_CODE[name]}"
    return text if standing is Standing.COMPLETE else f"{text}; {_STANDINGS[standing]}"


@dataclass(frozen=True)
class ValueDetails:
    """What is known of one quantity's value. Only `standing` is a claim."""

    standing: Standing | None = None
    # Of a sum: its largest part, and each part's decimal ends.
    dominated_by: str | None = None
    parts: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    # Of a converse: the errors that it bounds.
    converse_for: str | None = None
    # Of a term: where its optimum lies.
    optimum_estimate: Mapping[str, float] | None = None
    largest_t_prime: int | None = None
    # False for the quantities of NO_CODE.
    promises_code: bool | None = None
    # The name of the candidate that won, where `bound` was asked for the best.
    best: str | None = None

    def to_json(self) -> Json:
        parts = {name: {"lower": low, "upper": high} for name, (low, high) in self.parts.items()}
        return _stated(
            dominated_by=self.dominated_by,
            parts=parts or None,
            converse_for=self.converse_for,
            proof=self.standing and self.standing.value,
            optimum_estimate=self.optimum_estimate,
            largest_t_prime=self.largest_t_prime,
            promises_code=self.promises_code,
            best=self.best,
        )


def read_details(stored: Mapping[str, Any]) -> ValueDetails:
    """From a certificate's details of one value. A standing that is not one of ours is none."""
    try:
        parts = {name: (ends["lower"], ends["upper"]) for name, ends in stored["parts"].items()}
    except (KeyError, TypeError, AttributeError):
        parts = {}
    return ValueDetails(
        next((each for each in Standing if each.value == stored.get("proof")), None),
        stored.get("dominated_by"),
        parts,
        stored.get("converse_for"),
        stored.get("optimum_estimate"),
        stored.get("largest_t_prime"),
        stored.get("promises_code"),
        stored.get("best"),
    )
