"""One run and its folder."""

import time
from collections.abc import Callable
from pathlib import Path

from tastemates.experiments.exports import write_inputs, write_network, write_table
from tastemates.experiments.folders import has_content, read_record, refuse_unwritable, write_record
from tastemates.experiments.scenario import NETWORK_COPY, USERS_COPY, scenario_text
from tastemates.formats.atomic import atomically, write_text
from tastemates.model.interrupts import DeferredInterrupts
from tastemates.model.news_model import NewsModel

FORMAT_VERSION = 1
CHECKPOINT = "checkpoint.zip"
_FILES = (
    "metrics.csv", "users.csv", "news.csv", "network.graphml", "summary.png", "scenario.toml",
    "run.json", CHECKPOINT, NETWORK_COPY, USERS_COPY,
)  # fmt: skip


class RunFolder:
    """Where a run keeps its results. The caller holds the folder's lock while writing."""

    def __init__(self, path: Path) -> None:
        self.path = path

    def refuse_if_taken(self, overwrite: bool) -> None:
        """Raise unless a new run may write here."""
        refuse_unwritable(self.path)
        if has_content(self.path) and not overwrite:
            raise ValueError(
                f"{self.path} is not empty. Choose another --out, go on with "
                "`tastemates resume`, or replace its results with --overwrite."
            )

    def start(self, model: NewsModel, steps: int) -> None:
        """Replace an earlier run's files, and no others, with the start of this one."""
        for name in _FILES:
            (self.path / name).unlink(missing_ok=True)
        write_inputs(model.inputs, self.path)
        write_text(self.path / "scenario.toml", scenario_text(model, steps))
        self._checkpoint(model, steps)

    def refuse_unless_run(self) -> None:
        """Raise unless there is a run here to go on with."""
        if not (self.path / CHECKPOINT).exists():
            raise ValueError(f"{self.path} is not the folder of a run: it has no {CHECKPOINT}.")

    def reopen(self) -> tuple[NewsModel, int]:
        """The model at its latest checkpoint, and the step that it was heading for."""
        record = {"planned_steps": 0}
        if (self.path / "run.json").exists():
            record = read_record(self.path / "run.json", FORMAT_VERSION, {"planned_steps": int})
        model = NewsModel.load(self.path / CHECKPOINT)
        return model, max(record["planned_steps"], model.steps)

    def advance(
        self, model: NewsModel, steps: int, checkpoint_seconds: float, on_step: Callable[[], None]
    ) -> None:
        """Run up to this step or until Ctrl-C, and write the results either way."""
        last_saved = time.monotonic()
        try:
            self._record(model, steps)
            while model.steps < steps:
                model.step()
                on_step()
                if time.monotonic() - last_saved > checkpoint_seconds and model.steps < steps:
                    self._checkpoint(model, steps)
                    last_saved = time.monotonic()
        except KeyboardInterrupt:
            if model.is_mid_step:
                raise
        with DeferredInterrupts():
            self._checkpoint(model, steps)
            self._write_results(model)

    def _checkpoint(self, model: NewsModel, planned_steps: int) -> None:
        model.save(self.path / CHECKPOINT)
        self._record(model, planned_steps)

    def _record(self, model: NewsModel, planned_steps: int) -> None:
        content = {
            "seed": model.seed,
            "steps": model.steps,
            "planned_steps": planned_steps,
            "parameters": model.initial_parameters.to_dict(),
            "changes": model.changes,
        }
        write_record(self.path / "run.json", FORMAT_VERSION, content)

    def _write_results(self, model: NewsModel) -> None:
        write_table(model.metrics_frame(), self.path / "metrics.csv")
        write_table(model.users_frame(), self.path / "users.csv")
        write_table(model.news_frame(), self.path / "news.csv")
        with atomically(self.path / "network.graphml") as scratch:
            write_network(model, scratch)
        write_inputs(model.inputs, self.path)
        write_text(self.path / "scenario.toml", scenario_text(model, model.steps))
