"""Values from an independent high-precision program, and from the paper."""

import pytest
from samples import printed_interval, rows

import rabound_exact as rb

CASES = [
    pytest.param(names, row, id=f"{table}-{number}")
    for table, names in [
        ("terms", ["p_tt"]),
        ("xi", ["xi"]),
        ("floors", ["floor_md", "floor_fa"]),
        ("bounds", ["eps_md", "eps_fa"]),
        ("binary_terms", ["p_tt"]),
        ("binary_pupe", ["pupe"]),
        ("tin", ["pupe"]),
        ("binary_bounds", ["eps_md", "eps_fa"]),
    ]
    for number, row in enumerate(rows(f"reference_{table}.csv"), 1)
]


def parameters(row, names):
    return {name: text for name, text in row.items() if name not in names}


@pytest.mark.parametrize(("names", "row"), CASES)
def test_reference_is_matched_to_its_digits(names, row):
    digits = max(len(row[name].split("e")[0].lstrip("0.")) for name in names) + 1
    result = rb.evaluate(names, digits=digits, **parameters(row, names))
    assert result.complete
    for name in names:
        assert result[name].is_within(printed_interval(row[name]))


@pytest.mark.parametrize(("names", "row"), [case for case in CASES if case.values[0] in (["p_tt"], ["xi"])])
def test_single_terms_reach_a_hundred_digits_on_both_engines(names, row):
    (name,) = names
    found = [
        rb.enclose(name, digits=100, engine=engine, **parameters(row, names)) for engine in ("mpmath", "arb")
    ]
    assert all(enclosure.has_digits(100) for enclosure in found)
    assert found[0].overlaps(found[1])


@pytest.mark.parametrize("index", [2, 3, 5])
def test_the_reference_engine_matches_the_sums_too(index):
    row, names = rows("reference_bounds.csv")[index], ["eps_md", "eps_fa"]
    result = rb.evaluate(names, digits=11, engine="mpmath", **parameters(row, names))
    assert all(result[name].is_within(printed_interval(row[name])) for name in names)


def test_the_papers_floors():
    result = rb.floor(k=128, n=19200, mean=50, radius=0, preset="figures")
    assert (result.inputs["k_min"], result.inputs["k_max"]) == (14, 97)
    assert result.floor_md.certified_text(13) == "1.704144946427e-3"
    # The paper prints 0.001774442973898; the next digits are 516.
    assert result.floor_fa.is_within(rb.Enclosure.between("0.001774442973898", "0.001774442973899"))
