"""Figures whose drawn numbers or legends are not the plainly written ones."""

import io
import re
import shutil
import subprocess

import pytest
from samples import DATA

from rabound_exact import check_table
from rabound_exact.errors import InputError
from rabound_exact.tables import read_table

RIGHT = r"\addplot coordinates {(3,1) (6,2)};"
WRONG = r"\addplot coordinates {(3,5) (6,6)};"
TABLE = "{\nx a b\n3 5 1\n6 6 2\n};"


def figure(body, axis="", before=""):
    drawn = f"\\begin{{axis}}[{axis}]\n{body}\n\\end{{axis}}"
    return f"{before}\n\\begin{{tikzpicture}}{drawn}\\end{{tikzpicture}}\n"


def heights(source, curve="Beta"):
    source = io.StringIO(source) if isinstance(source, str) else source
    return [float(row.cells[1]) for row in read_table(source, curve=curve).rows]


# In each, the curve that TeX calls Beta has the heights 1 and 2.
DRAWN = {
    "old style": figure(
        WRONG.replace("plot", "plot[g]") + RIGHT + r"\legend{Beta}",
        before=r"\tikzstyle{g}=[/pgfplots/forget plot]",
    ),
    "not forgotten": figure(
        WRONG.replace("plot", "plot[forget plot=false]") + RIGHT + r"\legend{Alpha,Beta}"
    ),
    "empty plot": figure(r"\addplot coordinates {(1,nan)};" + WRONG + RIGHT + r"\legend{Alpha,Beta,Gamma}"),
    "out of domain": figure(WRONG + RIGHT + r"\legend{Beta,Gamma}", "restrict y to domain=0:3"),
    "macro that draws": figure(
        r"\curve{(3,5)(6,6)}{Alpha}\curve{(3,1)(6,2)}{Beta}",
        before=r"\newcommand{\curve}[2]{\addplot coordinates {#1};\addlegendentry{#2}}",
    ),
    "redefined number": figure(
        r"\addplot coordinates {(3,\y) (6,2)};\legend{Beta}", before=r"\def\y{7}\renewcommand{\y}{1}"
    ),
    "legend expanded late": figure(
        r"\def\name{Alpha}" + RIGHT + r"\addlegendentry{\name}\def\name{Beta}" + WRONG + r"\addlegendentry{C}"
    ),
    "else": figure(rf"\iffalse {WRONG} \else {RIGHT} \fi \legend{{Beta}}"),
    "switch": figure(rf"\ifwip {WRONG} \fi {RIGHT} \legend{{Beta}}", before=r"\newif\ifwip \wipfalse"),
    "image": figure(r"\addlegendimage{red}" + WRONG + RIGHT + r"\legend{Head,Alpha,Beta}"),
    "list after entry": figure(WRONG + r"\addlegendentry{Beta}" + RIGHT + r"\legend{Alpha,Beta}"),
    "entry after list": figure(
        WRONG + RIGHT + r"\legend{Alpha}\addlegendentry{Beta}", "legend entries={Beta}"
    ),
    "tikz plot": figure(r"\draw plot coordinates {(3,5) (6,6)};" + RIGHT + r"\legend{Beta}"),
    "name before index": figure(rf"\addplot table[y=b, y index=1] {TABLE}\legend{{Beta}}"),
    "column on the axis": figure(rf"\addplot table {TABLE}\legend{{Beta}}", "table/y=b"),
    "looks": figure(
        r"\addplot+[thick, blue!60!black, mark=square*, error bars/.cd, y dir=both, y explicit]"
        r"coordinates {(3,1) +- (0,0.1) (6,2)} node[above] {ours};\label{a}\legend{Beta}",
        r"ytick={1,1.5,...,2}, yticklabels={1,1.5,2}, every axis plot/.append style={thick}, reverse legend",
    ),
}


@pytest.mark.parametrize("text", DRAWN.values(), ids=DRAWN)
def test_a_curve_is_what_tex_draws_under_its_legend(text):
    assert heights(text) == [1, 2]


@pytest.mark.parametrize(
    ("name", "curve"),
    [
        ("matlab2tikz.tex", 2),
        ("matplot2tikz_strict.tex", "Bound"),
        ("matplot2tikz_subplots.tex", "run 4"),
        ("matplot2tikz_ggplot.tex", "Bound"),
    ],
)
def test_the_converters_own_output_passes(name, curve):
    path, flags = DATA / "check" / name, {"k": 16, "n": 200, "power_fraction": "0.8", "curve": curve}
    assert check_table(path, ka=4, **flags)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="there is no TeX")
def test_real_pgfplots_draws_those_figures_so(tmp_path):
    """Each plot that gets a place in the legend logs its greatest height, and each axis its legend."""
    preamble = r"""\documentclass{article}\usepackage{pgfplots}\makeatletter
    \pgfplotsset{execute at end plot={\ifpgfplots@curplot@isirrelevant\else\typeout{PLOT \lasty}\fi},
      y filter/.code={\xdef\lasty{#1}\def\pgfmathresult{#1}},
      every axis/.append style={before end axis/.code={%
      \pgfplotslistforeach\pgfplots@legend\as\entry{\edef\entry{\entry}\typeout{ENTRY \entry}}\typeout{END}}}}
    \begin{document}"""
    names = [name for name in DRAWN if name not in ("empty plot", "out of domain", "image")]
    (tmp_path / "a.tex").write_text(preamble + "\n\n".join(DRAWN[name] for name in names) + r"\end{document}")
    log = subprocess.run(
        ["pdflatex", "-halt-on-error", "a"], cwd=tmp_path, capture_output=True, text=True
    ).stdout
    axes = log.split("\nEND\n")[:-1]
    assert len(axes) == len(names), log[-2000:]
    for name, axis in zip(names, axes, strict=True):
        place = ["Beta" in entry for entry in re.findall("^ENTRY(.*)", axis, re.MULTILINE)].index(True)
        assert re.findall(r"^PLOT (.*)", axis, re.MULTILINE)[place].strip() in ("2", "1Y2.0e0]"), name


