"""How Sphinx builds the manual: `make docs`."""

from pathlib import Path

import nbformat

from tastemates.version import __version__

DOCS = Path(__file__).parent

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

html_title = project
html_theme = "pydata_sphinx_theme"
html_theme_options = {"navigation_with_keys": False, "show_prev_next": True}
html_show_sourcelink = False
copybutton_exclude = ".linenos, .gp, .go"


def copy_tutorial(_app: object) -> None:
    """Sphinx reads only this folder. The live dashboard needs a kernel, which a site lacks."""
    notebook = nbformat.read(DOCS.parent / "examples" / "tutorial.ipynb", as_version=4)
    for cell in notebook.cells:
        if "tastemates.dashboard(" in cell.source:
            cell.metadata["tags"] = ["skip-execution"]
    text, copy = nbformat.writes(notebook), DOCS / "tutorial.ipynb"
    if not copy.exists() or copy.read_text(encoding="utf-8") != text:
        copy.write_text(text, encoding="utf-8")


def setup(app) -> None:
    app.connect("config-inited", lambda app, _config: copy_tutorial(app))
