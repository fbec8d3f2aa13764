import subprocess
import sys

import numpy as np
import pytest

from rabound_exact.bounds.model.parameters import PARAMETERS
from rabound_exact.bounds.model.spellings import SPELLINGS, closest, lookup, standard_keywords
from rabound_exact.errors import InputError
from rabound_exact.tables.keys import key_of


@pytest.mark.parametrize(
    ("theirs", "ours"),
    [
        ({"E_Ka": 50, "EbN0": "4 dB", "P1": 0.1}, {"mean": 50, "ebn0_db": "4", "p_prime": 0.1}),
        ({"M": "2^128", "N": 200, "Ka": 3}, {"k": 128, "n": 200, "ka": 3}),
        ({"M": "3.4028e+38"}, {"k": 128}),
        ({"M": np.array([256, 1024])}, {"k": [8, 10]}),
        ({"M": "2^8,2^10", "ebn0": "0:4:1dB"}, {"k": "8,10", "ebn0_db": "0:4:1"}),
        ({"B": 100, "K": 8}, {"k": 100, "ka": 8}),
        ({"K": 100, "mean": 8}, {"k": 100, "mean": 8}),
        ({"A": 100, "B": 8}, {"a": 100, "b": 8}),
        ({"snr": "-21dB"}, {"snr_db": "-21"}),
        ({"nSlot": 5, "P1": 1}, {"slots": 5, "frame_p_prime": 1}),
        ({"epsilon_MD": 0.1, "PUPE": 0.2}, {"target_md": 0.1, "target": 0.2}),
        ({"mean": None, "E_Ka": 2, "digits": 3, "other": 1}, {"mean": 2, "digits": 3, "other": 1}),
    ],
)
def test_keywords_come_to_our_names_and_units(theirs, ours):
    assert standard_keywords(theirs) == ours == standard_keywords(ours)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"K": 8}, "users or the message's bits"),
        ({"K": 8, "k": 8, "ka": 2}, "users or the message's bits"),
        ({"M": 100}, "power of two"),
        ({"M": 2**128 - 50}, "power of two"),
        ({"M": "1048577"}, "power of two"),
        ({"M": 256, "k": 9}, "both give k"),
    ],
)
def test_unsettled_keywords_are_refused(keywords, message):
    with pytest.raises(InputError, match=message):
        standard_keywords(keywords)


@pytest.mark.parametrize(
    ("label", "name"),
    [
        (r"$\mathbb{E}[K_{\rm a}]$", "mean"),
        (r"\footnotesize Average number of active users $\E[\rv{K}_{\rm a}]$", "mean"),
        (r"Number of active users, $K_\mathrm{a}$", "ka"),
        (r"\# active users", "ka"),
        (r"Required $E_b/N_0$ [dB]", "ebn0_db"),
        (r"$\frac{E_{\text{b}}}{N_0}$ in dB", "ebn0_db"),
        (r"$\widehat{K}_a$", "ka_est"),
        (r"$K_a^\prime$", "ka_est"),
        ("Kₐ", "ka"),
        (r"$K_\ell$", "k_min"),
        ("SNR (dB)", "snr_db"),
        ("--Ka", "ka"),
    ],
)
def test_labels_are_names(label, name):
    assert lookup(label).name == name


def test_no_spelling_has_two_meanings_or_hides_one_of_ours():
    pairs = {(key_of(each), name) for name in PARAMETERS for each in (name, *SPELLINGS.get(name, ()))}
    assert len(pairs) == len(dict(pairs))


def test_a_function_gets_its_own_units():
    assert lookup("M").theirs(100) == 2**100 and lookup("EbN0_lin").theirs("10") == 10
    assert float(lookup("EbN0_lin").ours(2)) == pytest.approx(10 * np.log10(2), rel=1e-15)


def test_a_misspelt_mean_is_not_offered_ka():
    assert (closest("E_Kaa"), closest("raduis"), closest("zzzzzz")) == ("mean", "radius", None)


def test_the_table_of_names_loads_no_evaluator():
    script = "import sys, rabound_exact.bounds.model.spellings; assert 'rabound_exact.api' not in sys.modules"
    subprocess.run([sys.executable, "-c", script], check=True)
