"""The keys of pgfplots and TikZ: each is applied, is known to change no number or legend, or is refused."""

import math
import re
from collections import ChainMap
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

from rabound_exact.errors import InputError
from rabound_exact.tables.keys import any_of
from rabound_exact.tables.macros import Macros
from rabound_exact.tables.numbers import number_in
from rabound_exact.tables.tex import items_of, split_outside_braces, unbraced

# Where keys are given. Those of a "picture", which includes an axis, move everything alike.
Place = Literal["picture", "plot", "table"]

_APPLIED = any_of(r"""
    [xy]label|title|[xy] unit|[xy]mode|legend entries|forget plot|restrict [xy] to domain|[xy]tick(labels?)?|
    table/([xy]( index| expr)?|(col|row) sep|header|skip first n)""")
_APPEARANCE = any_of(r"""
    colou?r|draw|fill|text|(draw |fill |text )?opacity|pattern( color)?|shade|(top|bottom|left|right) color|
    line (width|cap|join)|((very|ultra) )?(thin|thick)|semithick|solid|double( distance)?|rounded corners|
    ((densely|loosely) )?(dashed|dotted|dash ?dot(ted)?|dash ?dot ?dot(ted)?)|dash( pattern| phase)?|
    ([<|o*]|[lL]atex'?|[sS]tealth'?)*-([>|o*]|[lL]atex'?|[sS]tealth'?)*|>|arrows|shorten [<>]|
    font|node font|align|anchor|(inner|outer) [xy]?sep|
    mark( (size|options|repeat|phase|indices|color|layer))?|(no|only) mark(er)?s|text mark|mark list fill|
    smooth|tension|sharp plot|const plot( mark \w+)?|jump mark \w+|[xy]comb|[xy]bar|bar (width|shift)|
    name( path( global)?)?|alias|on layer|set layers\*?|layers/.*|
    (area|line|empty|reverse|transpose|[xy]bar) legend|
    legend (pos|columns|cell align|plot pos|to name|to label|reversed|transposed|image code)|
    (\w+ )*(\w*label|\w*tick|grid|legend|title|line|mark|node|coords?|bar|post|area|background) style|
    (label|title) shift|hide obscured [xy] ticks|tick(label)?pos|update limits|
    disabledatascaling|[xy] post scale|
    typeset ticklabels with strut|(area|bar) cycle list|bar shift auto|(index|color) of colormap|cell picture|
    lua backend|trig format( plots)?|decorate|decoration|(pre|post)action|text (width|height|depth)|framed|
    nodes near coords\*?( \w+)*|point meta( \w+)?|scatter( src)?|scatter/.*|visualization depends on|
    error bars/.*|[xy] (dir|explicit( relative)?)|error mark( options)?|number format/.*|
    (y )?domain|samples( at| y)?|variable|each nth point|unbounded coords|filter discard warning|empty line|
    ([xyz]|extra [xy] |(minor|major) ([xy] ?)?)?(tick|grid)s?( (?!scale label)\w+)*|
    [xyz]?(major|minor)(grids|ticks)|[xy]tick(min|max|ten)|[xy]?ticklabel (pos|shift|anchor)|subtickwidth|
    tickwidth|try min ticks( log)?|max space between ticks|log ticks with fixed point|log basis [xy]|
    log (origin( [xy])?|identify minor tick positions)|scaled ([xy] )?ticks|extra [xy] tick labels?|
    [xyz](min|max)|enlarge ?([xyz] )?limits|width|height|scale (only axis|mode)|clip( \w+)*|view|zlabel|
    [xy]label (near ticks|absolute|shift)|
    axis( [xy])? (lines?\*?( \w+)?|discontinuity)|hide( [xy])? axis|
    axis (on top|equal( image)?|background)|separate axis lines|unit vector ratio\*?|
    use units|unit markings|
    compat(/.*)?|colormap.*|colorbar.*|cycle list (name|shift)|cycle list/[\w-]+|group/.*|tiny|small|
    footnotesize|normalsize|baseline|trim( axis)? (left|right)|remember picture|overlay|node distance|
    spy using \w+|connect spies|external/.*|use as bounding box|transform shape""")
