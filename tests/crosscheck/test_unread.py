"""Words that were not applied, and are not known to be harmless, stop a pass. Cases are model-labelled."""

import io
import json
import random
import shlex

import pytest
from command_line import run
from readings import claims_of

import rabound_exact as rb
from rabound_exact.api.columns import read_columns
from rabound_exact.api.columns.names import Names
from rabound_exact.crosscheck.table_claims import TableClaims
from rabound_exact.crosscheck.unread import unread_words
from rabound_exact.tables import read_table

ERRORS = "EbN0,PUPE\n3,0.0979559592296\n4,0.00986800862025\n5,0.00228536219857\n"
CURVE = "Ka,EbN0\n2,3.1227\n3,3.1862\n"
FLAGS = {
    ERRORS: {"k": 16, "n": 200, "ka": 4, "power_fraction": "0.8"},
    CURVE: {"k": 16, "n": 200, "target": "0.05"},
}
AXIS = (
    "\\begin{axis}[xlabel=Ka, ylabel=EbN0, %s]\n\\addplot coordinates {(2,3.1) (3,3.2)};\n%s\n\\end{axis}\n"
)
TWO_CURVES = AXIS % ("", r"\addplot coordinates {(2,5)}; \legend{Ours,ALOHA} %s")
TABULAR = "\\begin{table}\\begin{tabular}{cc}Ka & EbN0\\\\2 & 3.1\\end{tabular}\\end{table}\n"


def unread_in(text, flags=FLAGS[CURVE], renames=None, **options):
    names = Names(renames)
    reading = read_columns(
        read_table(io.StringIO(text), vocabulary=names.vocabulary, **options), names, flags
    )
    return [each.word for each in unread_words(TableClaims.of(reading, reading.flags, {}, False), names)]


@pytest.mark.parametrize(
    ("table", "words", "word"),
    [
        (ERRORS, "J = 32 bits", "J"),
        (ERRORS, "J = 4 bits", "J"),
        (ERRORS, "k = 16 -> 32", "32"),
        (ERRORS, "asked for n=200, but it ran with n=256", "256"),
        (ERRORS, "Nutzer: 8", "Nutzer"),
        (ERRORS, "信息比特数为 64", "64"),
        (ERRORS, "Blocklänge 400", "400"),
        (ERRORS, "(b) twenty-four senders", "24"),
        (ERRORS, "grid search with 8 senders", "8"),
        (ERRORS, "payload (octets) 16", "16"),
        (ERRORS, "INR = 4 dB", "INR"),
        (ERRORS, "a margin of 1.5 dB is included", "1.5"),
        (ERRORS, "log-probabilities", "log"),
        (ERRORS, "Eb/N0 shifted by 3 dB", "shifted"),
        (ERRORS, "SPARC, simulated", "SPARC"),
        (ERRORS, "the noise is Laplacian", "Laplacian"),
        (ERRORS, "for the Poltyrev channel", "Poltyrev"),
        (ERRORS, "the energy is the grand total", "grand"),
        (ERRORS, "Poisson arrivals", "Poisson"),
        (ERRORS, "meta-converse", "converse"),
        (ERRORS, "false alarms only", "false"),
        (ERRORS, "this is outage, not PUPE", "not PUPE"),
        (ERRORS, "BPSK signalling", "BPSK"),
        (CURVE, "reliability 90%", "90%"),
        (CURVE, r"$P_e^{\star}=1/50$", "star"),
        (CURVE, "one message in a thousand is lost", "1/1000"),
    ],
)
def test_what_may_change_the_values_is_named_and_can_be_waived(table, words, word):
    found = unread_in(text := f"# {words}\n{table}", FLAGS[table])
    assert word in found
    assert not unread_in(text, FLAGS[table], dict.fromkeys(found, "ignore"))


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (ERRORS, "J = 16 bits; 2 octets each; 65536 codewords"),
        (ERRORS, "n = 200 (i.e. 400 real dof), rate 0.08 bit per channel use, density Ka/n = 0.02"),
        (ERRORS, "the codebook variance is 0.8 P"),
        (ERRORS, "PUPE in the range 1e-3 to 1e-1; the error is 0.0099 near 4 dB"),
        (ERRORS, "2024-04-03 10:15:02,118 run_v2.m, commit 4f2a9c1, MATLAB R2023b, 64-bit, 8 cores"),
        (ERRORS, "host: tetralith-n412, seed = 42, 1000 trials, maxIter = 500, elapsed 12.5 s"),
        (ERRORS, "rho on a 50 x 50 grid over [0,1], tolerance 0.001 dB, 256-bit interval arithmetic"),
        (ERRORS, "Theorem 1 of [12], ISIT 2017, pp. 2523-2527, arXiv:2103.09721v2, Fig. 5(b)"),
        (
            ERRORS,
            "upper bound for the complex Gaussian channel, not normalised, no CRC, plotted on a log scale",
        ),
        (ERRORS, "achievability, to be drawn with the converse"),
        (ERRORS, "6,0.0004"),
        (ERRORS, "real=False known_ka=True"),
        (ERRORS, "In [1]: %run pupe.py"),
        (CURVE, "reliability 95%: at most 1 message in 20 is lost"),
        (CURVE, r"for $K_a \in \{2,3\}$, that is $K_a \le 3$"),
    ],
)
def test_what_is_true_or_about_something_else_passes(table, words):
    text = f"# {words}\n{table}"
    assert not unread_in(text, FLAGS[table])
    assert [each.value for each in claims_of(text, FLAGS[table])] == [
        each.value for each in claims_of(table, FLAGS[table])
    ]


