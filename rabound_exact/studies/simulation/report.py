"""What a simulation found, as text and as JSON."""

import json
import math
import os
from dataclasses import asdict, dataclass, field
from typing import Any

from rabound_exact.api.result import Result
from rabound_exact.files import write_atomically
from rabound_exact.studies.simulation.confidence import Estimate
from rabound_exact.studies.simulation.required import RequiredEbN0
from rabound_exact.studies.simulation.scoring import POWER_TOLERANCE

FORMAT = "rabound-simulation/1"


@dataclass(frozen=True)
class Gap:
    """How many dB more a scheme spends than a bound needs for the scheme's estimated errors."""

    decibels: float
    target: str
    # The bound's Eb/N0, and the result that it is an end of.
    ebn0_db: float
    result: Result

    def to_json(self) -> dict[str, Any]:
        numbers = {"gap_db": self.decibels, "target": self.target, "ebn0_db": self.ebn0_db}
        return numbers | {"result": self.result.to_json()}


@dataclass(frozen=True, repr=False)
class Simulation:
    # The frames that were run.
    trials: int
    seed: int
    confidence: float
    # Each under the name of the quantity in `bound` that it is compared with. Empty if no frame was run.
    estimates: dict[str, Estimate]
    # None only beside a scheme, and then a note says why.
    bound: Result | None
    # None for the paper's random code.
    scheme: dict[str, Any] | None = None
    # Under "achievability" and "converse".
    gaps: dict[str, Gap] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    # False if the time limit cut any part short.
    complete: bool = True
    # After a search. The estimates and the bound are then those at the next point of its grid.
    required: RequiredEbN0 | None = None

    def to_json(self) -> dict[str, Any]:
        document: dict[str, Any] = {
            "format": FORMAT,
            "trials": self.trials,
            "seed": self.seed,
            "confidence": self.confidence,
            "estimates": {name: asdict(each) for name, each in self.estimates.items()},
            "bound": None if self.bound is None else self.bound.to_json(),
        }
        if self.scheme is not None:
            document |= {"scheme": self.scheme, "gaps": {name: g.to_json() for name, g in self.gaps.items()}}
        if self.required is not None:
            document["required"] = self.required.to_json()
        if self.scheme is not None or not self.complete:
            document |= {"complete": self.complete, "notes": list(self.notes)}
        return document

    def save(self, path: str | os.PathLike[str]) -> None:
        write_atomically(path, json.dumps(self.to_json(), indent=2) + "\n")

    def _estimate_line(self, name: str, each: Estimate) -> str:
        label = "P_FA" if name.endswith("fa") else "P_MD"
        if name.startswith("slot"):
            label = f"mean over slots, {label}"
        line = f"  {label} ≈ {each.mean:.4g} [{each.lower:.4g}, {each.upper:.4g}]"
        if self.bound is None or name not in self.bound.values:
            return line
        if self.scheme is not None:
            # The bound is for random codes, so another scheme may well do worse.
            return f"{line}   random coding: {name} = {self.bound[name]:.5}"
        line += f"   certified {name} = {self.bound[name]:.5}"
        return (
            f"{line}   <- the interval lies above the bound" if each.lower > self.bound[name].upper else line
        )

    def __str__(self) -> str:
        lines, level = [], f"{100 * self.confidence:g} %"
        if self.required is not None:
            found, targets = self.required.ebn0_db, " and ".join(self.required.targets.values())
            lines.append(
                f"Required Eb/N0 for errors of {targets} ≈ {found.mean:.2f} dB, {level} interval "
                f"[{math.floor(100 * found.lower) / 100:.2f}, {math.ceil(100 * found.upper) / 100:.2f}]"
            )
        if self.scheme is not None:
            design = self.scheme.get("design")
            shape = f", {design['sections']} sections of 2^{design['section_bits']} columns" if design else ""
            lines.append(f"Scheme {self.scheme['name']}{shape}, at Eb/N0 = {self.scheme['ebn0_db']:.6g} dB")
        if self.estimates:
            lines.append(f"Estimates from {self.trials} frames (seed {self.seed}), {level} intervals:")
            lines += [self._estimate_line(name, each) for name, each in self.estimates.items()]
            if self.scheme is not None:
                lines.append(_power_line(self.scheme))
        for name, gap in self.gaps.items():
            bound = "converse" if name == "converse" else "proved achievability bound"
            lines.append(
                f"Gap to the {bound} ≈ {gap.decibels:.2f} dB: "
                f"for errors of {gap.target} it is at {gap.ebn0_db:.3f} dB."
            )
        return "\n".join([*lines, *self.notes, *(self.bound.footer() if self.bound is not None else ())])

    __repr__ = __str__


def _power_line(scheme: dict[str, Any]) -> str:
    if (largest := scheme["largest_energy"]) <= 1 + POWER_TOLERANCE:
        return f"Power constraint met: at most {largest:.6f} of n P."
    return (
        f"Power constraint not met: the largest codeword has {largest:.6f} of n P, an excess of "
        f"{10 * math.log10(largest):.3f} dB, and the mean has {scheme['mean_energy']:.6f}. "
        "The converse is not proved for such a code."
    )


def frames_note(done: int, asked: int) -> tuple[str, ...]:
    if done == asked:
        return ()
    if not done:
        return (f"The time limit ran out before the first of {asked} frames, so nothing is estimated.",)
    return (f"The time limit ended the run after {done} of {asked} frames. The estimates rest on those.",)
