"""Tables as programs print them for people: MATLAB, pandas, NumPy, Markdown and LaTeX.

Each step turns lines into plainer lines. Lines keep their numbers, so those that go become empty.
"""

import re
from decimal import Decimal
from itertools import pairwise

from rabound_exact.deadline import check_time, paced
from rabound_exact.errors import InputError
from rabound_exact.tables.numbers import is_number
from rabound_exact.tables.table import Remark, Request
from rabound_exact.tables.tabular import tabular_rows

_SNIFFED = 50_000
_RULED = re.compile(r"^[ \t]*+\|? *+:?-++:? *+(\| *+:?-++:? *+)+\|?[ \t]*+$", re.MULTILINE)
_BOX_SIDES = str.maketrans(dict.fromkeys("│┃║┆", "|"))
_BOX_RULE = re.compile(r"[\s|─-╿]*")
_NOISE = re.compile(r"\s*(>>.*|\w+ =|\d+[×x]\d+ (table|cell array)|_+(\s+_+)*|\[\d+ rows x \d+ columns\])\s*")
# MATLAB shows a variable's one number below its name.
_SCALAR = re.compile(r"^(?!ans\b)(\w+) =\s*\n +([-+.0-9e]+) *\n(?!\s*[-+.0-9]+\s*$)", re.MULTILINE)
_MATLAB_BLOCK = re.compile(r"\s*Columns? \d+( (through|and) \d+)?:?\s*")
_MATLAB_SCALE = re.compile(r"\s*(?:1\.0+e([-+]\d{1,3}) \*|Common scale factor is 1\.?0*e([-+]\d{1,3}))\s*")
_MATLAB_CELL = re.compile(r"\{\[\s*([^][{}]*?)\s*\]\}|\{(['\"])([^{}]*?)\2\s*\}")
_SERIES = re.compile(r"\nName: (.+?), (Length: \d+, )?dtype: \w+\s*$")
_WORDS = re.compile(r'"[^"]*"|\S+(?: [(\[]\w+[)\]])?')
_CUT = re.compile(r"(?<!\S)(\.\.\.|…|⋮)(?!\S)|^\s*(:\s+)+:\s*$")
# As in "Starting the parallel pool ...".
_PROGRESS = re.compile(r"\W*[A-Za-z]\S*( [^\s.]\S*){2,} (\.\.\.|…)\s*")


def plain_lines(text: str, request: Request) -> tuple[list[str], str | None, list[Remark]]:
    """The lines, their separator if the way of printing settles it, and the prose around the table."""
    start = text[:_SNIFFED]
    if re.search(r"\\begin\{(tabular|longtable|array)", start):
        rows, remarks = tabular_rows(text)
        return list(map(tabbed_line, rows)), "\t", remarks
    if _RULED.search(start):
        written = text.split("\n")
        plain = _from_markdown(written)
        prose = [Remark(line).at(at + 1) for at, line in enumerate(written) if line.strip() and not plain[at]]
        return plain, "\t", prose
    typed = enumerate(text.split("\n") if ">>" in text else (), 1)
    commands = [Remark(line.lstrip("> ")).at(number) for number, line in typed if line.lstrip()[:2] == ">>"]
    echoes = [
        Remark(f"{shown[1]} = {shown[2]}").at(start.count("\n", 0, shown.start()) + 1)
        for shown in _SCALAR.finditer(start)
    ]
    return *_from_display(text, request), commands + echoes


def _from_display(text: str, request: Request) -> tuple[list[str], str | None]:
    start = text[:_SNIFFED]
    if "│" in start:
        text = text.translate(_BOX_SIDES)
        return ["" if _BOX_RULE.fullmatch(line) else line for line in paced(text.split("\n"))], "|"
    if re.match(r"\s*(array\()?\[\[", start):
        return re.sub(r"array\(|,?\s*dtype=\w+|[][(),]", " ", _unwrapped_rows(text)).split("\n"), " "
    check_time()
    lines = text.split("\n")
    if series := _SERIES.search(text[-200:]):
        return _from_series(lines, series[1]), None
    top = start.split("\n")[:200]
    if any(pattern.fullmatch(line) for line in top for pattern in (_NOISE, _MATLAB_BLOCK, _MATLAB_SCALE)):
        lines = from_matlab(lines)
    return _with_row_labels(lines, request), None


def _from_series(lines: list[str], name: str) -> list[str]:
    """pandas prints the index's name above a series, and the values' name below it."""
    _refuse_cut(lines)
    first, *_, last = [index for index, line in enumerate(lines) if line.strip()] * 2
    if not _is_data(lines[first]):
        lines[first] = f'"{lines[first].strip()}" "{name}"'
    return lines[:last]


def _is_data(line: str) -> bool:
    return any(map(is_number, line.split()))


def _unwrapped_rows(text: str) -> str:
    """NumPy breaks a long row over lines."""
    _refuse_cut(text.replace(",", " ").split("\n"))
    return re.sub(r"\[[^][]*\]", lambda row: row[0].replace("\n", " "), text)


