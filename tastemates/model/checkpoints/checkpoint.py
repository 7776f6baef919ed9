"""Gathering the parts' states in a file, and back. It holds facts only; caches are rebuilt."""

from __future__ import annotations

import os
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
from tastemates.formats.users.reading import read_users
from tastemates.model import memory_use
from tastemates.model.checkpoints import agents, own_parts, own_state
from tastemates.model.checkpoints.migrations import FORMAT_VERSION, KIND, Facts, migrated
from tastemates.model.engine.links import checked_links
from tastemates.model.measures.measurer import REPORTER_ARGUMENTS
from tastemates.model.mesa_bridge import HAS_EVENTS
from tastemates.model.settings.declaration import CUSTOM, STEPS, refuse_unknown
from tastemates.model.settings.inputs import Inputs
from tastemates.model.settings.parameters import DECLARATIONS
from tastemates.model.settings.specification import Specification
from tastemates.model.subclass import named_arguments, revised

if TYPE_CHECKING:
    from tastemates.model.news_model import NewsModel

Model = TypeVar("Model", bound="NewsModel")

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
    # A flag or the dashboard may have put a built-in rule in place of the one that the class sets.
    built_in = [role for role in saved_parts.keys() & DECLARATIONS if not saved_parts[role]]
    replaced = dict.fromkeys(built_in) if facts["own_parts"]["model"] == cls.__name__ else {}

    def reopen(passed_on: dict[str, Any]) -> dict[str, Any]:
        passed_on = passed_on | replaced
        own = {role: given.get(role, passed_on.get(role)) for role in (*_OWN_ARGUMENTS, "threads")}
        own_parts.refuse_other_parts(name, saved_parts, own_parts.class_names(own))
        return stored | {
            role: part for role, part in own.items() if not isinstance(part, str | None)
        }

    # The name of an own rule must not take the place of the argument's default, which is the rule.
    needed = {n: stored[n] for n in stored.keys() & named if named[n].default is named[n].empty}
    arguments = needed | _without_own_rules(stored) | given
    model = revised(cls, reopen, **{n: each for n, each in arguments.items() if n in named})
    own_parts.refuse_other_parts(name, saved_parts, own_parts.reporter_names(model._core.measurer))
    is_ours = "events" not in named  # a subclass may use the word for an argument of its own
    _restore(model, facts, name, given if is_ours else given | {"events": ()})
    return model


def _facts(model: NewsModel) -> Facts:
    world, first = model._core.world, model.initial_parameters
    rules = {role: getattr(first, role) for role in model._core.rules}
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
            **{role: [n.removeprefix(CUSTOM)] * n.startswith(CUSTOM) for role, n in rules.items()},
            **own_parts.reporter_names(model._core.measurer),
        },
        **model._core.changes.get_state(),
        **world.get_state(),
        **model._core.measurer.get_state(),
        "agents": agents.get_state(model),
        "own": own_state.get_state(model),
    }


def _restore(model: NewsModel, facts: Facts, name: str, given: dict[str, Any]) -> None:
    world, bridge = model._core.world, model._core.bridge
    scheduled: list[Any] = [bridge.describe_event(e).get("function") for e in bridge.scheduled()]
    with damage_reported(name, KIND):
        rows = world.read_state(facts, facts["step"])
        model._core.changes.set_state(facts, model.initial_parameters)
    world.population.remake(rows, facts["users"]["agent_id"])
    with damage_reported(name, KIND):
        classes = [*world.population.classes.values(), *given.get("agent_classes", ())]
        by_id = agents.set_state(model, facts["agents"], world.population.users, classes, name)
        model.running = bool(facts["running"])
    own_state.set_state(model, facts, by_id, [*scheduled, *given.get("events", ())], name)
    with damage_reported(name, KIND):
        world.chance.reseed(world.seed)
        world.chance.set_state(facts["random_streams"])
    bridge.finish_events()


def _is_ours(cls: type) -> bool:
    return cls.__module__.startswith("tastemates.")


def _refuse_other_class(name: str, saved: str | None, cls: type) -> None:
    if saved is not None and saved not in (base.__name__ for base in cls.__mro__):
        raise Refusal(
            f"{name} was run with your own subclass {saved!s:.60}. Name it with --model "
            f"FILE.py:{saved!s:.60} or, in Python, open it with {saved!s:.60}.load(path)."
        )


def _without_own_rules(stored: dict[str, Any]) -> dict[str, Any]:
    return {n: each for n, each in stored.items() if not (isinstance(each, str) and CUSTOM in each)}


def _refuse_unless_fit(name: str, stored: dict[str, Any], facts: Facts) -> None:
    try:
        run = Specification.of(_without_own_rules(stored))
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