# The keys whose code only draws something that is no curve.
_HOOKS = any_of(
    r"legend image code|log number format \w+|(scatter|error bars|layers|colormap|number format)/.*"
)
_MOVES = any_of(r"[xy]?(scale|shift)|rotate|[xy]|at|(left|right|above|below)( of)?")
_OF_TABLES = any_of(r"""
    table/(meta( index| expr)?|[xy] error( plus| minus)?( index| expr)?|trim cells|read completely|format|
    (string|numeric) type|precision|fixed( zerofill)?|sci( zerofill)?|column (name|type)|columns|font)""")
_COLOUR = any_of(r"""
    red|green|blue|cyan|magenta|yellow|black|white|(dark|light)?gr[ae]y|brown|lime|olive|orange|pink|purple|
    teal|violet|none|
    ([A-Z][a-z]+)*(Red|Green|Blue|Cyan|Magenta|Yellow|Black|White|Gr[ae]y|Brown|Orange|Pink|Purple|
    Violet|Orchid|Turquoise|Salmon|Sienna|Goldenrod)[1-4]?|Apricot|Aquamarine|Bittersweet|Cerulean|Dandelion|
    Emerald|Fuchsia|Lavender|Mahogany|Maroon|Melon|Mulberry|Peach|Periwinkle|Plum|Rhodamine|Sepia|Tan|Thistle|
    WildStrawberry|Navy|Crimson|Gold|Indigo|Coral|Olive|Teal|[\w-]+![0-9.]+(!.*)?""")
# pgfplots runs a style of such a name by itself. These are for what surrounds the curves.
_OF_DECORATION = re.compile(r"label|tick|legend|title|mark|node|pin|line$|grid|colorbar|error bar")
_TEXT = re.compile(
    r"title|[xyz]?label|pin|node contents|nodes near coords\*?|text mark|extra [xy] tick labels?"
)
_STYLE = re.compile(r"(append |prefix |add )?style( args| 2 args| n args)?")
_DEEPEST, _MOST_KEYS = 30, 200_000


@dataclass(frozen=True)
class Options:
    applied: dict[str, str] = field(default_factory=dict)
    refused: tuple[str, ...] = ()
    # The text that harmless keys put in the picture.
    words: tuple[str, ...] = ()

    def __or__(self, later: "Options") -> "Options":
        return Options(self.applied | later.applied, self.refused + later.refused, self.words + later.words)

    def __bool__(self) -> bool:
        return bool(self.applied or self.refused)

    def get(self, key: str, default: str = "") -> str:
        return self.applied.get(key, default)

    @property
    def forgets(self) -> bool:
        return self.get("forget plot", "false") != "false"


