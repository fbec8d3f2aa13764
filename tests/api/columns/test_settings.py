"""Settings in a table's words are used, and contradictions refused."""

import io
import json

import h5py
import openpyxl
import pytest
from command_line import run
from openpyxl.comments import Comment
from readings import CURVE, SIZE, claims_of, values_of

from rabound_exact.errors import InputError
from rabound_exact.tables.reader import read_table, read_tables

TABLE = "Ka,EbN0\n3,1.26\n6,1.32\n"
PLOT = r"\begin{axis}[xlabel=Ka, ylabel=EbN0, %s]\addplot coordinates {(3,1.26) (6,1.32)}; %s \end{axis}"


@pytest.mark.parametrize(
    ("words", "flags", "expected"),
    [
        ("# target error probability: 5%", SIZE, {"target": "0.05"}),
        ("# B=40; N=2e3; eps=5×10⁻²", {}, {"k": "40", "n": "2000", "target": "0.05"}),
        ("# 4000 real channel uses, 40 bits", {"target": 0.1}, {"k": "40", "n": "4000", "real": "True"}),
        ("# n = 2,000 complex channel uses", {"k": 40, "target": 0.1, "real": True}, {"n": "4000"}),
        ("% M = 2^{40}, dt: t1", {"n": 2000, "target": 0.1}, {"k": "40", "dt": "t1"}),
        (r"% $\max\{P_{\rm MD}, P_{\rm FA}\} \le 0.1$", SIZE, {"target": "0.1"}),
        ("Results for n = 30,000", {"k": 40, "target": 0.1}, {"n": "30000"}),
        ("# (k, n) = (40,200)", {"target": 0.1}, {"k": "40", "n": "200"}),
        ("# run_k40n2000_eps0.05.mat", {}, {"k": "40", "n": "2000", "target": "0.05"}),
        ("# K = 40", {"n": 2000, "target": 0.1}, {"k": "40"}),
        ("# L = 4", CURVE | {"index_coding": True}, {"slots": "4"}),
    ],
)
def test_a_setting_acts_as_its_flag(words, flags, expected):
    assert claims_of(f"{words}\n{TABLE}", flags)[1].parameters.items() >= expected.items()


@pytest.mark.parametrize(
    "words",
    [
        "n = 4000 (real), M = 2^40, K = 40",
        "generated 2024-03-05 12:30:01 by run_v2.m, seed = 42, N = 1000 trials",
        "Ka = 3:3:12; Ka: number of active users; EbN0: required Eb/N0 in dB",
        "bisection error < 0.001 dB, tolerance eps = 1e-6",
        "rate R = k/n = 0.02, M = 2^k",
        "Table II: results for K_a = 3, 6 users",
        "tolerance = 1e-4, step 0.01 dB, max Ka = 300, threshold = 0.5",
        "elapsed time t = 12.5 s on 8 cores, 64-bit floats",
        "Eb/N0 searched from -2 to 10 dB, see eq. (12), p. 3",
        "mean = 1.29, std = 0.4",
        "no Rayleigh fading, 1 receive antenna",
        "ISIT 2017, pp. 2523-2527",
        "the time for all points was 12 minutes",
        "for targets 0.05 and 0.1; decoder: AMP; antennas = 1",
    ],
)
def test_harmless_words_change_nothing(words):
    assert claims_of(f"# {words}\n{TABLE}", CURVE)[0].parameters == CURVE | {"ka": "3"}


