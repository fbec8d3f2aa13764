"""The settings that a table's titles, comments, headings and legends state."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, NamedTuple

from rabound_exact.api.columns.measures import USES, hundredth, power_in, units_that_fit
from rabound_exact.api.columns.names import DECODER_OF, LAW, OTHER_BOUNDS, TARGET_OF, Meaning, Names
from rabound_exact.api.columns.survey import map_option
from rabound_exact.api.quantities.registry import QUANTITIES, RADII
from rabound_exact.bounds.model.parameters import PARAMETERS
from rabound_exact.bounds.model.power import POWER_AXES
from rabound_exact.bounds.model.spellings import TARGETS, USERS, Spelling
from rabound_exact.deadline import paced
from rabound_exact.errors import InputError
from rabound_exact.exact import exact_text, parse_exact
from rabound_exact.tables import Table
from rabound_exact.tables.keys import bare, key_of
from rabound_exact.tables.numbers import is_number
from rabound_exact.tables.statements import (
    LONGEST,
    Span,
    Statement,
    plain_text,
    prose_of,
    settings_part,
    statements_in,
)
from rabound_exact.tables.table import Aside, Remark, quoted
from rabound_exact.tables.units import Unit, units_in

_LONGEST_NAME, _MOST_LABELS = 7, 200
# With one of these a statement is about a column's range, and not about each row.
_OF_A_RANGE = re.compile(
    r"\b(max|min|(max|min)imum|first|last|initial|start|stop|step|from|to|until|best)\b", re.I
)
# After a number, these show that it counts something else.
_OTHER_COUNT = re.compile(
    r"(of )?(monte|mc\b|independent|trials|runs|samples|frames|iterations|realizations|seeds|points|precision"
    r"|floats?|crc|arithmetic|digits|sec|s\b|ms\b|min)",
    re.IGNORECASE,
)
_OF_NUMERICS = re.compile(r"\b(tol(erance)?|bisection|machine|relative|absolute|rounding|numerical)\b", re.I)
_CHANNEL = re.compile(
    r"\b(real|complex)(?:[- ]valued)? (?:awgn|gaussian (?:mac|channel|multi)|channel|g?mac"
    r"|uses|degrees|dimension|dof|signal|case|model|noise|codebook)"
    r"|(?:^|[,;(] ?|--|(?:channel|signal+ing) ?[:=] ?)(real|complex)(?:[- ]valued)? ?(?:$|[,;)]| --)",
    re.IGNORECASE,
)
_OTHER_CHANNEL = re.compile(
    r"^(?!.*\b(?:no|non|not|without)\b[^,;.]{0,12}(?:fading|mimo)).*?\b(rayleigh|rician|fading|mimo)\b",
    re.IGNORECASE,
)
# Beside these, and with no word of the users, a mean is some statistic's.
_STATISTICS = re.compile(r"\b(std|stdd?ev|sd|sigma|var|variance|deviation|median|min|max)\b", re.IGNORECASE)
_OF_USERS = re.compile(r"pois|users|\bK_?\{?a", re.IGNORECASE)
_AFTER_A_SUBJECT = re.compile("in|of|for|per|used|here|throughout|that|we|considered|assumed")
# Names that state a setting in prose, but that make no column one.
_IN_PROSE = {
    "k": "(information|info|message|payload|data)?bitsper(user|message|device|packet)|packet(size|length)",
    "n": "(n|num)channeluses|ntot(al)?|(frame|block|codewords?)oflength",
    "ka": "(active)?(user|device)count",
    "real": "isreal|realchannel",
    "pupe": "bler|fer|tgt|(pupe|pe|eps|epsilon|error)(threshold|tgt|limit)",
}
_OTHER_LAW = re.compile("binomial|uniform|geometric|fixed|deterministic", re.IGNORECASE)
# The field uses each of these letters for several things.
_LETTERS = ("K", "B", "M", "L", "P", "R", "r", "N")
_SAME_NUMBER = 1e-6


@dataclass(frozen=True)
class Setting:
    name: str
    # In our units. Several if it lists them, and none if they cannot be read.
    values: tuple[Any, ...]
    remark: Remark
    written: str
    text: str
    # Whether it may only describe a column that varies.
    is_loose: bool = False
    # For n, whether it is said to count real channel uses.
    is_real: bool | None = None

    def refusal(self, trouble: str) -> InputError:
        place = f"line {self.remark.line}: " if self.remark.line else ""
        return InputError(
            f"{place}the file says {quoted(self.text, 60)}, {trouble}; if that is no setting of the table, "
            f"say {map_option(self.written, 'ignore')}"
        )


class Words(NamedTuple):
    remark: Remark
    # Where, in its prose, the values stand that were read as settings.
    read: set[Span]


def rivals_of(name: str) -> Collection[str]:
    """The parameters that say something of the same thing."""
    if name in TARGETS[1:] or name in RADII[1:]:
        return (name, name.partition("_")[0])
    return next((group for group in (TARGETS, RADII, USERS, POWER_AXES) if name in group), (name,))


def are_equal(name: str, value: Any, other_name: str, other: Any) -> bool:
    try:
        first, second = PARAMETERS[name].parse(value), PARAMETERS[other_name].parse(other)
    except InputError:
        return False
    if name != other_name:
        # Ka is said loosely of a mean, but a mean is never a fixed number.
        if name in POWER_AXES or (name, other_name) == ("mean", "ka"):
            return False
        first, second = (getattr(each, "mean", each) for each in (first, second))
    if isinstance(first, str | bool) or not hasattr(first, "numerator"):
        return bool(first == second)
    return bool(
        abs(first - second) <= _SAME_NUMBER * abs(second) and (first == second or type(first) is not int)
    )


def _in_pieces(remark: Remark) -> list[Remark]:
    if len(remark) <= LONGEST:
        return [remark]
    pieces = re.findall(rf"(?s).{{1,{LONGEST - 1}}}(?:[.;\n](?=\s)|$)|.{{1,{LONGEST}}}", remark)
    return [type(remark)(piece).at(remark.line, is_inline=remark.is_inline) for piece in pieces]


def _remarks_of(table: Table, names: Names) -> tuple[list[Remark], list[Remark]]:
    """All of a table's words: around it, in its header, and in its columns of text.

    The second list has the cells that state no setting, each once and under its column's name.
    """
    remarks = [piece for remark in table.preamble for piece in _in_pieces(remark)]
    others: list[Remark] = []
    for at, name in enumerate(table.names):
        if not names.is_mapped(name):
            remarks.append(Remark(settings_part(name)))
        elif names.meaning(name) is not None:
            remarks.append(Remark(name))
        if names.meaning(name) is not None or names.is_mapped(name) or name in ("error", "activity"):
            continue
        texts = {cell for row in paced(table.rows) if isinstance(cell := row.cells[at], str) and cell > " "}
        texts = {
            text
            for text in paced(texts)
            if "=" in text or (len(texts) <= _MOST_LABELS and not is_number(text))
        }
        stating = {
            text
            for text in paced(texts)
            if statements_in(text) or _CHANNEL.search(text) or _OTHER_CHANNEL.search(text)
        }
        others += [Remark(f"{name}: {text}") for text in sorted(texts - stating)]
        remarks += [
            Remark(row.cells[at]).at(row.number, is_inline=True)
            for row in paced(table.rows)
            if row.cells[at] in stating
        ]
    return [remark for remark in remarks if remark], others


class Settings:
    """What a table's words state. `flags` are the caller's."""

    def __init__(self, table: Table, names: Names, flags: Mapping[str, Any]) -> None:
        self._names, self._flags = names, flags
        self._in_columns = {meaning.name for name in table.names if (meaning := names.meaning(name))}
        self._has_results = any(name in QUANTITIES for name in self._in_columns)
        # Every name that is given a value, known or not.
        self.written: dict[str, str] = {}
        remarks, others = _remarks_of(table, names)
        self.words = {remark: Words(remark, set()) for remark in (*others, *reversed(remarks))}
        found = [setting for remark in remarks for setting in self._in(remark)]
        found += self._in_header(table)
        self._all = self._on_one_channel(list(self._without_namesakes(found)))

    def _in(self, remark: Remark) -> Iterator[Setting]:
        found: dict[str, Setting] = {}
        if other := _OTHER_CHANNEL.search(remark):
            self.written[other[1]] = ""
            if not self._names.is_mapped(other[1]):
                trouble = "but these bounds are for the Gaussian channel with one antenna"
                raise Setting("", (), remark, other[1], other[1]).refusal(trouble)
        spans: dict[str, dict[Span, tuple[Any, ...]]] = defaultdict(dict)
        for statement in statements_in(remark):
            self.written.setdefault(statement.words[-1], statement.values[0])
            if setting := self._setting(statement, remark):
                # One name with two values in a sentence lists them.
                earlier = found.get(key := f"{setting.written} {setting.is_real}", setting)
                found[key] = replace(earlier, values=tuple(dict.fromkeys(earlier.values + setting.values)))
                # In "(b) 20 senders" the letter is hardly a name.
                if not (statement.is_loose and bare(setting.written) in ("a", "b", "t", "x")):
                    spans[key][statement.span] = setting.values
        for values in spans.values():
            # The second of two may also replace the first, unless they are for several curves.
            if len(set(values.values())) == 1 or isinstance(remark, Aside):
                self.words[remark].read.update(values)
        yield from found.values()
        if not any(setting.is_real is not None for setting in found.values()):
            for channel in _CHANNEL.finditer(plain_text(remark)):
                word = channel[1] or channel[2]
                self.written.setdefault(word, word)
                if not self._names.is_mapped(word) and (channel[1] or "real" not in self._in_columns):
                    yield Setting("real", (word.lower() == "real",), remark, word, channel[0].strip(",;()- "))

    def _in_header(self, table: Table) -> Iterator[Setting]:
        for at, name in enumerate(table.names):
            if (meaning := self._names.meaning(name)) and meaning.name != "real":
                units = table.units_of(at) | units_in(self._names.spelled(name))
                yield from (
                    Setting("real", (USES[unit],), Remark(), name, name) for unit in units if unit in USES
                )

    def _name_in(self, words: Sequence[str]) -> tuple[str, Meaning | None] | None:
        """The longest name that ends the words, and what it means. None if they end in no name."""
        for start in range(max(len(words) - _LONGEST_NAME, 0), len(words)):
            name = " ".join(words[start:]).lstrip("-#% ")
            # An abbreviation such as "pp." is no name, and nor is a formula's last factor.
            if name.endswith(".") or (start and words[start - 1][-1] in "/*+^×"):
                break
            if self._names.is_mapped(name):
                self.written[name] = ""
                return name, self._names.meaning(name)
            # "False alarm target" ends in "target", but is not that.
            meanings = (self._names.meaning(name), self._names.meaning(re.sub(r"(?i)\btarget\b", "", name)))
            if meaning := meanings[0] or meanings[1]:
                return name, meaning
            for ours, phrase in _IN_PROSE.items():
                if re.fullmatch(phrase, key_of(name)):
                    return name, Meaning(ours)
        return None

    def _subject_of(self, statement: Statement) -> tuple[str, Meaning | None] | None:
        """The name that starts a sentence such as "the payload in all runs was 100"."""
        words = statement.words if statement.has_verb else ()
        ends = (at for at, word in enumerate(words[:_LONGEST_NAME]) if _AFTER_A_SUBJECT.fullmatch(word))
        return next(filter(None, (self._name_in(words[:at]) for at in ends)), None)

    def _setting(self, statement: Statement, remark: Remark) -> Setting | None:
        if _OTHER_COUNT.match(statement.after) or _OF_NUMERICS.search(" ".join(statement.words[-3:])):
            return None
        if (named := self._name_in(statement.words) or self._subject_of(statement)) is None:
            self._refuse_other_bounds(statement, remark)
            return None
        written, meaning = named
        if written.lower() == "mean" and _STATISTICS.search(remark) and not _OF_USERS.search(remark):
            self.words[remark].read.add(statement.span)
            return None
        if meaning is not None and meaning.is_value:
            # Beside errors, only a word that the field uses for targets states one.
            is_target = not self._has_results or re.search("target|eps|ε", written, re.IGNORECASE)
            meaning = Meaning(TARGET_OF[meaning.name]) if is_target and meaning.name in TARGET_OF else None
        if meaning is None or (statement.is_loose and bare(written) in _LETTERS):
            return None
        is_loose = (
            statement.is_loose
            or statement.may_go_on
            or (
                meaning.name in self._in_columns
                and meaning.name not in TARGETS
                and bool(re.search("[≤<]", statement.text))
            )
            or bool(_OF_A_RANGE.search(" ".join(statement.words[-3:])))
        )
        setting = Setting(meaning.name, (), remark, written, statement.text.strip(), is_loose)
        return self._with_values(setting, statement)

    def _with_values(self, setting: Setting, statement: Statement) -> Setting | None:
        """None for words that describe a parameter, and for a number under the name of a convention."""
        units = units_in(f"({statement.after.removeprefix('in ').partition(' ')[0]})")
        units |= units_in(setting.written)
        name, parameter = setting.name, PARAMETERS[setting.name]
        is_real = next((USES[unit] for unit in units if unit in USES), None) if name == "n" else None
        unit = next((unit for unit in units if unit not in USES), None)
        spelling = power_in(unit, name) if name in POWER_AXES else self._names.spelling(setting.written)
        spelling = spelling if spelling and (name in POWER_AXES or spelling.name == name) else Spelling(name)
        setting = replace(setting, name=spelling.name, is_real=is_real)
        with suppress(InputError):
            if unit is None or unit in units_that_fit(name):
                return replace(
                    setting, values=tuple(_value(text, spelling, unit) for text in statement.values)
                )
        is_word = statement.values[0][0].isalpha() and not re.fullmatch(
            "inf(inity)?", statement.values[0], re.I
        )
        is_numeric = not (parameter.choices or parameter.is_switch or is_word)
        # A rate is no radius, one antenna is what the bounds are for, and an error in dB is no target.
        is_other = bare(setting.written) in ("R", "r") or statement.text.replace(" ", "").endswith("M=1")
        is_other = is_other or (unit is Unit.DECIBELS and name in TARGETS)
        return setting if is_numeric and not is_other and not statement.is_loose else None

    def _refuse_other_bounds(self, statement: Statement, remark: Remark) -> None:
        written, value = statement.words[-1], statement.values[0]
        setting = Setting("", (), remark, written, statement.text)
        # A count such as "50 antennas" is loose, but leaves no doubt.
        if statement.is_loose and not statement.text.endswith(written):
            return
        written = written.split()[-1]
        for what, pattern in OTHER_BOUNDS.items():
            if pattern.fullmatch(key_of(written)) and is_number(value) and value != "1":
                raise setting.refusal(f"which marks another bound than these: it is {what}")
        if (
            LAW.fullmatch(key_of(written))
            and _OTHER_LAW.fullmatch(value)
            and "mean" in self._in_columns | self._flags.keys()
        ):
            raise setting.refusal("but a mean stands for a Poisson law: give --activity")

    def _without_namesakes(self, found: list[Setting]) -> Iterator[Setting]:
        """Settle K by the rest, and drop a threshold or a kappa whose decoder nothing names."""
        stated = (
            {each.name for each in found if bare(each.written) != "K"} | self._in_columns | self._flags.keys()
        )
        decoders = {
            self._flags.get("decoder"),
            *(value for each in found if each.name == "decoder" for value in each.values),
        }
        for each in found:
            is_open = not self._names.is_mapped(each.written)
            decoder = DECODER_OF.get(key_of(each.written))
            if is_open and decoder and decoder not in decoders and "decoder" not in self._in_columns:
                continue
            if is_open and bare(each.written) == "K":
                each = self._capital_k(each, stated, found)
            yield each

    def _capital_k(self, setting: Setting, stated: set[str], found: list[Setting]) -> Setting:
        """The users or the bits: what it equals, or else what nothing else gives."""
        given = [
            *self._flags.items(),
            *(
                (each.name, value)
                for each in found
                if each is not setting and bare(each.written) != "K"
                for value in each.values
            ),
        ]
        for name, value in given:
            if name in ("k", "ka", "mean") and any(
                are_equal(name, own, name, value) for own in setting.values
            ):
                return replace(setting, name=name)
        is_bits = bool(self._in_columns & USERS) or ("k" not in stated and bool(stated & USERS))
        return replace(setting, name="k" if is_bits else "ka")

    def _on_one_channel(self, found: list[Setting]) -> list[Setting]:
        """15000 complex channel uses are 30000 real ones. Each n is put in the unit that holds."""
        sized = [each for each in found if each.is_real is not None and each.values]
        if not sized:
            return found
        if "real" in self._flags:
            is_real = PARAMETERS["real"].parse(self._flags["real"])
        elif "n" in self._flags:
            is_real = any(
                each.is_real and are_equal("n", each.values[0], "n", self._flags["n"]) for each in sized
            )
        else:
            is_real = bool(sized[0].is_real)
        factor = Fraction(2) if is_real else Fraction(1, 2)
        converted = [replace(sized[0], name="real", values=(is_real,), is_loose=False)]
        for each in found:
            if each in sized and each.is_real != is_real:
                each = replace(
                    each, values=tuple(exact_text(parse_exact(n, "n") * factor) for n in each.values)
                )
            converted.append(each)
        return converted

    def mention(self, word: str) -> bool:
        """Whether the table's words have this one, and --map only waives it."""
        return not self._names.meaning(word) and any(word in prose_of(each) for each in paced(self.words))

    @property
    def as_flags(self) -> dict[str, Any]:
        """The first value of each setting that no column gives, for the rules that settle the columns."""
        return {
            each.name: each.values[0]
            for each in reversed(self._all)
            if len(each.values) == 1
            and self._in_columns.isdisjoint(rivals_of(each.name))
            and self._flags.keys().isdisjoint(rivals_of(each.name))
            and not self._is_doubtful_l(each)
            and (each.name, each.values[0]) != ("real", False)
        }

    def _is_doubtful_l(self, setting: Setting) -> bool:
        """L also counts a code's sections, or the entries of a list."""
        is_slotted = any(
            re.match("slot|frame_|index_", name) for name in self._in_columns | self._flags.keys()
        )
        return bare(setting.written) == "L" and not is_slotted and not self._names.is_mapped("L")

    def bearing_on(self, relevant: Collection[str]) -> list[Setting]:
        """Those that speak of these parameters."""
        found = [each for each in self._all if any(name in relevant for name in rivals_of(each.name))]
        if doubtful := next(filter(self._is_doubtful_l, found), None):
            raise doubtful.refusal(
                f"which may be the slots of a frame: if so, say {map_option('L', 'slots')}"
            )
        return found


def _value(text: str, spelling: Spelling, unit: Unit | None) -> Any:
    value = spelling.ours(hundredth(text) if unit is Unit.PERCENT and "/100" not in text else text)
    parsed = PARAMETERS[spelling.name].parse(value)
    if isinstance(parsed, str | bool):
        return parsed
    return value if spelling.name == "activity" else exact_text(parse_exact(parsed, spelling.name))