class Keys:
    """Resolves lists of keys, with the styles and colours that the document has defined so far."""

    def __init__(self, macros: Macros) -> None:
        self._macros = macros
        # A style that is None was changed where it is not certain that the change holds.
        self.styles: ChainMap[str, str | None] = ChainMap()
        self.colours: set[str] = set()
        self._count = 0

    def resolve(self, text: str, place: Place, depth: int = 0) -> Options:
        options, folder = Options(), "table/" if place == "table" else ""
        for item in split_outside_braces(text, ","):
            self._count += 1
            if depth > _DEEPEST or self._count > _MOST_KEYS:
                raise InputError("a style calls itself, or there are too many keys")
            written, *values = split_outside_braces(item, "=")
            if "\\" in written and (expanded := self._macros.expand(item)) != item:
                options |= self.resolve(expanded, place, depth + 1)
                continue
            written = " ".join(written.split())
            key, _, handler = re.sub(r"^/?(pgfplots|tikz|pgf)/(?=[^.])", "", written).partition("/.")
            if handler == "cd":
                folder = "" if re.fullmatch("/?(pgfplots|tikz|pgf)", key) else f"{key}/"
            elif key:
                key = key if written.startswith("/") or key.startswith(folder) else folder + key
                options |= self._key(key, handler, unbraced("=".join(values)), place, depth)
        return options

    def style(self, name: str, place: Place, argument: str = "", depth: int = 0) -> Options:
        """What a style does; nothing if the document does not define it."""
        if (body := self.styles.get(name, "")) is None:
            return Options(refused=(name,))
        return self.resolve(
            body.replace("#1", argument or self.styles.get(f"{name}/.default") or ""), place, depth + 1
        )

    def _key(self, key: str, handler: str, value: str, place: Place, depth: int) -> Options:
        refused = Options(refused=(key.removeprefix("table/"),))
        if handler == "default":
            self.styles[f"{key}/.default"] = value
        elif _STYLE.fullmatch(handler):
            return refused if self._define(key, handler, value, depth) else Options()
        elif handler:
            return Options() if _HOOKS.fullmatch(key) else refused
        elif style := next((name for name in (key, key.removeprefix("table/")) if name in self.styles), None):
            return self.style(style, place, value, depth)
        elif _APPLIED.fullmatch(key):
            # pgfplots expands a legend only when it draws it.
            return Options({key: value if key == "legend entries" else self._macros.expand(value)})
        elif not self._is_harmless(key, value, place, depth):
            return refused
        return Options(words=tuple(map(self._macros.expand, _texts_in(f"{key}={{{value}}}"))))

    def _define(self, name: str, handler: str, body: str, depth: int) -> bool:
        """Keep a style. True if pgfplots runs it by itself, to an effect that is not applied here."""
        if handler.endswith((" n args", "style args")):
            body = unbraced(body[body.find("}") + 1 :])
        before = self.styles.get(name, "") if handler.startswith(("append", "prefix", "add")) else ""
        parts = (body, before) if handler.startswith("prefix") else (before, body)
        self.styles[name] = None if before is None else ",".join(map(str, parts))
        if not name.startswith(("every ", "group/every ", "group/plot ")):
            return bool(re.fullmatch("([xyz]|pre) filter|[xyz] coord( inv)? trafo|filter point", name))
        if name in ("every axis", "every axis plot") or _OF_DECORATION.search(name):
            return False
        return bool(self.resolve(body, "picture" if name == "every picture" else "plot", depth + 1))

    def _is_harmless(self, key: str, value: str, place: Place, depth: int) -> bool:
        if re.fullmatch(r"cycle (multi(index\*?)? )?list", key):
            return self.is_plain_cycle(value, depth)
        if key == "group style":
            return not self.resolve(f"group/.cd,{value}", place, depth + 1)
        if key.startswith("scaled ") and value.startswith("manual"):
            return bool(re.fullmatch(r"manual:\{\}\{\\pgfmathparse\{#1\}\}", value))
        if _MOVES.fullmatch(key):
            return place == "picture"
        is_colour = key in self.colours or _COLOUR.fullmatch(key)
        return bool(is_colour or _OF_TABLES.fullmatch(key) or _APPEARANCE.fullmatch(key))

    def is_plain_cycle(self, text: str, depth: int = 0) -> bool:
        """Whether a list of the plots' default styles changes only their look."""
        entries = (entry for part in text.split("\\nextlist") for entry in items_of(part))
        return not any(self.resolve(entry, "plot", depth + 1) for entry in entries)


def _texts_in(keys: str, depth: int = 0) -> Iterator[str]:
    """The values of the keys that hold text, however deep in styles they are."""
    for item in split_outside_braces(keys, ",") if depth < _DEEPEST else ():
        key, _, value = item.partition("=")
        if _TEXT.fullmatch(key.strip()):
            yield unbraced(value)
        elif "=" in value:
            yield from _texts_in(unbraced(value), depth + 1)


def relabelled(options: Options) -> str | None:
    """The key, if the ticks of an axis show other numbers than they stand at."""
    for axis in "xy":
        pattern = re.sub(
            r"\[[^]]*\]|\\(pgfmathprintnumber|[a-z]*size|small|tiny|empty)|[${} ]",
            "",
            options.get(f"{axis}ticklabel"),
        )
        if pattern not in ("", "\\tick", "\\axisdefaultticklabel", "\\axisdefaultticklabellog"):
            return f"{axis}ticklabel"
        ticks = _ticks(options.get(f"{axis}tick"))
        for at, label in enumerate(items_of(options.get(f"{axis}ticklabels"))):
            if label.strip("$ ") in ("", "\\empty", "~"):
                continue
            if at >= len(ticks) or not math.isclose(
                number_in(label), ticks[at], rel_tol=5e-3, abs_tol=1e-300
            ):
                return f"{axis}ticklabels"
    return None


def _ticks(text: str) -> list[float]:
    """A list, in which 0,50,...,200 goes on in the same steps."""
    ticks: list[float] = []
    items = items_of(text)
    for at, item in enumerate(items):
        if item != "..." or not ticks or at + 1 == len(items):
            ticks.append(number_in(item))
            continue
        step = ticks[-1] - ticks[-2] if len(ticks) > 1 else 1
        while step > 0 and ticks[-1] + 1.5 * step < number_in(items[at + 1]) and len(ticks) < 1000:
            ticks.append(ticks[-1] + step)
    return ticks
