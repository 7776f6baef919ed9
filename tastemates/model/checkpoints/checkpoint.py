"""Saving and loading a model. A checkpoint holds facts only; every cache is rebuilt from them."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
import pandas as pd

from tastemates.agents.malicious import CLASS_OF_KIND
from tastemates.agents.news import News
from tastemates.errors import InputError
from tastemates.formats.archives.archive import (
    Refusal,
    damage_reported,
    is_archive,
    read_archive,
    write_archive,
)
from tastemates.formats.archives.plain_data import NotPlainData, encode
from tastemates.formats.networks.reading import NetworkData
from tastemates.formats.tables.user_tables import read_users
from tastemates.model.engine.links import FollowerNetwork
from tastemates.model.engine.ratings import Batch
from tastemates.model.measures.metrics import METRICS
from tastemates.model.network import REWIRING_RULES
from tastemates.model.settings.changes import checked_plan
from tastemates.model.settings.declaration import CUSTOM, STEPS, refuse_unknown
from tastemates.model.settings.parameters import Parameters
from tastemates.model.users.population import classes_by_kind

if TYPE_CHECKING:
    from tastemates.model.news_model import NewsModel

Model = TypeVar("Model", bound="NewsModel")

KIND, FORMAT_VERSION = "checkpoint", 1
_TRAITS = ("submission", "noise", "threshold", "quality")
_STANDARD_ATTRIBUTES = {"model", "unique_id", "pos", "number", "_tastes", "feed", *_TRAITS}
_OWN_PARTS = (
    "user_class", "recommender", "rewiring", "similarity", "model_reporters", "agent_reporters",
)  # fmt: skip
_RATINGS_AT_ONCE = 1 << 18


def save(model: NewsModel, path: str | os.PathLike[str]) -> None:
    """Write the model to a file, unless that would replace something other than a checkpoint."""
    path = Path(path)
    if path.exists() and not is_archive(path, KIND):
        raise InputError(f"{path} exists and is not a checkpoint, so it was not replaced.")
    write_archive(path, KIND, FORMAT_VERSION, _facts(model))


def load(cls: type[Model], path: str | os.PathLike[str], own_parts: dict[str, Any]) -> Model:
    """Rebuild a model from a file."""
    return rebuild(cls, read_archive(path, KIND, FORMAT_VERSION), str(path), own_parts)


def rebuild(cls: type[Model], facts: Any, name: str, own_parts: dict[str, Any]) -> Model:
    """Rebuild a model from what `read_archive` gave for the file of this name."""
    refuse_unknown(own_parts, _OWN_PARTS, "argument")
    with damage_reported(name, KIND):
        _refuse_other_parts(name, facts["own_parts"], own_parts)
        arguments = facts["initial_parameters"] | _input_arguments(facts["inputs"]) | own_parts
        try:
            model = cls(**arguments)
            model.check_memory(STEPS.check(facts["step"]))
        except InputError as error:
            raise Refusal(f"{name} cannot be opened: {error}") from None
        _restore(model, facts)
    return model


def _facts(model: NewsModel) -> dict[str, Any]:
    users, log, collector = model.users, model.ratings.log(), model.datacollector
    rules = {
        "recommender": model.recommender,
        "rewiring": model.rewiring.rule,
        "similarity": model.similarity_measure,
    }
    own_metrics = dict(collector.model_vars)
    return {
        "step": model.steps,
        "running": bool(model.running),
        "initial_parameters": model.initial_parameters.to_dict(),
        "parameters": model.parameters.to_dict(),
        "changes": model.changes,
        "planned_changes": model.planned_changes,
        "inputs": _input_facts(model),
        "own_parts": _own_part_names(model),
        "random_streams": model.chance.get_state(),
        "users": {
            "kind": [user.kind for user in users],
            "tastes": model.population.tastes,
            "activity": model.schedule.activity,
            **{name: np.array([getattr(user, name) for user in users], float) for name in _TRAITS},
            "own_attributes": {
                user.number: _plain(own, type(user).__name__)
                for user in users
                if (own := {k: v for k, v in vars(user).items() if k not in _STANDARD_ATTRIBUTES})
            },
        },
        "links": model.links.links_by_age(),
        "news": {
            "author": model.catalogue.authors.values,
            "born": model.catalogue.born.values,
            "attributes": np.array([news.attributes for news in model.news], np.uint64),
            "quality": np.array([news.quality for news in model.news], float),
        },
        "ratings": {**log._asdict(), "per_step": np.array(model.ratings.per_step, np.int64)},
        "metrics": {name: np.array(own_metrics.pop(name)) for name in METRICS},
        "own_metrics": _plain(own_metrics, "The reporter"),
        "agent_records": [
            _plain({"agent_reporters": [list(row[1:]) for row in rows]}, "A value of")
            for rows in collector._agent_records.values()
        ],
        "rules": {role: _plain(rule.get_state(model), rule.name) for role, rule in rules.items()},
    }


def _plain(attributes: dict[str, Any], owner: str) -> dict[str, Any]:
    for name, value in attributes.items():
        try:
            encode(value, [])
        except NotPlainData as kind:
            raise InputError(
                f"{owner} {name!r} holds a {kind}, which a checkpoint cannot store. Use numbers, "
                "text, numpy arrays, and lists, tuples, sets and dicts of them."
            ) from None
    return attributes


def _input_facts(model: NewsModel) -> dict[str, Any]:
    network, table = model.inputs.network, model.inputs.table
    return {
        "network": network and {"names": list(network.names), "links": network.links},
        "table": table and {"name": list(table.names), **table.frame.to_dict("list")},
    }


def _input_arguments(facts: dict[str, Any]) -> dict[str, Any]:
    arguments: dict[str, Any] = {}
    if network := facts["network"]:
        names = tuple(map(str, network["names"]))
        links = _checked_links(network["links"], len(names))
        arguments["network"] = NetworkData(names, links, 0, 0, "the checkpoint's network")
    if facts["table"]:
        arguments["users_file"] = read_users(pd.DataFrame(facts["table"]))
    return arguments


def _own_part_names(model: NewsModel) -> dict[str, list[str]]:
    first = model.initial_parameters
    names = {
        "user_class": _own_class_names(model.population.classes),
        "similarity": []
        if model.similarity_measure.is_built_in
        else [model.similarity_measure.name],
        "model_reporters": sorted(model.datacollector.model_vars.keys() - METRICS.keys()),
        "agent_reporters": sorted(model.datacollector.agent_reporters),
    }
    for role, rule in (("recommender", first.recommender), ("rewiring", first.rewiring)):
        names[role] = [rule.removeprefix(CUSTOM)] if rule.startswith(CUSTOM) else []
    return names


def _own_class_names(classes: dict[str, Any]) -> list[str]:
    return sorted(cls.__name__ for kind, cls in classes.items() if cls is not CLASS_OF_KIND[kind])


def _refuse_other_parts(name: str, saved: dict[str, list[str]], given: dict[str, Any]) -> None:
    for role in _OWN_PARTS:
        part = given.get(role)
        if role == "user_class":
            names = _own_class_names(classes_by_kind(part))
        elif part is None or role.endswith("reporters"):
            names = sorted(part or ())
        else:
            names = [(part if isinstance(part, type) else type(part)).__name__]
        if names != saved[role]:
            was = ", ".join(saved[role]) or "nothing of your own"
            raise Refusal(
                f"{name} was run with {was} as {role}, but {', '.join(names) or 'nothing'} was "
                f"handed over. In Python, give the same to NewsModel.load(path, {role}=...)."
            )


def _restore(model: NewsModel, facts: dict[str, Any]) -> None:
    parameters = Parameters(**facts["parameters"])
    model.changes = checked_plan(model.initial_parameters, facts["changes"], model.names)
    model.planned_changes = checked_plan(parameters, facts["planned_changes"], model.names)
    changed = {name for change in model.changes for name in change}
    if (
        parameters.replace(
            **{n: v for n, v in facts["initial_parameters"].items() if n not in changed}
        )
        != parameters
    ):
        raise InputError("its parameters do not follow from its changes")
    if parameters.rewiring != model.parameters.rewiring:
        model.rewiring.rule = REWIRING_RULES[parameters.rewiring]()
    model.parameters, model.running = parameters, bool(facts["running"])

    _advance_clock(model, facts["step"])
    _restore_users(model, facts["users"])
    size = len(model.users)
    model.links = FollowerNetwork(size, _checked_links(facts["links"], size), model.names)
    _restore_news(model, facts["news"])
    _restore_ratings(model, facts["ratings"])

    history = {name: facts["metrics"][name].tolist() for name in METRICS} | facts["own_metrics"]
    if any(len(column) != model.steps + 1 for column in history.values()):
        raise InputError("its metrics do not have a row for every step")
    model._metrics.restore(model, history)
    for step, rows in enumerate(facts["agent_records"]):
        records = [(step, *row) for row in rows["agent_reporters"]]
        model.datacollector._agent_records[step] = records

    rules = (model.similarity_measure, model.recommender, model.rewiring.rule)
    for role, rule in zip(("similarity", "recommender", "rewiring"), rules, strict=True):
        rule.setup(model)
        rule.set_state(model, facts["rules"][role])
    model.chance.set_state(facts["random_streams"])


def _advance_clock(model: NewsModel, step: int) -> None:
    """Let Mesa count empty steps: its versions keep time in different ways."""
    real_step, model._user_step = model._user_step, lambda: None
    for _ in range(step):
        model._mesa_step()
    model._user_step, model.completed_steps = real_step, step


def _restore_users(model: NewsModel, facts: dict[str, Any]) -> None:
    columns = [facts[name].tolist() for name in ("tastes", "activity", *_TRAITS)]
    for user, kind, tastes, activity, *traits in zip(
        model.users, facts["kind"], *columns, strict=True
    ):
        if kind != user.kind:
            model.population.set_kind(user, kind)
        for name in vars(user).keys() - _STANDARD_ATTRIBUTES:
            delattr(user, name)
        user.tastes, model.schedule.activity[user.number] = tastes, activity
        user.submission, user.noise, user.threshold, user.quality = map(float, traits)
        if own := facts["own_attributes"].get(user.number):
            vars(user).update({k: v for k, v in own.items() if k not in _STANDARD_ATTRIBUTES})


def _restore_news(model: NewsModel, facts: dict[str, np.ndarray]) -> None:
    _within(facts["author"], len(model.users))
    if (np.diff(_within(facts["born"], model.steps + 1)) < 0).any():
        raise InputError("its news are not in order of birth")
    columns = (facts[name].tolist() for name in ("author", "born", "attributes", "quality"))
    rows = zip(*columns, strict=True)
    model.catalogue.add([News(number, *row) for number, row in enumerate(rows)])


def _restore_ratings(model: NewsModel, facts: dict[str, np.ndarray]) -> None:
    limits = {"users": len(model.users), "news": len(model.news), "approved": 2}
    columns = np.array([_within(facts[name], limit) for name, limit in limits.items()])
    per_step = _within(facts["per_step"], columns.shape[1] + 1)
    if per_step.sum() != columns.shape[1] or len(per_step) > model.steps + 1:
        raise InputError("its ratings do not add up")
    # Nothing is tracked meanwhile: counting each link once afterwards is much quicker.
    model.overlaps.track(np.zeros_like(model.links.starts), *np.empty((2, 0), np.int32))
    for start in range(0, columns.shape[1], _RATINGS_AT_ONCE):
        batch = Batch(*columns[:, start : start + _RATINGS_AT_ONCE].copy())
        model.ratings.record(batch, model.catalogue.authors.values)
        model.catalogue.count(batch.news, batch.approved)
    if not model.catalogue.readers.values.all():
        raise InputError("it has news that nobody submitted")
    model.ratings.per_step = per_step.tolist()
    model.overlaps.update(np.arange(len(model.news), dtype=np.int32))
    model.overlaps.track(*model.links.pairs)


def _within(numbers: np.ndarray, limit: int) -> np.ndarray:
    """Kernels do not check bounds, so nothing from a file reaches them unchecked."""
    if numbers.dtype.kind != "i" or numbers.ndim != 1 or ((numbers < 0) | (numbers >= limit)).any():
        raise InputError("it names users, news or steps that do not exist")
    return numbers.astype(np.int32)


def _checked_links(links: np.ndarray, users: int) -> np.ndarray:
    leaders, followers = (_within(column, users) for column in links.T)
    is_repeated = len(np.unique(leaders.astype(np.int64) * users + followers)) < len(leaders)
    if is_repeated or (leaders == followers).any():
        raise InputError("its network has repeated links or self-links")
    return np.column_stack((leaders, followers))
