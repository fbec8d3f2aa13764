"""A fault in the engine that lowers a bound gives a result that the kernel does not prove."""

import inspect
import sys
import textwrap
from importlib import import_module

import pytest

import rabound_exact as rb
from rabound_exact.api.certificates.witnesses import verify_upper

SCENARIO = {"k": 16, "n": 300, "mean": 2, "k_max": 9, "ebn0_db": 6, "power_fraction": "0.8", "digits": 6}
# Changes to the scenario, then edits: a function, text in its source, and the replacement.
FAULTS = {
    "formula: initial errors add too little noise": (
        {"n": 100},
        ("formulas.exponent:noise_power", "initial_errors * p_prime", "initial_errors * p_prime / 2"),
    ),
    "formula: the estimator's threshold is high": (
        {},
        ("formulas.estimator:zeta_ml", "zeta = v0 * n *", "zeta = v0 * (n + 1) *"),
    ),
    "formula: the penalty is doubled": (
        {"decoder": "penalised", "penalty": 3},
        ("formulas.penalised:constants", "charge = penalty", "charge = 2 * penalty"),
    ),
    "formula: the averaged term has too little scatter": (
        {"preset": "proved", "n": 100},
        ("formulas.averaged:constants", "spread_md = v3 * d", "spread_md = v3 * d / 8"),
    ),
    "index sets: the last t is left out": (
        {},
        ("model.index_sets:Lists.last_t", "smaller(self.kept,", "smaller(positive_part(self.kept - 1),"),
    ),
    "index sets: the longest list is left out": (
        {"radius": 1},
        ("model.index_sets:Window.lists", "ka_est + self.radius_up", "ka_est + self.radius_up - 1"),
    ),
    "gamma series: it stops after 20 terms": (
        {},
        ("arithmetic.gamma:_series", "total += term", "term *= count < 20; total += term"),
    ),
    "screening: it drops too much and books none of it": (
        {},
        ("bounds.sums.arrays:lightest", '"""\n', '"""\n    ln_allowance += 9\n'),
        ("bounds.sums.ledger:Ledger.skip", '"""\n', '"""\n    return\n'),
    ),
}


def forget():
    for name, module in list(sys.modules.items()):
        for value in vars(module).values() if name.startswith("rabound_exact") else ():
            if hasattr(value, "cache_clear"):
                value.cache_clear()


def seed(patch, place, old, new):
    """Swap the function's code, which reaches every module that has imported it."""
    module, path = place.split(":")
    function = import_module(f"rabound_exact.{module}")
    for name in path.split("."):
        function = getattr(function, name)
    source, scope = textwrap.dedent(inspect.getsource(function)), dict(function.__globals__)
    assert source.count(old) == 1, source
    exec(source.replace(old, new), scope)
    patch.setattr(function, "__code__", scope[function.__name__].__code__)


@pytest.mark.parametrize("fault", FAULTS)
def test_the_kernel_catches(fault):
    changes, *edits = FAULTS[fault]
    healthy = rb.bound(**SCENARIO | changes)
    assert verify_upper(healthy)
    try:
        with pytest.MonkeyPatch.context() as patch:
            for edit in edits:
                seed(patch, *edit)
            forget()
            faulty = rb.bound(**SCENARIO | changes)
            # The witness is written with the fault in place, as it would be.
            verdict = verify_upper(faulty)
    finally:
        forget()
    too_low = [name for name in faulty.values if float(faulty.ends(name)[1]) < float(healthy.ends(name)[0])]
    assert too_low and {verdict.findings[name].status for name in too_low} == {"failed"}, verdict
