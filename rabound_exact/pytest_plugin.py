"""The pytest plug-in: the `rabound` fixture. It loads nothing of the oracle until a test asks for it."""

from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from rabound_exact.testing import Oracle


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("rabound", "certified random-coding bounds")
    group.addoption(
        "--rabound-cache", metavar="DIR", help="Keep enclosures here. Default: in pytest's cache."
    )
    group.addoption("--rabound-no-cache", action="store_true", help="Recompute every enclosure.")


@pytest.fixture(scope="session")
def rabound(pytestconfig: pytest.Config) -> "Oracle":
    """The oracle, with `assert_certified`, `certify` and `worst_case`."""
    from rabound_exact.testing import Oracle

    if pytestconfig.getoption("rabound_no_cache"):
        return Oracle(cache=False)
    directory, store = pytestconfig.getoption("rabound_cache"), getattr(pytestconfig, "cache", None)
    return Oracle(cache=directory or (store.mkdir("rabound") if store else False))
