"""The last gate on a table's words: what was not applied, and is not known to be harmless, stops the pass.

A number must be a setting that was read, be about something else, or agree with what was judged. So must a
term for a unit, a model or a change of the numbers, and what the file says its numbers or its channel are.
"""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import chain, islice, takewhile

from rabound_exact.api.columns import ColumnReading
from rabound_exact.api.columns.measures import USES
from rabound_exact.api.columns.names import OUR_COLUMNS, Names
from rabound_exact.api.columns.settings import Words
from rabound_exact.api.columns.survey import map_option
from rabound_exact.crosscheck import lexicon
from rabound_exact.crosscheck.judged import CONSTANT, Judged, is_off
from rabound_exact.crosscheck.table_claims import TableClaims
from rabound_exact.deadline import paced
from rabound_exact.tables.keys import key_of
from rabound_exact.tables.numbers import is_number
from rabound_exact.tables.statements import NUMBERS, Span, numbers_in, prose_of
from rabound_exact.tables.table import Aside, Remark, quoted
from rabound_exact.tables.units import Unit, units_in

# Digits that are part of a name, as in N0, P_{1} or 9f3a, are no number.
_NUMBER = re.compile(
    rf"(?<![\w.^])(?<![^\W\d]_\{{)(?<![^\W\d][-_])(?:(?<![\w)])|(?![-+]))(?![0-9]+[a-df-wyz]+[0-9]){NUMBERS}"
)
_CLAUSE = re.compile(r"(?:[^;,|.]|(?<=[0-9]),(?= ?[-+.0-9])|\.(?! [A-Z]))+")
# The parts of nActiveUsers and of max_iter are words too. What has been accounted for stands as §.
_WORD = re.compile(r"dB|[A-Z]+(?![a-z])|[^\W\d_][^\W\dA-Z_]*|(?<![^\W_])[0-9]+|§")
_NAME = re.compile(r"\b\w+ ?[=:] ?")
_END_OF_UNIT = re.compile(r"[:./]|\bper\b|\S+ ?=")
_YEARS = re.compile(r"(?:(?:19[4-9]|20[0-4])[0-9](?:[-, ]+|$))+")
# No setting is this small, or this large and not round.
_IMPLAUSIBLE = re.compile(r"[0-9.]+[eE]-(1[3-9]|[2-9][0-9]|[0-9]{3})|[0-9]{5,8}[13579]")
_NAME_WORDS, _UNIT_WORDS, _CONTEXT, _MOST = 4, 2, 200, 20


@dataclass(frozen=True)
class Unread:
    # 0 if the words are on no line of their own.
    line: int
    text: str
    # What --map must name to waive them.
    word: str

    def __str__(self) -> str:
        return quoted(self.text, 80) + (f" (line {self.line})" if self.line else "")


def advice(unread: Collection[Unread]) -> str:
    places = ", ".join(dict.fromkeys(map(str, unread)))
    waivers = " ".join(map_option(each.word, "ignore") for each in unread)
    return (
        f"these words may change what the values mean, and were not read: {places}. "
        f"Name a setting, as in --map NAME=k; if they change nothing, say {waivers}"
    )


def _blanked(text: str, span: Span) -> str:
    return text[: span[0]] + "§" * (span[1] - span[0]) + text[span[1] :]


def _apart(text: str) -> str:
    return re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=\bn)(?=[A-Z])", " ", text)


def _subjects_in(text: str) -> list[str]:
    subjects = [subject for subject, words in lexicon.SUBJECTS.items() if words.search(_apart(text))]
    return ["bytes"] if "bytes" in subjects else subjects


def _telling(words: list[str]) -> list[str]:
    """Of the words from a number outwards, those that may tell what it is."""
    near = takewhile(lambda word: word[0].isalpha() and not lexicon.JOINTS.fullmatch(word), words)
    return [word for word in near if not lexicon.FILLERS.fullmatch(word)]


