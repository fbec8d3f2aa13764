"""Each name that a release exported, or used in its manual or notebooks, imports from its old path."""

import pickle
from importlib import import_module

import pytest
from samples import DATA

import rabound_exact
from rabound_exact._moved import MOVED, new_path

RELEASED = [line.split() for line in (DATA / "released_names.txt").read_text().splitlines()]


@pytest.mark.parametrize("line", RELEASED, ids=lambda line: line[0])
def test_released_names_import(line):
    path, *names = line
    module = import_module(path)
    assert [name for name in names if not hasattr(module, name)] == []


@pytest.mark.parametrize("old", [*MOVED, "sweeps.run"])
def test_an_old_path_gives_the_new_module_and_no_copy(old):
    path = f"rabound_exact.{old}"
    assert import_module(path) is import_module(new_path(path))
    assert import_module(path).__spec__.name == new_path(path)


def test_an_old_part_is_an_attribute_of_the_package():
    assert rabound_exact.__getattr__("simulation").simulate is rabound_exact.simulate


def test_a_pickle_that_names_an_old_path_opens():
    assert pickle.loads(b"crabound_exact.result\nResult\n.") is rabound_exact.Result


def test_a_path_that_never_was_is_not_found():
    with pytest.raises(ModuleNotFoundError):
        import_module("rabound_exact.sweeps.nothing")