def _refuse_cut(lines: list[str]) -> None:
    for number, line in paced(enumerate(lines, 1)):
        if _CUT.search(line) and not _PROGRESS.fullmatch(line):
            raise InputError(
                f"row {number}: the table was printed with rows or columns left out; save it whole"
            )


def _from_markdown(lines: list[str]) -> list[str]:
    """Only the tables: the prose around them may hold numbers too."""
    plain, is_inside = [""] * len(lines), False
    headers = set()
    for index, line in paced(enumerate(lines)):
        is_header = index + 1 < len(lines) and "|" in line and _RULED.fullmatch(lines[index + 1])
        is_inside = bool(is_header) or (is_inside and "|" in line)
        if is_inside and not _RULED.fullmatch(line):
            cells = re.split(r"(?<!\\)\|", line.strip().removeprefix("|").removesuffix("|"))
            plain[index] = tabbed_line(cells)
            if is_header:
                headers.add(plain[index])
        elif not is_inside and line.strip().startswith("|"):
            plain[index] = tabbed_line(line.strip().removeprefix("|").removesuffix("|").split("|"))
    if len(headers) > 1:
        raise InputError("it holds several tables with different headers; keep one in a file")
    return plain


def tabbed_line(cells: list[str]) -> str:
    return "\t".join('"' + " ".join(cell.split()).replace('"', '""') + '"' for cell in cells)


def _side_by_side(lines: list[str], starts: list[int], skipped: int = 0) -> list[str]:
    """Join the blocks of a table that was too wide for the screen. `skipped` words repeat in each."""
    blocks = [
        [index for index in range(start, end) if lines[index].strip()]
        for start, end in zip(starts, [*starts[1:], len(lines)], strict=True)
    ]
    if len({len(block) for block in blocks}) > 1:
        raise InputError("its blocks of columns have different numbers of rows")
    joined = lines[: starts[0]] + [""] * (len(lines) - starts[0])
    for first, *others in paced(zip(*blocks, strict=True)):
        rest = [lines[at].split(None, 0 if lines[at][0] == " " else skipped)[-1] for at in others]
        joined[first] = "  ".join([lines[first], *rest])
    return joined


def from_matlab(lines: list[str]) -> list[str]:
    plain, starts, scale = [], [], 0
    for index, line in paced(enumerate(lines)):
        line = _MATLAB_CELL.sub(lambda cell: cell[1] or f'"{cell[3] or ""}"', re.sub("</?strong>", "", line))
        if factor := _MATLAB_SCALE.fullmatch(line):
            scale = int(factor[1] or factor[2])
        elif _MATLAB_BLOCK.fullmatch(line):
            starts.append(index)
        elif re.fullmatch(r"\s*\w+ =\s*", line):
            scale = 0
        elif not _NOISE.fullmatch(line):
            plain.append(" ".join(_scaled(word, scale) for word in line.split()) if scale else line)
            continue
        plain.append("")
    _refuse_cut(plain)
    return _side_by_side(plain, starts) if starts else plain


def _scaled(word: str, scale: int) -> str:
    return f"{Decimal(word).scaleb(scale):f}" if re.fullmatch(r"-?[0-9]*\.?[0-9]+", word) else word


def _labelled_header(lines: list[str], request: Request) -> tuple[int, int] | None:
    """The places of the header and of the line below, if that starts with a label under a gap."""
    top = [index for index, line in enumerate(lines[:200]) if line.strip()]
    for header, below in pairwise(top):
        line, label = lines[header], re.match(r" *\S+", lines[below])
        if _is_data(line) or any(mark in line + lines[below] for mark in "\t|;"):
            continue
        if label and label.end() < len(line) - len(line.lstrip()) and any(map(request.knows, line.split())):
            return header, below
    return None


def _with_row_labels(lines: list[str], request: Request) -> list[str]:
    """pandas prints its index, and MATLAB its row names, in a column with no header."""
    if (found := _labelled_header(lines, request)) is None:
        return lines
    header, below = found
    lines = ["" if _NOISE.fullmatch(line) else line for line in paced(lines)]
    _refuse_cut(lines)
    if lines[header].rstrip().endswith("\\"):
        starts = [index for index in range(header, len(lines)) if lines[index].startswith("  ")]
        lines = _side_by_side([line.rstrip().removesuffix("\\") for line in lines], starts, skipped=1)
    if _is_data(lines[below]):
        if len(_WORDS.findall(lines[below])) == len(_WORDS.findall(lines[header])) + 1:
            lines[header] = '"" ' + lines[header]
        return lines
    # The index has names, on a line of their own. An outer level is printed only where it changes.
    lines[header], lines[below] = lines[below].strip() + lines[header], ""
    for index in paced(range(below + 2, len(lines))):
        if lines[index].strip() and (gap := len(lines[index]) - len(lines[index].lstrip(" "))):
            lines[index] = lines[index - 1][:gap] + lines[index][gap:]
    return lines
