"""The modules of `web/` as one script, and as a page that needs no other file.

A widget cannot import files and a saved page has none, so the modules are joined here. That
spares users Node. Only these forms of import and export are understood, and any other is an error:

    import { a, b } from "./other.js";
    export const | class | function | async function NAME
    export default          (in the entry module alone)
"""

import base64
import functools
import hashlib
import re
from pathlib import Path

WEB = Path(__file__).parent / "web"
_IMPORT = re.compile(r'^import \{([\w\s,]+)\} from "(\.\.?/[\w./-]+\.js)";$', re.MULTILINE)
_EXPORT = re.compile(
    r"^export (?=const (\w+) =|(?:class|function|async function) (\w+)\b)", re.MULTILINE
)
_DEFAULT = re.compile(r"^export default ", re.MULTILINE)
_COMMENT = re.compile(r"^\s*/\*.*?\*/|(?:^|\s)//[^\n]*", re.MULTILINE | re.DOTALL)
# The last two would end or confuse the script element of a page.
_LEFT_OVER = re.compile(
    r"""(?:^|[;{}])\s*(?:import|export)\b|(?<![\w."'])import\s*[(.]|</script|<!--""", re.MULTILINE
)


class BundleError(Exception):
    """A module that cannot be joined."""


def join_modules(entry: Path) -> str:
    """One module that does what the entry module does. Each keeps a scope of its own."""
    exports: dict[Path, list[str]] = {}
    parts: list[str] = []

    def add(path: Path, importers: tuple[Path, ...]) -> None:
        def imported(match: re.Match[str]) -> str:
            other = (path.parent / match[2]).resolve()
            if other in (*importers, path) or not other.is_file():
                raise BundleError(f"{path.name}: {match[2]} is missing, or imports this module.")
            if other not in exports:
                add(other, (*importers, path))
            names = [name.strip() for name in match[1].split(",") if name.strip()]
            if unknown := [name for name in names if name not in exports[other]]:
                raise BundleError(f"{path.name}: {match[2]} does not export {unknown[0]!r}.")
            return f"const {{ {', '.join(names)} }} = $module{list(exports).index(other)};"

        text = _IMPORT.sub(imported, path.read_text(encoding="utf-8"))
        names = [first or second for first, second in _EXPORT.findall(text)]
        text = _EXPORT.sub("", text)
        code = _COMMENT.sub("", text if importers else _DEFAULT.sub("", text))
        if left := _LEFT_OVER.search(code):
            line = code[left.start() :].strip().splitlines()[0]
            raise BundleError(f"{path.name}: cannot join this: {line}")
        if importers:
            text = f"const $module{len(exports)} = (() => {{\n{text}"
            text += f"\nreturn {{ {', '.join(names)} }};\n}})();"
        exports[path] = names
        parts.append(text)

    add(entry.resolve(), ())
    return "\n".join(parts)


def style() -> str:
    """The style sheets as one."""
    sheets = [WEB / "style.css", *sorted(WEB.glob("*/*.css"))]
    return "\n".join(sheet.read_text(encoding="utf-8") for sheet in sheets)


def page(recording: bytes) -> str:
    """The page that plays a recording."""
    data = base64.b64encode(recording).decode()
    body = f'<script id="recording" type="text/plain">{data}</script>'
    return document(_page_script(), f"body {{ margin: 0 }}\n{style()}", body)


def document(script: str, sheets: str, body: str = "", asks_its_server: bool = False) -> str:
    """A page whose policy lets it run this one script, and fetch nothing from elsewhere."""
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = f"default-src 'none'; script-src 'sha256-{digest}'; style-src 'unsafe-inline'; "
    policy += "img-src data:" + "; connect-src 'self'" * asks_its_server
    return f"""<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<title>Tastemates</title>
<link rel="icon" href="data:,">
<style>{sheets}</style>
<body>
<noscript>This page needs JavaScript.</noscript>
{body}
<script type="module">{script}</script>
</body>
</html>
"""


@functools.cache
def _page_script() -> str:
    return join_modules(WEB / "link" / "page.js")
