"""What a tab downloads and uploads."""

import io
import re
import tempfile
import zipfile
from pathlib import Path

from tastemates.errors import InputError
from tastemates.experiments.exports import csv_bytes, input_copies, write_network
from tastemates.experiments.runs.scenario import scenario_text
from tastemates.formats.archives.archive import damage_reported, read_archive
from tastemates.formats.networks.reading import DirectionNeeded, read_network
from tastemates.formats.tables.user_tables import read_users
from tastemates.model.checkpoints import checkpoint
from tastemates.model.news_model import NewsModel
from tastemates.model.settings.inputs import Inputs
from tastemates.model.settings.parameters import Parameters
from tastemates.visualization.dashboard import limits
from tastemates.visualization.dashboard.session import Session


def download(model: NewsModel, what: str) -> tuple[str, bytes]:
    """A file's name and content."""
    if what == "metrics":
        return "metrics.csv", csv_bytes(model.metrics_frame())
    if what == "users":
        return "users.csv", csv_bytes(model.users_frame())
    if what == "network":
        graph = io.BytesIO()
        write_network(model, graph)
        return "network.graphml", graph.getvalue()
    if what == "checkpoint":
        with tempfile.TemporaryDirectory() as folder:
            model.save(path := Path(folder, "checkpoint.zip"))
            return path.name, path.read_bytes()
    scenario, copies = scenario_text(model, model.steps).encode(), input_copies(model.inputs)
    if not copies:
        return "scenario.toml", scenario
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in {"scenario.toml": scenario, **copies}.items():
            archive.writestr(name, content)
    return "scenario.zip", packed.getvalue()


def upload(session: Session, what: str, name: str, content: bytes, direction: str | None) -> str:
    """Start a run from an uploaded network, table of users or checkpoint. Returns a notice."""
    if len(content) > limits.MAX_UPLOAD_BYTES:
        raise InputError(f"An upload may have {limits.MAX_UPLOAD_BYTES // 10**6} MB.")
    limits.refuse_if_memory_is_short()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, re.sub(r"[^\w. -]", "_", name)[-60:].strip(". ") or "upload")
        path.write_bytes(content)
        try:
            _open(session, what, path, direction)
        except DirectionNeeded:
            raise InputError(
                f"{path.name} does not say who comes first in a link. "
                "Choose that, and open it again."
            ) from None
        except InputError as error:
            raise InputError(str(error).replace(str(path), path.name)) from None
    if what == "checkpoint":
        return f"Opened {path.name} at step {session.model.steps:,}."
    return (
        " ".join(session.model.inputs.notes).replace(str(path), path.name) or f"Opened {path.name}."
    )


def _open(session: Session, what: str, path: Path, direction: str | None) -> None:
    most = limits.MAX_UNPACKED_BYTES
    if what == "network":
        session.start_with(network=read_network(path, direction, max_bytes=most))
    elif what == "users":
        session.start_with(users_file=read_users(path, max_bytes=most))
    else:
        most = limits.MAX_UNPACKED_CHECKPOINT_BYTES
        facts = read_archive(path, checkpoint.KIND, checkpoint.FORMAT_VERSION, most)
        with damage_reported(path, checkpoint.KIND):
            parameters = Parameters(**facts["initial_parameters"])
            sizes = facts["step"], len(facts["ratings"]["users"]), len(facts["news"]["born"])
            # A run that the dashboard itself stopped may be a step past the limits.
            reason = limits.reason_to_stop(*(int(size / 1.05) for size in sizes))
        if reason:
            raise InputError(reason)
        limits.refuse_oversized(parameters.replace(leaders=1, reads=1), Inputs())
        session.adopt(checkpoint.rebuild(NewsModel, facts, path.name, {}))
