"""What sweeps, sensitivity analyses, replays and reproductions share: a folder that resumes."""

import logging
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from tastemates.errors import InputError
from tastemates.experiments.batch.job import Job
from tastemates.experiments.batch.runner import Failure, runner_for
from tastemates.experiments.batch.store import RunStore
from tastemates.experiments.code_digests import is_shallow_form
from tastemates.experiments.exports import write_table
from tastemates.experiments.folders import (
    RECORDS,
    has_content,
    locked,
    read_record,
    refuse_unwritable,
    write_record,
)
from tastemates.model.engine.chance import draw_seed
from tastemates.model.settings.parameters import DECLARATIONS
from tastemates.progress import progress_bar


@dataclass(frozen=True)
class Kind:
    """A kind of study, and its record.

    Attributes:
        noun: Names it in messages, and its record in `RECORDS`.
        required: The types of the keys that every record has beside `seed`.
        usual_seed: The seed of a new study that is given none. Unset, a fresh one.
    """

    noun: str
    format_version: int
    required: Mapping[str, type]
    usual_seed: int | None = None

    def record_in(self, folder: Path) -> dict[str, Any] | None:
        """The folder's record of such a study, if it has one."""
        path = folder / RECORDS[self.noun]
        if not path.exists():
            return None
        return read_record(path, self.format_version, {"seed": int, **self.required})


class Study:
    """Many runs under one seed, kept in the folder `out` or else in memory.

    Making one checks the folder and writes nothing. Within `opened`, the caller compares its plan
    with `record`, calls `claim`, and then `complete`. The other arguments are `tastemates.sweep`'s.

    Attributes:
        seed: The given one, or else the folder's, or else a new one.
        record: What the folder held when it was opened; None if it is new, or there is none.
        store: The finished runs, within `opened`.
    """

    store: RunStore
    _is_partly_checked = False

    def __init__(
        self,
        kind: Kind,
        out: str | os.PathLike[str] | None,
        seed: Any,
        workers: int | None = None,
        scheduler: str | None = None,
        progress: bool = True,
    ) -> None:
        self.kind, self.folder = kind, None if out is None else Path(out)
        self._workers, self._scheduler, self.shows_progress = workers, scheduler, progress
        seed = DECLARATIONS["seed"].check(seed)
        self.record = self._stored_record()
        if seed is None:
            seed = self.record["seed"] if self.record else kind.usual_seed
        self.seed: int = draw_seed() if seed is None else seed

    @contextmanager
    def held(self) -> Iterator[None]:
        """Create the folder, and keep other processes out of it."""
        with locked(self.folder) if self.folder else nullcontext():
            self.record = self._stored_record()  # another process may have come first
            if self.record:
                self.refuse_other({"seed": self.record["seed"]}, {"seed": self.seed})
            yield

    @contextmanager
    def opened(self, runs: int, bytes_per_run: int, threads: int = 1) -> Iterator[None]:
        """Find workers for so many runs of this size, and hold the folder."""
        found = runner_for(self._workers, self._scheduler, runs, bytes_per_run, threads)
        with found as self._runner, self.held():
            self.store = RunStore(self.folder and self.folder / "runs")
            yield

    def refuse_other(self, stored: Any, wanted: Any, key: str = "it", of: str = "") -> None:
        """Raise an InputError that names the first difference between two descriptions."""
        if isinstance(stored, dict) and isinstance(wanted, dict):
            for name in wanted | stored:
                self.refuse_other(stored.get(name), wanted.get(name), name, of)
        elif is_shallow_form(stored, wanted):
            self._is_partly_checked = True
        elif stored != wanted:
            raise InputError(
                f"{self.folder} holds a different {self.kind.noun}{of and f' of {of}'}: {key} is "
                f"{stored!r:.120} there and {wanted!r:.120} here. Choose another folder."
            )

    def refuse_fewer(self, things: str, stored: int, wanted: int) -> None:
        """A study may grow, but its tables must not leave out what the folder holds."""
        if wanted < stored:
            raise InputError(
                f"{self.folder} holds a {self.kind.noun} with {stored:,} {things}, more than the "
                f"{wanted:,} here. Ask for at least as many, or choose another folder."
            )

    def damaged(self, key: str) -> InputError:
        """The error for a record whose value for this key is unfit."""
        path = Path(self.folder or "", RECORDS[self.kind.noun])
        return InputError(f"{path} is damaged: it has no proper {key!r}.")

    def claim(self, content: Mapping[str, Any]) -> None:
        """Write the record, with the seed and the versions that the folder was begun with."""
        if self._is_partly_checked:
            self._is_partly_checked = False
            logging.getLogger("tastemates").warning(
                f"{self.folder} is from an earlier release, which did not note what an object "
                "inside your rules holds, such as an Enum. Those are taken to be as they were."
            )
        if self.folder:
            record = {"seed": self.seed, **content}
            if self.record and "versions" in self.record:
                record["versions"] = self.record["versions"]
            write_record(self.folder / RECORDS[self.kind.noun], self.kind.format_version, record)

    def complete(self, jobs: Sequence[Job], label: str = "Runs") -> list[Failure]:
        """Make the runs that the store lacks. One that fails does not stop the others."""
        with progress_bar(label, self.shows_progress) as report:
            return self._runner.complete(jobs, self.store, report)

    def write_tables(self, **tables: pd.DataFrame) -> None:
        """Each as NAME.csv, if there is a folder."""
        if self.folder:
            for name, table in tables.items():
                write_table(table, self.folder / f"{name}.csv")

    def _stored_record(self) -> dict[str, Any] | None:
        if not self.folder:
            return None
        refuse_unwritable(self.folder)
        record = self.kind.record_in(self.folder)
        if not record and has_content(self.folder):
            raise InputError(
                f"{self.folder} is not empty and holds no {self.kind.noun}. Choose another folder."
            )
        return record
