"""The most users, the largest payload or the shortest frame at which a bound meets its targets."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple, Unpack

from rabound_exact.api import documented, evaluate, knows_ka
from rabound_exact.api.citation import proved_targets, sentence
from rabound_exact.api.display import html_view
from rabound_exact.api.ebn0.required import Requirement
from rabound_exact.api.ebn0.routes import resolve_targets
from rabound_exact.api.keywords import Keywords
from rabound_exact.api.result import Result
from rabound_exact.bounds.model import limits
from rabound_exact.bounds.model.given import Given, unknown_name
from rabound_exact.bounds.model.parameters import EFFORT, PARAMETERS
from rabound_exact.bounds.model.power import channel_uses
from rabound_exact.bounds.model.scenario import resolve_activity
from rabound_exact.bounds.model.spellings import SYSTEM, VARIANCES, standard_keywords, usual_meaning
from rabound_exact.bounds.search.crossing import narrowed
from rabound_exact.bounds.sums import FA, MD
from rabound_exact.deadline import Deadline
from rabound_exact.errors import InputError, OutOfTimeError, UndecidedError
from rabound_exact.exact import exact_text
from rabound_exact.progress import with_notebook_bar

_USUAL_WINNER = "binary"
# The bound's estimate, its proof, and the converse.
_STAGES = 3
# An estimate that is this far over its target, as a logarithm, is not worth a proof.
_CLEAR_MISS = 0.01


class Unknown(NamedTuple):
    """A parameter to solve for, counted in whole steps from 1 to `most`."""

    words: str
    most: int
    # 1 where more is wanted, and -1 where less is.
    sense: int = 1
    # So many first steps are tenths, and the later ones are whole.
    tenths: int = 0

    def value(self, step: int) -> Fraction:
        return Fraction(step, 10) if step < self.tenths else step - Fraction(9, 10) * self.tenths

    def step_near(self, value: float) -> int:
        step = 10 * value if 10 * value < self.tenths else value + 0.9 * self.tenths
        return min(max(round(step), 1), self.most)


UNKNOWNS = {
    "ka": Unknown("the most users", limits.MAX_USERS),
    "mean": Unknown("the largest mean number of users", limits.MAX_MEAN, tenths=100),
    "k": Unknown("the largest payload", limits.MAX_K),
    "n": Unknown("the shortest frame", limits.MAX_N, sense=-1),
}


@dataclass(frozen=True, repr=False)
class Solution(Result):
    """A certificate of the bound at the answer, which its `inputs` hold.

    `converse` is the certificate of the nearest value found at which no code meets the targets, if any is.
    """

    unknown: str = ""
    converse: Result | None = None
    # False if the time ended the search, so that a better answer may be near.
    is_finished: bool = field(default=True, compare=False)

    @property
    def answer(self) -> Any:
        """The value found, as an int, or for a mean as a Fraction."""
        return PARAMETERS[self.unknown].parse(self.inputs[self.unknown])

    @property
    def limit(self) -> Any:
        """The value that the converse excludes, or None."""
        return self.converse and PARAMETERS[self.unknown].parse(self.converse.inputs[self.unknown])

    @property
    def complete(self) -> bool:
        return self.is_finished and super().complete

    def _headline(self) -> list[str]:
        name, words = self.unknown, UNKNOWNS[self.unknown].words
        lines = [f"{name} = {self.inputs[name]} is {words} found at which the bound meets the target."]
        if self.converse is not None:
            lists = " whose list holds at most Ka messages" if "pupe" in self.values else ""
            lines.append(
                f"{name} = {self.converse.inputs[name]} is excluded by the converse, for any code{lists}."
            )
        return lines

    def __str__(self) -> str:
        return "\n".join([*self._headline(), super().__str__()])

    __repr__ = __str__

    def _repr_html_(self) -> str:
        return html_view(" ".join(self._headline()), self._rows(), self.footer())

    def to_latex(self) -> str:
        symbol = {"ka": "K_a", "mean": r"\mathbb{E}[K_a]"}.get(self.unknown, self.unknown)
        return f"${symbol} = {self.inputs[self.unknown]}$\n{super().to_latex()}"

    def sentence(self) -> str:
        return " ".join(sentence(each) for each in (self, self.converse) if each is not None)


def _capacity_guess(name: str, given: Given) -> float:
    """Where the sum rate would reach the capacity: the search starts there and moves inward."""
    ebn0, efficiency = 10 ** (float(given.require("ebn0_db")) / 10), 1.0
    for _ in range(200):
        efficiency = max(math.log2(1 + efficiency * ebn0), 0.05)
    if name in ("ka", "mean"):
        return efficiency * float(channel_uses(given)) / int(given.require("k"))
    users = max(float(resolve_activity(given, known=True).mean), 1)
    if name == "k":
        return efficiency * float(channel_uses(given)) / users + math.log2(users)
    return users * int(given.require("k")) / efficiency * (2 if given.peek("real") else 1)


def _edge(slack: Callable[[int], float], unknown: Unknown, start: int, stride: int) -> int | None:
    """A step with positive `slack` whose neighbour on the wanted side has none, or is out of range."""
    step, has_slack = start, slack(start) > 0
    is_rising = has_slack == (unknown.sense > 0)
    while (slack(step) > 0) == has_slack:
        if step == (unknown.most if is_rising else 1):
            return step if has_slack else None
        # Short steps down, since the payloads that work may lie in a narrow band.
        last = step
        step = min(step + stride, unknown.most) if is_rising else max(step - stride, 3 * step // 4, 1)
        stride *= 2
    low, high = sorted((unknown.sense * last, unknown.sense * step))
    return unknown.sense * narrowed(lambda signed: slack(unknown.sense * signed), low, high)


def _slack(result: Result, names: tuple[str, ...], targets: list[Fraction]) -> float:
    """An estimate of ln of the least target over its error."""
    errors = (max(result[name].float_ends()[1], 1e-300) for name in names)
    return min(
        math.log(max(float(target), 1e-300) / error) for target, error in zip(targets, errors, strict=True)
    )


def _signed(size: float, *, is_positive: bool) -> float:
    """The proof decides the sign, and the estimate only steers."""
    return max(size, 1e-300) if is_positive else min(size, 0)


class _Search:
    def __init__(self, name: str, keywords: Mapping[str, Any], **options: Any) -> None:
        self.name, self.unknown, self._keywords, self._options = name, UNKNOWNS[name], keywords, options
        self.given = Given({key: value for key, value in keywords.items() if key not in EFFORT})
        self._is_known = name == "ka" or knows_ka(keywords)
        self._targets = resolve_targets(self.given, (MD,) if self._is_known else (MD, FA))
        md, fa = (self.given.peek(key, self.given.peek("target")) for key in ("target_md", "target_fa"))
        stated = {"target": md} if fa in (None, md) else {"target_md": md, "target_fa": fa}
        self._stated_targets = {key: exact_text(value) for key, value in stated.items()}
        # For known Ka a condition on the lists takes the place of FA.
        self._converse_level = md if self._is_known else md + fa
        self.met: dict[int, Result] = {}
        self.excluded: dict[int, Result] = {}
        self.refusals: list[InputError] = []
        self.is_well_posed = False
        self.rough_slack = cache(self._rough_slack)

    def _at(self, step: int) -> dict[str, Any]:
        Deadline.current().check(f"solving for {self.name}")
        return {**self._keywords, self.name: exact_text(self.unknown.value(step))}

    def _with_targets(self, result: Result) -> Result:
        return replace(result, inputs=result.inputs | self._stated_targets)

    def _ask(self, method: Callable[[Requirement, Any], Any], step: int) -> Any:
        """None at a value that the bound does not take, such as more users than messages."""
        keywords = self._at(step)
        ebn0_db = keywords.pop("ebn0_db")
        try:
            answer = method(Requirement(keywords, **self._options), ebn0_db)
        except InputError as refusal:
            self.refusals.append(refusal)
            return None
        self.is_well_posed = True
        return answer

    def _rough_slack(self, step: int) -> float:
        excess = self._ask(Requirement.rough_excess, step)
        return -math.inf if excess is None else -float(excess)

    def proved_slack(self, step: int) -> float:
        if self.rough_slack(step) < -_CLEAR_MISS or (result := self._ask(Requirement.certify, step)) is None:
            return -math.inf
        if proved_targets(result := self._with_targets(result)):
            self.met[step] = result
        names = ("pupe",) if self._is_known else ("eps_md", "eps_fa")
        return _signed(_slack(result, names, self._targets), is_positive=step in self.met)

    def converse_slack(self, step: int) -> float:
        system = {key: value for key, value in self._at(step).items() if key in (*SYSTEM, "ebn0_db")}
        try:
            result = self._with_targets(evaluate("converse", digits=9, **system))
        except InputError:
            return math.inf
        if self._is_known and "ka" not in result.inputs:
            result = replace(result, inputs=result.inputs | {"known_ka": True})
        if proved_targets(result):
            self.excluded[step] = result
        size = _slack(result, ("converse",), [self._converse_level])
        return _signed(size, is_positive=step not in self.excluded)


def _rough_answer(search: _Search, keywords: Mapping[str, Any], *, best: bool) -> tuple[_Search, int | None]:
    """The step that estimates suggest, and the search that is to prove it."""
    unknown = search.unknown
    start = unknown.step_near(_capacity_guess(search.name, search.given))
    stride = max(start // 8, 1)
    if best:
        # Comparing all the bounds at each step is slow, so the others only try to beat the usual winner.
        leader = _Search(search.name, keywords, best=[_USUAL_WINNER])
        if (step := _edge(leader.rough_slack, unknown, start, stride)) is not None:
            start = step + unknown.sense
            if not 1 <= start <= unknown.most or search.rough_slack(start) <= 0:
                return leader, step
    return search, _edge(search.rough_slack, unknown, start, stride)


def _unknown_named(written: str, keywords: Mapping[str, Any]) -> str:
    meaning = usual_meaning(str(written))
    name = written if written in UNKNOWNS or meaning is None else meaning.name
    if name not in UNKNOWNS:
        raise unknown_name("quantity to solve for", name, UNKNOWNS)
    for other in ("ka", "mean", "activity") if name in ("ka", "mean") else (name,):
        if other in keywords:
            raise InputError(f"solve finds {name}: leave {other} out")
    if "slots" in keywords:
        raise InputError("solve is not for slotted frames: leave slots out")
    return name


@documented(["eps_md", "pupe"], without=("snr", "snr_db", *VARIANCES))
@with_notebook_bar("Searching")
def solve(
    unknown: str, /, *, best: bool = False, choose_radius: bool = False, **keywords: Unpack[Keywords]
) -> Solution:
    """Find the most users ("ka", "mean"), the largest payload ("k") or the shortest frame ("n") at `ebn0_db`.

    The result is a certificate that the bound meets the targets at its `answer`. The next value was tried
    and not proved; nothing is claimed of any other. `limit` is a value that the converse excludes. `best`
    and `choose_radius` are as in `ebn0`.

    >>> import rabound_exact as rb
    >>> found = rb.solve("ka", k=32, n=500, ebn0_db=3, target="0.05")
    >>> found.answer < found.limit, found.pupe < "0.05"
    (True, True)
    """
    stated = {name: value for name, value in standard_keywords(keywords).items() if value is not None}
    name, deadline = _unknown_named(unknown, stated), Deadline.after(stated.pop("time_limit", None))
    progress = stated.pop("progress", lambda done, total: None)
    search = _Search(name, stated, best=best, choose_radius=choose_radius)
    is_finished = False
    with deadline.applied(), suppress(OutOfTimeError):
        search, rough = _rough_answer(search, stated, best=best)
        if rough is not None:
            progress(1, _STAGES)
            if (step := _edge(cache(search.proved_slack), search.unknown, rough, 1)) is not None:
                progress(2, _STAGES)
                _edge(cache(search.converse_slack), search.unknown, step, max(step // 4, 1))
        is_finished = not deadline.expired()
    progress(_STAGES, _STAGES)
    if not search.met:
        raise _no_answer(search, is_finished=is_finished, best=best)
    return _solution(search, is_finished=is_finished)


def _no_answer(search: _Search, *, is_finished: bool, best: bool) -> Exception:
    if not is_finished:
        return OutOfTimeError(
            f"the time limit ran out before any {search.name} was proved to meet the target"
        )
    if not search.is_well_posed:
        return search.refusals[0]
    advice = "a higher Eb/N0" if best else "--best, or a higher Eb/N0,"
    return UndecidedError(
        f"the search found no {search.name} at which the bound meets the target; {advice} may do"
    )


def _solution(search: _Search, *, is_finished: bool) -> Solution:
    name, sense = search.name, search.unknown.sense
    result = search.met[step := max(search.met, key=lambda step: sense * step)]
    converse = (
        search.excluded[min(search.excluded, key=lambda step: sense * step)] if search.excluded else None
    )
    claim: dict[str, Any] = {"for": name, "meets_target": True}
    if converse is not None:
        claim |= {"converse_excludes": converse.inputs[name], "converse_certificate": converse.to_json()}
    note = "The search could prove no more at the next value, and claims nothing of any other."
    if not 1 <= step + sense <= search.unknown.most:
        note = f"That is the end of the range of {name}, and the search claims nothing of any other value."
    elif not is_finished:
        note = "The time ended before the search did, so a better value may do."
    return Solution(
        result.inputs,
        result.values,
        result.details | {"solve": claim},
        (*result.notes, note),
        unknown=name,
        converse=converse,
        is_finished=is_finished,
    )
