"""`--reload`: the user's file, loaded again when it was saved."""

import threading
from collections.abc import Callable

from tastemates.errors import InputError
from tastemates.experiments.model_file import ModelFile
from tastemates.visualization.dashboard.own.code import OwnCode
from tastemates.visualization.dashboard.own.faults import reported

_OLD_CODE_STAYS = "Until the file is mended and saved, the page keeps the code that last worked."


class WatchedFile:
    """One for all tabs.

    Args:
        file: The user's file.
        code: What it held at the start.
        make_code: Makes the code of a class and an edition, and raises if that does not work.

    Attributes:
        code: The latest code that worked.
        edition: How often the file was loaded again, with or without success.
    """

    def __init__(
        self, file: ModelFile, code: OwnCode, make_code: Callable[[type, int], OwnCode]
    ) -> None:
        self._file, self._make_code = file, make_code
        self._lock, self._fault = threading.Lock(), ""
        self.code, self.edition = code, 0

    @property
    def name(self) -> str:
        """The file's name."""
        return self._file.path.name

    def is_newer_than(self, edition: int) -> bool:
        """Whether a tab that has seen this edition should ask again."""
        return edition < self.edition or self._file.has_changed()

    def look(self) -> int:
        """Load the file if it was saved. Returns the latest edition."""
        with self._lock:
            if self._file.has_changed():
                try:
                    self.code, self._fault = (
                        self._make_code(self._file.load(), self.edition + 1),
                        "",
                    )
                except (Exception, SystemExit) as error:
                    self._fault = reported(error)
                self.edition += 1
            return self.edition

    def refuse_if_broken(self) -> None:
        """Raise what kept the latest edition from working."""
        if self._fault:
            raise InputError(f"{self._fault}\n{_OLD_CODE_STAYS}")
