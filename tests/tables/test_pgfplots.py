import io

import pytest

from rabound_exact.api.columns.names import Names
from rabound_exact.errors import InputError
from rabound_exact.studies.figures.schemes import read_scheme, read_schemes
from rabound_exact.tables import read_table

POINTS = [("25", "0.25"), ("100", "-0.4")]
FIGURE = r"""\documentclass{standalone}
\begin{tikzpicture}
\begin{axis}[xlabel={Number of active users $K_{\rm a}$}, ylabel=$E_b/N_0$ [dB], legend style={at={(0,1)}}]
% \addplot coordinates {(1,1)};
\addplot[forget plot] coordinates {(0,0) (9,9)};
\addlegendimage{empty legend} \addlegendentry{Schemes}
\addplot[mark options={fill=red}] coordinates {(25,3) (100,5)}; \addlegendentry{ALOHA, 100\% load}
\addplot+ coordinates {(25,0.25) (100,-0.4)}; \addlegendentry{\textbf{Random} coding}
\addplot[domain=0:9] {x^2}; \addlegendentry{Random guess}
\end{axis}
\end{tikzpicture}
"""


def read(source, **options):
    source = io.StringIO(source) if isinstance(source, str) else source
    return read_table(source, vocabulary=Names().vocabulary, **options)


def points(source, **options):
    return [row.cells for row in read(source, **options).rows]


@pytest.mark.parametrize(
    "text",
    [
        r"\addplot coordinates {(25,0.25)(100,-0.4)};",
        "\\addplot+[red]\n plot coordinates {\n ( 25 , .25 ) % (1,2)\n (100, -0.4) +- (0,0.1) [b]\n};",
        r"\draw[thick] plot[smooth] coordinates {(25,0.25) (100,-0.4)};",
        r"\draw (25,0.25) -- (100,-0.4);",
        "\\addplot table[row sep=crcr]{%\n25\t0.25\\\\\n100\t-0.4\\\\\n};",
        r"\addplot table[row sep=\\]{x y\\ 25 0.25\\ 100 -0.4\\};",
        "\\addplot table {%\n25 0.25\n100 -0.4\n};",
        "\\addplot table[col sep=comma, x=Ka, y={b c}] {\na,b c,Ka\n1,0.25,25\n# no\n2,-0.4,100\n};",
        "\\addplot table[x index=1, y expr=\\thisrowno{0}] {\n0.25 25\n-0.4 100\n};",
        "\\pgfplotstableread[col sep=semicolon]{\nu;v\n25;0.25\n100;-0.4\n}\\mine\n\\addplot table {\\mine};",
        "\\begin{filecontents*}{a.dat}\n25 0.25\n100 -0.4\n\\end{filecontents*}\n\\addplot file {a.dat};",
        "\\iffalse \\addplot coordinates {(1,2)}; \\fi \\addplot coordinates {(25,0.25) (100,-0.4)};",
    ],
)
def test_each_way_to_write_a_curve(text):
    assert points(text) == POINTS


@pytest.mark.parametrize("curve", [3, "3", "random coding", "coding", r"\textbf{Random} coding"])
def test_a_curve_is_chosen_by_number_or_legend_and_named_by_the_axes(curve):
    table = read(FIGURE, curve=curve)
    assert [row.cells for row in table.rows] == POINTS
    assert [Names().meaning(name).name for name in table.names] == ["ka", "ebn0_db"]


def test_a_legend_list_and_a_group_of_plots():
    text = r"""\begin{groupplot}[xlabel=Eb/N0, ylabel=Probability]
    \nextgroupplot[legend entries={a, b}] \addplot coordinates {(1,1)}; \addplot coordinates {(2,2)};
    \nextgroupplot \addplot coordinates {(3,3)}; \addplot coordinates {(4,4)}; \legend{{c, d},$p_{MD}$}
    \end{groupplot}"""
    assert [points(text, curve=curve)[0][0] for curve in ("b", "c, d")] == ["2", "3"]
    assert read(text, curve=4).names == ("Eb/N0", "$p_{MD}$")


@pytest.mark.parametrize(
    ("text", "curve", "message"),
    [
        (FIGURE, None, r"4 curves.*--curve.*2 'ALOHA"),
        (FIGURE, "random", "several curves match"),
        (FIGURE, "5", "no curve '5'"),
        (FIGURE, "guess", "formula"),
        (r"\addplot coordinates {(1,2) (2,exp(1))};", None, "not a point"),
        (r"\addplot coordinates {(1,2)", None, "never closed"),
        (r"\addplot coordinates {};", None, "no points"),
        ("\\addplot table[y expr=\\thisrowno{1}+3] {\n1 2\n};", None, "nothing is evaluated"),
        (r"\addplot[y filter/.code={x}] coordinates {(1,2)};", None, "nothing is evaluated"),
        ("\\addplot table[y=b] {\nx y\n1 2\n};", None, "no column 'b'"),
        ("\\addplot table {\n1 2\n3\n};", None, "line 3 has 1 cells"),
        (r"\addplot table {absent.dat};", None, "give that file itself"),
        ("ka,ebn0_db\n1,2", "1", "has none"),
    ],
)
def test_what_cannot_be_read_is_refused(text, curve, message):
    with pytest.raises(InputError, match=message):
        read(text, curve=curve)


def test_a_data_file_is_read_only_from_the_documents_folder(tmp_path):
    (folder := tmp_path / "figure").mkdir()
    for place in (folder, tmp_path):
        (place / "a.csv").write_text("Ka,EbN0\n25,0.25\n100,-0.4\n")
    (path := folder / "a.tex").write_text(r"\addplot table[col sep=comma] {a.csv}; \addplot file {../a.csv};")
    assert points(path, curve=1) == POINTS
    with pytest.raises(InputError, match="not in the document or its folder"):
        read(path, curve=2)


def test_a_scheme_is_read_like_any_table(tmp_path):
    (path := tmp_path / "mine.tex").write_text(FIGURE)
    expected = {25: 3, 100: 5}
    assert list(read_schemes([f"{path}#aloha"]).values()) == [expected]
    for text in ("25 3\n100 5", "K;Eb/N0 (dB)\n25;3,0\n100;5 dB", "B,K,EbN0\n100,25,3\n100,100,5"):
        assert read_scheme(io.StringIO(text)) == expected
    assert read_scheme({"load": [25, 100], "EbN0": [3, 5]}, renames={"load": "mean"}) == expected
