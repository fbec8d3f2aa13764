"""The docs' recipes and examples run, and their tables name everything in the registry."""

import inspect
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from command_line import run
from manual import ROOT, blocks, examples, write_files
from markdown_it import MarkdownIt

import rabound_exact
from rabound_exact import QUANTITIES, exact, proofs, testing
from rabound_exact.bounds.model import limits
from rabound_exact.bounds.model.parameters import PARAMETERS
from rabound_exact.cli.main import COMMANDS

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
REFERENCE = ROOT / "docs" / "reference" / "commands.md"


def run_recipe(folder, language, script, change):
    """Write the recipe's files, which name themselves in their first line, and run its commands."""
    page = ROOT / "docs" / "guides" / "testing.md"
    for source in blocks(page, language):
        (folder / source.split()[1]).write_text(source.replace(*change))
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    command = ["bash", "-e", "-c", next(block for block in blocks(page, "sh") if script in block)]
    return subprocess.run(
        command, cwd=folder, env=os.environ | {"PATH": path}, capture_output=True, text=True
    )


@pytest.mark.slow
def test_the_python_recipe_passes_and_catches_a_fault(tmp_path):
    passing = run_recipe(tmp_path, "python", "pytest", ("", ""))
    assert passing.returncode == 0 and list((tmp_path / ".pytest_cache" / "d" / "rabound").iterdir()), (
        passing.stdout
    )
    failing = run_recipe(tmp_path, "python", "pytest", ("ka_est + 1,", "ka_est + 2, "))
    assert failing.returncode == 1 and "is above; true xi" in failing.stdout


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("octave"), reason="GNU Octave is not installed")
@pytest.mark.parametrize("script", ["check_vectors.m", "rabound check"])
def test_the_octave_recipes_pass_and_catch_a_fault(tmp_path, script):
    passing = run_recipe(tmp_path, "octave", script, ("", ""))
    assert passing.returncode == 0, passing.stdout + passing.stderr
    assert run_recipe(tmp_path, "octave", script, ("log1p(step)", "step")).returncode == 1


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_print_what_they_show(page, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    write_files(page, tmp_path)
    for folder in ("docs", "tests"):
        (tmp_path / folder).symlink_to(ROOT / folder)
    for arguments, lines in examples(page):
        printed = run(arguments).output
        assert all(line in printed for line in lines), printed


def anchors(page):
    titles = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_resolve(page):
    for path, anchor in re.findall(r"\]\(([^)#: ]*)(?:#([^)]*))?\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), (path, anchor)


def test_the_readme_lists_every_page_and_the_code_names_no_other():
    pages = {page.relative_to(ROOT).as_posix() for page in PAGES[1:]}

    def named_in(path):
        return set(re.findall(r"docs/[\w/-]+\.md", path.read_text(encoding="utf-8")))

    assert named_in(PAGES[0]) == pages
    assert [path for path in (ROOT / "rabound_exact").rglob("*.py") if named_in(path) - pages] == []


def test_the_reference_names_every_command_quantity_and_parameter():
    text = REFERENCE.read_text(encoding="utf-8")
    assert [name for name in (*COMMANDS, *QUANTITIES, *PARAMETERS) if f"`{name}`" not in text] == []
    assert all(run(f"{command} --help").exit_code == 0 for command in COMMANDS)


def test_the_stated_limits_are_the_enforced_ones():
    text = REFERENCE.read_text(encoding="utf-8")
    assert [
        name
        for name, limit in (vars(limits) | vars(exact)).items()
        if name.startswith("MAX_") and f"{limit:,}" not in text
    ] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_inline_formulas_survive_markdown(page):
    """GitHub parses the Markdown first, which eats a backslash before a sign and pairs underscores."""
    for block in MarkdownIt("commonmark").enable("table").parse(page.read_text(encoding="utf-8")):
        if block.type == "inline":
            plain = " ".join(child.content for child in block.children if child.type == "text")
            formulas = re.findall(r"\$[^$]*\$", re.sub(r"`[^`]*`", "", block.content))
            assert [formula for formula in formulas if formula not in plain or "\n" in formula] == []


def test_the_guides_stay_short():
    guides = (ROOT / "docs" / "guides").glob("*.md")
    assert sum(len(page.read_text(encoding="utf-8").split()) for page in guides) < 6000


@pytest.mark.parametrize("module", [rabound_exact, proofs, testing], ids=lambda module: module.__name__)
def test_each_public_call_has_an_example(module):
    calls = [each for name in module.__all__ if inspect.isfunction(each := getattr(module, name))]
    assert [call.__name__ for call in calls if ">>>" not in (call.__doc__ or "")] == []


def test_the_trust_table_covers_every_module_and_names_no_other():
    text = (ROOT / "docs" / "contributing.md").read_text(encoding="utf-8")
    table = text[text.index("| A fault in") :].split("\n\n")[0]
    named = [name for row in table.splitlines() for name in re.findall(r"`(.*?)`", row.split("|")[1])]
    package = ROOT / "rabound_exact"
    paths = [path for path in package.rglob("*.py") if not path.name.startswith("__")]
    modules = [f"{path.relative_to(package).with_suffix('').as_posix()}/" for path in paths]
    assert [module for module in modules if not any(module.startswith(f"{name}/") for name in named)] == []
    assert [name for name in named if not any(module.startswith(f"{name}/") for module in modules)] == []


def test_the_citation_file_has_the_version():
    assert f"\nversion: {rabound_exact.__version__}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")
