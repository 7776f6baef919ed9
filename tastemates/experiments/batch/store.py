"""Finished runs on disk, one checksummed file each."""

import logging
from pathlib import Path

import numpy as np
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
        if folder and folder.is_dir():
            remove_leftovers(folder)

    def keys(self) -> set[str]:
        """Of the runs that are here, whole or not."""
        if not self._folder:
            return set(self._in_memory)
        return {path.stem for path in self._folder.glob("*.zip")}

    def has(self, job: Job) -> bool:
        """Whether the job's result is here and whole."""
        if not self._folder:
            return job.key in self._in_memory
        if not self._path(job).exists():
            return False
        try:
            tables = self.get(job)
        except InputError as error:
            logger.warning("%s The run is made again.", error)
            return False
        return all(name in tables for name in job.needed_tables)

    def get(self, job: Job) -> Tables:
        """The job's tables."""
        if not self._folder:
            return self._in_memory[job.key]
        content = read_archive(self._path(job), _KIND, _FORMAT_VERSION)
        if content["key"] != job.key or content["seed"] != job.arguments.get("seed"):
            raise InputError(f"{self._path(job)} holds another run.")
        tables = {name: pd.DataFrame(columns) for name, columns in content["tables"].items()}
        for name, types in content.get("nullable", {}).items():
            for column, kind in types.items():
                tables[name][column] = pd.array(content["tables"][name][column], kind)
        return tables

    def put(self, job: Job, tables: Tables) -> None:
        """Store the job's tables, atomically."""
        if not self._folder:
            self._in_memory[job.key] = tables
            return
        columns = {name: _columns(table) for name, table in tables.items()}
        content = {"key": job.key, "seed": job.arguments.get("seed"), "tables": columns}
        if nullable := {name: found for name in tables if (found := _nullable(tables[name]))}:
            content["nullable"] = nullable
        self._folder.mkdir(exist_ok=True)
        try:
            write_archive(self._path(job), _KIND, _FORMAT_VERSION, content)
        except NotPlainData as kind:
            raise InputError(f"A reporter returned a {kind}; return numbers or text.") from None

    def _path(self, job: Job) -> Path:
        return Path(self._folder or "", f"{job.key}.zip")


def _columns(table: pd.DataFrame) -> dict:
    return {
        name: column.to_numpy()
        if isinstance(column.dtype, np.dtype) and column.dtype.kind in "biuf"
        else [None if value is pd.NA else value for value in column.tolist()]
        for name, column in table.items()
    }


def _nullable(table: pd.DataFrame) -> dict:
    """The columns of a type such as Int64, which numpy lacks."""
    kinds = ((name, kind) for name, kind in table.dtypes.items() if kind.kind in "biuf")
    return {name: kind.name for name, kind in kinds if not isinstance(kind, np.dtype)}
