"""Storing what users' own code holds: plain data, and references to things of the model."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import astuple
from typing import Any

import mesa

from tastemates.agents.news import News
from tastemates.errors import InputError
from tastemates.formats.archives.archive import Refusal
from tastemates.formats.archives.plain_data import NotPlainData, Reference, copied, encode
from tastemates.formats.archives.sharing import Census, Packing, Unpacking
from tastemates.model.checkpoints.agents import NEEDS_CLASS
from tastemates.model.mesa_bridge import is_agent_set, is_event

_ADVICE = (
    "Use numbers, text, numpy arrays, agents, news, and lists, tuples, sets and dicts of them. A "
    "model or rule can name an attribute that it makes anew in its class attribute `transient`."
)


def parts_of(model: Any) -> dict[Reference, Any]:
    """What the model keeps up to date, so that whoever holds it must not get a copy."""
    core, world, collector = model._core, model._core.world, model._core.measurer.collector
    parts = core.rules | {
        "users": world.population.users, "names": world.population.names,
        "news": world.catalogue.news, "graph": world.graph_labels,
        "planned_changes": core.changes.planned,
        "random": model.random, "rng": model.rng, "agents_by_type": model.agents_by_type,
        "datacollector": collector, "columns": collector.model_vars, "tables": collector.tables,
    }  # fmt: skip
    return {
        Reference("model", None): model,
        Reference("network", None): core.network,
        Reference("agents", None): model.agents,
        **{Reference("part", name): each for name, each in parts.items()},
        **{Reference("column", name): each for name, each in collector.model_vars.items()},
        **{Reference("class", cls.__name__): each for cls, each in model.agents_by_type.items()},
    }


class Storing:
    """Turns the user's values into plain data.

    Args:
        census: Of all values that will be stored. It must leave out the `parts_of` the model.

    Attributes:
        shared: The containers and arrays that have several owners.
        objects: The sets of agents, and the news outside the catalogue, that the values hold.
    """

    def __init__(self, model: Any, agents: Iterable[Any], census: Census) -> None:
        self._model, self._events = model, model._core.bridge.scheduled()
        self._known = {id(each): name for name, each in parts_of(model).items()}
        self._known |= {id(agent): Reference("agent", agent.unique_id) for agent in agents}
        self._packing = Packing(census, self._reference)
        self.shared = self._packing.table
        self.objects: list[Reference] = []

    def attributes(self, values: Mapping[Any, Any], owner: str) -> dict[Any, Any]:
        """Each value as plain data, or an InputError that names the first that is none."""
        plain = {}
        for name, value in values.items():
            shared, objects = len(self.shared), len(self.objects)
            try:
                plain[name] = self._packing(value)
                encode([name, plain[name], self.shared[shared:], self.objects[objects:]], [])
            except NotPlainData as kind:
                raise InputError(
                    f"{owner} {name!r} holds a {kind}, which a checkpoint cannot store. {_ADVICE}"
                ) from None
        return plain

    def described_events(self) -> list[dict[str, Any]]:
        """Call this last. Mesa's own step alone needs no entry."""
        described = [self._model._core.bridge.describe_event(each) for each in self._events]
        return copied(described, self._function) if len(described) > 1 else []

    def _reference(self, value: Any) -> Any:
        if id(value) in self._known:
            return self._known[id(value)]
        if type(value) is News:
            news, number = self._model._core.world.catalogue.news, value.number
            if number in range(len(news)) and news[number] is value:
                return Reference("news", number)
            return self._object(value, Reference("draft", astuple(value)))
        if is_agent_set(value):
            return self._object(value, Reference("agents", [*map(self._reference, value)]))
        if is_event(value):
            self._events += [value] * (value not in self._events)
            return Reference("event", self._events.index(value))
        return value

    def _object(self, value: Any, description: Reference) -> Reference:
        self._known[id(value)] = Reference("object", len(self.objects))
        self.objects.append(description)
        return self._known[id(value)]

    def _function(self, function: Any) -> Any:
        if not callable(function):
            return function
        if inspect.isfunction(function) and function.__name__ != "<lambda>":
            return Reference("function", function.__name__)
        owner = self._known.get(id(function.__self__)) if inspect.ismethod(function) else None
        if (
            owner is None
            or owner.kind == "object"
            or not hasattr(function.__self__, function.__name__)
        ):
            raise InputError(
                f"A checkpoint cannot name {function!r:.80}, which an event uses. Schedule a "
                "function with a name, or a method of the model or of an agent."
            )
        return Reference("method", [owner, function.__name__])


class Restoring:
    """Turns stored data back into the user's values.

    Attributes:
        events: The rebuilt events, to be filled before values that hold them are restored.
    """

    def __init__(
        self, file: str, model: Any, agents: Mapping[int, Any], functions: Iterable[Callable]
    ) -> None:
        self._file, self._model, self._parts = file, model, parts_of(model)
        self._functions = {getattr(each, "__name__", ""): each for each in functions}
        self._objects: list[Any] = []
        self._things = {
            "news": model._core.world.catalogue.news, "agent": agents, "object": self._objects,
        }  # fmt: skip
        self.events: list[Any] = []

    def unshared(self, stored: Any) -> Any:
        """A value that holds nothing of `Storing.shared`."""
        return copied(stored, self._thing)

    def values(self, stored: Any, shared: list[Any], objects: list[Reference]) -> Any:
        """All other values at once, given `Storing.shared` and `Storing.objects`."""
        self._objects += self.unshared(objects)
        return Unpacking(shared, self._thing)(stored)

    def _thing(self, value: Any) -> Any:
        if not isinstance(value, Reference):
            return value
        match value.kind, value.key:
            case ("model" | "network" | "agents", None) | ("part", _):
                return self._parts[value]
            case "column", name:
                return self._model._core.measurer.collector.model_vars.setdefault(name, [])
            case "class", name:
                if value in self._parts:
                    return self._parts[value]
                raise Refusal(NEEDS_CLASS.format(self._file, name))
            case "agents", agents:
                return mesa.agent.AgentSet(self.unshared(agents), random=self._model.random)
            case "draft", fields:
                return News(*fields)
            case "event", number:
                return self.events[number]
            case "method", [owner, name]:
                method = getattr(self._thing(owner), name, None)
                if inspect.ismethod(method) and not name.startswith("__"):
                    return method
                raise Refusal(f"{self._file} has an event for {name!r:.60}, which is no method.")
            case "function", name:
                if name in self._functions:
                    return self._functions[name]
                raise Refusal(
                    f"{self._file} has an event for the function {name!r:.60}. In Python, hand it "
                    "over: NewsModel.load(path, events=[...])."
                )
        return self._things[value.kind][value.key]
