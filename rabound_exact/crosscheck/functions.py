"""Calling a user's function on cases, and searching for the case where it is worst."""

import random
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from rabound_exact.api.columns.names import SCALES, Scale
from rabound_exact.crosscheck.claims import Claim, Judge, Judgement
from rabound_exact.crosscheck.judgements import severity
from rabound_exact.crosscheck.signatures import Signature
from rabound_exact.crosscheck.suites import SUITES, Case, draw_cases, is_valid, short
from rabound_exact.errors import InputError

_GENERATION = 16


def plain_number(value: Any) -> Any:
    """A NumPy scalar or one-element array as a Python number."""
    return value.item() if isinstance(value, np.ndarray | np.generic) and value.size == 1 else value


def _column(values: list[Any]) -> Any:
    return np.array(values, dtype=float if max(values) >= 2**63 else None)


@dataclass(frozen=True)
class Candidate:
    """A function that claims to compute `quantity`. It is passed the parameters that its signature names."""

    function: Callable[..., Any]
    quantity: str
    fixed: Mapping[str, Any]
    scale: Scale = "linear"
    vectorised: bool = False

    @cached_property
    def signature(self) -> Signature:
        signature = Signature(self.function, self.quantity)
        signature.refuse_unknown(next(draw_cases(self.quantity, "edge", {}, 0)) | dict(self.fixed))
        return signature

    def _call(self, arguments: Mapping[str, Any]) -> Any:
        try:
            return self.function(**arguments)
        except Exception as error:
            # Judged as an invalid value, so that the report shows where it happens.
            return error

    def _call_with_arrays(self, cases: Sequence[Case], calls: Sequence[Mapping[str, Any]]) -> list[Any]:
        drawn = self.signature.names_for(cases[0])
        answer = self._call({**calls[0], **{name: _column([call[name] for call in calls]) for name in drawn}})
        values = [answer] * len(cases) if isinstance(answer, Exception) else list(np.ravel(answer))
        if len(values) != len(cases):
            raise InputError(f"the function returned {len(values)} values for {len(cases)} cases")
        return values

    def claims(self, cases: Sequence[Case]) -> list[Claim]:
        if self.scale not in SCALES:
            raise InputError(f"scale must be one of {', '.join(SCALES)}, not {self.scale!r}")
        calls = [self.signature.arguments({**self.fixed, **case}) for case in cases]
        values = self._call_with_arrays(cases, calls) if self.vectorised else list(map(self._call, calls))
        values = [repr(value) if isinstance(value, Exception) else plain_number(value) for value in values]
        return [
            Claim(self.quantity, case | dict(self.fixed), value, self.scale, row)
            for row, (case, value) in enumerate(zip(cases, values, strict=True), 1)
        ]


def _neighbour(case: Case, free: Sequence[str], fixed: Mapping[str, Any], draw: random.Random) -> Case:
    moved = dict(case)
    name = draw.choice(free)
    factor = 2 ** draw.gauss(0, 0.4)
    if isinstance(case[name], int):
        step = round(case[name] * (factor - 1)) or draw.choice([-1, 1])
        # The two counts of a pair mostly have to move together to stay valid.
        partner = {"t": "t_prime", "ka": "ka_est"}.get(name, "")
        for each in [name, partner] if partner in case and partner not in fixed else [name]:
            moved[each] += step
    else:
        moved[name] = (
            short(case[name] * factor)
            if not name.endswith("_db")
            else case[name] + round(draw.gauss(0, 4)) / 4
        )
    return moved


def worst_case(candidate: Candidate, judge: Judge, suite: str, evaluations: int, seed: int) -> Judgement:
    """Sample for half of the evaluations, then climb from the worst, staying within the sampled ranges."""
    if evaluations < 1:
        raise InputError("evaluations must be at least 1")
    quantity, fixed, suites = candidate.quantity, candidate.fixed, SUITES if suite == "all" else [suite]
    each = max(1, evaluations // 2 // len(suites))
    takes = candidate.signature.takes
    cases = [case for name in suites for case in islice(draw_cases(quantity, name, fixed, seed, takes), each)]
    ranges = {
        name: (min(case[name] for case in cases), max(case[name] for case in cases)) for name in cases[0]
    }
    free = [name for name in ranges if name not in fixed and (takes is None or name in takes)]
    found = list(zip(judge.judged(candidate.claims(cases)), cases, strict=True))
    draw, seen = random.Random(seed), {repr(case) for case in cases}
    while free and len(found) < evaluations:
        leaders = [case for _, case in sorted(found, key=lambda pair: severity(pair[0]))[-3:]]
        cases = []
        for _ in range(20 * _GENERATION):
            case = _neighbour(draw.choice(leaders), free, fixed, draw)
            within = all(low <= case[name] <= high for name, (low, high) in ranges.items())
            if within and repr(case) not in seen and is_valid(quantity, case, fixed):
                seen.add(repr(case))
                cases.append(case)
            if len(cases) == min(_GENERATION, evaluations - len(found)):
                break
        if not cases:
            break
        found += zip(judge.judged(candidate.claims(cases)), cases, strict=True)
    return max((judgement for judgement, _ in found), key=severity)
