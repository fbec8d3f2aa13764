"""What words beside a table state, as in "k = 100 bits, target PUPE of 5 %". The names stay as written."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

_TEX = (
    (r"\\(?:(?:text|cell)?color|label|(?:eq|c|C)?ref|cite)\s*(?:\[[^]]*\])?\{[^{}]*\}", ""),
    (
        r"\\(?:SI|qty|num|tablenum)\s*(?:\[[^]]*\])?\s*\{([^{}]*)\}(?:\{((?:\\[a-zA-Z]+|dB|\\%| )*)\})?",
        r"\1 \2",
    ),
    (r"\\(?:si|unit)\s*(?:\[[^]]*\])?\s*\{([^{}]*)\}", r"\1"),
    (r"\\(?:decibel|dB)(?![a-zA-Z])", "dB"),
    (r"\\percent(?![a-zA-Z])|\\%", "%"),
    (r"\\(?:le|leq|leqslant)(?![a-zA-Z])|<=", "≤"),
    (r"\\(?:approx|triangleq|coloneqq)(?![a-zA-Z])|:=|==|≈", "="),
    (r"\\(?:times|cdot)(?![a-zA-Z])|·", "×"),
    (r"\\(?:text(?!backslash)\w*|math(?:rm|bf|it|default)|mbox|emph|ensuremath)\s*\{([^{}]*)\}", r"\1"),
    (r"\\(?:displaystyle|rm|bf|it)(?![a-zA-Z]) ?|\\[!()]|[$`]|\*\*(?![-0-9(])", ""),
    (r"\\[,;: ]|\\q?quad\b|~", " "),
    (r"\{(,|=|≤)\}|\\(_)", r"\1\2"),
)
_SUPERSCRIPT = re.compile("[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_TYPOGRAPHY = str.maketrans({"−": "-", "–": "-", "’": "'", "′": "'", "\u200b": None, "\ufeff": None})

_GROUPED = r"[1-9][0-9]{0,2}(?:[,' ][0-9]{3})+(?![0-9]|\.[0-9])"
_DIGITS = rf"(?:{_GROUPED}|(?<![0-9],)[0-9]+,[0-9]++(?![.,][0-9])|[0-9]*\.?[0-9]++)(?:[eE][-+]?[0-9]+)?"
_POWER = r"(?:(?:\^|\*\*)(?:[-+]?[0-9]+|[({][-+]?[0-9]+[)}]))?"
_NUMBER = rf"[-+]?{_DIGITS}{_POWER}(?: ?[×*x/] ?{_DIGITS}{_POWER})?(?: ?(?:%|percent\b))?"
_COUNTED = (
    r"(?:(?:real|complex)(?:-valued)? )?(?:(?:channel )?uses|degrees of freedom)"
    r"|(?:active )?(?:users|devices)|(?:\w+ )?(?:bits|antennas)|slots"
)
_ERROR = "(?:PUPE|target|error (?:rate|probability))"
_BETWEEN = rf", ?(?!{_NUMBER} ?[a-zA-Z])| ?(?::|\.\.+|-) ?|,? ?\.\.\.,? ?|,? (?:to|and|or) "
NUMBERS = rf"{_NUMBER}(?:(?:{_BETWEEN}){_NUMBER}){{0,50}}"
# As in "30000 real channel uses".
_COUNT = (
    rf"(?<![\w.^=≤:-])(?<![=≤:] )(?P<count>{NUMBERS})"
    rf"(?: (?P<what>{_COUNTED}|(?<=% ){_ERROR})\b|-bit (?=payload|message))"
)
_VERB = "is|are|was|were|been|equals?"
_LINK = f"{_VERB}|has|of|at|set|fixed|kept|chosen|taken|as|be|to|below|under|most|less|than"
# A relation, or only a space, and numbers. Whatever is glued to them goes with them, but 2^k is a formula.
_RELATION = (
    rf"(?:(?P<sign> ?[=≤<:] ?)|(?<=\S) (?P<link>(?:(?:{_LINK}) ){{0,5}})"
    rf"(?!{NUMBERS}(?: (?:{_COUNTED})\b|-bit|(?<=%) {_ERROR})))"
    rf"(?!2\^\{{?[kKB])[\[({{\"']?(?P<numbers>{NUMBERS})"
    rf"(?P<glued>(?!dB|bits?\b)[\w^]+| ?\+ ?[0-9]+| ?[×*]? ?[A-Z]\b(?! ?[=≤:_']))?"
)
# A word is no value if it is the next relation's name.
_WORD = r" ?[=:] ?[\"']?(?P<word>[A-Za-z][\w/-]*+(?::[\w.,:/-]*\w)?+)(?![^\s,;]* ?[=≤<]| (?:of )?[-+.0-9])"
_STATED = re.compile(f"{_COUNT}|{_RELATION}|{_WORD}")
_CLAUSE_END = re.compile(r"[,;|:\t\"]|\. |\((?![^()]*\))|\[(?![^][]*\])|\{(?![^{}]*\})|\\\\")
_UNITS = (
    "zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen "
    "seventeen eighteen nineteen"
)
_TENS = "twenty thirty forty fifty sixty seventy eighty ninety"
_NUMERALS = {word: at for at, word in enumerate(_UNITS.split())}
_NUMERALS |= {word: 10 * at for at, word in enumerate(_TENS.split(), 2)} | {"hundred": 100, "thousand": 1000}
_NUMERAL = rf"(?:{'|'.join(_NUMERALS)})\b"
_SYMBOL = r"[A-Za-z](?:_?\{?a\}?)?"


def _in_digits(spelled: re.Match[str]) -> str:
    thousands = rest = 0
    for value in (_NUMERALS[word] for word in re.findall(_NUMERAL, spelled[0].lower())):
        if value == 1000:
            thousands, rest = rest or 1, 0
        else:
            rest = (rest or 1) * value if value == 100 else rest + value
    return str(1000 * thousands + rest)


def _paired(tuples: re.Match[str]) -> str:
    names, values = (re.split(", ?| and ", tuples[at].strip("()")) for at in (1, 2))
    return "; ".join(map("{} = {}".format, names, values)) if len(names) == len(values) else tuples[0]


# Other ways to state a setting, each put as a name and a value.
_IDIOMS: tuple[tuple[str, str | Callable[[re.Match[str]], str]], ...] = (
    # Alone, "one" is mostly no number.
    (
        rf"(?i)\b(?!one\b(?![- ](?:{_NUMERAL}|per ?cent|in |bit|byte)))"
        rf"{_NUMERAL}(?:(?:[- ]|(?<=hundred) and ){_NUMERAL}){{0,6}}",
        _in_digits,
    ),
    (r"\bone(?= \w+ (?:in|out of) (?:a |every )?[0-9])", "1"),
    (
        r"(?<![.0-9])([0-9]+)(?: (?:error|message|packet|user)s?)? (?:in|out of) (?:a |every )?([0-9]+)\b",
        r"\1/\2",
    ),
    (r"(?<!\w)([\"'])([^\"'=:]{1,40})\1(?= ?[:=])", r", \2"),
    # max{P_MD, P_FA} ≤ 0.1
    (r"(?<!\S)[^\s=≤<]{0,30}MD\}*(?:,| and) ?[^\s=≤<]{0,20}FA[\\})]*(?= ?[=≤<])", "target"),
    # (k, n) = (100, 30000)
    (
        rf"(\([^()=]{{3,60}}\)|(?<![\w/]){_SYMBOL}(?:(?:, ?| and ){_SYMBOL}){{1,4}}) ?(?:=|are) ?"
        r"(\([^()=]{3,60}\)|[0-9.e]+(?:(?:, ?| and )[0-9.e]+){1,4})",
        _paired,
    ),
    (r"(?i)\b(host(?:name)?|node|machine|server)(?::| =)? [a-z][\w.-]*+(?! ?[=:])(?<=[0-9])", r"\1"),
    # results_k100_n30000
    (
        r"(?<![A-Za-z])([kn](?=_?[0-9]{2})|E?K_?a|ka)_?([1-9][0-9]*+)(?:(?=(?:[kn]|Ka)[0-9])|(?![^\W_]|\.[0-9]))",
        r"; \1 \2;",
    ),
    (r" ?(?:\\in|∈) ?\\?\{([0-9][^{}]*?)\\?\}", lambda members: " = " + re.sub(", ?", ", ", members[1])),
    # cfg.k = 100, cfg["k"] = 100
    (r"\b[A-Za-z]\w+(?:\.(?!(?:py|m):)|\[[\"'])([A-Za-z]\w*)(?:[\"']\])?(?= ?[:=])", r"; \1"),
    (r"\b([0-9]+)-user\b", r"\1 users"),
    (r"\b([0-9]+)[- ]bytes? (payload|message)", r"; payload = \1 bytes;"),
    (r"\blength-([0-9]+) (?=frame|block|code)", r"; n = \1;"),
    (r"(?i)(?<![^\W_])(eps|pupe|pe|target)_?0[.p]?([0-9]+)(?![^\W_])", r"; \1 0.\2;"),
    (r"(?<=[0-9] )b(?=/| per )", "bits"),
    (r"(?<=[0-9] )(real |complex )?c\.u\.", r"\1channel uses"),
    (r"(?<=[0-9] )(real |complex )?(?i:d\.?o\.?f\b)", r"\1channel uses"),
    (r"(?<=[0-9] )(real |complex )(?:dimensions|symbols)", r"\1channel uses"),
    (r"\bPois(?:s|son)? ?\(([0-9.]+)\)", r"; E_Ka = \1;"),
    (r"\bP(?:'|_?1) ?= ?P((?: ?/ ?[0-9]+)?)(?= ?(?:[,;.)]|$)| [a-z])", r"; power_fraction = 1\1"),
    (r"\bP(?:'|_?1) ?= ?([0-9.]+) ?[×*]? ?P\b", r"power_fraction = \1"),
    (r"(?i)\b(binary|gaussian) codebooks?\b", r"; codebook = \1;"),
)
LONGEST = 5000
Span = tuple[int, int]


@dataclass(frozen=True)
class Statement:
    # The words before the value. The name is their last few.
    words: tuple[str, ...]
    # Each as `parse_exact` reads it, if it is a number. A list or a range has several.
    values: tuple[str, ...]
    # The few words after it, which may be a unit.
    after: str
    # Whether only a space or a word such as "of" ties the value to the name.
    is_loose: bool
    text: str
    # Where its value stands in `prose_of` the words.
    span: Span
    # Whether a number follows that may continue it as a list, as in Ka = 3, 6 users.
    may_go_on: bool = False
    # Whether a verb ties it, so that the name may stand further back: "the payload in all runs was 100".
    has_verb: bool = False


def plain_text(text: str) -> str:
    """Text without TeX's markup, siunitx's commands and typographic signs."""
    if not text.isascii():
        text = _SUPERSCRIPT.sub(lambda power: "^" + power[0], text)
        text = unicodedata.normalize("NFKC", text).translate(_TYPOGRAPHY)
    for pattern, plain in _TEX:
        text = re.sub(pattern, plain, text)
    return " ".join(text.split())


def _exact(number: str) -> str:
    number = re.sub(_GROUPED, lambda grouped: re.sub("[^0-9]", "", grouped[0]), number)
    number = number.translate(str.maketrans("×x{},", "**().", " ")).replace("percent", "%")
    return number.replace("%", "/100")


def numbers_in(numbers: str) -> tuple[str, ...]:
    # The dash of a range is no sign.
    return tuple(map(_exact, re.findall(_NUMBER, re.sub(r"(?<=[0-9%]) ?-|\.\.+", ";", numbers))))


@lru_cache(maxsize=4096)
def prose_of(text: str) -> str:
    """Plain text, with each idiom put as a name and a value."""
    text = plain_text(text[:LONGEST])
    for idiom, plain in _IDIOMS:
        text = re.sub(idiom, plain, text)
    return text


@lru_cache(maxsize=4096)
def statements_in(text: str) -> tuple[Statement, ...]:
    text, found, start = prose_of(text), [], 0
    for match in _STATED.finditer(text):
        before = _CLAUSE_END.split(text[start : match.start()])[-1]
        start = match.end()
        after = " ".join(_CLAUSE_END.split(re.sub("[(\\[]", " ", text[start : start + 60]))[0].split()[:3])
        if match["count"]:
            words = (*before.split()[-2:], match["what"] or "bits")
            found.append(
                Statement(words, numbers_in(match["count"]), after, True, match[0], match.span("count"))
            )
            continue
        values = (match["word"],) if match["word"] else numbers_in(match["numbers"])
        span = match.start("word" if match["word"] else "numbers"), match.end()
        if match["glued"]:
            values = (match["numbers"] + match["glued"],)
        # In a chain such as a = b = 1, each name has the value.
        for name in re.split("[=≤<]", before):
            if words := tuple(name.split()):
                shown = " ".join(words[-3:]) + match[0]
                is_loose = not (match["sign"] or match["word"])
                may_go_on = bool(re.match(", ?[0-9]", text[start : start + 3]))
                has_verb = bool(re.search(rf"\b({_VERB})\b", match["link"] or ""))
                found.append(Statement(words, values, after, is_loose, shown, span, may_go_on, has_verb))
    return tuple(found)


_CONDITION = re.compile(
    r"(?:\s*[(\[,;]|\s+(?:for|at|with|when|@)\s|\s*@)[^(\[,;]*[=≤<] ?[-+.0-9][^)\]]*[)\]]?"
)


def _with_conditions(name: str) -> str:
    """The plain name, with a script's EbN0_at_pupe_005 written out."""
    return re.sub(
        r"[ _](?:for|at)[ _]([A-Za-z]+)[ _]?0[.p]?([0-9]+)", r" for \1 = 0.\2", plain_text(name[:LONGEST])
    )


def settings_part(name: str) -> str:
    """The conditions in a column's name, as in "Eb/N0 for PUPE = 0.05"."""
    return "; ".join(part.strip(" ,;()[]@") for part in _CONDITION.findall(_with_conditions(name)))


@lru_cache(maxsize=4096)
def name_part(name: str) -> str:
    """A column's name without its conditions."""
    return _CONDITION.sub("", _with_conditions(name)).strip()
