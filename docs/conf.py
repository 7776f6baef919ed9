"""How Sphinx builds the manual: `make docs`."""

import os
import subprocess
import sys
from pathlib import Path

import nbformat
from sphinx.application import Sphinx
from sphinx.config import Config

from tastemates.version import __version__

DOCS = Path(__file__).parent
TUTORIAL = "../examples/tutorial.ipynb"

project = "Tastemates"
author = "The Tastemates contributors"
copyright = author
release = __version__

extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinx.ext.viewcode",
    "sphinx_copybutton",
]
exclude_patterns = ["_build"]
myst_heading_anchors = 3

default_role = "literal"  # docstrings put code in single backticks, as Markdown does
autodoc_member_order = "bysource"
autodoc_typehints = "none"
autodoc_inherit_docstrings = False
add_module_names = False
napoleon_use_ivar = True
viewcode_follow_imported_members = True

nb_execution_mode = "force"
nb_execution_in_temp = True
nb_execution_raise_on_error = True
nb_execution_timeout = 600
nb_output_stderr = "remove"  # progress bars
nb_ipywidgets_js: dict = {}  # or the tutorial would load scripts from other sites
os.environ.pop("MPLBACKEND", None)  # any other backend would leave the tutorial without its plots

html_title = project
html_theme = "furo"
html_show_sourcelink = False
copybutton_exclude = ".linenos, .gp, .go"


def copy_tutorial(_app: Sphinx, _config: Config) -> None:
    """Sphinx reads only this folder. The live dashboard needs a kernel, which a site lacks."""
    notebook = nbformat.read(DOCS / TUTORIAL, as_version=4)
    for cell in notebook.cells:
        if "tastemates.dashboard(" in cell.source:
            cell.metadata["tags"] = ["skip-execution"]
    text, copy = nbformat.writes(notebook), DOCS / "tutorial.ipynb"
    if not copy.exists() or copy.read_text(encoding="utf-8") != text:
        copy.write_text(text, encoding="utf-8")


def link_to_the_copy(_app: Sphinx, _page: str, source: list[str]) -> None:
    """The pages link to the notebook itself, so that they also work in the repository."""
    source[0] = source[0].replace(f"]({TUTORIAL})", "](tutorial.ipynb)")


def add_course(app: Sphinx, failure: Exception | None) -> None:
    """The site's live demo."""
    if failure is None:
        export = ["export", "--course", "--overwrite", "--out", app.outdir / "course.html"]
        subprocess.run([sys.executable, "-m", "tastemates", *export], check=True)


def setup(app: Sphinx) -> None:
    app.connect("config-inited", copy_tutorial)
    app.connect("source-read", link_to_the_copy)
    app.connect("build-finished", add_course)
