import io
import re
import shlex

import pytest

from rabound_exact.api.columns import BlankCellError, read_columns
from rabound_exact.api.columns.names import Names
from rabound_exact.errors import InputError
from rabound_exact.tables import read_table


def read(source, flags=None, renames=None):
    names = Names(renames)
    source = io.StringIO(source.replace(" / ", "\n")) if isinstance(source, str) else source
    return read_columns(read_table(source, vocabulary=names.vocabulary), names, flags)


def meanings(reading):
    return " ".join(column.ours or "-" for column in reading.columns)


@pytest.mark.parametrize(
    ("text", "flags", "expected"),
    [
        ("B,n,K,ebn0_db,pupe / 12,256,8,4,0.07", {"ka": 8}, "k n ka ebn0_db pupe"),
        ("k,K,pupe / 12,8,0.07", {}, "k ka pupe"),
        ("K,pupe / 8,0.07", {"k": 12}, "ka pupe"),
        ("K,Ka,pupe / 12,8,0.07", {}, "k ka pupe"),
        ("K,Ka,pupe / 12,8,0.07", {"k": "12"}, "k ka pupe"),
        ("K,pupe / 8,0.07", {"k": 12, "ka": 8}, "ka pupe"),
        ("k,K,Ka,pupe / 12,1000,8,0.07", {}, "k - ka pupe"),
        ("M,K,pupe / 4096,8,0.07", {}, "k ka pupe"),
        ("M,k,Ka,pupe / 4096,12,8,0.07", {}, "- k ka pupe"),
        ("b,Ka,pupe / 12,8,0.07", {}, "k ka pupe"),
        ("A,B,ln_binomial / 12,8,6.2", {}, "a b ln_binomial"),
        ("K,Ka,Ka',zeta / 3,4,5,1.2", {}, "k_other ka ka_est zeta"),
        ("Ka,R,pupe / 8,0.046,0.07", {}, "ka - pupe"),
        ("Ka,EbN0,epsilon / 8,4,0.0709 / 8,6,0.00747", {}, "ka ebn0_db pupe"),
        ("Ka,EbN0,epsilon / 8,4.2,0.05 / 16,4.7,0.05", {}, "ka ebn0_db target"),
        ("Ka,EbN0,Pe / 8,4.2,0.100000001 / 16,4.7,0.100000001", {}, "ka ebn0_db target"),
        ("Ka,EbN0,PUPE / 8,4.2,0.05 / 16,4.7,0.05", {}, "ka ebn0_db target"),
        ("Ka,EbN0,PUPE / 8,4,0.05 / 8,5,0.05", {}, "ka ebn0_db pupe"),
        ("E_Ka,EbN0,p_MD,p_FA / 8,4.2,0.1,0.1 / 16,4.7,0.1,0.1", {}, "mean ebn0_db target_md target_fa"),
        ("Ka,EbN0,converse / 8,4.2,-0.9", {"target": 0.1}, "ka ebn0_db ebn0_db"),
        ("Ka,EbN0,Fano / 8,-2,0.123", {}, "ka ebn0_db converse_fano"),
        ("Ka,Es/N0 (dB),pupe / 8,-20,0.123", {}, "ka snr_db pupe"),
        ("Ka,EbN0,eps / 8,4.2,0.05", {"target": "0.05"}, "ka ebn0_db target"),
        ("Ka,EbN0,eps,target / 8,4.2,0.05,0.1", {}, "ka ebn0_db pupe target"),
        ("Ka,EbN0,epsilon,eps_RCU / 8,4.2,0.05,0.05", {}, "ka ebn0_db target pupe"),
        ("Ka,EbN0,epsilon,Pe / 8,4.2,0.05,0.0499", {}, "ka ebn0_db target pupe"),
        ("Ka,EbN0,err,epsilon / 8,4.2,0.0499,0.05", {}, "ka ebn0_db pupe target"),
        ("E_Ka,EbN0,epsilon_MD,epsilon_FA / 8,4,0.1,0.1", {}, "mean ebn0_db target_md target_fa"),
        ("E_Ka,EbN0,epsilon_MD,epsilon_FA / 8,4,0.0123,0.101", {}, "mean ebn0_db eps_md eps_fa"),
        ("E_Ka,EbN0,eps_MD,p_MD / 8,4,0.1,0.0704", {}, "mean ebn0_db target_md eps_md"),
        ("E_Ka,EbN0,epsilon,p_MD,p_FA / 8,4,0.1,0.07,0.09", {}, "mean ebn0_db target eps_md eps_fa"),
        ("mean,eps_md,error / 8,0.0123,1.23e-9", {}, "mean eps_md -"),
        ("ka,snr,err / 20,-21.3,0.00207", {}, "ka snr_db pupe"),
        ("ka,SNR,PUPE / 20,0.0074,0.00207", {}, "ka snr pupe"),
        ("ka,SNR,PUPE / 20,3 dB,0.00207", {}, "ka snr_db pupe"),
        ("ka,P,EbN0db,PUPE / 20,0.0074,1,0.00207", {}, "ka - ebn0_db pupe"),
        ("E_Ka,nSlot,P1,p_MD / 8,4,0.01,0.123", {}, "mean slots frame_p_prime slot_md"),
        ("E_Ka,L,P',frame_md / 8,4,0.01,0.123", {}, "mean slots p_prime frame_md"),
        ("Ka,antennas,pupe / 8,1,0.123", {}, "ka - pupe"),
        ("25,0.25 / 100,0.4", {"target": 0.1}, "ka ebn0_db"),
        ("x,y / 25,0.25", {"target": 0.1, "radius": 1}, "mean ebn0_db"),
    ],
)
def test_the_rest_of_the_file_settles_a_column(text, flags, expected):
    assert meanings(read(text, flags)) == expected


