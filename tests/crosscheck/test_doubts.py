"""What a report must ask about or point out, and what it offers in a notebook."""

import io

import openpyxl
import pandas as pd
import pytest
from command_line import run

import rabound_exact as rb
from rabound_exact.testing import Oracle

SMALL = {"k": 16, "n": 200}
SETTING = SMALL | {"ka": 4, "power_fraction": "0.8"}
ERRORS = {"EbN0": [4, 5, 6], "pupe": [0.009868008620247653, 0.002285362198568325, 0.002022920676703423]}
ROUNDED = [3.3e-3, 7.6e-4, 6.7e-4]


def test_a_second_result_with_two_digits_is_no_target():
    with pytest.raises(rb.InputError, match="second result"):
        rb.check_table(ERRORS | {"Pe": ROUNDED}, **SETTING)
    with pytest.raises(rb.InputError, match="second result"):
        rb.check_table(io.StringIO("EbN0,pupe,pupe\n4,0.00986800862,1e-9\n"), **SETTING)
    assert rb.check_table(ERRORS | {"Pe": [0.1, 0.05, 0.01]}, **SETTING)


def test_a_pass_names_the_columns_that_may_be_results():
    frame = pd.DataFrame(ERRORS | {"ours": ROUNDED, "seconds": [0.1, 0.2, 0.3], "tol": 1e-3})
    assert rb.check_table(frame, **SETTING).result_like == ["ours"]
    curve = io.StringIO("Ka,EbN0,SPARC,seed\n2,2.71,5,1\n4,2.87,5.5,2\n")
    report = rb.check_table(curve, target=0.1, **SMALL)
    assert report and report.result_like == ["SPARC"] and "k_min" not in str(report)


@pytest.mark.parametrize(
    ("text", "flags", "remedy"),
    [
        ("Ka,EbN0\n2,6.2\n", {"radius": 2}, "--map Ka=mean"),
        ("mean,list_radius,EbN0\n2,2,6.2\n", {}, "--map list_radius=radius"),
        ("load,EbN0\n2,6.2\n", {}, "--map load=ka"),
        ("Ka,mine,trials\n2,6.2,100\n", {}, "--map mine=ebn0_db"),
        ("Ka,mine,theirs\n2,6.2,7\n", {}, "--map NAME=ebn0_db"),
    ],
)
def test_a_curve_in_doubt_is_refused_with_its_remedy(text, flags, remedy):
    with pytest.raises(rb.InputError, match=remedy):
        rb.check_table(io.StringIO(text), target=0.1, accept="safe", **SMALL, **flags)


@pytest.mark.parametrize("text", ["# Ka = 8\n{0}\n{1}\n", "Ka,8\n{0}\n{1}\n{1}\n", "{0}\n{1}\nKa = 8\n{1}\n"])
def test_a_setting_that_contradicts_its_flag_is_refused(text):
    table = io.StringIO(text.format("EbN0,pupe,n", "4,0.00986800862,200"))
    with pytest.raises(rb.InputError, match="--ka 4 says otherwise"):
        rb.check_table(table, **SETTING)


def test_a_report_as_a_frame_and_a_picture():
    report = rb.check_table(pd.DataFrame(ERRORS).iloc[1], **SETTING)
    (row,) = report.to_pandas().itertuples()
    assert row.passes and row.lower <= row.upper and row.upper == pytest.approx(row.value)
    assert report.plot()._repr_png_().startswith(b"\x89PNG")


def test_the_fields_names_for_a_quantity_and_joined_short_flags():
    assert Oracle(cache=False).assert_certified(ERRORS["pupe"][0], "PUPE", EbN0=4, **SETTING)
    assert run("check - -k16 -n200 --eps 0.1", stdin="Ka,EbN0\n2,2.71\n").exit_code == 0


def test_two_habits_at_once_are_named():
    setting = SETTING | {"k": 8}
    values = rb.bound(ebn0_db=[7, 8], real=True, collisions="none", **setting).upper
    report = rb.check_table({"EbN0": [7, 8], "pupe": values}, **setting)
    assert [cause.hypothesis for cause in rb.explain(report).causes] == ["collisions=none+real=True"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("values", "cause"), [([2.8, 2.9, 3.1], "ebn0_grid"), ([2.7, 2.85, 3.05], "few_digits")]
)
def test_a_curve_on_a_grid_of_decibels(values, cause):
    report = rb.check_table({"Ka": [2, 4, 8], "EbN0": values}, target=0.1, **SMALL)
    explanation = rb.explain(report)
    assert not report and not explanation.unexplained and explanation.causes[-1].hypothesis == cause


def test_an_impossible_table_names_the_reading_that_may_be_the_cause():
    table = {"E_Ka": 5, "nSlot": 5, "EbN0": 6, "P1": 0.13, "eps_RCU_MD": 0.01}
    with pytest.raises(rb.InputError, match=r"must be below.*'P1' as frame_p_prime"):
        rb.check_table(table, k=16, n=2000)


