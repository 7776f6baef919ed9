"""Gathering the parts' states in a file, and back. It holds facts only; caches are rebuilt."""

from __future__ import annotations

import os
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
import pandas as pd

from tastemates.errors import InputError
from tastemates.formats.archives.archive import (
    Refusal,
    damage_reported,
    is_archive,
    read_archive,
    write_archive,
)
from tastemates.formats.networks.reading import NetworkData
from tastemates.formats.tables.user_tables import read_users
from tastemates.model import memory_use
from tastemates.model.checkpoints import agents, own_parts
from tastemates.model.checkpoints.migrations import FORMAT_VERSION, Facts, migrated
from tastemates.model.checkpoints.references import Restoring, Storing
from tastemates.model.engine.links import checked_links
from tastemates.model.measures.measurer import REPORTER_ARGUMENTS
from tastemates.model.mesa_bridge import HAS_EVENTS
from tastemates.model.population.population import own_attributes
from tastemates.model.settings.declaration import CUSTOM, STEPS, refuse_unknown
from tastemates.model.settings.inputs import Inputs
from tastemates.model.settings.parameters import DECLARATIONS
from tastemates.model.settings.specification import Specification
from tastemates.model.subclass import named_arguments, revised

if TYPE_CHECKING:
    from tastemates.model.news_model import NewsModel

Model = TypeVar("Model", bound="NewsModel")

KIND = "checkpoint"
_OWN_ARGUMENTS = (*own_parts.CLASS_ARGUMENTS, *REPORTER_ARGUMENTS)


def save(model: NewsModel, path: str | os.PathLike[str]) -> None:
    """Write the model to a file, unless that would replace something other than a checkpoint."""
    model._core.bridge.refuse_if_mid_step()
    if not model._core.world.chance.is_behind(model.random, model.rng):
        raise InputError("model.random or model.rng was replaced. Use model.reset_rng(seed).")
    path = Path(path)
    if path.exists() and not is_archive(path, KIND):
        raise InputError(f"{path} exists and is not a checkpoint, so it was not replaced.")
    write_archive(path, KIND, FORMAT_VERSION, _facts(model))


def load(cls: type[Model], path: str | os.PathLike[str], given: dict[str, Any]) -> Model:
    """Rebuild a model from a file."""
    return rebuild(cls, read_archive(path, KIND, FORMAT_VERSION), str(path), given)


def rebuild(cls: type[Model], facts: Any, name: str, given: dict[str, Any]) -> Model:
    """Rebuild a model from what `read_archive` gave for the file of this name.

    Only our own code runs inside `damage_reported`, so a fault in the user's keeps its traceback.
    """
    named = named_arguments(cls)
    refuse_unknown(
        given, {*_OWN_ARGUMENTS, "agent_classes", "events", "threads", *named}, "argument"
    )
    with damage_reported(name, KIND):
        facts = migrated(facts)
        saved_parts = {
            role: facts["own_parts"][role] for role in _OWN_ARGUMENTS if role != "tables"
        }
        _refuse_other_class(name, facts["own_parts"]["model"], cls)
        stored = facts["initial_parameters"] | _input_arguments(facts["inputs"])
        _refuse_unless_fit(name, stored, facts)

    def reopen(passed_on: dict[str, Any]) -> dict[str, Any]:
        own = {role: given.get(role, passed_on.get(role)) for role in (*_OWN_ARGUMENTS, "threads")}
        own_parts.refuse_other_parts(name, saved_parts, own_parts.class_names(own))
        return stored | {
            role: part for role, part in own.items() if not isinstance(part, str | None)
        }

    model = revised(cls, reopen, **{n: v for n, v in (stored | given).items() if n in named})
    own_parts.refuse_other_parts(name, saved_parts, own_parts.reporter_names(model._core.measurer))
    _restore(model, facts, name, given)
    return model


def _facts(model: NewsModel) -> Facts:
    world, first = model._core.world, model.initial_parameters
    rules = {"recommender": first.recommender, "rewiring": first.rewiring}
    similarity = model._core.strengths.measure
    return {
        "format_version": FORMAT_VERSION,
        "step": model.steps,
        "time": float(model.time if HAS_EVENTS else model.steps),
        "running": bool(model.running),
        "initial_parameters": first.to_dict(),
        "inputs": _input_facts(model._core.inputs),
        "own_parts": {
            "model": None if _is_ours(type(model)) else type(model).__name__,
            "user_class": own_parts.user_class_names(world.population.classes),
            "similarity": [similarity.name] * (not similarity.is_built_in),
            **{role: [n.removeprefix(CUSTOM)] * n.startswith(CUSTOM) for role, n in rules.items()},
            **own_parts.reporter_names(model._core.measurer),
        },
        **model._core.changes.get_state(),
        **world.get_state(),
        **model._core.measurer.get_state(),
        "agents": agents.get_state(model),
        "own": _own_facts(model),
    }