@pytest.mark.parametrize(
    "text",
    [
        "Ka,EbN0,note\n2,3.1,ok\n3,3.2,WORDS\n",
        "|Ka|EbN0| WORDS\n|-|-|\n|2|3.1|\n",
        "WORDS\nKa EbN0\n2 3.1\n3 3.2\n",
        "Ka EbN0\n2 3.1\n3 3.2\nall WORDS\n",
        ">> disp('WORDS')\nKa EbN0\n2 3.1\n",
        "Ka = 2, EbN0 = 3.1 dB\nKa = 3, EbN0 = 3.2 dB (WORDS)\n",
        "[1] WORDS; Ka = 2, EbN0 = 3.1\n[20480] WORDS; Ka = 3, EbN0 = 3.2\n",
        "k = 16, WORDS\nKa = 2, EbN0 = 3.1\nKa = 3, EbN0 = 3.2\n",
        "Ka = [2 3];\nEbN0 = [3.1 3.2];\ntitle('WORDS')\n",
        "# WORDS\n# name: Ka\n# type: scalar\n2\n# name: EbN0\n# type: scalar\n3.1\n",
        '{"about": {"why": "WORDS"}, "Ka": [2, 3], "EbN0": [3.1, 3.2]}',
        "# " + "and so on. " * 600 + "WORDS\n" + CURVE,
        "% WORDS\n" + TABULAR,
        "\\begin{document}Here WORDS.\n" + TABULAR,
        AXIS % ("legend style={title={WORDS}}", ""),
        "% WORDS\n\\begin{figure}" + AXIS % ("", "") + "\\end{figure}",
        "\\section{A}\\begin{figure}" + AXIS % ("", "") + "{\\small All WORDS.}\\end{figure}",
        TWO_CURVES % "" + "% WORDS\n",
        TWO_CURVES % r"\node {WORDS};",
    ],
    ids=lambda text: text[:20] + text[-20:],
)
def test_words_are_found_wherever_they_stand(text):
    curve = 1 if "addplot" in text else None
    assert unread_in(text.replace("WORDS", "with 77 senders"), curve=curve) == ["77"]
    assert not unread_in(text.replace("WORDS", "with 77 threads"), curve=curve)


def test_a_number_that_starts_a_logs_line_is_no_time():
    assert unread_in("[77 senders] Ka = 2, EbN0 = 3.1\n[77 senders] Ka = 3, EbN0 = 3.2\n") == ["77"]


@pytest.mark.parametrize(("switch", "is_unread"), [("0", True), ("0.0", True), ("no", True), ("1.0", False)])
def test_a_switch_is_off_in_any_spelling(switch, is_unread):
    assert bool(unread_in(f"# real inputs only\nKa,EbN0,real\n2,3.1,{switch}\n")) == is_unread


def test_labels_among_several_curves_may_be_about_another_but_a_legend_is_not():
    text = TWO_CURVES % r"\node {4-fold ALOHA}; \node {1.2 dB};"
    assert not unread_in(text, curve="Ours") and unread_in(text, curve="ALOHA") == ["ALOHA"]


def test_a_papers_prose_outside_the_float_is_about_anything():
    assert not unread_in("\\section{A} With 77 senders. \\begin{figure}" + AXIS % ("", "") + "\\end{figure}")


@pytest.mark.parametrize(
    ("variables", "is_unread"),
    [
        ({"msg_len": 20}, True),
        ({"msg_len": 16}, False),
        ({"limits": {"max_error_probability": 0.025}}, True),
        ({"isFading": True}, True),
        ({"isFading": False}, False),
        ({"complex": False}, True),
        ({"alpha": 0.3, "optimiser": {"method": "L-BFGS-B", "maxiter": 500}}, False),
    ],
)
def test_a_stray_variable_counts_if_its_name_is_like_a_settings(variables, is_unread):
    assert bool(unread_in(json.dumps({"Ka": [2, 3], "EbN0": [3.1, 3.2]} | variables))) == is_unread


def test_right_values_are_then_undecided_and_the_advice_gives_a_pass(tmp_path):
    (table := tmp_path / "t.csv").write_text(f"# J = 32 bits, log-probabilities\n{ERRORS}")
    check = f"check {shlex.quote(str(table))} --k 16 --n 200 --ka 4 --power-fraction 0.8"
    doubted = run(check, "--junit", junit := tmp_path / "j.xml")
    assert doubted.exit_code == 3 and doubted.output.startswith("UNDECIDED") and "3 agrees" in doubted.output
    assert 'failures="1"' in junit.read_text()
    document = json.loads(run(check, "--json").stdout)
    assert not document["passed"] and len(document["unread_words"]) == 2
    waivers = doubted.output.partition("if they change nothing, say ")[2].splitlines()[0]
    assert run(f"{check} {waivers}").exit_code == 0
    assert "--k 16 says otherwise" in run(f"{check} --map J=k").output
    assert run(f"{check} {waivers} --map absent=ignore").exit_code == 2


def test_a_wrong_value_still_fails():
    report = rb.check_table(io.StringIO("# J = 32\nEbN0,PUPE\n3,0.5\n"), **FLAGS[ERRORS])
    assert report.unread and not report and not report.is_undecided


def test_no_jumble_of_words_breaks_the_gate():
    pieces = shlex.split(
        r"k Ka J = : ( ] { $ '\\' % § 0 -3 1e999 2^99999 1/0 . , ; dB bits log not is the one ² _"
    )
    generator, stopped = random.Random(0), 0
    for _ in range(200):
        words = "".join(generator.choice(pieces) + generator.choice(["", " "]) for _ in range(6))
        try:
            stopped += bool(unread_in(f"# {words}\n{CURVE}"))
        except rb.InputError:
            continue
    assert 20 < stopped < 180
