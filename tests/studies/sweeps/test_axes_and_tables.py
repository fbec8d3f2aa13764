"""What a sweep understands of its arguments, what it says, and what it draws."""

import subprocess
import sys

import numpy as np
import pytest
from command_line import run
from samples import DATA

import rabound_exact as rb
from rabound_exact.api.plotting import draw_curves, new_figure
from rabound_exact.errors import InputError, RaboundWarning
from rabound_exact.studies.sweeps import points
from rabound_exact.studies.sweeps.axes import axis_of

SMALL = {"k": 16, "n": 300, "digits": 3}
FLOOR = "sweep floor_md --k 16 --n 300 --digits 3"


@pytest.mark.parametrize("text", ["25:25:300", "0:0.5:10", "1:1:2", "50:25:300"])
def test_a_range_that_only_matlabs_order_makes_sense_of_is_refused(text):
    start, step, stop = text.split(":")
    with pytest.raises(InputError, match=f"MATLAB.*write {start}:{stop}:{step} "):
        axis_of("ebn0_db", text)


@pytest.mark.parametrize(("text", "size"), [("-4:2:4", 2), ("-5:0.5:5", 2), ("10:-2:-4", 4), ("-7:3:10", 2)])
def test_a_range_of_two_points_or_more_is_kept_with_a_warning_if_matlabs_order_is_likelier(text, size):
    start, step, stop = text.split(":")
    with pytest.warns(RaboundWarning, match=f"MATLAB.*write {start}:{stop}:{step} "):
        assert len(axis_of("ebn0_db", text)) == size


def test_the_command_prints_that_warning_as_one_line(tmp_path):
    flags = "--k 40 --n 2000 --mean 5 --power-fraction 0.9 --ebn0-db -10:2:4"
    outcome = run(f"sweep p0 {flags} -o", tmp_path / "a.csv")
    assert outcome.exit_code == 0 and outcome.stderr.startswith("warning: ebn0_db = '-10:2:4' looks like")
    assert [row["ebn0_db"] for row in rb.read_sweep(tmp_path / "a.csv")] == ["-10", "-6", "-2", "2"]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("text", "size"),
    [
        ("25:300:25", 12),
        ("-4:4:2", 5),
        ("-10:2:1", 13),
        ("-4:2:2", 4),
        ("5:5:1", 1),
        ("10:0:-2", 6),
        ("0:1:0.3", 4),
    ],
)
def test_a_range_in_our_order_is_kept(text, size):
    assert len(axis_of("ebn0_db", text)) == size


def test_a_thousands_separator_is_no_list():
    for name, text in [("n", "19,200"), ("n", "100,000"), ("n", "19,200,38,400"), ("mean", "1,000")]:
        with pytest.raises(InputError, match="thousands"):
            axis_of(name, text)
    for name, text in [("n", "19, 200"), ("n", "200,400"), ("n", "32,64,128"), ("mean", "50,100")]:
        assert len(axis_of(name, text)) == text.count(",") + 1


def test_the_axes_and_the_first_failure_are_printed_also_on_resuming(tmp_path):
    for _ in range(2):
        outcome = run("sweep floor_md --M 2^8 -n 300 --E_Ka 1:2 --k-max 9,300 -o", tmp_path / "a.csv")
        assert outcome.exit_code == 1 and outcome.stdout.splitlines()[:3] == [
            "k = 8; n = 300",
            "mean = 1, 2 (2 values)",
            "k_max = 9, 300 (2 values)",
        ]
        assert "First failure: index 1 (mean = 1, k_max = 300): k_max = 300" in outcome.stdout


def test_a_summary_is_true_only_if_every_point_is_done(tmp_path, clock):
    clock.step = 0.01
    assert rb.sweep(tmp_path / "a.csv", "floor_md", mean=[1, 2], **SMALL)
    assert not rb.sweep(tmp_path / "b.csv", "floor_md", mean=[1, -2], **SMALL)
    assert not rb.sweep(tmp_path / "c.csv", "floor_md", mean=[1, 2], time_limit=1e-9, **SMALL)


def test_a_summary_reads_well_in_a_notebook(tmp_path):
    formatters = pytest.importorskip("IPython.core.formatters")
    summary = rb.sweep(tmp_path / "a.csv", "floor_md", mean=[1, "<b>"], **SMALL)
    shown = formatters.DisplayFormatter().format(summary)[0]
    assert shown["text/plain"].splitlines()[1:4] == [
        "k = 16; n = 300",
        "mean = 1, <b> (2 values)",
        "2 of 2 points (1 failed, 1 ok).",
    ]
    assert "<b>Sweep of floor_md into" in shown["text/html"] and "mean = 1, &lt;b&gt;" in shown["text/html"]


