"""The links of a manuscript's chains, each with all that is needed to judge it alone."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate
from typing import NamedTuple

from rabound_exact.deadline import check_time
from rabound_exact.errors import InputError
from rabound_exact.proofs.checker.reading import library
from rabound_exact.proofs.checker.reading.claims import Relation
from rabound_exact.proofs.checker.reading.latex import lexer_for, tokens_of
from rabound_exact.proofs.checker.reading.layout import LINKS, Chain, chains_in
from rabound_exact.proofs.checker.reading.names import Doubts, Names
from rabound_exact.proofs.checker.reading.readings import Source, readings_of
from rabound_exact.proofs.checker.reading.statements import condition_tokens
from rabound_exact.proofs.checker.reading.tokens import NAME, SIGN, Syntax, Token, Tokens, depths, split
from rabound_exact.proofs.manuscript.document import Directive, Display, MissingInput
from rabound_exact.proofs.manuscript.prose import Hints, hints_of

SKIPPED = "a comment says to skip it"
_LONGEST_DISPLAY, _MOST_TOKENS = 50_000, 2000
_LABEL = re.compile(r"\\label\s*\{([^{}]*)\}")
_ROW_END = re.compile(r"\\\\\*?(\[[-0-9. ]+[a-z]{2}\])?")
_UNSEEN = re.compile(
    r"\\(label|tag)\s*\{[^{}]*\}|\\(nonumber|notag|q?quad|IEEE[a-z]+number|IEEEeqnarraynumspace)\b\*?"
    rf"|\\end\{{(split|aligned|gathered|multlined)\}}|{_ROW_END.pattern}|\\[!,;]|&"
)
_UNNUMBERED = re.compile(r"\\(nonumber|notag|IEEEnonumber)\b")
_OWN_Q = re.compile(
    r"(^|\$|\\\\)\s*Q\([a-z]\)\s*&?\s*(:?=|\\triangleq|\\coloneqq)(?![^$]*(\\int|erf|\\Phi|\\Pr))"
)
_ZERO = tokens_of("0 = 0", Syntax.LATEX)


class Place(NamedTuple):
    file: str
    line: int
    label: str = ""

    def __str__(self) -> str:
        return f"{self.file}:{self.line}" + (f" ({self.label})" if self.label else "")


class Displayed(NamedTuple):
    """A definition that stands in a display."""

    name: str
    tokens: Tokens
    place: Place
    # Whether its sign says so, as := does, and it is the name's first.
    is_sure: bool


@dataclass(frozen=True)
class Link:
    place: Place
    text: str
    tokens: Tokens = ()
    # Why it is not read, if that is known before it is parsed.
    unread: str = ""
    # The name that it sets, if one side is a name that the other does not hold.
    sets: str = ""
    is_definition: bool = False
    # From the display's own comments; and from the display, the other comments and the command.
    commented: Sequence[Tokens] = ()
    stated: Sequence[Tokens] = ()
    definitions: Sequence[Displayed] = ()
    doubts: Sequence[str] = ()
    hints: Hints = field(default_factory=Hints)
    # The number of its chain in the manuscript.
    chain: int = 0
    # Whether its chain claims nothing else.
    is_alone: bool = True
    # Whether the manuscript has given Q a meaning that may not be the Gaussian tail.
    has_own_q: bool = False

    def source(self, *more: Tokens) -> Source:
        defined = [each.tokens for each in self.definitions]
        return Source(self.tokens, shared=[*self.commented, *self.stated, *defined, *more])


def checked_conditions(text: str, place: str) -> Tokens:
    try:
        tokens = condition_tokens(text)
        readings_of(Source(_ZERO, shared=[tokens]))
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    return tokens


def _head(side: Tokens) -> Token | None:
    """The name of a side such as C or f(x, y)."""
    parameters = split(side[2:-1], [","])
    is_call = len(side) > 3 and (side[1].text, side[-1].text) == ("(", ")")
    is_plain = len(side) == 1 or (
        is_call and all([each.kind for each in part] == [NAME] for part in parameters)
    )
    return side[0] if is_plain and side[0].kind == NAME else None


class _Chains:
    def __init__(self, where: Sequence[Tokens]) -> None:
        self._where, self._count = where, 0
        self._defined: dict[str, Displayed] = {}
        self._has_own_q = False
        self._ever_set: set[str] = set()
        self._conditions: dict[Directive, Tokens] = {}

    def _tokens_of(self, directives: Sequence[Directive]) -> list[Tokens]:
        for each in directives:
            if each not in self._conditions and each.text not in ("", "skip"):
                self._conditions[each] = checked_conditions(each.text, each.place)
        return [self._conditions[each] for each in directives if each in self._conditions]

    def links_of(self, display: Display) -> Iterator[Link]:
        hints = hints_of(display.before, _UNSEEN.sub(" ", display.text).rstrip(), display.after)
        self._has_own_q |= bool(_OWN_Q.search(display.before + display.text))
        labels = _LABEL.findall(display.text)
        has_one_number = display.environment in ("equation", "multline") or r"\begin{split}" in display.text
        whole = Link(
            Place(display.file, display.line, labels[0] if len(labels) == 1 and has_one_number else ""),
            _shown(display.text),
            commented=self._tokens_of(display.own),
            stated=[*self._tokens_of(display.lasting), *self._where],
            has_own_q=self._has_own_q,
            hints=hints,
        )
        text = _ROW_END.sub(" ", display.text) if display.environment == "multline" else display.text
        try:
            if any(each.text == "skip" for each in (*display.own, *display.lasting)):
                raise InputError(SKIPPED)
            if display.switch:
                raise InputError(f"it may be switched off: the value of \\{display.switch} is not known")
            if display.environment.endswith("numcases"):
                raise InputError("cases are not read")
            if len(text) > _LONGEST_DISPLAY:
                raise InputError("it is too long")
            # The backslash makes it LaTeX proper, where a script takes one character.
            lexer = lexer_for(text + r"\,", Syntax.LATEX)
            chains = chains_in(lexer.run())
        except InputError as error:
            yield replace(whole, place=whole.place._replace(label="".join(labels[:1])), unread=str(error))
            return
        for chain in chains:
            others = [each for each in chains if each.conditions and not chain.conditions]
            doubts = [*chain.doubts, *("the conditions of another row may be its own" for _ in others[:1])]
            stated = [chain.conditions, *whole.stated] if chain.conditions else whole.stated
            self._count += 1
            link = replace(whole, stated=stated, doubts=doubts, chain=self._count)
            yield from self._links(chain, link, lexer.text)

    def _links(self, chain: Chain, whole: Link, text: str) -> list[Link]:
        tokens = chain.tokens or chain.conditions
        signs = [at for at, depth in enumerate(depths(tokens)) if depth == 0 and tokens[at].text in LINKS]
        if not signs or len(tokens) > _MOST_TOKENS:
            unread = "it is too long" if signs else "it holds no relation outside brackets"
            return [replace(whole, place=_place(whole.place, text, tokens[0], tokens[-1]), unread=unread)]
        if any(tokens[at].text == "->" for at in signs):
            signs = signs[:1]
        links = []
        for before, at, after in zip([-1, *signs], signs, [*signs[1:], len(tokens)], strict=False):
            own = tokens[before + 1 : after]
            end = tokens[after].place if after < len(tokens) else _end_of_row(text, own[-1].place)
            place = _place(whole.place, text, tokens[at], own[-1])
            link = replace(whole, place=place, text=_shown(_excerpt(text, own[0].place, end)), tokens=own)
            links.append(self._with_definitions(link))
        is_alone = sum(not each.sets for each in links) <= 1
        return [replace(each, is_alone=is_alone) for each in links]

    def _with_definitions(self, link: Link) -> Link:
        names = Names(link.tokens, [*link.commented, *link.stated], Doubts({}))
        link = replace(link, definitions=self._needed(names.claim, names))
        at = next(
            at for at, depth in enumerate(depths(names.claim)) if depth == 0 and names.claim[at].text in LINKS
        )
        left, sign, right = names.claim[:at], names.claim[at], names.claim[at + 1 :]
        is_marked = sign.text in (":=", "=:", "≡")
        may_define = []
        if is_marked or sign.text == "=":
            may_define = [(left, right), (right, left)]
        for side, body in may_define:
            head = _head(side) if body else None
            is_new = head and all(each.text != head.text for each in body)
            if head and is_new and not names.is_constant(head) and head.text not in library.STANDARD:
                equation = [*side, sign._replace(kind=SIGN, text="=" if len(side) == 1 else ":="), *body]
                unread = self._define(
                    link, Displayed(names.spelling(head), equation, link.place, is_marked), body
                )
                return replace(
                    link,
                    sets=names.spelling(head),
                    is_definition=is_marked,
                    unread="" if is_marked else unread,
                )
        return replace(link, is_definition=is_marked and sign.text != "≡")

    def _define(self, link: Link, definition: Displayed, body: Tokens) -> str:
        """Gives the reason why it cannot be read, if it cannot."""
        is_sure = definition.is_sure and definition.name not in self._ever_set
        self._ever_set.add(definition.name)
        self._defined.pop(definition.name, None)
        try:
            reading = readings_of(replace(link, tokens=[*body, *_ZERO[1:]]).source())[0]
        except InputError as error:
            return str(error)
        if isinstance(reading.claims[0], Relation):
            self._defined[definition.name] = definition._replace(is_sure=is_sure)
        return ""

    def _needed(self, tokens: Tokens, names: Names) -> list[Displayed]:
        """Of the names that no condition speaks of, the latest definitions."""
        found: dict[str, Displayed] = {}
        waiting = list(tokens)
        while waiting:
            token = waiting.pop()
            name = names.spelling(token)
            if (
                token.kind == NAME
                and name in self._defined
                and name not in found
                and not names.is_conditioned(name)
            ):
                found[name] = self._defined[name]
                waiting += found[name].tokens
        return list(found.values())


def _shown(text: str) -> str:
    return " ".join(_UNSEEN.sub(" ", text).split()).rstrip(" ,.")


def _excerpt(text: str, start: int, end: int) -> str:
    """With the size of its first bracket, and without the start of the next link's decorated sign."""
    size = re.search(r"\\(left|[bB]igg?l?)\s*$", text[max(start - 10, 0) : start])
    own = re.sub(r"\\(overset|stackrel)\s*\{.*\}\s*\{?\s*$", "", text[start:end])
    # A command such as \lefteqn may have opened a brace before it.
    levels = accumulate({"{": 1, "}": -1}.get(each, 0) for each in re.findall(r"\\.|[{}]", own))
    return "{" * -min([0, *levels]) + (size[0] if size else "") + own


def _end_of_row(text: str, start: int) -> int:
    found = re.compile(r"\\\\|\\q?quad\b|&|$").search(text, start)
    return found.start() if found else len(text)


def _place(display: Place, text: str, sign: Token, last: Token) -> Place:
    """A link has the label of the rows from its sign to its end, and on to the first that has a number."""
    start, end = max(text.rfind("\\\\", 0, sign.place), 0), text.find("\\\\", last.place)
    while end >= 0 and _UNNUMBERED.search(text, max(text.rfind("\\\\", 0, end), 0), end):
        end = text.find("\\\\", end + 2)
    label = _LABEL.search(text, start, len(text) if end < 0 else end)
    line = display.line + text.count("\n", 0, sign.place)
    return Place(display.file, line, label[1] if label else display.label)


def links_in(parts: Sequence[Display | MissingInput], where: Sequence[Tokens]) -> list[Link]:
    chains, links = _Chains(where), list[Link]()
    for part in parts:
        check_time()
        if isinstance(part, Display):
            links += chains.links_of(part)
        else:
            links.append(Link(Place(part.file, part.line), f"\\input{{{part.name}}}", unread=part.reason))
    return links