@pytest.mark.parametrize(
    "text",
    [
        *(
            f"{words}\n{TABLE}"
            for words in (
                "# Pe = 1e-2",
                r"% $P_e \leq 10^{-2}$",
                "Required Eb/N0 for a PUPE of 0.01",
                "# 1% PUPE",
                "# the error probability is fixed to 0.01",
                "# payload: 100 bits",
                "# blocklength 30,000",
                "# M = 2^100",
                "# python run.py --k 100",
                "# epsilon_MD = epsilon_FA = 0.1",
                '# {"k": 100}',
                "# target = 0.1, 0.01",
                "# n = 30k",
                "# k = 5 bytes",
                "# Ka = 3",
                "# L = 16",
                "# number of antennas: 64",
                "k,100",
                "# k and n are 100 and 2000",
                "# the payload in all runs was 100",
                "# k = 40 + 12",
                "# cfg.k = 100",
                "# bits per user: 100",
                "# 400 degrees of freedom",
                "# BLER = 0.01",
                "# with 50 antennas",
                "# quasi-static fading",
                "# thirty thousand channel uses",
                "# k = inf",
            )
        ),
        TABLE + "# all for target 0.01\n",
        ">> k = 2*16;\nKa EbN0\n3 1.26\n",
        "k =\n\n    100\n\nKa EbN0\n3 1.26\n",
        "Ka EbN0\n3 1.26\n6 1.32 # PUPE=0.01\n",
        "Ka,EbN0,note\n3,1.26,ok\n6,1.32,eps=0.01\n",
        "Ka,EbN0 (Pe=0.01)\n3,1.26\n",
        "Ka,EbN0_at_pupe_001\n3,1.26\n",
        "## k = 100\n\n|Ka|EbN0|\n|-|-|\n|3|1.26|\n",
        r"\caption{For $k=\num{100}$.}\begin{tabular}{cc}$K_a$ & $E_b/N_0$\\3 & 1.26\end{tabular}",
        '{"description": "k=100", "Ka": [3, 6], "EbN0": [1.26, 1.32]}',
        "% target = 0.01\nKa = [3 6];\nEbN0 = [1.26 1.32];\n",
        PLOT % ("title={$k=100$}", ""),
        PLOT % ("", r"\addlegendentry{$\epsilon=0.01$}"),
        PLOT % ("", r"\node at (1,1) {$n=100$};"),
        "\\addplot table {\nKa EbN0 PUPE\n3 1.26 0.01\n6 1.32 0.01\n};",
        "% k = 100\n" + PLOT % ("", ""),
        PLOT % ("", r"\node[pin={$n=100$}] at (1,1) {};"),
        PLOT % ("", r"\addlegendimage{empty legend}\legend{Ours,$k=100$}"),
        r"\subfloat[$k=100$]{" + PLOT % ("", "") + "}",
        r"\begin{tikzpicture}" + PLOT % ("", "") + r"\node {\shortstack{$k=100$\\x}};\end{tikzpicture}",
        r"\begin{tabular}{cc}Ka & EbN0\\3 & 1.26\end{tabular} Here $n=100$.",
        '{"k=100": [{"Ka": 3, "EbN0": 1.26}]}',
        '{"k": {"100": [{"Ka": 3, "EbN0": 1.26}]}}',
        '{"argv": ["--k", "100"], "Ka": [3, 6, 9], "EbN0": [1, 2, 3]}',
        '{"params": [{"name": "k", "value": 100}], "Ka": [3, 6], "EbN0": [1.26, 1.32]}',
        '{"k": 100}\n{"Ka": 3, "EbN0": 1.26}\n',
    ],
)
def test_a_contradiction_is_refused_wherever_it_stands(text):
    with pytest.raises(InputError, match=r"the file says .* --map .*=ignore"):
        claims_of(text, CURVE)


def test_two_values_for_the_same_rows_are_refused_and_a_map_waives_one():
    text = f"# target = 0.05\n# eps = 0.01\n{TABLE}"
    with pytest.raises(InputError, match="also says"):
        claims_of(text, SIZE)
    with pytest.raises(InputError, match="several values"):
        claims_of(f"# target = 0.1, 0.01\n# k = 40 or 50\n{TABLE}", {"n": 2000, "target": 0.1})
    assert claims_of(text, SIZE, {"eps": "ignore"})[0].parameters["target"] == "0.05"


@pytest.mark.parametrize(
    "text",
    [
        "Ka,EbN0\nk = 40, n = 2000\n3,1.26\nk = 50, n = 2000\n6,1.32\n",
        "# k = 40, n = 2000\nKa EbN0\n3 1.26\n\n# k = 50\nKa EbN0\n6 1.32\n",
        r"\begin{tabular}{cc}Ka & EbN0\\ \multicolumn{2}{c}{$k=40$, $n=2000$}\\ 3 & 1.26\\"
        r"\multicolumn{2}{c}{$k=50$}\\ 6 & 1.32\end{tabular}",
    ],
)
def test_a_heading_holds_down_to_the_next(text):
    found = [(claim.parameters["k"], claim.parameters["n"]) for claim in claims_of(text, {"target": 0.1})]
    assert found == [("40", "2000"), ("50", "2000")]


def test_a_curve_in_two_rows_takes_its_settings_from_any_line():
    claims = claims_of("# run 7\n# k = 40\n# target = 0.1\n3,6,9\n1.2,1.3,1.4\n", {"n": 2000})
    assert [claim.parameters["target"] for claim in claims] == ["0.1"] * 3