def test_every_kind_of_table_gives_the_same_file(tmp_path):
    pd = pytest.importorskip("pandas")
    frame = pd.DataFrame({"E_Ka": [1, 2], "r": [0, 1]})
    frame.to_csv(path := tmp_path / "points.csv")
    rows = [{"mean": 1, "radius": 0}, {"mean": 2, "radius": 1}]
    tables = [
        rows,
        frame,
        frame.to_records(index=False),
        frame.to_dict("list"),
        frame.to_dict("records"),
        path,
    ]
    for number, table in enumerate(tables):
        assert rb.sweep(tmp_path / f"{number}.csv", "floor_md", table=table, **SMALL)
        assert (tmp_path / f"{number}.csv").read_bytes() == (tmp_path / "0.csv").read_bytes()


@pytest.mark.parametrize("blank", [None, np.nan])
def test_a_blank_in_a_table_is_refused_before_anything_is_written(tmp_path, blank):
    rows = [{"mean": 1, "radius": 1}, {"mean": 2, "radius": blank}]
    with pytest.raises(InputError, match="row 2, column 'radius' is empty"):
        rb.sweep(tmp_path / "a.csv", "floor_md", table=rows, **SMALL)
    assert run(FLOOR, "--table", "-", "-o", tmp_path / "a.csv", stdin="mean,radius\n1,1\n2,\n").exit_code == 2
    assert not (tmp_path / "a.csv").exists()


def test_a_curve_of_ones_own_can_be_recomputed(tmp_path):
    table = {"Ka": [2], "EbN0": [9.9], "PUPE": [0.1]}
    assert rb.sweep(tmp_path / "a.csv", "EbN0db", table=table, k=16, n=300)
    (row,) = rb.read_sweep(tmp_path / "a.csv")
    assert row["ebn0_db_upper"] == rb.ebn0(k=16, n=300, ka=2, target=0.1).ends("ebn0_db")[1]


def test_a_search_that_the_clock_hurried_is_not_recorded(tmp_path, monkeypatch, clock):
    def hurried(time_limit, **_):
        clock.advance(time_limit / 2)
        raise rb.UndecidedError("found nothing")

    monkeypatch.setattr(points, "ebn0", hurried)
    assert rb.sweep(tmp_path / "a.csv", "ebn0_db", ka=2, target=0.1, time_limit=0.4, **SMALL).finished == 0


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("sweep-1-table.csv", "--table - --ebn0-db 6:7:0.5 --power-fraction 0.8 --digits 3"),
        ("sweep-1-ebn0.csv", "ebn0_db --ka 2:4 --target 0.1"),
    ],
)
def test_a_sweep_begun_by_the_first_release_resumes(tmp_path, name, arguments):
    lines = (DATA / "formats" / name).read_bytes().splitlines(keepends=True)
    (path := tmp_path / name).write_bytes(begun := b"".join(lines[:-1]))
    table = "E_Ka,rad,p_MD,note\n1,0,0.1,a\n2,1,0.1,b\n"
    assert run(f"sweep --k 16 --n 300 {arguments} -o", path, stdin=table).exit_code == 0
    assert path.read_bytes().startswith(begun) and len(rb.read_sweep(path)) == len(lines) - 1


@pytest.mark.slow
def test_the_files_are_written_although_standard_output_is_closed(tmp_path):
    command = [sys.executable, "-m", "rabound_exact", *FLOOR.split(), "--mean", "1,2"]
    command += ["-o", tmp_path / "a.csv", "--plot", tmp_path / "a.svg"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        process.stdout.close()
    assert process.returncode == 0 and len(rb.read_sweep(tmp_path / "a.csv")) == 2
    assert "<svg" in (tmp_path / "a.svg").read_text()


def drawn(points):
    axes = new_figure().subplots()
    draw_curves(axes, points, set(points[0][0]))
    return axes


def test_errors_get_a_log_axis_words_and_one_colour_for_each_curve():
    axes = drawn(
        [
            (
                {"radius": radius, "ebn0_db": db, "power_fraction": 0.9 + db / 99},
                {"eps_md": f"1e-{db}", "eps_fa": 0.5},
            )
            for radius in (0, 1)
            for db in (1, 2)
        ]
    )
    assert (axes.get_yscale(), axes.get_xscale(), axes.get_xlabel()) == ("log", "linear", "Eb/N0 (dB)")
    styles = [(line.get_color(), line.get_linestyle()) for line in axes.lines]
    assert styles == [("C0", "-"), ("C0", "--"), ("C1", "-"), ("C1", "--")]
    assert list(axes.lines[0].get_ydata()) == [0.1, 0.01]
    assert axes.lines[3].get_label() == "false alarm, radius = 1"


def test_decades_of_targets_and_values_below_the_doubles():
    axes = drawn([({"target": f"1e-{power}"}, {"ebn0_db": power - 2}) for power in (1, 2, 3)])
    assert (axes.get_xscale(), axes.get_yscale(), axes.get_ylabel()) == (
        "log",
        "linear",
        "Required Eb/N0 (dB)",
    )
    axes = drawn([({"t": t}, {"p_t": f"1e-{1000 * t}"}) for t in (1, 2)])
    assert list(axes.lines[0].get_ydata()) == [-1000, -2000]
    assert axes.yaxis.get_major_formatter()(-1000, 0) == "$10^{-1000}$"
