"""Finished runs on disk, one checksummed file each."""

import logging
from pathlib import Path

import pandas as pd

from tastemates.errors import InputError
from tastemates.experiments.batch.job import Job, Tables
from tastemates.formats.archives.archive import read_archive, write_archive
from tastemates.formats.archives.plain_data import NotPlainData
from tastemates.formats.atomic import remove_leftovers

_KIND, _FORMAT_VERSION = "run result", 1
logger = logging.getLogger("tastemates")


class RunStore:
    """Keeps results in a folder whose lock the caller holds, or in memory if there is none."""

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder
        self._in_memory: dict[str, Tables] = {}
        if folder:
            folder.mkdir(exist_ok=True)
            remove_leftovers(folder)

    def has(self, job: Job) -> bool:
        """Whether the job's result is here and whole."""
        if not self._folder:
            return job.key in self._in_memory
        if not self._path(job).exists():
            return False
        try:
            self.get(job)
        except InputError as error:
            logger.warning("%s The run is made again.", error)
            return False
        return True

    def get(self, job: Job) -> Tables:
        """The job's tables."""
        if not self._folder:
            return self._in_memory[job.key]
        content = read_archive(self._path(job), _KIND, _FORMAT_VERSION)
        if content["key"] != job.key or content["seed"] != job.arguments["seed"]:
            raise InputError(f"{self._path(job)} holds another run.")
        return {name: pd.DataFrame(columns) for name, columns in content["tables"].items()}

    def put(self, job: Job, tables: Tables) -> None:
        """Store the job's tables, atomically."""
        if not self._folder:
            self._in_memory[job.key] = tables
            return
        columns = {name: _columns(table) for name, table in tables.items()}
        content = {"key": job.key, "seed": job.arguments["seed"], "tables": columns}
        try:
            write_archive(self._path(job), _KIND, _FORMAT_VERSION, content)
        except NotPlainData as kind:
            raise InputError(f"A reporter returned a {kind}; return numbers or text.") from None

    def _path(self, job: Job) -> Path:
        return Path(self._folder or "", f"{job.key}.zip")


def _columns(table: pd.DataFrame) -> dict:
    return {
        name: column.to_numpy() if column.dtype.kind in "biuf" else column.tolist()
        for name, column in table.items()
    }
