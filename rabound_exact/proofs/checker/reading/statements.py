"""Steps from text, and from a file with one step a line."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from rabound_exact.errors import InputError
from rabound_exact.proofs.checker.outcome import Outcome
from rabound_exact.proofs.checker.reading.latex import tokens_of
from rabound_exact.proofs.checker.reading.layout import chains_in, conditions_in
from rabound_exact.proofs.checker.reading.readings import (
    BETWEEN_CHAINS,
    Source,
    decide_all,
    readings_of,
)
from rabound_exact.proofs.checker.reading.tokens import REMARK, Token, split, syntax_of
from rabound_exact.proofs.checker.steps import DEFAULT_SECONDS, Step

_LONGEST_TEXT = 4000
RELATION = re.compile(r"[<>=≤≥⩽⩾≠→≦≧]|\\(leq?|geq?|neq?|lt|gt|to|[lg]eq(q|slant)|x?rightarrow)(?![A-Za-z])")
_CONDITIONAL = re.compile(rf"{RELATION.pattern}|\\in\b|assum|hypothes")
_WORDS = {
    r"\b(for|where) (all|any|every|each)\b|^\s*(for|all|with)\s": r" ",
    r"\b(is|are) (an? )?(?=integer|real|positive|non-?negative)": "",
    r"\ban? (?=(positive|non-?negative) (integer|real)|real number)": "",
    r"\b(integer|real)(s| numbers?)\b": r"\1",
    r"\bnon-negative\b": "nonnegative",
}


def _prepared(text: str) -> str:
    """With a program's f = @(x) ... or f = lambda x: ... as f(x) := ..."""
    if len(text) > _LONGEST_TEXT:
        raise InputError(f"a step or its conditions may have at most {_LONGEST_TEXT} characters")
    return re.sub(r"\b(\w+) *= *(?:@\(([\w, ]+)\)|lambda ([\w, ]+):)", r"\1(\2\3) :=", text)


def _outside_brackets(text: str, pattern: str) -> list[re.Match[str]]:
    found, depth = [], 0
    for match in re.finditer(rf"(?P<open>[(\[{{])|(?P<close>[)\]}}])|{pattern}", text):
        if match["open"] or match["close"]:
            depth = depth + 1 if match["open"] else max(depth - 1, 0)
        elif depth == 0:
            found.append(match)
    return found


def condition_tokens(text: str) -> list[Token]:
    text = _prepared(text)
    for pattern, replacement in _WORDS.items():
        text = re.sub(pattern, replacement, text)
    if not (tokens := conditions_in(tokens_of(text))):
        raise InputError("expected a condition, at the end")
    return tokens


def _claim_tokens(text: str) -> list[Token]:
    syntax = syntax_of(text)
    text = re.sub(r"^\s*assert\b|^\s*>>>? ", "", text)
    if whole := re.fullmatch(r"\s*(?:(?:np\.)?all)?\(\s*(.*)\)\s*;?\s*", text, re.DOTALL):
        # Brackets around the whole step, as after assert.
        text = text if _outside_brackets(text, RELATION.pattern) else whole[1]
    tokens = tokens_of(text, syntax)
    if tokens and tokens[0].text == "for" and len(parts := split(tokens, [":"])) == 2:
        return [*parts[0], tokens[0]._replace(text=","), *parts[1]]
    return tokens


def _source(text: str, where: Sequence[str], shared: Sequence[str]) -> Source:
    text = _prepared(text)
    words = _outside_brackets(
        text, r"(?<![\w\\])(where|for)\b|(?<=[\w),] )(if|when|whenever|with)(?= [\w|(\\])"
    )
    conditions = []
    if words and text[: words[0].start()].strip():
        text, inline = text[: words[0].start()], text[words[0].end() :]
        conditions.append(condition_tokens(re.sub(r"^\s*(all|any|every|each)\b", "", inline)))
    tokens = _claim_tokens(text)
    if any(each.text == "=>" for each in tokens):
        raise InputError("an implication is not read: give what is assumed as a condition")
    chains = chains_in(tokens)
    if sum(bool(each.conditions) for each in chains) > 1:
        raise InputError("several rows have conditions of their own: give each as a step")
    conditions += [each.conditions for each in chains if each.conditions]
    remarks = [each.text for each in tokens if each.kind == REMARK and _CONDITIONAL.search(each.text)]
    return Source(
        [token for each in chains for token in (*each.tokens, BETWEEN_CHAINS)][:-1],
        conditions + [condition_tokens(each) for each in where if each.strip()],
        [condition_tokens(each) for each in shared if each.strip()],
        [*(chains[0].doubts if chains else ()), *(f"the remark '{each}' is left out" for each in remarks)],
    )


class WrittenStep(Step):
    r"""A step from text, LaTeX, MATLAB, NumPy and SciPy, or Unicode. Text that is no step is refused at once.

    Conditions and definitions follow the word `where`, or are given as `where`. Those given as `shared`
    belong to many steps, so it raises no question that this one leaves some unused.

    >>> from rabound_exact.proofs import WrittenStep
    >>> WrittenStep(r"\ln(1+x) \le x", where="x > -1").check().status
    'proved'
    >>> WrittenStep("qfunc(x) <= 0.4*exp(-x.^2/2) where x >= 0").check().status
    'refuted'
    """

    def __init__(
        self,
        text: str,
        where: str | Sequence[str] = (),
        name: str = "",
        *,
        shared: Sequence[str] = (),
        sampling: bool = True,
    ) -> None:
        self._sampling = sampling
        self.text, self.name = " ".join(text.split()), name
        self._source = _source(text, [where] if isinstance(where, str) else where, shared)
        self._read()

    def _read(self) -> None:
        # The likeliest comes first.
        self.readings = readings_of(self._source)
        self.domain = self.readings[0].domain

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in ("readings", "domain")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Equal terms are one object, so they are made anew in another process."""
        vars(self).update(state)
        self._read()

    @property
    def reading(self) -> dict[str, Any]:
        """How it was read: its claim, unknowns with their ranges, integers, constants and definitions."""
        return self.readings[0].to_json()

    def check(self, seconds: float = DEFAULT_SECONDS) -> Outcome:
        return replace(super().check(seconds), reading=str(self.readings[0]))

    def decide(self) -> Outcome:
        return decide_all(self.readings, sampling=self._sampling)


def _name_and_step(line: str) -> tuple[str, str]:
    colons = _outside_brackets(line, r":(?!=)")
    # The colon of n in 1:9 belongs to the step.
    colons = [
        each
        for each in colons
        if line[each.end() :][:1].isspace() or not RELATION.search(line[: each.start()])
    ]
    name, step = (line[: colons[-1].start()], line[colons[-1].end() :]) if colons else ("", line)
    if RELATION.search(name):
        raise InputError("what stands before a colon is a name, and must hold no <, > or =")
    return " ".join(name.split()), step


def steps_in(text: str, where: Sequence[str] = ()) -> list[WrittenStep]:
    """Each line is `[name:] step [where conditions]`, and # or a first % starts a comment."""
    steps = []
    for line_number, line in enumerate(text.splitlines(), 1):
        if line := re.sub(r"#.*|^\s*%.*", "", line).strip():
            try:
                name, step = _name_and_step(line)
                steps.append(WrittenStep(step, name=name or f"line {line_number}", shared=where))
            except InputError as error:
                raise InputError(f"line {line_number}: {error}") from None
    return steps
