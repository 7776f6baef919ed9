"""An exception as a sentence for the page, and as a traceback for the terminal."""

import logging
import sysconfig
import traceback
from pathlib import Path

from tastemates.errors import InputError

logger = logging.getLogger("tastemates")
_LIBRARIES = [Path(sysconfig.get_path(name)) for name in ("stdlib", "purelib", "platlib")]
_LIBRARIES.append(Path(__file__).parents[3])  # wherever we are installed


def reported(error: BaseException) -> str:
    """What the page says of an error. Unless it is mere bad input, its traceback is logged."""
    if not isinstance(error, InputError) or _own_frames(error):
        logger.error("The dashboard met this error:", exc_info=error)
    return described(error)


def described(error: BaseException) -> str:
    """An error in a sentence, with the last line of the user's code that led to it."""
    if isinstance(error.__cause__, StopIteration):  # it became a RuntimeError in our generators
        error = error.__cause__
    own = _own_frames(error)
    if isinstance(error, InputError) and not own:
        return str(error)
    what = f"{type(error).__name__}: {error!s:.300}".removesuffix(": ")
    if isinstance(error, SyntaxError) and error.filename:
        return f"{Path(error.filename).name}, line {error.lineno}: {error.msg}"
    if not own:
        return f"Something went wrong: {what}"
    frame, file = own[-1], Path(own[-1].filename)
    name = "A cell" if file.parent.name.startswith("ipykernel_") else file.name
    return f"{name}, line {frame.lineno}, in {frame.name}: {what}\n{frame.line or ''}".strip()


def _own_frames(error: BaseException) -> list[traceback.FrameSummary]:
    return [each for each in traceback.extract_tb(error.__traceback__) if _is_users(each.filename)]


def _is_users(file: str) -> bool:
    path = Path(file)
    is_library = any(path.is_relative_to(each) for each in _LIBRARIES)
    # Compiled libraries give paths within their own sources.
    return not is_library and not file.startswith("<frozen") and path.suffix not in (".pyx", ".pxi")