@pytest.mark.parametrize(
    ("name", "curve", "expected"),
    [
        ("legend_backslash.tex", "Beta", [2, 2.5]),
        ("forget_style.tex", "Beta", [2, 2.5]),
        ("tableset.tex", None, [9, 10]),
    ],
)
def test_legends_styles_and_table_keys_of_the_document_apply(name, curve, expected):
    assert heights(DATA / "check" / name, curve) == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            figure(RIGHT, before=r"\pgfplotsset{every axis plot/.append style={y filter/.code={2}}}"),
            "y filter",
        ),
        (
            figure(RIGHT, before=r"\pgfplotsset{every axis/.append style={y filter/.expression={2}}}"),
            "y filter",
        ),
        (figure(RIGHT, before=r"\pgfplotsset{every axis plot no 0/.style={yshift=1cm}}"), "plot no 0"),
        (figure(RIGHT, before=r"\AtBeginDocument{\pgfplotstableset{y index=2}}"), "y index"),
        (figure(RIGHT.replace("plot", r"plot[\keys]"), before=r"\def\keys{x filter/.code={2}}"), "x filter"),
        (figure(RIGHT.replace("plot", "plot[yshift=1cm]")), "yshift"),
        (figure(rf"\begin{{scope}}[scale=2]{RIGHT}\end{{scope}}"), "scale"),
        (figure(RIGHT, before=r"\tikzset{every picture/.style={/pgfplots/y filter/.code={2}}}"), "picture"),
        (figure(RIGHT, before=r"\pgfqkeys{/pgfplots}{y filter/.code={2}}"), "y filter"),
        (figure(RIGHT.replace("plot", "plot[my-look]")), "my-look"),
        (figure(RIGHT, "legend={a}"), "'legend'"),
        (figure(RIGHT.replace("plot", "plot[my style]")), "my style"),
        (figure(RIGHT, before=r"\pgfplotsset{thick/.code={\pgfkeysalso{forget plot}}}"), "thick"),
        (figure(RIGHT, "stack plots=y"), "stack plots"),
        (figure(RIGHT, "ytick={1,2}, yticklabels={10,20}"), "yticklabels"),
        (figure(RIGHT, r"yticklabel={\pgfmathparse{\tick*10}\pgfmathresult}"), "yticklabel"),
        (figure(RIGHT, "cycle list={{red, forget plot}, {blue}}"), "cycle list"),
        (figure(r"\foreach \f in {a,b} {\addplot table {\f};}" + RIGHT), "foreach"),
        (figure(r"\mystery" + RIGHT), "mystery"),
        (figure(r"\input{absent}" + RIGHT), "absent"),
        (figure(RIGHT, before=r"\input{absent}"), "absent"),
        (figure(RIGHT, "group style={every plot/.style={table/y=b}}"), "group style"),
        (figure(r"\addplot coordinates {(3,5)}" + RIGHT), "semicolon"),
        (figure(r"\plots", before=rf"\def\plots{{{RIGHT}}}\ifx\a\b \def\plots{{{WRONG}}}\fi"), "plots"),
        (figure(r"\a", before=r"\def\a{\b}\def\b{\a\a}"), "calls itself"),
        (figure(RIGHT, "a", before=r"\pgfplotsset{a/.style={a}}"), "calls itself"),
        (rf"\begin{{myaxis}}{RIGHT}\end{{myaxis}}", "myaxis"),
        (
            figure(
                r"\addplot table {\t};",
                before="\\pgfplotstableread{\n3 1\n}\\t \\pgfplotstabletranspose\\t{\\t}",
            ),
            "pgfplotstabletranspose",
        ),
    ],
)
def test_anything_else_is_refused_by_name(text, cause):
    with pytest.raises(InputError, match=cause):
        heights(text, 1)


def test_an_unknown_style_on_an_earlier_plot_puts_the_legend_in_doubt():
    text = figure(WRONG.replace("plot", "plot[guide]") + RIGHT + r"\legend{Alpha,Beta}")
    with pytest.raises(InputError, match=r"'guide'.*not certain"):
        heights(text)
    assert heights(text, 2) == [1, 2]


@pytest.mark.parametrize(("command", "suffix"), [("input", "tex"), ("usepackage", "sty")])
def test_a_file_in_the_folder_brings_its_styles(tmp_path, command, suffix):
    (tmp_path / f"styles.{suffix}").write_text(r"\pgfplotsset{guide/.style={forget plot}}")
    body = WRONG.replace("plot", "plot[guide]") + RIGHT + r"\legend{Beta}"
    (path := tmp_path / "a.tex").write_text(figure(body, before=rf"\{command}{{styles}}"))
    assert heights(path) == [1, 2]
