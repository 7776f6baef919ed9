"""The three pages, each as one text that needs no other file."""

import functools
from pathlib import Path

from tastemates.visualization.dashboard.bundle import WEB, document, join_modules

_SHEETS = {"student": ["phone"], "teacher": ["projector"], "alone": ["phone"]}


@functools.cache
def page(name: str) -> str:
    """The page whose script is web/live_class/NAME.js."""
    script = join_modules(WEB / "live_class" / f"{name}.js")
    sheets = (Path(__file__).with_name(f"{sheet}.css") for sheet in ["common", *_SHEETS[name]])
    style = "".join(sheet.read_text(encoding="utf-8") for sheet in sheets)
    return document(script, style, asks_its_server=True)
