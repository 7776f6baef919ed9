"""What a dashboard opens with."""

import os
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from tastemates.errors import InputError
from tastemates.experiments.runs.folder import CHECKPOINT
from tastemates.experiments.runs.scenario import overridden, read_scenario
from tastemates.experiments.runs.sizing import read_inputs
from tastemates.visualization.dashboard.runs.run import checked_arguments
from tastemates.visualization.dashboard.runs.session import Session


def opening_settings(
    source: str | os.PathLike[str] | None, flags: Mapping[str, Any]
) -> dict[str, Any]:
    """Checked settings from a scenario, a checkpoint or a run's folder; else `classroom`."""
    path = None if source is None else Path(source)
    if path and (path.is_dir() or path.suffix == ".zip" or zipfile.is_zipfile(path)):
        if given := [name for name, value in flags.items() if value is not None]:
            raise InputError(f"A checkpoint has its own parameters; leave out {given[0]}.")
        settings = {"checkpoint": (path / CHECKPOINT if path.is_dir() else path).absolute()}
        Session(settings)
        return settings
    settings = read_inputs(
        overridden(read_scenario(path) if path else {"preset": "classroom"}, flags)
    )[0]
    checked_arguments(settings)
    return settings