def _subjects_of(before: str, number: str, after: str) -> list[str] | None:
    """What a number may be a value of. None if the words beside it show that it is about something else."""
    earlier = _WORD.findall(before)[::-1]
    unit = _telling(_WORD.findall(_END_OF_UNIT.split(after)[0]))
    near = [*earlier[: 2 * _NAME_WORDS], *unit[: _UNIT_WORDS + 1]]
    is_count = bool({"users", "uses"} & set(_subjects_in(" ".join(unit[:1])))) and "step" not in before
    if not is_count and (before.endswith("±") or any(map(lexicon.NUMERICS.fullmatch, near))):
        return None
    subjects = _subjects_in(f"{before} {after}")
    if "bits" in subjects and "." in number:
        subjects.append("rate")
    for word in (*unit[:_UNIT_WORDS], *_telling(earlier)[:_NAME_WORDS]):
        if lexicon.ELSE.fullmatch(word):
            return None
        if own := _subjects_in(word):
            # A rate has the units of other things.
            return own if word in unit and "rate" not in subjects else subjects
    return None if _YEARS.fullmatch(number) and not before.endswith("=") else [*subjects, CONSTANT]


def _is_explained(
    before: str, number: str, after: str, judged: Judged, is_aside: bool, is_about_else: bool
) -> bool:
    if (subjects := _subjects_of(before, number, after)) is None:
        return True
    is_assigned, is_unnamed = before.endswith("="), subjects == [CONSTANT]
    if is_unnamed and ((is_about_else and not is_assigned) or _IMPLAUSIBLE.fullmatch(number)):
        return True
    # Such as the gap between two curves.
    if is_aside and not is_assigned and set(subjects) <= {"power", CONSTANT}:
        return True
    values = numbers_in(number)
    if len(values) > 1 and judged.ranges(subjects):
        return True
    # It may be a point of a column, unless it is given to a name of its own.
    may_be_point = len(values) > 1 if is_unnamed else not is_assigned or bool(_subjects_in(before))
    return all(
        judged.has_value(value, subjects)
        or (may_be_point and judged.spans(value, None if is_unnamed else subjects))
        or (is_unnamed and value in ("0", "1"))
        for value in values
    )


def _open_numbers(text: str, judged: Judged, is_aside: bool) -> Iterator[Span]:
    # In a note on the software or the paper, a number that nothing names is not ours.
    is_about_else = (
        bool(lexicon.ELSE.search(text))
        and not lexicon.SYMBOL.search(text)
        and text.replace("§", "").isascii()
    )
    for clause in _CLAUSE.finditer(text):
        for number in _NUMBER.finditer(text, *clause.span()):
            before = text[clause.start() : number.start()][-_CONTEXT:].rstrip()
            after = text[number.end() : clause.end()][:_CONTEXT]
            if not _is_explained(before, number[0], after, judged, is_aside, is_about_else):
                yield number.span()


def _is_negated(term: re.Match[str]) -> bool:
    return bool(lexicon.NEGATION.search(term.string[: term.start()][-_CONTEXT:]))


def _other_units(text: str, judged: Judged, is_aside: bool) -> Iterator[re.Match[str]]:
    for clause in _CLAUSE.finditer(text):
        for unit, words in units_in(clause[0]).items():
            is_plain = unit is Unit.LINEAR and _subjects_in(clause[0]) == ["errors"]
            if unit not in judged.units and not is_plain and not (is_aside and unit in USES):
                yield re.compile(re.escape(words.split()[0])).search(text, *clause.span()) or clause


def _strange_definitions(text: str) -> Iterator[re.Match[str]]:
    for said in chain.from_iterable(definition.finditer(text) for definition in lexicon.DEFINITIONS):
        words = re.compile(r"(?<![\\\w])[^\W\d_]+").finditer(text, *said.span("said"))
        yield from islice((word for word in words if not lexicon.PLAIN.fullmatch(word[0])), 1)


def _other_models(text: str, judged: Judged) -> Iterator[re.Match[str]]:
    for choices in lexicon.MODELS:
        named = [
            (judged.model[name], term) for name, words in choices.items() for term in words.finditer(text)
        ]
        if not any(holds and not _is_negated(term) for holds, term in named):
            yield from (term for holds, term in named if holds or not _is_negated(term))


