"""The double tier refuses a processor that does not round to nearest."""

import ctypes
import ctypes.util
import platform
import subprocess
import sys
from contextlib import contextmanager

import pytest
from command_line import run

import rabound_exact as rb
from rabound_exact.arithmetic.doubles import DOUBLES, quiet
from rabound_exact.errors import RoundingModeError

pytestmark = pytest.mark.skipif(
    (platform.libc_ver()[0], platform.machine()) != ("glibc", "x86_64"),
    reason="the constants are glibc's on x86-64",
)
MODES = {"downward": 0x400, "upward": 0x800, "towards zero": 0xC00}
# Bits of the register MXCSR, which is the last word of a saved environment.
FLUSHES = {"results": 0x8000, "operands": 0x40}
SYSTEM = {"k": 16, "n": 300, "mean": 2}


@contextmanager
def processor(mode=0, flush=0):
    libm, saved = ctypes.CDLL(ctypes.util.find_library("m")), (ctypes.c_uint32 * 8)()
    libm.fegetenv(saved)
    try:
        libm.fesetenv((ctypes.c_uint32 * 8)(*saved[:7], saved[7] | flush))
        libm.fesetround(mode)
        yield
    finally:
        libm.fesetenv(saved)


@pytest.mark.parametrize("enter", [quiet, lambda: DOUBLES.exact(1)])
def test_every_other_mode_is_named_and_refused_until_it_is_restored(enter):
    for name, mode in MODES.items():
        with pytest.raises(RoundingModeError, match=name), processor(mode):
            enter()
    for flush in FLUSHES.values():
        with pytest.raises(RoundingModeError, match="to zero"), processor(flush=flush):
            enter()
    enter()


def test_no_row_or_point_is_blamed_for_it(tmp_path):
    calls = [
        lambda: rb.bound(**SYSTEM, ebn0_db=6, power_fraction=0.8),
        lambda: rb.bound(**SYSTEM, ebn0_db=[6, 7], power_fraction=0.8),
        lambda: rb.enclose_many("floor_md", [SYSTEM]),
        lambda: rb.check_table([SYSTEM | {"floor_md": 0.1}]),
        lambda: rb.sweep(tmp_path / "a.csv", **SYSTEM, ebn0_db=6, power_fraction=0.8),
    ]
    for call in calls:
        # So that no module is first imported in that mode.
        call()
        (tmp_path / "a.csv").unlink(missing_ok=True)
        with pytest.raises(RoundingModeError), processor(MODES["upward"]):
            call()
    assert rb.read_sweep(tmp_path / "a.csv") == []
    with processor(MODES["upward"]):
        assert run("floor --k 16 --n 300 --mean 2").exit_code == 2


def test_constants_that_were_rounded_otherwise_on_import_are_not_trusted():
    script = """
import ctypes, ctypes.util, numpy
libm = ctypes.CDLL(ctypes.util.find_library("m"))
libm.fesetround(0x800)
from rabound_exact.arithmetic.doubles import quiet
libm.fesetround(0)
quiet()
"""
    assert (
        "rounds upward"
        in subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stderr
    )