def test_sentences_around_a_printed_table_are_read_and_are_no_rows():
    above = "The least Eb/N0 of the bound for an error of 5 percent\nStarting the pool with 8 workers ...\n"
    claims = claims_of(f"{above}Ka EbN0\n3 1.26\n6 1.32\nElapsed time is 18.4 seconds.\n", SIZE)
    assert [(claim.row, claim.parameters["target"]) for claim in claims] == [(4, "0.05"), (5, "0.05")]
    with pytest.raises(InputError, match="row 3 has 4 cells"):
        claims_of("Ka EbN0\n3 1.26\nmy scheme 6 1.32\n", CURVE)
    with pytest.raises(InputError, match="'EbN0' is missing"):
        claims_of("code list Ka EbN0\nmy own 3 1.26\nmy other 6\n", CURVE)


@pytest.mark.parametrize(("words", "share"), [("P' = P", 1), ("P'=P/2", 0.5), ("P′ = 0.8×P", 0.8)])
def test_a_share_of_the_power_is_a_setting(words, share):
    (claim,) = claims_of(f"# {words}\nEbN0,PUPE\n3,0.123\n", SIZE | {"ka": 3})
    assert float(claim.parameters["power_fraction"]) == share


def test_a_law_may_be_named_beside_its_mean():
    (claim,) = claims_of("activity,mean,floor_md,converged\npoisson,2,0.1,yes\n", SIZE)
    assert claim.parameters == SIZE | {"mean": "2"}
    assert claims_of("activity,Ka,EbN0\npoisson,3,1.26\n", CURVE)[0].fault


def test_a_mean_is_no_fixed_number_of_users():
    assert claims_of("# Ka = 6\nEbN0\n1.2\n", CURVE | {"mean": 6})
    with pytest.raises(InputError, match="--ka 6 says otherwise"):
        claims_of("# E[Ka] = 6\nEbN0\n1.2\n", CURVE | {"ka": 6})


def test_rows_above_a_first_heading_take_no_default():
    above, below = claims_of("mean,floor_md\n1,0.1\n# radius = 2\n1,0.2\n", SIZE)
    assert "is empty" in above.fault and below.parameters["radius"] == "2"


def test_another_sheet_may_hold_the_settings():
    book = openpyxl.Workbook()
    for row in (["Ka", "EbN0"], [3, 1.26]):
        book.active.append(row)
    book.create_sheet("setup").append(["payload", 100])
    book.save(file := io.BytesIO())
    assert claims_of(io.BytesIO(file.getvalue()), {"n": 2000, "target": 0.1})[0].parameters["k"] == "100"
    assert "payload = 100" in read_table(io.BytesIO(file.getvalue()), sheet="Sheet").preamble


def test_a_note_on_a_cell_and_a_percent_sign_in_its_format_are_read():
    book = openpyxl.Workbook()
    for row in (["Ka", "EbN0", "target"], [3, 1.26, 5]):
        book.active.append(row)
    book.active["B1"].comment = Comment("for k = 100", "")
    book.active["C2"].number_format = '0"%"'
    book.save(file := io.BytesIO())
    (claim,) = claims_of(io.BytesIO(file.getvalue()), {"n": 2000})
    assert (claim.parameters["k"], float(claim.parameters["target"])) == ("100", 0.05)


def test_an_hdf5_attribute_is_read():
    with h5py.File(file := io.BytesIO(), "w", userblock_size=512) as content:
        content["Ka"], content["EbN0"], content.attrs["k"] = [3, 6], [1.26, 1.32], 100
    source = io.BytesIO(b"MATLAB 7.3 MAT-file".ljust(512) + file.getvalue()[512:])
    assert claims_of(source, {"n": 2000, "target": 0.1})[0].parameters["k"] == "100"


def test_labels_among_several_curves_list_the_values_and_one_on_a_curve_is_its_own():
    second = r"\addplot coordinates {(3,5)} node {$n=100$}; \node {$k=40$}; \node {$k=50$};"
    first, other = read_tables(io.StringIO(PLOT % ("", second)))
    assert claims_of(first, CURVE)
    for table, flags in ((first, CURVE | {"k": 60}), (other, CURVE)):
        with pytest.raises(InputError, match="says otherwise"):
            claims_of(table, flags)


