"""Installed from a wheel, an sdist or a git URL, the package runs the README's examples elsewhere."""

import os
import shlex
import shutil
import subprocess
import sys

import pytest
from manual import ROOT, examples, write_files
from samples import DATA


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
    for name in ("pyproject.toml", "README.md", "LICENSE", "CITATION.cff", "MANIFEST.in", ".gitignore"):
        shutil.copy(ROOT / name, copy)
    return copy


def wheel(source):
    output_of(sys.executable, "-m", "build", "--no-isolation", "--wheel", source)
    return next((source / "dist").glob("*.whl"))


def sdist(source):
    output_of(sys.executable, "-m", "build", "--no-isolation", "--sdist", source)
    return next((source / "dist").glob("*.tar.gz"))


def git_url(source):
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    for step in (["init"], ["add", "."], ["commit", "-m", "Snapshot"]):
        output_of("git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", *step, cwd=source)
    return f"git+{source.as_uri()}"


@pytest.mark.slow
@pytest.mark.parametrize("form", [wheel, sdist, git_url])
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
    write_files(ROOT / "README.md", tmp_path)
    for arguments, lines in examples(ROOT / "README.md"):
        ran = subprocess.run([*rabound, *shlex.split(arguments)], capture_output=True, text=True, **elsewhere)
        assert all(line in ran.stdout for line in lines), ran.stdout + ran.stderr
    assert next(target.glob("*.dist-info/licenses/LICENSE")).read_text().startswith("MIT License")
    # These two need the package's data files.
    assert "Verified" in output_of(*rabound, "verify", DATA / "formats" / "result-1-term.json", **elsewhere)
    assert "holds approximately" in output_of(*rabound, "audit", "text-gap", **elsewhere)


@pytest.mark.parametrize(
    ("statement", "heavy"),
    [
        ("import rabound_exact.pytest_plugin", "numpy mpmath flint click"),
        ("import rabound_exact.cli.bound", "rabound_exact.tables.reader"),
        (
            "import rabound_exact.cli.eval, rabound_exact.cli.check",
            "sympy scipy matplotlib rich openpyxl distributed",
        ),
    ],
)
def test_start_up_imports_nothing_heavy(statement, heavy):
    loaded = output_of(sys.executable, "-c", f"{statement}; import sys; print(*sys.modules)").split()
    assert not set(heavy.split()) & set(loaded)
