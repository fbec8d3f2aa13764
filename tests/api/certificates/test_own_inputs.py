"""A result is about the inputs that it states, whichever quantities are asked for together."""

from itertools import permutations

import pytest

import rabound_exact as rb

POINT = {"k": 6, "n": 40, "ebn0_db": 9, "ka": 1, "ka_est": 1, "k_other": 2, "t": 1, "t_prime": 1}
POINT |= {"rho": "0.5", "rho1": "0.5", "a": 9, "b": 2, "x": 30, "slots": 2, "target": "0.1"}
# Each leaves different defaults to be resolved.
SETTINGS = {
    "no law": POINT | {"power_fraction": "0.7", "radius": 2},
    "a law": POINT | {"power_fraction": "0.7", "mean": "0.5", "tail_mass": "1e-3"},
    "a range and a search": POINT | {"mean": "0.5", "k_min": 0, "k_max": 3},
    "penalised": POINT | {"power_fraction": "0.7", "mean": "0.5", "k_max": 3, "decoder": "penalised"},
    "proved": POINT | {"power_fraction": "0.7", "mean": "0.5", "k_max": 3, "preset": "proved"},
    "no constraint": POINT | {"mean": "0.5", "k_max": 3, "power_constraint": "none", "real": True},
}
ONE_OF_EACH_FAMILY = list({quantity.prepare: name for name, quantity in rb.QUANTITIES.items()}.values())


def parameters_for(names, setting):
    takes = [rb.QUANTITIES[name].parameters for name in names]
    parameters = {
        name: value for name, value in SETTINGS[setting].items() if any(name in own for own in takes)
    }
    if "mean" in parameters and not any("ka_est" in own for own in takes):
        parameters.pop("ka", None)
    return parameters


def answered(names, setting):
    """The result, after checking that each value is what its inputs give alone; None if it is refused."""
    try:
        result = rb.evaluate(names, digits=2, engine="arb", **parameters_for(names, setting))
    except rb.InputError:
        return None
    again = rb.evaluate(names, **result.inputs)
    assert again.inputs == result.inputs and again.values == result.values, names
    for name in names:
        alone = rb.evaluate(name, **result.inputs)
        needed = dict(alone.inputs)
        if name == "pupe" and any(other.endswith(("_md", "_fa")) for other in names):
            # It would contradict the other value, and pupe implies it.
            del needed["known_ka"]
        assert alone[name].overlaps(result[name]) and needed.items() <= result.inputs.items(), names
    return result


@pytest.mark.parametrize("name", rb.QUANTITIES)
def test_every_quantity_is_reproduced_by_its_inputs(name):
    assert any(answered([name], setting) for setting in SETTINGS), "add its parameters to SETTINGS"


@pytest.mark.slow
@pytest.mark.parametrize("first", rb.QUANTITIES)
def test_every_pair_is_refused_or_is_reproduced_by_its_inputs_and_verifies(first):
    results = [
        next(filter(None, (answered([first, second], setting) for setting in SETTINGS)), None)
        for second in rb.QUANTITIES
        if second != first
    ]
    assert any(results)
    assert [list(result.values) for result in results if result and not rb.verify(result)] == []


@pytest.mark.parametrize("setting", SETTINGS)
def test_every_pair_of_families_resolves_to_inputs_that_each_accepts_alone(setting):
    accepted = 0
    for names in permutations(ONE_OF_EACH_FAMILY, 2):
        try:
            inputs = rb.resolve_inputs(names, parameters_for(names, setting))
        except rb.InputError:
            continue
        accepted += 1
        assert rb.resolve_inputs(names, inputs) == inputs
        assert all(rb.resolve_inputs(name, inputs).items() <= inputs.items() for name in names)
    assert accepted > len(ONE_OF_EACH_FAMILY)


@pytest.mark.parametrize(
    ("names", "parameters", "open_input"),
    [
        ("eps_md pupe", {"k": 32, "n": 2000, "mean": 3, "ebn0_db": 6}, {"power_fraction": "0.8398579"}),
        (
            "eps_md slot_md",
            {"k": 32, "n": 2000, "mean": 3, "ebn0_db": 8, "slots": 10, "power_fraction": "0.7"},
            {"k_max": 8},
        ),
        (
            "p_t xi",
            {"k": 8, "n": 200, "p_prime": "0.1", "ka": 5, "ka_est": 5, "radius": 3, "t": 1},
            {"k_max": 6},
        ),
    ],
)
def test_two_defaults_for_one_input_are_refused_until_it_is_given(names, parameters, open_input):
    with pytest.raises(rb.InputError, match=f"give {next(iter(open_input))}"):
        rb.evaluate(names.split(), digits=3, **parameters)
    result = rb.evaluate(names.split(), digits=7, **parameters, **open_input)
    right = {"eps_md pupe": 0.0575672, "eps_md slot_md": 0.0373021, "p_t xi": 0.186271}[names]
    assert float(result[names.split()[0]]) == pytest.approx(right, rel=3e-6)


def test_a_slot_and_its_frame_share_the_choice_of_the_first():
    result = answered(["frame_md", "slot_md"], "a range and a search")
    alone = answered(["frame_md"], "a range and a search")
    assert result.inputs["power_fraction"] == alone.inputs["power_fraction"]