@pytest.mark.parametrize(("legend", "value"), [(r"Ours (in \%)", 0.0126), (r"Ours (50\% faster)", 1.26)])
def test_a_legend_may_end_in_a_unit(legend, value):
    text = PLOT % ("xlabel=EbN0, ylabel=PUPE", rf"\legend{{{legend}}}")
    assert float(claims_of(text, SIZE | {"ka": 3})[0].value) == value


def test_a_columns_name_states_settings_unless_it_is_ignored():
    text = "Ka,ours_k100,EbN0 (Pe=0.01)\n3,1.26,2\n"
    renames = {"ours_k100": "ebn0_db", "EbN0 (Pe=0.01)": "ignore"}
    assert claims_of(text, {"n": 2000, "target": 0.1}, renames)[0].parameters["k"] == "100"


def test_words_that_say_which_curve_it_is_are_not_passed_over():
    assert claims_of(f"# Converse bound\n{TABLE}", CURVE)[0].parameters["converse"] == "best"
    with pytest.raises(InputError, match="several bounds"):
        claims_of(f"# Achievability\n{TABLE}# Converse\n{TABLE}", CURVE)
    with pytest.raises(InputError, match="--map Ka=mean"):
        claims_of(f"# Ka is Poisson\n{TABLE}", CURVE)


@pytest.mark.parametrize(
    ("words", "value"),
    [
        ({"units": {"EbN0": "dB", "PUPE": "%"}}, 0.05),
        ({"units": ["dB", "%", "-"]}, 0.05),
        ({"description": "the errors are percentages"}, 0.05),
        ({"PUPE": {"value": [5, 1], "unit": "%"}}, 0.05),
        ({"print": "PUPE = %g"}, 5),
        ({"note": "PUPE multiplied by 100"}, None),
        ({"note": "all probabilities x 1e-2"}, None),
    ],
)
def test_a_unit_is_found_anywhere_in_a_nested_file(words, value):
    text, flags = json.dumps({"EbN0": [3, 4], "PUPE": [5, 1]} | words), SIZE | {"ka": 3}
    if value is None:
        with pytest.raises(InputError, match="not applied to pupe"):
            claims_of(text, flags)
    else:
        assert float(claims_of(text, flags)[0].value) == value


@pytest.mark.parametrize("stray", ["M", "B", "L", "kappa", "threshold", "codebook"])
def test_a_stray_column_beside_our_own_names_is_ignored(stray):
    (claim,) = claims_of(f"k,n,mean,ebn0_db,eps_md,{stray}\n40,2000,6,2,0.13,4\n", {})
    assert claim.quantity == "eps_md" and set(claim.parameters) == {"k", "n", "mean", "ebn0_db"}


def test_a_letter_that_the_table_needs_is_no_stray():
    text = "k,n,mean,ebn0_db,eps_md,kappa,L\n40,2000,6,2,0.13,30,4\n"
    (claim,) = claims_of(text, {"decoder": "penalised", "slots": 4})
    assert (claim.quantity, claim.parameters["penalty"]) == ("slot_md", "30")
    assert values_of("Ka,EbN0,codebook\n3,1.26,LDPC\n") == [1.26]


def test_a_sweep_takes_a_comments_setting_but_resumes_as_it_was_begun(tmp_path):
    (table := tmp_path / "points.csv").write_text("E_Ka,blocklength\n1,200\n")
    sweep = f"sweep floor_md --k 16 --table {table} -o"
    assert run(sweep, begun := tmp_path / "begun.csv").exit_code == 0
    table.write_text("# radius = 1\nE_Ka,blocklength,codebook\n1,200,gaussian\n")
    assert "as it was begun" in run(sweep, begun).output
    assert "'radius = 1' as radius" in run(sweep, tmp_path / "new.csv").output


@pytest.mark.parametrize(
    "text",
    [
        "Ka,EbN0\n-,linear\n3,1.26\n6,1.32\n",
        "Ka,EbN0,threshold_EbN0_dB,power_fraction (%)\n3,1.26,0,80\n6,1.32,0,80\n",
        PLOT % ("my style", ""),
    ],
)
def test_a_sweep_resumes_though_its_table_is_now_read_otherwise(tmp_path, text):
    """The second release read each of these as `TABLE`."""
    (table := tmp_path / "points").write_text(TABLE)
    sweep = f"sweep pupe --k 8 --n 100 --p-prime 0.05 --table {table} -o {tmp_path / 'begun.csv'}"
    assert run(sweep).exit_code == 0
    table.write_text(text)
    assert "as it was begun" in run(sweep).output
    table.write_text(text.replace("1.32", "1.33"))
    assert run(sweep).exit_code == 2
