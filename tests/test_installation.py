"""Installed outside the checkout, from a wheel and from a git URL, the package does its main jobs."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from samples import DATA

ROOT = Path(__file__).parents[1]


def output_of(*command, **options):
    return subprocess.run(
        list(map(str, command)), check=True, capture_output=True, text=True, **options
    ).stdout


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    copy = tmp_path_factory.mktemp("source")
    shutil.copytree(
        ROOT / "rabound_exact", copy / "rabound_exact", ignore=shutil.ignore_patterns("__pycache__")
    )
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, copy)
    return copy


def wheel(source):
    output_of(
        sys.executable,
        "-m",
        "pip",
        "wheel",
        "--no-deps",
        "--no-build-isolation",
        "-w",
        source / "dist",
        source,
    )
    return next((source / "dist").glob("*.whl"))


def git_url(source):
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    for step in (["init"], ["add", "."], ["commit", "-m", "Snapshot"]):
        output_of("git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", *step, cwd=source)
    return f"git+{source.as_uri()}"


@pytest.mark.slow
@pytest.mark.parametrize("form", [wheel, git_url])
def test_an_installed_copy_runs(source, tmp_path, form):
    target = tmp_path / "site"
    output_of(
        sys.executable,
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-build-isolation",
        "--target",
        target,
        form(source),
    )
    elsewhere = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(target)}}
    assert str(target) in output_of(
        sys.executable, "-c", "import rabound_exact; print(rabound_exact)", **elsewhere
    )
    rabound = sys.executable, target / "bin" / "rabound"
    assert "77 agrees" in output_of(
        *rabound, "check", DATA / "authors_terms.csv", "--accept", "safe", **elsewhere
    )
    # These two need the package's data files.
    assert "Verified" in output_of(*rabound, "verify", DATA / "formats" / "result-1-term.json", **elsewhere)
    assert "holds approximately" in output_of(*rabound, "audit", "text-gap", **elsewhere)


@pytest.mark.parametrize(
    ("statement", "heavy"),
    [
        ("import rabound_exact.pytest_plugin", "numpy mpmath flint click"),
        (
            "import rabound_exact.cli.eval, rabound_exact.cli.check",
            "sympy scipy matplotlib rich openpyxl distributed",
        ),
    ],
)
def test_start_up_imports_nothing_heavy(statement, heavy):
    loaded = output_of(sys.executable, "-c", f"{statement}; import sys; print(*sys.modules)").split()
    assert not set(heavy.split()) & set(loaded)