def _open_terms(text: str, judged: Judged, is_aside: bool) -> Iterator[Span]:
    # A number's own unit was judged with it.
    text = _NUMBER.sub(lambda number: "§" * len(number[0]), text)
    text = re.sub(r"(?<=§)[- (]+(real|complex|byte)", lambda unit: "§" * len(unit[0]), text)
    terms = list(_other_units(text, judged, is_aside))
    if not is_aside:
        terms += [*lexicon.FOREIGN.finditer(text), *_strange_definitions(text)]
        yield from (term.span() for term in _other_models(text, judged))
    yield from (term.span() for term in terms if not _is_negated(term))


def _waivers(prose: str, span: Span, names: Names) -> list[str]:
    """The words by which --map may name what stands there, the best first."""
    own = next(iter(re.findall(r"[^\s=,:()+-][^\s=,:()]*", prose[span[0] : span[1]])), prose[span[0]])
    # To waive a name of ours would drop its column, so the word before it goes with it.
    if names.meaning(own) and (before := re.search(r"[^\W\d]+ $", prose[: span[0]][-_CONTEXT:])):
        return [before[0] + own]
    name = re.search(r"([^\W\d]\w*)[\W_]*[=:] ?$", prose[: span[0]][-_CONTEXT:])
    # A name outlasts its value.
    return [name[1], own] if name and not names.meaning(name[1]) else [own]


def _unread_in(words: Words, judged: Judged, names: Names) -> Iterator[Unread]:
    prose = text = prose_of(words.remark)
    # With no word, it is a row that was commented out.
    if not re.search(r"(?![eE][-+]?[0-9])[^\W\d_]", prose):
        return
    for span in (*words.read, *(found.span() for found in lexicon.INERT.finditer(prose))):
        text = _blanked(text, span)
    is_aside = isinstance(words.remark, Aside)
    spans = set(_open_numbers(text, judged, is_aside))
    # The name of a setting that was read, as in real = false, is no term of its own.
    for name in _NAME.finditer(text):
        if any(start == name.end() for start, _ in words.read):
            text = _blanked(text, name.span())
    for span in sorted(spans.union(_open_terms(text, judged, is_aside))):
        if not any(map(names.is_mapped, waivers := _waivers(prose, span, names))):
            before, after = prose[: span[0]].split(" ")[-5:], prose[span[1] :].split(" ")[:4]
            shown = " ".join(before)[-40:] + prose[span[0] : span[1]] + " ".join(after)[:30]
            yield Unread(words.remark.line, shown.strip(), waivers[0])


def _in_strays(reading: ColumnReading) -> Iterator[Words]:
    """The names over no cells, and the constants whose unknown names are like a setting's."""
    table = reading.table
    constants = list(table.left_out_numbers)
    for column in reading.columns:
        if column.meaning is None and not column.why:
            cells = {row.cells[column.index] for row in paced(table.rows)}
            if cells == {None}:
                yield Words(Remark(column.name), set())
            elif len(cells) == 1 and is_number(cell := cells.pop()):
                constants.append((column.name, cell))
    for name, cell in constants:
        if is_off(cell) and re.fullmatch("(is)?complex(valued|channel)?", key_of(name)):
            yield Words(Remark(f"real, since {name} is off"), set())
        elif cell is not None and not is_off(cell) and lexicon.SETTING_NAME.search(_apart(name)):
            yield Words(Remark(f"{name} = {cell}"), set())


def unread_words(claims: TableClaims, names: Names) -> tuple[Unread, ...]:
    """The first few, each with a waiver of its own."""
    judged = Judged(claims)
    found: dict[str, Unread] = {}
    for words in paced([*claims.columns.words, *_in_strays(claims.columns)]):
        if claims.columns.is_ours and re.split("[=:]", words.remark)[0] in OUR_COLUMNS:
            continue  # we wrote them, and they were read as such
        for each in _unread_in(words, judged, names):
            found.setdefault(each.word, each)
        if len(found) >= _MOST:
            break
    return tuple(sorted(found.values(), key=lambda each: each.line)[:_MOST])
