"""A user's subclass of `NewsModel`, from the `FILE.py:Class` on their command line.

This runs the file. So what names it is always the user's own command, and never a scenario, link,
upload or checkpoint.
"""

from __future__ import annotations

import linecache
import sys
from collections.abc import Mapping
from importlib import invalidate_caches
from importlib.util import decode_source
from pathlib import Path
from types import CodeType, ModuleType
from typing import TYPE_CHECKING, Any

from tastemates.errors import InputError
from tastemates.model.settings.declaration import refuse_unknown
from tastemates.model.settings.parameters import DECLARATIONS
from tastemates.model.subclass import own_arguments, own_value

if TYPE_CHECKING:
    from tastemates.model.news_model import NewsModel


class ModelFile:
    """Where the class is. Its name may be left out if the file defines only one such subclass.

    Attributes:
        path: The file, as an absolute path, which is how tracebacks name it.
        name: The class's name, or "".
    """

    def __init__(self, text: str) -> None:
        file, _, self.name = (text, "", "") if text.endswith(".py") else text.rpartition(":")
        if not file.endswith(".py") or not (self.name or "any").isidentifier():
            raise InputError(f"--model takes FILE.py:Class, such as mine.py:Mine, not {text!r}.")
        self._text, self._file, self.path = text, file, Path(file).expanduser().absolute()
        if not self.path.is_file():
            raise InputError(f"--model names {file}, but there is no such file.")
        self._neighbours: dict[str, Path] = {}
        self._stamps = self._stamps_now()

    def __str__(self) -> str:
        return self._text

    def load(self) -> type[NewsModel]:
        """Run the file as it is now, and return the class. What the file raises is passed on."""
        import cloudpickle

        self._stamps = self._stamps_now()
        # Not the file's own name, which may be that of a library.
        module = ModuleType(f"{self.path.stem.replace('.', '_')}_as_model")
        module.__file__, code = str(self.path), self._compiled()
        if (folder := str(self.path.parent)) not in sys.path:
            sys.path.append(folder)
        for name in self._neighbours:
            sys.modules.pop(name, None)
        invalidate_caches()
        sys.modules[module.__name__], before = module, set(sys.modules)
        try:
            exec(code, vars(module))
        finally:
            self._note_neighbours(sys.modules.keys() - before - {module.__name__})
        # Workers then get the code that was loaded, whatever has become of the file.
        cloudpickle.register_pickle_by_value(module)
        return self._class_in(module)

    def has_changed(self) -> bool:
        """Whether the file, or one beside it that it imports, was saved since the last `load`."""
        return self._stamps != self._stamps_now()

    def _compiled(self) -> CodeType:
        """Python's cache of compiled files misses an edit within the same second."""
        try:
            raw = self.path.read_bytes()
            code = compile(raw, self.path, "exec", dont_inherit=True)
        except OSError as error:
            raise InputError(f"Cannot read {self._file}: {error.strerror}.") from None
        except (SyntaxError, ValueError) as error:
            line = f", line {number}" if (number := getattr(error, "lineno", None)) else ""
            raise InputError(f"{self._file}{line}: {getattr(error, 'msg', error)}.") from None
        # Tracebacks and digests must show the source that runs, also after an edit.
        lines = [f"{line}\n" for line in decode_source(raw).removesuffix("\n").split("\n")]
        linecache.cache[str(self.path)] = (len(raw), None, lines, str(self.path))
        return code

    def _note_neighbours(self, imported: set[str]) -> None:
        for name in imported:
            file = Path(getattr(sys.modules[name], "__file__", None) or "")
            home = self.path.parent / name.partition(".")[0]
            is_beside = file == home.with_suffix(".py") or file.is_relative_to(home)
            if is_beside and home.name != "tastemates":
                self._neighbours[name] = file
        self._stamps = self._stamps_now() | self._stamps

    def _stamps_now(self) -> dict[Path, tuple[int, int] | None]:
        return {file: _stamp(file) for file in (self.path, *self._neighbours.values())}

    def _class_in(self, module: ModuleType) -> type[NewsModel]:
        members = vars(module)
        if _is_model_class(members.get(self.name)):
            return members[self.name]
        found = [
            name
            for name, each in members.items()
            if _is_model_class(each) and each.__module__ == module.__name__
        ]
        if not self.name and len(found) == 1:
            return members[found[0]]
        if self.name in members:
            fault = f"{self.name} in {self._file} is no subclass of tastemates.NewsModel."
        elif self.name or not found:
            fault = f"{self._file} defines no {self.name or 'subclass of tastemates.NewsModel'}."
        else:
            fault = f"{self._file} defines several models."
        choices = " or ".join(f"{self._file}:{name}" for name in found)
        advice = "Write a subclass whose __init__ hands your rules to super().__init__"
        raise InputError(f"{fault} {f'Use --model {choices}' if found else advice}.")


def checked_model_class(given: Any) -> type[NewsModel]:
    """What Python handed over as `model_class`, or an InputError."""
    if not _is_model_class(given):
        raise InputError(
            f"model_class must be a subclass of tastemates.NewsModel, not {given!r:.60}."
        )
    return given


def own_values(model_class: type | None, texts: Mapping[str, str]) -> dict[str, Any]:
    """The values that `--set` gives to the class's own arguments."""
    own = own_arguments(model_class) if model_class else {}
    for name in sorted(texts.keys() & DECLARATIONS.keys()):
        raise InputError(f"{name} is a parameter. Use --{name.replace('_', '-')}, not --set.")
    if texts and not own:
        lack = f"{model_class.__name__} adds none" if model_class else "there is no --model"
        raise InputError(f"--set is for the arguments that your own model adds, but {lack}.")
    refuse_unknown(texts, own, "own argument")
    return {name: own_value(name, text, own[name]) for name, text in texts.items()}


def _is_model_class(value: Any) -> bool:
    from tastemates.model.news_model import NewsModel  # loads Mesa, which `--help` does without

    return isinstance(value, type) and issubclass(value, NewsModel)


def _stamp(file: Path) -> tuple[int, int] | None:
    try:
        status = file.stat()
    except OSError:  # an editor may be replacing it
        return None
    return status.st_mtime_ns, status.st_size
