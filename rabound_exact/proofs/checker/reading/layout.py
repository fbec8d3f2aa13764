"""Which tokens of a display are chains of relations, which are their conditions, and which are remarks."""

import re
from dataclasses import dataclass, field

from rabound_exact.proofs.checker.reading import library
from rabound_exact.proofs.checker.reading.latex import VAGUE
from rabound_exact.proofs.checker.reading.tokens import (
    KINDS,
    LETTERS,
    NAME,
    RELATIONS,
    REMARK,
    SIGN,
    Token,
    Tokens,
    depths,
    split,
)

LINKS = (*RELATIONS, ":=", "=:", "->", *VAGUE)
_ROW, _COLUMN, _GAP = r"\\", "&", r"\quad"
_SPACING = (_ROW, _COLUMN, _GAP)
_OPENING_CONDITIONS = ("where", "for")
_SEPARATORS = (*_SPACING, *_OPENING_CONDITIONS, ",", ";", ".", "and", "=>")
_MOST_BRACKETED = 100
_OPERATORS = ("+", "-", "*", "/")
_REASON = r"\(?(by|from|using|see|cf|since|because|bits?|nats?)\b"
_JUSTIFICATION = re.compile(rf"{_REASON}|\(?[A-Z][\w'’ -]*\)?$|\(\w{{1,3}}\)$|[.,;:]*$")
_ASIDE = re.compile(rf"{_REASON}|\([^()]*[A-Za-z]{3}.*\)$|\(\w\)$|[.,;:]*$")


@dataclass
class Chain:
    tokens: list[Token]
    conditions: list[Token] = field(default_factory=list)
    # What stands with it and may qualify it, so that it must not be called false.
    doubts: list[str] = field(default_factory=list)


def _outer(tokens: Tokens) -> list[str]:
    return [token.text for token, depth in zip(tokens, depths(tokens), strict=True) if depth == 0]


def _has_link(tokens: Tokens) -> bool:
    return any(text in LINKS for text in _outer(tokens))


def _is_one_name(tokens: Tokens) -> bool:
    kept = [each for each in tokens if each.text not in ("|", r"\lvert", r"\rvert")]
    return len(kept) == 1 and kept[0].kind in (NAME, LETTERS)


def _is_assignment(tokens: Tokens) -> bool:
    outer = _outer(tokens)
    if outer[1:3] == ["(", ")"] and outer[0] not in library.STANDARD:
        del outer[1:3]
    return len(outer) > 1 and tokens[0].kind in (NAME, LETTERS) and outer[1] in ("=", ":=")


def _unbracketed(tokens: list[Token]) -> list[Token]:
    return tokens[1:-1] if _outer(tokens) == ["(", ")"] else tokens


def _has_function(tokens: Tokens) -> bool:
    """A condition seldom has one."""
    return any(
        re.fullmatch(r"\\?(log|ln|exp|sinh?|cosh?|tanh|erfc?|e|∑|∏|∫|lim|binom)", each.text)
        for each in tokens
    )