@pytest.mark.parametrize(
    ("text", "flags", "option"),
    [
        ("K,pupe / 8,0.07", {}, "K=ka"),
        ("K,Ka,pupe / 50,8,0.07", {"k": 12}, "K=k"),
        ("k,B,pupe / 8,12,0.07", {}, "k=ka"),
        ("b,k,pupe / 12,8,0.07", {}, "k=ka"),
        ("k,EbN0 / 25,1 / 50,2", {"k": 100, "target": 0.1}, "k=ka"),
        ("k,M,Ka,pupe / 100,64,8,0.07", {}, "M=ignore"),
        ("M,Ka,pupe / 50,8,0.07", {}, "M=ignore"),
        ("B,Ka,pupe / 20,8,0.07", {"k": 100}, "B=ignore"),
        ("Ka,eps_md / 8,0.07", {}, "Ka=mean"),
        ("mean,L,eps_md / 8,20,0.07", {}, "L=slots"),
        ("Ka,EbN0,epsilon / 8,4,0.1", {}, "epsilon=target"),
        ("Ka,EbN0,epsilon / 8,4,0.1 / 8,5,0.01", {}, "epsilon=pupe"),
        ("Ka,EbN0,Pe / 8,4,0.0316 / 9,5,0.0316 / 10,6,0.0316", {}, "Pe=target"),
        ("E_Ka,EbN0,epsilon_MD,p_MD / 8,4,0.0123,0.07", {}, "epsilon_MD=ignore"),
        ("ka,SNR,pupe / 20,4,0.00207", {}, "SNR=snr_db"),
        ("ka,t,P,p_t / 20,1,0.01,0.00207", {}, "P=p_prime"),
        ("Ka,EbN0,converse / 8,4.2,0.9", {"target": 0.1}, "converse=ignore"),
        ("mean,pMD,pAUE / 8,0.1,0.1", {}, "pAUE=ignore"),
        ("Ka,nRx,pupe / 8,64,0.123", {}, "nRx=ignore"),
        ("E_Ka,p_Ka,p_MD / 8,Binomial,0.123", {}, "E_Ka=ignore"),
        ("mean,rad ius2,floor_md / 8,1,0.123", {}, "rad ius2=radius"),
    ],
)
def test_what_is_not_settled_is_refused_with_a_map_that_settles_it(text, flags, option):
    with pytest.raises(InputError, match=f"--map {re.escape(shlex.quote(option))}( |$)"):
        read(text, flags)
    column, ours = option.split("=")
    settled = {each.name: each.ours for each in read(text, flags, {column: ours}).columns}
    assert settled[column] == (None if ours == "ignore" else ours)


def test_the_reading_says_why_and_names_what_may_be_a_result():
    reading = read("M,K,EbN0,pupe,mine,my_bound,seed,seconds / 2^12,8,4dB,0.07,0.0712,3,7,12.52")
    assert "column 'K' as ka: the active users, since 'M' gives the bits" in reading.lines()
    assert reading.result_like == ("mine", "my_bound") and len(reading.ignored) == 4
    assert reading.parameters(reading.table.rows[0], "pupe") == {"k": 12, "ka": "8", "ebn0_db": "4"}
    assert read({"ka": 8, "pupe": [0.1, 0.2], "mine": [0.123, 0.2], "i": 3}).result_like == ("mine",)


@pytest.mark.parametrize(
    "source",
    [
        "mean,radius,floor_md / 5,1,0.1 / 5,,0.1",
        '[{"mean": 5, "radius": 1, "floor_md": 0.1}, {"mean": 5, "floor_md": 0.1}]',
        '[{"mean": 5, "radius": 1, "floor_md": 0.1}, {"mean": 5, "radius": null, "floor_md": 0.1}]',
        "mean,tail,floor_md / 5,twice,0.1 / 5,,0.1",
        {"mean": 5, "radius": [1, None], "floor_md": 0.1},
    ],
)
def test_a_blank_never_becomes_a_default_but_a_flag_fills_it(source):
    reading = read(source)
    with pytest.raises(BlankCellError, match=r"'(radius|tail)' is (empty|missing)"):
        reading.parameters(reading.table.rows[1], "floor_md")
    filled = read(source, {"radius": 2, "tail": "once"})
    assert filled.parameters(filled.table.rows[1], "floor_md")["radius"] == 2


def test_a_blank_is_no_gap_where_the_row_says_it_otherwise_or_has_no_use_for_it():
    reading = read("mean,p_prime,power_fraction,eps_md / 5,0.1,,0.1 / 5,,0.9,0.1")
    assert [len(reading.parameters(row, "eps_md")) for row in reading.table.rows] == [2, 2]
    mixed = read([{"mean": 5, "floor_md": 0.1}, {"ka": 5, "t": 1, "radius": 0, "k_min": 0, "p_t": 0.1}])
    assert mixed.parameters(mixed.table.rows[0], "floor_md") == {"mean": 5}


def test_a_number_in_brackets_is_not_taken_as_positive():
    with pytest.raises(InputError, match=r"row 2.*negative"):
        read("ka,EbN0db,pupe / 20,(1.5),0.123")


def test_a_workspaces_intermediate_terms_are_left_out_and_named():
    terms = {"E0": [1, 2, 3], "t": [1, 2, 3, 4], "p0": 0.001}
    reading = read({"Ka": [25, 50], "EbN0db": 1, "pupe": [0.123, 0.2]} | terms)
    assert meanings(reading) == "ka ebn0_db pupe" and reading.result_like == ("E0", "p0")
    assert meanings(read({"Ka": 25, "t": [1, 2], "p_t": [0.1, 0.2], "pupe": 0.123})) == "ka t p_t pupe"
