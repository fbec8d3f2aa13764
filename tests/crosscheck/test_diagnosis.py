"""A table made under one convention and checked under another."""

import random

import pytest

import rabound_exact as rb

KNOWN = [{"k": 32, "n": 500, "ka": ka, "ebn0_db": db} for ka, db in ((4, 2), (8, 3), (12, 4))]
UNKNOWN = [{"k": 32, "n": 500, "mean": 2, "k_max": 9, "radius": 1, "ebn0_db": db} for db in (2.5, 3.5)]
AT = {"power_fraction": 0.85}


def table(quantity, cases, **hidden):
    return [case | {quantity: float(rb.enclose(quantity, **case | hidden))} for case in cases]


def explained(rows, **options):
    explanation = rb.explain(rb.check_table(rows, **options))
    return {cause.hypothesis: cause.statement for cause in explanation.causes}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("hidden", "expected"),
    [
        ({"inclusion": "averaged"}, "inclusion=averaged"),
        ({"sum_rule": "worst-first"}, "sum_rule=worst-first"),
        ({"preset": "proved"}, "preset=proved"),
        ({"fa_weight": "figure3"}, "fa_weight=figure3"),
    ],
)
def test_a_convention_of_the_sums(hidden, expected):
    assert list(explained(table("eps_fa", UNKNOWN, **AT, **hidden), **AT)) == [expected]


@pytest.mark.parametrize("axis", ["snr", "snr_db"])
@pytest.mark.slow
def test_an_snr_axis_called_ebn0(axis):
    powers = {"snr": (0.12, 0.15), "snr_db": (-9, -8)}[axis]
    cases = [{"k": 32, "n": 500, "ka": 4, axis: power} | AT for power in powers]
    rows = [{"ebn0_db" if name == axis else name: row[name] for name in row} for row in table("pupe", cases)]
    assert explained(rows)["snr_axis"].endswith(axis)


@pytest.mark.parametrize(("shift", "side"), [(3.010299956639812, "low"), (-3.010299956639812, "high")])
def test_an_ebn0_that_is_3_db_off(shift, side):
    # 3 dB up these reach the floor of collisions, which an SNR axis would roughly fit too.
    cases = [{"k": 11, "n": 200, "ka": ka, "ebn0_db": db + shift} | AT for ka, db in ((5, 5), (9, 6.5))]
    rows = [row | {"ebn0_db": row["ebn0_db"] - shift} for row in table("pupe", cases)]
    assert f"3.01 dB {side}" in explained(rows)["noise_density"]


def test_half_of_an_odd_n_rounded_down():
    cases = [case | AT | {"n": 201, "real": True, "ka": 2, "ebn0_db": case["ebn0_db"] + 2} for case in KNOWN]
    assert "rounded down" in explained(table("pupe", cases, n=200))["odd_n"]


@pytest.mark.slow
def test_a_frames_p_prime_taken_for_the_slots():
    cases = [{"k": 32, "n": 2000, "mean": 3, "slots": 2, "ebn0_db": 6, "p_prime": x} for x in (0.05, 0.055)]
    rows = [row for case in cases for row in table("slot_md", [case], p_prime=2 * case["p_prime"])]
    assert list(explained(rows)) == ["slotted_p_prime"]


@pytest.mark.slow
def test_a_coarse_search_over_p_prime():
    def best_of(fractions):
        return [
            case | {"pupe": min(float(rb.enclose("pupe", **case, power_fraction=x)) for x in fractions)}
            for case in KNOWN
        ]

    assert "steps of P / 10" in explained(best_of([0.7, 0.8, 0.9]))["coarse_power_search"]
    assert "not reproduced" in explained(best_of([0.7713, 0.8113]))["coarse_power_search"]


@pytest.mark.slow
def test_a_q_term_that_is_too_small():
    case = {"k": 100, "n": 15000, "ka": 25, "ka_est": 25, "t": 1, "p_prime": 0.0064}
    assert list(explained([case | {"q_t": float(rb.enclose("q_t", **case)) / 3}])) == ["small_q"]


@pytest.mark.slow
def test_noise_in_sums_fits_no_convention():
    noise = random.Random(0)
    rows = [row | {"pupe": row["pupe"] * noise.uniform(0.3, 0.8)} for row in table("pupe", KNOWN, **AT)]
    assert not explained(rows, **AT) and not explained(rows)
