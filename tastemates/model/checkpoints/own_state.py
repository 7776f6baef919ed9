"""All that the user's code may have put anywhere: gathering it, and putting it back."""

import copy
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from operator import attrgetter
from typing import Any, NamedTuple

from tastemates.agents.attributes import set_unchecked
from tastemates.agents.slots import in_slots, put_attributes
from tastemates.formats.archives.archive import Refusal, damage_reported
from tastemates.formats.archives.sharing import Census
from tastemates.model.checkpoints import agents
from tastemates.model.checkpoints.migrations import KIND, Facts
from tastemates.model.checkpoints.references import Restoring, Storing, parts_of
from tastemates.model.mesa_bridge import HAS_EVENTS
from tastemates.model.population.population import PLAIN_TRAITS, own_attributes

_TRAITS = ("tastes", "activity", *PLAIN_TRAITS)


class _Held(NamedTuple):
    """Attributes, and what an error calls their owner."""

    values: Mapping[Any, Any]
    owner: str


def get_state(model: Any) -> Facts:
    """The attributes by owner, the objects that they share, and the scheduled events."""
    core, others = model._core, agents.other_agents(model)
    held = _held_in(model, others)
    census = _census(model, (each.values for each in _leaves(held)))
    # `__init__` or `setup` would make these anew, and so part them from their other owners.
    held["transient"] = {
        role: _Held(
            {n: v for n, v in vars(owner).items() if n in owner.transient and census.holds(v)},
            type(owner).__name__,
        )
        for role, owner in {"model": model, **core.rules}.items()
    }
    census.add(value for each in held["transient"].values() for value in each.values.values())
    storing = Storing(model, [*core.world.population.users, *others], census)

    def plain(node: Any) -> dict[Any, Any]:
        if isinstance(node, _Held):
            return storing.attributes(*node)
        return {key: plain(each) for key, each in node.items()}

    state = plain(held)
    state["collected"] |= state["collected"].pop("records")
    return state | {
        "shared": storing.shared,
        "objects": storing.objects,
        "events": storing.described_events(),
    }


def set_state(
    model: Any, facts: Facts, by_id: dict[int, Any], functions: Iterable[Callable], file: str
) -> None:
    """Put back what `get_state` gave, and set up the rules, whose faults keep their traceback."""
    core = model._core
    with damage_reported(file, KIND):
        restoring, own = Restoring(file, model, by_id, functions), dict(facts["own"])
        events = restoring.unshared(own.pop("events"))
        if events and not HAS_EVENTS:
            raise Refusal(f"{file} has scheduled events, which need Mesa 3.5 or later.")
        restoring.events = core.bridge.set_clock(facts["step"], float(facts["time"]), events)
        own = restoring.values(own, own.pop("shared"), own.pop("objects"))
        _put_back(model, own, by_id)
        core.measurer.set_state(facts, own.pop("collected"))
        states = {role: dict(own["rules"][role]) for role in core.rules}
        transients = {role: dict(own["transient"].get(role, {})) for role in core.rules}
    for role, rule in core.rules.items():
        with damage_reported(file, KIND) if rule.is_built_in else nullcontext():
            with nullcontext() if rule.is_built_in else _undone_afterwards(model, own):
                rule.setup(model)
            vars(rule).update({n: v for n, v in transients[role].items() if n in rule.transient})
            rule.set_state(model, states[role])
    _put_back(model, own, by_id)


@contextmanager
def _undone_afterwards(model: Any, own: Facts) -> Iterator[None]:
    """What a rule's `setup` does to the run is in the checkpoint, and must not be done twice."""
    world, changes = model._core.world, model._core.changes
    users, outbox = world.population.users, copy.deepcopy(world.outbox.get_state())
    before = list(map(attrgetter("kind", *_TRAITS), users))
    changes.is_reloading = True
    with _census(model, [own]).unchanged():
        yield
    changes.is_reloading = False
    for user, (kind, *traits) in zip(users, before, strict=True):
        if user.kind != kind:
            world.population.set_kind(user, kind)
        for name, value in zip(_TRAITS, traits, strict=True):
            if getattr(user, name) != value:
                set_unchecked(user, name, value)
    world.outbox.set_state(outbox, len(users))


def _held_in(model: Any, others: list[Any]) -> dict[str, Any]:
    core, world = model._core, model._core.world
    left_out = {*core.built_in_attributes, *model.transient}
    attributes = {
        name: each for name, each in (vars(model) | in_slots(model)).items() if name not in left_out
    }
    users = ((user, own_attributes(user) | in_slots(user)) for user in world.population.users)
    records = core.measurer.get_own_state()
    columns = {name: list(column) for name, column in records.pop("model").items()}
    records["tables"] = dict(records["tables"])  # the originals count as parts of the model
    return {
        "model": _Held(attributes, type(model).__name__),
        "users": {user.number: _Held(own, type(user).__name__) for user, own in users if own},
        "agents": {
            agent.unique_id: _Held(
                agents.attributes_of(agent) | in_slots(agent), type(agent).__name__
            )
            for agent in others
        },
        "graph": _Held(dict(world.graph_labels), "The graph's attribute"),
        "nodes": {n: _Held(own, "The node attribute") for n, own in world.node_labels.items()},
        "edges": {e: _Held(own, "The edge attribute") for e, own in world.edge_labels.items()},
        "collected": {
            "model": _Held(columns, "The reporter"),
            "records": _Held(records, "The DataCollector's record of"),
        },
        "rules": {role: _Held(r.get_state(model), r.name) for role, r in core.rules.items()},
    }


def _leaves(node: Any) -> Iterator[_Held]:
    if isinstance(node, _Held):
        yield node
    else:
        for each in node.values():
            yield from _leaves(each)


def _census(model: Any, attributes: Iterable[Mapping[Any, Any]]) -> Census:
    values = (value for each in attributes for value in each.values())
    return Census(values, elsewhere={id(part) for part in parts_of(model).values()})


def _put_back(model: Any, own: Facts, by_id: dict[int, Any]) -> None:
    world, attributes = model._core.world, own["model"] | own["transient"].get("model", {})
    if attributes.keys() & model._core.built_in_attributes:
        raise ValueError("it replaces parts of the model")
    put_attributes(model, attributes)
    for number, attributes in own["users"].items():
        user = world.population.users[number]
        standard = vars(user).keys() - own_attributes(user).keys() - {"pos"}
        put_attributes(user, {n: each for n, each in attributes.items() if n not in standard})
    for number, attributes in own["agents"].items():
        put_attributes(by_id[number], attributes)
    labels = {"graph": world.graph_labels, "nodes": world.node_labels, "edges": world.edge_labels}
    for key, each in labels.items():
        each.clear()
        each.update(own[key])