def _own_facts(model: NewsModel) -> Facts:
    """All that the user's code may have put anywhere."""
    world, others = model._core.world, agents.other_agents(model)
    storing = Storing(model, model.network, [*model.users, *others])
    plain, left_out = storing.attributes, {*model._core.built_in_attributes, *model.transient}
    attributes = {name: each for name, each in vars(model).items() if name not in left_out}
    users = ((user, own_attributes(user)) for user in model.users)
    collected = model._core.measurer.get_own_state()
    return {
        "model": plain(attributes, type(model).__name__),
        "users": {user.number: plain(own, type(user).__name__) for user, own in users if own},
        "agents": {a.unique_id: plain(agents.attributes_of(a), type(a).__name__) for a in others},
        "graph": plain(world.graph_labels, "The graph's attribute"),
        "nodes": {n: plain(own, "The node attribute") for n, own in world.node_labels.items()},
        "edges": {e: plain(own, "The edge attribute") for e, own in world.edge_labels.items()},
        "collected": {
            "model": plain(collected.pop("model"), "The reporter"),
            **plain(collected, "The DataCollector's record of"),
        },
        "rules": {
            role: plain(rule.get_state(model), rule.name)
            for role, rule in model._core.rules.items()
        },
        "events": storing.described_events(),
    }


def _restore(model: NewsModel, facts: Facts, name: str, given: dict[str, Any]) -> None:
    world, guarded = model._core.world, partial(damage_reported, name, KIND)
    scheduled: list[Any] = [
        model._core.bridge.describe_event(each).get("function")
        for each in model._core.bridge.scheduled()
    ]
    with guarded():
        rows = world.read_state(facts, facts["step"])
        model._core.changes.set_state(facts, model.initial_parameters)
    world.population.remake(rows, facts["users"]["agent_id"])
    with guarded():
        by_id = agents.set_state(
            model, facts["agents"], model.users, given.get("agent_classes", ()), name
        )
        things = {"network": model.network, "news": model.news, "agent": by_id}
        restored = Restoring(name, model, things, [*scheduled, *given.get("events", ())])
        own = dict(facts["own"])
        events = restored(own.pop("events"))
        if events and not HAS_EVENTS:
            raise Refusal(f"{name} has scheduled events, which need Mesa 3.5 or later.")
        restored.events = model._core.bridge.set_clock(facts["step"], float(facts["time"]), events)
        model.running, own = bool(facts["running"]), restored(own)
        _restore_attributes(model, own, by_id)
        model._core.measurer.set_state(facts, own["collected"])
        states = {role: dict(own["rules"][role]) for role in model._core.rules}
    for role, rule in model._core.rules.items():
        with guarded() if rule.is_built_in else nullcontext():
            rule.setup(model)
            rule.set_state(model, states[role])
    with guarded():
        _restore_attributes(model, own, by_id)  # again, as a rule's `setup` may have set some
        world.chance.reseed(world.seed)
        world.chance.set_state(facts["random_streams"])
    model._core.bridge.finish_events()


def _restore_attributes(model: NewsModel, own: Facts, by_id: dict[int, Any]) -> None:
    world = model._core.world
    if own["model"].keys() & model._core.built_in_attributes:
        raise ValueError("it replaces parts of the model")
    model.__dict__.update(own["model"])
    for number, attributes in own["users"].items():
        user = model.users[number]
        standard = vars(user).keys() - own_attributes(user).keys() - {"pos"}
        vars(user).update({n: each for n, each in attributes.items() if n not in standard})
    for number, attributes in own["agents"].items():
        vars(by_id[number]).update(attributes)
    labels = {"graph": world.graph_labels, "nodes": world.node_labels, "edges": world.edge_labels}
    for key, each in labels.items():
        each.clear()
        each.update(own[key])


def _is_ours(cls: type) -> bool:
    return cls.__module__.startswith("tastemates.")


def _refuse_other_class(name: str, saved: str | None, cls: type) -> None:
    if saved is not None and saved not in (base.__name__ for base in cls.__mro__):
        raise Refusal(
            f"{name} was run with your own subclass {saved!s:.60}. Name it with --model "
            f"FILE.py:{saved!s:.60} or, in Python, open it with {saved!s:.60}.load(path)."
        )


def _refuse_unless_fit(name: str, stored: dict[str, Any], facts: Facts) -> None:
    plain = {
        n: each for n, each in stored.items() if not (isinstance(each, str) and CUSTOM in each)
    }
    try:
        run = Specification.of(plain)
        memory_use.refuse_growth(None, run.parameters, run.inputs, 0, STEPS.check(facts["step"]))
    except InputError as error:
        is_newer = stored.keys() - {*DECLARATIONS, "network", "users_file"}
        hint = " It may be from a newer Tastemates." * bool(is_newer)
        raise Refusal(f"{name} cannot be opened: {error}{hint}") from None


def _input_facts(inputs: Inputs) -> Facts:
    network, table = inputs.network, inputs.table
    return {
        "network": network and {"names": list(network.names), "links": network.links},
        "table": table and {"name": list(table.names), **table.frame.to_dict("list")},
    }


def _input_arguments(facts: Facts) -> dict[str, Any]:
    arguments: dict[str, Any] = {}
    if network := facts["network"]:
        names = tuple(map(str, network["names"]))
        links = checked_links(network["links"], np.ones(len(names), bool))
        arguments["network"] = NetworkData(names, links, 0, 0, "the checkpoint's network")
    if facts["table"]:
        arguments["users_file"] = read_users(pd.DataFrame(facts["table"]))
    return arguments
