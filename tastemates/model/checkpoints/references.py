"""Storing what users' own code holds: plain data, and references to things of the model."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import mesa
import networkx as nx

from tastemates.agents.news import News
from tastemates.errors import InputError
from tastemates.formats.archives.archive import Refusal
from tastemates.formats.archives.plain_data import NotPlainData, Reference, copied, encode
from tastemates.model.mesa_bridge import GuardedModel, is_agent_set, is_event

_ADVICE = (
    "Use numbers, text, numpy arrays, agents, news, and lists, tuples, sets and dicts of them. A "
    "model or rule can name an attribute that it makes anew in its class attribute `transient`."
)


class Storing:
    """Turns the user's values into plain data.

    Attributes:
        events: Mesa's scheduled events, and then any others that a value holds.
    """

    def __init__(self, model: GuardedModel, network: nx.DiGraph, agents: Iterable[Any]) -> None:
        self._model, self._network, self.events = model, network, model._core.bridge.scheduled()
        self._agents = {agent.unique_id: agent for agent in agents}

    def attributes(self, values: Mapping[Any, Any], owner: str) -> dict[Any, Any]:
        """Each value as plain data, or an InputError that names the first that is none."""
        plain = {}
        for name, value in values.items():
            plain[name] = copied(value, self._reference)
            try:
                encode([name, plain[name]], [])
            except NotPlainData as kind:
                raise InputError(
                    f"{owner} {name!r} holds a {kind}, which a checkpoint cannot store. {_ADVICE}"
                ) from None
        return plain

    def described_events(self) -> list[dict[str, Any]]:
        """Call this last. Mesa's own step alone needs no entry."""
        described = [self._model._core.bridge.describe_event(each) for each in self.events]
        return copied(described, self._function) if len(described) > 1 else []

    def _reference(self, value: Any) -> Any:
        if value is self._model or value is self._network:
            return Reference("model" if value is self._model else "network", None)
        if isinstance(value, mesa.Agent) and self._agents.get(number := value.unique_id) is value:
            return Reference("agent", number)
        if isinstance(value, News):
            return Reference("news", value.number)
        if value is self._model.agents:
            return Reference("agents", None)
        if is_agent_set(value):
            return Reference("agents", [self._reference(agent) for agent in value])
        if is_event(value):
            self.events += [value] * (value not in self.events)
            return Reference("event", self.events.index(value))
        return value

    def _function(self, function: Any) -> Any:
        if not callable(function):
            return function
        if inspect.isfunction(function) and function.__name__ != "<lambda>":
            return Reference("function", function.__name__)
        owner = self._reference(function.__self__) if inspect.ismethod(function) else None
        if not isinstance(owner, Reference) or not hasattr(function.__self__, function.__name__):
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
        self,
        file: str,
        model: GuardedModel,
        things: Mapping[str, Any],
        functions: Iterable[Callable],
    ) -> None:
        """`things` has the `network`, the `news` by number, and each `agent` by id."""
        self._file, self._model, self._things = file, model, things
        self._functions = {getattr(each, "__name__", ""): each for each in functions}
        self.events: list[Any] = []

    def __call__(self, stored: Any) -> Any:
        return copied(stored, self._thing)

    def _thing(self, value: Any) -> Any:
        if not isinstance(value, Reference):
            return value
        match value.kind, value.key:
            case "model", _:
                return self._model
            case "network", _:
                return self._things["network"]
            case "agents", None:
                return self._model.agents
            case "agents", agents:
                return mesa.agent.AgentSet(self(agents), random=self._model.random)
            case "event", number:
                return self.events[number]
            case "method", [owner, name]:
                method = getattr(self(owner), name, None)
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