def _is_condition(tokens: Tokens) -> bool:
    """Such as 0 < p < 1, n in 1..oo, the k = 1 of k = 1, ..., n, or the x of x, y > 0."""
    if any(text in ("in", *KINDS) for text in _outer(tokens)):
        return True
    texts = [each.text for each in tokens]
    sides = filter(_is_one_name, split(tokens, (*RELATIONS, ",")))
    return not _has_function(tokens) and any(texts.count(side[len(side) // 2].text) == 1 for side in sides)


def _is_set_off(tokens: Tokens, place: int) -> bool:
    """Whether it is a remark that is no part of the formula. Other upright text may be a factor."""
    if tokens[place].kind != REMARK:
        return False
    beside = tokens[max(place - 1, 0) : place + 2]
    is_apart = all(each.kind == REMARK or each.text in _SEPARATORS for each in beside)
    return is_apart or bool(_ASIDE.match(tokens[place].text))


def _segments(tokens: Tokens) -> list[tuple[list[Token], list[Token]]]:
    """Each with the separators before it. Spacing inside brackets or beside a relation is none."""
    found: list[tuple[list[Token], list[Token]]] = [([], [])]
    is_matrix = False
    for place, (token, depth) in enumerate(zip(tokens, depths(tokens), strict=True)):
        is_matrix = token.text == r"\begin" or (is_matrix and token.text != r"\end")
        if depth == 0 and (token.text in _SEPARATORS or _is_set_off(tokens, place)):
            if found[-1][1]:
                found.append(([], []))
            found[-1][0].append(token)
        elif token.text not in _SPACING or (is_matrix and token.text != _GAP):
            found[-1][1].append(token)
    joined = found[:1]
    for before, body in found[1:]:
        marks = {each.text for each in before}
        after_link = joined[-1][1][-1].text in (*LINKS, *_OPERATORS, "as")
        before_link = bool(body) and body[0].text in (*LINKS, "as") and _ROW not in marks
        if (marks <= {*_SPACING} and (after_link or before_link)) or (body and body[0].text == "as"):
            joined[-1][1].extend(body)
        else:
            joined.append((before, body))
    return joined


class _Layout:
    def __init__(self) -> None:
        self.chains: list[Chain] = []
        self._is_in_conditions = False
        self._doubts: list[str] = []

    def add(self, before: list[Token], body: list[Token]) -> None:
        marks = [each.text for each in before]
        for place, remark in enumerate(before):
            if remark.kind != REMARK or _JUSTIFICATION.match(remark.text):
                continue
            self._doubts.append(f"it stands with the words {remark.text!r}")
            if body and _ROW not in marks[place:]:
                # Words such as `or` and `unless` change what follows them, so that is not read.
                body = [remark, *body]
        if "=>" in marks:
            self._doubts.append("it is part of an implication")
        if _ROW in marks and not any(each in marks for each in _OPENING_CONDITIONS):
            self._is_in_conditions = False
        if body and not self.chains:
            self._is_in_conditions = marks[-1:] == ["for"]
            self.chains.append(Chain([], body) if self._is_in_conditions else Chain(body))
        elif body:
            self._place(marks, body)

    def finished(self) -> list[Chain]:
        for chain in self.chains:
            chain.doubts += self._doubts
        return self.chains

    def _place(self, marks: list[str], body: list[Token]) -> None:
        chain, inner = self.chains[-1], _unbracketed(body)
        if not chain.tokens and not _is_condition(body):
            chain.tokens, self._is_in_conditions = body, False
        elif self._continues(marks, body):
            chain.tokens += body
        elif "->" in _outer(chain.tokens) and "->" in _outer(inner) and _ROW not in marks:
            chain.tokens += [body[0]._replace(kind=SIGN, text="as"), *inner]
        elif self._is_condition(marks, inner):
            comma = [body[0]._replace(kind=SIGN, text=",")] if chain.conditions else []
            chain.conditions += [*comma, *inner]
            self._is_in_conditions = True
        elif _has_link(body):
            self._begin(marks, body)
        elif _ROW in marks and set(marks) <= {*_SPACING}:
            chain.tokens += body
            self._doubts.append("a row that begins with no sign is taken for a factor")
        elif not (inner is not body and len(inner) == 1):
            self.chains.append(Chain(body))
            self._doubts.append(f"it stands with {body[0].near!r}")

    def _begin(self, marks: list[str], body: list[Token]) -> None:
        last = self.chains[-1]
        if ";" in marks and _is_assignment(last.tokens):
            # A program assigns first, and then claims.
            comma = [body[0]._replace(kind=SIGN, text=",")] if last.conditions else []
            self.chains[-1] = Chain(body, [*last.conditions, *comma, *last.tokens])
            return
        if not {_ROW, _COLUMN, "and", "=>"} & set(marks) and not _has_function(body):
            self._doubts.append("of two relations in one row, the second may be a condition of the first")
        self.chains.append(Chain(body))

    def _continues(self, marks: list[str], body: list[Token]) -> bool:
        if body[0].text in LINKS:
            return "=>" not in marks
        if self._is_in_conditions or not set(marks) <= {*_SPACING}:
            return False
        if not _has_link(self.chains[-1].tokens):
            return True
        if body[0].text == "-" and _has_link(body):
            return _ROW in marks and marks[-1] != _ROW
        return body[0].text in _OPERATORS

    def _is_condition(self, marks: list[str], body: Tokens) -> bool:
        if self._is_in_conditions or any(each in marks for each in _OPENING_CONDITIONS):
            return True
        is_like = "=" in _outer(body) and (_COLUMN in marks or _is_assignment(self.chains[-1].tokens))
        return not {_ROW, ";", "and", "=>"} & set(marks) and not is_like and _is_condition(body)


def chains_in(tokens: Tokens) -> list[Chain]:
    layout = _Layout()
    for before, body in _segments(tokens):
        layout.add(before, body)
    return layout.finished()


def conditions_in(tokens: Tokens) -> list[Token]:
    """With one comma wherever they are separated."""
    found: list[Token] = []
    for before, body in _segments(tokens):
        found += [each for each in before if each.kind == REMARK]
        if found and body:
            found.append(before[0]._replace(kind=SIGN, text=","))
        inner = _unbracketed(body)
        found += body if inner is body or len(inner) > _MOST_BRACKETED else conditions_in(inner)
    return found