def test_a_sum_over_one_is_named():
    report = rb.check_table({"EbN0": [-3], "pupe": [2.345]}, **SETTING)
    assert [cause.hypothesis for cause in rb.explain(report).causes] == ["uncapped"]


@pytest.mark.parametrize(
    "more",
    [
        {"BLER": [1e-5, 2e-5]},
        {"eps_MD_est": 1e-5, "P1": 0.2},
        {"err": [None, None], "power_fraction": 0.8},
    ],
)
def test_errors_under_an_unknown_name_do_not_make_a_curve(more):
    name, options = next(iter(more)), SMALL | {"target": 0.1, "accept": "safe"}
    table = {"Ka": [2, 4], "EbN0": [6, 7]} | more
    for source in (table, pd.DataFrame(table)):
        with pytest.raises(rb.InputError, match=f"--map {name}=pupe"):
            rb.check_table(source, **options)
    assert rb.check_table(table, renames={name: "ignore"}, **options).is_curve


def test_a_falsified_error_does_not_become_a_target():
    setting = SMALL | {"power_fraction": 0.8}
    table = {"mean": [1, 2], "ebn0_db": [6, 7]}
    table |= {"epsilon_FA": rb.bound(**table, **setting).eps_fa.upper, "epsilon_MD": 1e-5}
    with pytest.raises(rb.InputError, match="a result like 'epsilon_FA'"):
        rb.check_table(table, **setting)
    report = rb.check_table(table | {"epsilon_MD_target": 0.1, "eps_target_FA": 0.1}, **setting)
    assert report.counts["below"] == report.counts["agrees"] == 2


def test_round_errors_along_the_power_alone_are_results():
    table = {"EbN0": [6, 7], "epsilon_MD": 0.5, "epsilon_FA": 0.5}
    report = rb.check_table(table, mean=1, power_fraction=0.8, **SMALL)
    assert not report.is_curve and report.counts["above"] == 4


def test_a_curve_against_capital_k():
    assert rb.check_table({"K": [2, 4], "EbN0": [2.71, 2.87], "PUPE": 0.1}, **SMALL).is_curve


def floors(**more):
    return {"k": 16, "n": 200, "mean": 2, "floor_md": float(rb.enclose("floor_md", mean=2, **SMALL))} | more


@pytest.mark.parametrize("more", [{"eps": 2e-16}, {"Pe": 0.0123}, {"SNR": 3}, {"payload": 16}])
def test_a_column_that_floors_have_no_use_for(more):
    assert rb.check_table(floors(**more))


def test_an_ebn0_beside_a_target_and_floors_is_named_as_unchecked():
    assert rb.check_table(floors(EbN0=-5, target=0.1)).result_like == ["EbN0"]


def test_capital_k_is_the_bits_if_a_flag_gives_the_users():
    assert rb.check_table({"K": 16, "floor_md": floors()["floor_md"]}, n=200, mean=2)


def test_a_frame_as_to_dict_and_to_json_give_it():
    frame = pd.DataFrame(ERRORS)
    for source in (frame.to_dict(), io.StringIO(frame.to_json())):
        assert rb.check_table(source, **SETTING).counts["agrees"] == 3


def test_a_merged_header_of_two_rows(tmp_path):
    book, result = openpyxl.Workbook(), rb.floor(mean=2, **SMALL)
    values = [2, 200, float(result.floor_md), float(result.floor_fa)]
    for row in (["E_Ka", "n", "floor"], [None, "uses", "MD", "FA"], values):
        book.active.append(row)
    for cells in ("A1:A2", "C1:D1"):
        book.active.merge_cells(cells)
    book.save(tmp_path / "floors.xlsx")
    report = rb.check_table(tmp_path / "floors.xlsx", k=16)
    assert report and report.counts["agrees"] == 2


def test_a_radius_that_was_not_saved_is_named_unasked():
    errors = rb.bound(mean=1, ebn0_db=7, power_fraction=0.8, radius=[0, 1], **SMALL).eps_md.upper
    text = "eps_md\n" + "\n".join(map(str, errors))
    result = run("check - -k16 -n200 --mean 1 --ebn0 7 --power-fraction 0.8 --radius 1", stdin=text)
    assert result.exit_code == 1 and "row 2, by estimates: the row fits another radius" in result.output


def test_a_workspace_with_ebn0_in_both_units():
    table = {"EbN0db": ERRORS["EbN0"], "pupe": ERRORS["pupe"]}
    assert rb.check_table(table | {"EbN0": [10 ** (db / 10) for db in ERRORS["EbN0"]]}, **SETTING)
    with pytest.raises(rb.InputError, match="both mean ebn0_db"):
        rb.check_table(table | {"EbN0": [1, 2, 3]}, **SETTING)
