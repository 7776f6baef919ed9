"""One run and its folder."""

import time
import tomllib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from tastemates.errors import InputError
from tastemates.experiments.exports import input_names, write_inputs, write_network, write_table
from tastemates.experiments.folders import (
    RECORDS,
    has_content,
    read_record,
    refuse_unwritable,
    write_record,
)
from tastemates.experiments.runs.own_run import OwnRun, loaded, loading_arguments
from tastemates.experiments.runs.scenario import NETWORK_COPY, USERS_COPY, scenario_text
from tastemates.formats.atomic import atomically, write_text
from tastemates.formats.toml.files import read_toml, snake_case
from tastemates.interrupts import DeferredInterrupts
from tastemates.model.interventions.checks import ChangeRefused
from tastemates.model.news_model import NewsModel

FORMAT_VERSION, _FORMAT_WITHOUT_OWN_MODEL = 3, 2
CHECKPOINT, RATINGS, RECORD = "checkpoint.zip", "ratings.csv", RECORDS["run"]
_RESULTS = (
    "metrics.csv", "users.csv", "news.csv", "network.graphml", "summary.png", "scenario.toml",
    CHECKPOINT,
)  # fmt: skip


class RunFolder:
    """Where a run keeps its results. The caller holds the folder's lock while writing."""

    def __init__(self, path: Path, writes_ratings: bool = False) -> None:
        self.path, self._writes_ratings = path, writes_ratings
        self._own: OwnRun | None = None

    def refuse_if_taken(self, overwrite: bool) -> None:
        """Raise unless a new run may write here."""
        refuse_unwritable(self.path)
        self._refuse_foreign_files((*self._results(), NETWORK_COPY, USERS_COPY))
        if has_content(self.path) and not overwrite:
            other_ways = (
                "go on with `tastemates resume`, or replace its results with --overwrite"
                if (self.path / RECORD).exists()
                else "or write beside its files with --overwrite"
            )
            raise InputError(f"{self.path} is not empty. Choose another --out, {other_ways}.")

    def start(self, model: NewsModel, steps: int, own: OwnRun | None = None) -> None:
        """Replace an earlier run's files, and no others, with the start of this one."""
        self._own = own
        for name in self._own_files():
            (self.path / name).unlink(missing_ok=True)
        self._record(model, steps)  # first, as it marks the other files as a run's
        write_inputs(model._core.inputs, self.path)
        type(model).save(model, self.path / CHECKPOINT)

    def refuse_unless_run(self) -> None:
        """Raise unless there is a run here to go on with."""
        if self.path.is_file():
            raise InputError(f"{self.path} is a file. Give a folder that holds it as {CHECKPOINT}.")
        if not (self.path / CHECKPOINT).exists():
            raise InputError(f"{self.path} is not the folder of a run: it has no {CHECKPOINT}.")

    def own_values(self, model_class: type[NewsModel] | None = None) -> dict[str, Any]:
        """What the run gave to the own arguments of its model's class."""
        own = self._stored_own()
        return own.arguments if own else {}

    def load(
        self,
        model_class: type[NewsModel] = NewsModel,
        values: Mapping[str, Any] | None = None,
        threads: int | None = None,
    ) -> NewsModel:
        """The model at its latest checkpoint. `values` are for a subclass's own arguments."""
        stored, arguments = self._stored_own(), {}
        if model_class is not NewsModel:
            if not stored and (self.path / RECORD).exists():
                raise InputError(f"{self.path} was run without a model of your own. Leave it out.")
            now = OwnRun.of(model_class, values or {}, is_new=False)
            self._own = stored or now
            if self._own.model not in (base.__name__ for base in model_class.__mro__):
                raise InputError(f"{self.path} was run with --model FILE.py:{self._own.model:.60}.")
            self._own.check_against(now)
            arguments = loading_arguments(model_class, self._own.arguments)
        return loaded(model_class, self.path / CHECKPOINT, arguments | {"threads": threads})

    def reopen(
        self, model_class: type[NewsModel], values: Mapping[str, Any], threads: int | None
    ) -> tuple[NewsModel, int]:
        """As `load`, to go on here; also the step that the run was heading for."""
        record = self._stored_record()
        self._writes_ratings |= bool(record.get("ratings"))
        own = self._stored_own()
        if own and own.model != model_class.__name__:  # `load` would also take a subclass of it
            raise InputError(f"{self.path} was run with --model FILE.py:{own.model:.60}.")
        model = self.load(model_class, values, threads)
        planned = max(record["planned_steps"], model.steps)
        written = (name for name in self._results() if name != CHECKPOINT)
        self._refuse_foreign_files((*written, *input_names(model._core.inputs)))
        self._refuse_edited_scenario(model, planned)
        return model, planned

    def advance(
        self, model: NewsModel, steps: int, checkpoint_seconds: float, on_step: Callable[[], None]
    ) -> None:
        """Run up to this step, or until Ctrl-C or the model stops it, and write the results."""
        last_saved = time.monotonic()
        try:
            write_text(self.path / "scenario.toml", self._scenario(model, steps))
            self._record(model, steps)
            while model.steps < steps and model.running:
                model.step()
                on_step()
                if time.monotonic() - last_saved > checkpoint_seconds and model.steps < steps:
                    self._checkpoint(model, steps)
                    last_saved = time.monotonic()
        except KeyboardInterrupt:
            if model._core.bridge.is_mid_step:
                raise
        except ChangeRefused as refusal:
            self._finish(model, steps)
            raise InputError(
                f"{refusal} The tables and the checkpoint of step {model.steps:,} are in "
                f"{self.path}, and `tastemates resume` goes on without this change."
            ) from None
        self._finish(model, steps)

    def _finish(self, model: NewsModel, steps: int) -> None:
        with DeferredInterrupts():
            self._checkpoint(model, steps)
            self._write_results(model)

    def _stored_record(self) -> dict[str, Any]:
        if not (self.path / RECORD).exists():
            return {"planned_steps": 0}
        return read_record(self.path / RECORD, FORMAT_VERSION, {"planned_steps": int})

    def _stored_own(self) -> OwnRun | None:
        stored = self._stored_record().get("own_model")
        if not (own := OwnRun.read(stored)) and stored is not None:
            raise InputError(f"{self.path / RECORD} is damaged: it has no proper 'own_model'.")
        return own

    def _own_files(self) -> list[str]:
        """The files that a run has written here, apart from its record."""
        if not (self.path / RECORD).exists():
            return []
        try:
            record = read_record(self.path / RECORD, FORMAT_VERSION, {"inputs": list})
        except InputError:  # a damaged run may be replaced too
            record = {"inputs": []}
        inputs = (name for name in (NETWORK_COPY, USERS_COPY) if name in record["inputs"])
        return [*_RESULTS, *inputs, *[RATINGS] * bool(record.get("ratings"))]

    def _results(self) -> list[str]:
        return [*_RESULTS, *[RATINGS] * self._writes_ratings]

    def _refuse_foreign_files(self, names: Iterable[str]) -> None:
        for noun, record in RECORDS.items():
            if record != RECORD and (self.path / record).exists():
                raise InputError(f"{self.path} holds a {noun}. Choose another folder.")
        own = self._own_files()
        for name in names:
            if name not in own and (self.path / name).exists():
                raise InputError(
                    f"{self.path} is not empty: a run needs the name {name}, and no run wrote the "
                    "file of that name. Move it, or choose another folder."
                )

    def _refuse_edited_scenario(self, model: NewsModel, planned: int) -> None:
        if not (path := self.path / "scenario.toml").exists():
            return
        found, expected = read_toml(path).values, tomllib.loads(self._scenario(model, planned))
        if "own" in expected:
            expected["own"] = {snake_case(name): each for name, each in expected["own"].items()}
        if found.get("steps") in range(planned):  # where an earlier stretch of the run ended
            del found["steps"]
        for name in (name for name in found if found[name] != expected.get(name)):
            raise InputError(
                f"{path} was edited ({name}), but a run goes on from its checkpoint alone and "
                "writes that file anew. Rename it, and try it with `tastemates run`."
            )

    def _checkpoint(self, model: NewsModel, planned_steps: int) -> None:
        type(model).save(model, self.path / CHECKPOINT)
        self._record(model, planned_steps)

    def _record(self, model: NewsModel, planned_steps: int) -> None:
        content = {
            "seed": model.seed,
            "steps": model.steps,
            "planned_steps": planned_steps,
            "parameters": model.initial_parameters.to_dict(),
            "changes": model.changes,
            "inputs": input_names(model._core.inputs),
            "ratings": self._writes_ratings,
        }
        if self._own:
            content["own_model"] = asdict(self._own)
        version = FORMAT_VERSION if self._own else _FORMAT_WITHOUT_OWN_MODEL
        write_record(self.path / RECORD, version, content)

    def _scenario(self, model: NewsModel, steps: int) -> str:
        own = self._own
        return (
            scenario_text(model, steps, own.arguments, own.given)
            if own
            else scenario_text(model, steps)
        )

    def _write_results(self, model: NewsModel) -> None:
        write_table(model.metrics_frame(), self.path / "metrics.csv")
        write_table(model.users_frame(), self.path / "users.csv")
        write_table(model.news_frame(), self.path / "news.csv")
        if self._writes_ratings:
            write_table(model.ratings_frame(), self.path / RATINGS)
        with atomically(self.path / "network.graphml") as scratch:
            write_network(model, scratch)
        write_inputs(model._core.inputs, self.path)
        write_text(self.path / "scenario.toml", self._scenario(model, model.steps))
