"""What the words around a display suggest. That can withhold a refutation, and never gives a verdict."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

_NEW_SCOPE = re.compile(
    r"\\((sub)*section|chapter|appendix)\b|\\end\{(IEEE)?proof\}"
    r"|\\begin\{(theorem|thm|lemma|lem|proposition|prop|corollary|cor|claim|fact|remark|example|definition)\*?\}"
)
_PARAGRAPH_END = re.compile(r"\n[ \t]*\n")
_INLINE = re.compile(r"\$([^$]*)\$")
# In the last clause before a display, these say that it is assumed or sought. So does a last word that
# makes the display part of a phrase.
_NOT_ASSERTED = re.compile(
    r"\b(if|iff|when(ever)?|provided|unless|until|whether|suppos\w*|assum\w*|such that|subject to|satisfying|"
    r"(that|which|to) satisf\w*|requir\w*|impos\w*|conditions?|constrain\w*|must|suffic\w*|equivalent\w*|"
    r"events?|ensur\w*|as long as|hypothes\w*|criteri\w*|region|regime|range|case|let|for which|reduces to|"
    r"becomes|rule|test|exactly|precisely|only)\b"
    r"|\b(for|where|with|at|under|while|once|until|in|on|needs?|wants?|demands?)( that)?\b(?=\W*$)",
    re.IGNORECASE,
)
_DENIED = re.compile(
    r"\b(contradict\w*|false|absurd|incorrect\w*|wrong\w*|erroneous\w*|tempting|not (true|hold)|fails?|"
    r"conjectur\w*|modulo|finite field|binary field|complex numbers?|matri(x|ces))\b",
    re.IGNORECASE,
)
# Anywhere in its sentence, these say that an equation holds at some points alone.
_SOLVED = re.compile(
    r"\b(solv\w*|solutions?|roots?|zeros?|vanish\w*|stationar\w*|equating|fixed.point|cho(o?se|ice)\w*|"
    r"set(ting)?|defin\w*|implicit\w*|determin\w*|unique\w*|optim\w*|m(ax|in)imi[sz]\w*|critical|KKT|"
    r"threshold|intersect\w*|cross\w*|obeys?|satisf\w*|balanc\w*|equilibrium|normali[sz]\w*|saddle\w*)\b",
    re.IGNORECASE,
)
_RESTRICTED = re.compile(
    r"\b(large|small|enough|sufficiently|asymptotic\w*|eventually|even|odd|high|low|some|exists?|approximat\w*)\b",
    re.IGNORECASE,
)
# With these, a value such as n = 100 may hold beyond its paragraph.
_THROUGHOUT = re.compile(
    r"throughout|henceforth|hereafter|from now|what follows|sequel|always|\bassum|\bnormali[sz]"
    r"|\b(fix(ed)?|let|set|take|consider)\b",
    re.IGNORECASE,
)
_OF_EQUALITY = re.compile(
    r"\b(equality|tight|attain\w*|achiev\w*|vanish\w*|example|instance)\b", re.IGNORECASE
)
_RELATES = re.compile(r"[<>]|\\(in|[lg]eq?|[lg]eq(q|slant)|neq?|[lg]t|ll|gg|approx)(?![A-Za-z])|[≤≥≠∈]")
_EQUATES = re.compile(r"=|\\(triangleq|coloneqq?|eqqcolon|equiv)")
_VALUE = re.compile(r"(\\[A-Za-z]+|[A-Za-z])(_(\{.*\}|\\?\w+))?'*=[^A-Za-z]*")
_RANGES = {
    r"(?<!non-)\bpositive": "{} > 0",
    r"\bnon-?negative": r"{} \ge 0",
    r"(?<!non-)\bnegative": "{} < 0",
    r"\b(integer|natural number|number of)": r"{} \in \mathbb{{Z}}",
    r"\b(probabilit|fraction|unit interval)": r"0 \le {} \le 1",
}
# Words that restrict a name, or tie names together, in a way that is not read.
_TIES = re.compile(
    r"\b(sums?|adds?|product|ratio|quotient|difference|complement\w*|conjugate|reciprocal|inverse|twice|"
    r"double|half|times|square[sd]?|roots?|equals?|same|coincide|exceeds?|(larger|smaller|greater|less|more) "
    r"than|at (least|most)|between|even|odd|prime|binary|unit|zero|one|multiple|divi\w+|proportional|"
    r"related|satisf\w*|solves?|solution|depends?|function of)\b",
    re.IGNORECASE,
)
_PREDICATE = re.compile(r"\$([^$]*)\$\s+(?:is|are|be|denotes?)\s([^$,;]*)")
# Phrases that tie two formulas: "q is the dual of p", "q for 1/p", "of the n users, k", "p and q are dual".
# Neither "n is the length and P the power" nor "p and q are positive" does.
_PAIRINGS = [
    re.compile(each.replace("@", r"\$([^$]*)\$"), re.IGNORECASE)
    for each in (
        r"@\s+(?:is|be|denotes?|stands? for)\s(?:(?!\band\b)[^$,;])*@",
        r"@\s+(?:for|by|as|(?:out )?of(?: the)?|among(?: the)?)\s+@",
        r"\b(?:of|among) the\s+@\s+\w+,\s+@",
        r"@\s+and\s+@\s+(?:are|be)\s++"
        r"(?!two|any|arbitrary|real|positive|non-?negative|integers|numbers|constants|given|fixed|the\b)",
    )
]
# A relation typed with no dollar signs.
_UNMARKED = re.compile(r"(?<!\S)[A-Za-z] [=<>] [\w/^()+-]+(?: [-+/] [\w/^()]+)*")


def _sentences(text: str) -> list[str]:
    return [
        each
        for paragraph in _PARAGRAPH_END.split(text)
        for each in re.split(r"\.(?=\s+[A-Z\\]|\s*$)", paragraph)
    ]


def _words(text: str) -> str:
    return re.sub(r"\\(label|ref|eqref|cite\w*|begin|end)\{[^}]*\}|\$[^$]*\$", " ", text)


def _found(pattern: re.Pattern[str], text: str) -> str:
    found = pattern.search(text)
    return f"the text says '{found[0].lower()}'" if found else ""


class Statement(NamedTuple):
    """A relation; or a sentence, with the formulas that its words say something of."""

    text: str
    formulas: tuple[str, ...] = ()


@dataclass(frozen=True)
class Hints:
    # Each is a reason, or is empty.
    denied: str = ""
    not_asserted: str = ""
    solved: str = ""
    restricted: str = ""
    # Whether it follows "where" or the like, and so may speak of an earlier display.
    explains: bool = False
    # What its own paragraph states; and what the prose around it states that may hold anywhere.
    close: Sequence[Statement] = ()
    lasting: Sequence[Statement] = ()


def hints_of(before: str, display: str, after: str) -> Hints:
    scope = _NEW_SCOPE.sub("\0", before).split("\0")[-1]
    paragraph = _sentences(_PARAGRAPH_END.split(scope.rstrip())[-1])
    lead = paragraph[-1] or "".join(paragraph[-2:])
    ends_sentence = display.endswith(".") or re.match(r"\s*(\\end\{\w+\}\s*)*[A-Z][a-z]", after)
    tail = "" if ends_sentence else _sentences(_NEW_SCOPE.sub("\n\n", after))[0]
    remarks = " ".join(found[0] for found in _INLINE.finditer(display))
    close = [each for part in (*paragraph, tail, remarks) for each in _statements(part, is_close=True)]
    around = [*reversed(_sentences(before)), *_sentences(after)]
    lead, tail = _words(lead), _words(tail)
    clause = re.split(r"\bthen\b|\bwe (?:have|get|obtain|find)\b|[,;](?!\s*(?:i\.e|that is|namely|$))", lead)[
        -1
    ]
    return Hints(
        _found(_DENIED, lead + tail),
        _found(_NOT_ASSERTED, clause),
        _found(_SOLVED, lead + tail),
        _found(_RESTRICTED, lead + tail),
        bool(re.search(r"\b(where|here|with|recall)\b", lead, re.IGNORECASE)),
        close[::-1],
        [each for part in around for each in _statements(part, is_close=False)],
    )


def _statements(sentence: str, *, is_close: bool) -> Iterator[Statement]:
    words = _words(sentence)
    formulas = _INLINE.findall(sentence) + _UNMARKED.findall(words)
    for each in formulas:
        # As in n = 100, and unlike in p + q = 1.
        is_numeric = bool(_VALUE.fullmatch(re.sub(r"\\[dt]?frac|\s", "", each)))
        # The x = 1 at which equality holds is no condition.
        is_instance = is_numeric and bool(
            _OF_EQUALITY.search(words) or not (is_close or _THROUGHOUT.search(words))
        )
        if _RELATES.search(each) or (_EQUATES.search(each) and not is_instance):
            yield Statement(each)
    bare = tuple(each for each in formulas if not _RELATES.search(each) and not _EQUATES.search(each))
    for pattern, relation in _RANGES.items():
        if re.search(pattern, words):
            yield from (Statement(relation.format(name)) for each in bare for name in each.split(","))
    if bare and _TIES.search(words):
        yield Statement(sentence, bare)
    for found in _PREDICATE.finditer(sentence):
        if found[1] in bare and _TIES.search(found[2]):
            yield Statement(found[0], (found[1],))
    for found in (each for pattern in _PAIRINGS for each in pattern.finditer(sentence)):
        if found[1] in bare and found[2] in bare:
            yield Statement(found[0], found.groups())
