"""What the words around a display suggest. That can withhold a refutation, and never gives a verdict."""

import re
from dataclasses import dataclass, field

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
_THROUGHOUT = re.compile(
    r"throughout|henceforth|hereafter|from now|what follows|sequel|always|\bassum", re.IGNORECASE
)
_OF_EQUALITY = re.compile(
    r"\b(equality|tight|attain\w*|achiev\w*|vanish\w*|example|instance)\b", re.IGNORECASE
)
_RELATES = re.compile(r"[<>]|\\(in|[lg]eq?|[lg]eqslant|neq?)(?![A-Za-z])")
_EQUATES = re.compile(r"=|\\(triangleq|coloneqq)")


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


@dataclass(frozen=True)
class Hints:
    """Each is a reason, or is empty."""

    denied: str
    not_asserted: str
    solved: str
    restricted: str
    # Inline relations that may be its conditions, the nearest first.
    nearby: list[str]


@dataclass
class Context:
    """Follows the document, display by display."""

    _throughout: list[str] = field(default_factory=list)
    _in_scope: list[str] = field(default_factory=list)

    def add(self, relation: str) -> None:
        """A displayed relation, which later ones may assume."""
        self._in_scope.append(relation)

    def hints(self, before: str, display: str, after: str) -> Hints:
        *earlier, scope = _NEW_SCOPE.sub("\0", before).split("\0")
        if earlier:
            self._in_scope = []
        for sentence in _sentences(before):
            relations = _relations(sentence, numbers=False)
            is_general = _THROUGHOUT.search(sentence)
            self._throughout += [each for each in relations if is_general or not _RELATES.search(each)]
        self._in_scope += [each for part in _sentences(scope) for each in _relations(part, numbers=False)]
        paragraph = _sentences(_PARAGRAPH_END.split(scope.rstrip())[-1])
        lead = paragraph[-1] or "".join(paragraph[-2:])
        ends_sentence = display.endswith(".") or re.match(r"\s*(\\end\{\w+\}\s*)*[A-Z][a-z]", after)
        tail = "" if ends_sentence else _sentences(_NEW_SCOPE.sub("\n\n", after))[0]
        close = [each for part in (*paragraph, tail, display) for each in _relations(part, numbers=True)]
        lead, tail = _words(lead), _words(tail)
        clause = re.split(
            r"\bthen\b|\bwe (?:have|get|obtain|find)\b|[,;](?!\s*(?:i\.e|that is|namely|$))", lead
        )[-1]
        return Hints(
            _found(_DENIED, lead + tail),
            _found(_NOT_ASSERTED, clause),
            _found(_SOLVED, lead + tail),
            _found(_RESTRICTED, lead + tail),
            list(dict.fromkeys(reversed([*self._throughout, *self._in_scope, *close]))),
        )


def _relations(sentence: str, *, numbers: bool) -> list[str]:
    """With `numbers`, also such as n = 100, which holds only close by."""
    found = []
    for each in _INLINE.findall(sentence):
        is_numeric = not re.search("[A-Za-z]", re.sub(r"\\[dt]?frac", "", each.rpartition("=")[2]))
        is_set = _EQUATES.search(each) and not _OF_EQUALITY.search(sentence) and (numbers or not is_numeric)
        if _RELATES.search(each) or is_set:
            found.append(each)
    return found
