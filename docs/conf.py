"""The site that `make docs` builds. Its source is the whole checkout, so the links work on GitHub too."""

import re

from rabound_exact import __version__ as release

project = "rabound-exact"
copyright = "2026, the rabound-exact contributors"
html_title = f"{project} {release}"
html_theme = "furo"
html_copy_source = False

extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx-mathjax-offline"]
root_doc = "README"
include_patterns = ["README.md", "docs/**.md", "notebooks/*.ipynb", "derivations/*.ipynb"]

myst_enable_extensions = ["dollarmath"]
myst_fence_as_directive = ["math"]
myst_heading_anchors = 4
mathjax3_config = {"chtml": {"scale": 0.9}}
# The notebooks are stored with their outputs, and the tests run them.
nb_execution_mode = "off"

default_role = "code"
autodoc_member_order = "bysource"
autodoc_typehints = "none"
napoleon_use_param = False

SECTIONS = {
    "Guides": "docs/guides/",
    "Mathematics": "docs/mathematics/",
    "Reference": "docs/reference/",
    "Notebooks": "notebooks/",
    "Derivations": "derivations/",
    "The project": "docs/contributing",
}


def add_contents(app, name, source):
    """The sidebar has every page, in the order of the README's tables."""
    if name != root_doc:
        return
    linked = re.findall(r"^\| \[[^]]*\]\(([\w/-]+)\.", source[0], re.MULTILINE)
    pages = dict.fromkeys([*linked, *sorted(app.env.found_docs)])
    for caption, start in SECTIONS.items():
        entries = "\n".join(page for page in pages if page.startswith(start))
        source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n{entries}\n```\n"


def keep_bars(app, what, name, target, options, lines):
    """In a docstring |x| is an absolute value, which reStructuredText would take for a substitution."""
    in_example = False
    for at, line in enumerate(lines):
        in_example = line.lstrip().startswith(">>>") or (in_example and bool(line.strip()))
        if not in_example:
            lines[at] = re.sub(r"(`[^`]*`)|\|", lambda found: found[1] or r"\|", line)


def setup(app):
    app.connect("autodoc-process-docstring", keep_bars)
    app.connect("source-read", add_contents)
