"""Storing Mesa's sets of agents, and the agents in them who are not users."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import mesa
import numpy as np

from tastemates.agents.user import User
from tastemates.formats.archives.archive import Refusal
from tastemates.model.mesa_bridge import GuardedModel

NEEDS_CLASS = (
    "{} has agents of the class {!r:.60}. In Python, hand it over: "
    "NewsModel.load(path, agent_classes=[...])."
)


def other_agents(model: GuardedModel) -> list[mesa.Agent]:
    """The agents present who are not users."""
    groups = (group for cls, group in model.agents_by_type.items() if not issubclass(cls, User))
    return sorted((agent for group in groups for agent in group), key=lambda each: each.unique_id)


def attributes_of(agent: mesa.Agent) -> dict[str, Any]:
    """All that such an agent holds."""
    return {name: each for name, each in vars(agent).items() if name not in ("model", "unique_id")}


def get_state(model: GuardedModel) -> dict[str, Any]:
    """Ids in the order of `agents` and of `agents_by_type`, and the classes of the other agents."""
    groups = sorted(model.agents_by_type.items(), key=lambda item: item[0].__name__)
    return {
        "order": np.array([agent.unique_id for agent in model.agents], np.int64),
        "by_type": np.array([each.unique_id for _, group in groups for each in group], np.int64),
        "classes": {agent.unique_id: type(agent).__name__ for agent in other_agents(model)},
        "types": [cls.__name__ for cls in model.agents_by_type],
        "next_id": model.agent_id_counter,
    }


def set_state(
    model: GuardedModel,
    state: Mapping[str, Any] | None,
    users: Sequence[User],
    classes: Iterable[type],
    file: str,
) -> dict[int, mesa.Agent]:
    """Make the model's agents those of the state. Returns every agent by id.

    An agent that the subclass's `__init__` has made again is kept. A state of None is that of the
    first release: all users, and whatever `__init__` makes.
    """
    made = {agent.unique_id: agent for agent in other_agents(model)}
    by_id: dict[int, Any] = {user.unique_id: user for user in users}
    if state is None:
        model._core.bridge.set_agents([*users, *made.values()], ())
        return by_id | made
    known = {cls.__name__: cls for cls in (*model.agents_by_type, *classes)}
    for number, name in state["classes"].items():
        cls: Any = known.get(name)
        if cls is None or issubclass(cls, User):
            raise Refusal(NEEDS_CLASS.format(file, name))
        agent = made[number] if type(made.get(number)) is cls else cls.__new__(cls)
        agent.model, agent.unique_id, by_id[number] = model, number, agent
    order, by_type = ([by_id[n] for n in state[key].tolist()] for key in ("order", "by_type"))
    expected = len(state["classes"]) + sum(not user.has_left for user in users)
    if len(set(order)) != expected or int(state["next_id"]) <= max(by_id):
        raise ValueError("its agents are not the users present")
    model._core.bridge.set_agents(order, by_type)
    groups = model.agents_by_type  # Mesa keeps a class's set when its last agent has gone
    for cls in (known[name] for name in state["types"] if name in known):
        groups[cls] = groups.pop(cls, type(model.agents)([], random=model.random))
    model.agent_id_counter = int(state["next_id"])
    return by_id
