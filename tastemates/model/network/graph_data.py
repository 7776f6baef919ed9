"""The attributes of the live graph's nodes and edges: dicts that read and write the model."""

import math
from collections.abc import Callable, Iterator, Mapping, MutableMapping
from copy import deepcopy
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from tastemates.agents.attributes import TRAIT_CHECKS
from tastemates.errors import InputError
from tastemates.model.settings.changes import TRAITS, checked_tastes
from tastemates.model.world import World

_USERS_TRAITS = ("kind", "tastes", "activity", "submission", "noise", "threshold", "quality")
_MEASURED = ("reputation", "followers", "leaders")


class Reading:
    """Neighbours and strengths, kept for as long as they cannot have changed.

    Attributes:
        may_cache: Whether strengths depend on the ratings alone, and on no code of the user's.
    """

    def __init__(
        self,
        world: World,
        strengths: Callable[[np.ndarray, np.ndarray], np.ndarray],
        may_cache: bool,
    ) -> None:
        self.world, self._strengths_of, self.may_cache = world, strengths, may_cache
        self._neighbours: dict[tuple[int, bool], dict[int, None]] = {}
        self._strengths: dict[int, dict[int, float]] = {}
        self._links_version = -1
        self._strengths_version: tuple = ()

    def is_present(self, node: Any) -> bool:
        """Whether this is the number of a user who is present."""
        ranks = self.world.roster.ranks
        hash(node)  # networkx tells a node from a bunch of them by this TypeError
        if isinstance(node, float) and node.is_integer():
            node = int(node)
        return bool(
            isinstance(node, int | np.integer) and 0 <= node < len(ranks) and ranks.item(node) >= 0
        )

    def neighbours(self, user: int, outward: bool) -> dict[int, None]:
        """The user's followers or leaders as keys, the oldest link first."""
        links = self.world.links
        if self._links_version != links.version:
            self._links_version, self._neighbours = links.version, {}
        if (user, outward) not in self._neighbours:
            by_age = links.followers_by_age if outward else links.leaders_by_age
            self._neighbours[user, outward] = dict.fromkeys(by_age(user))
        return self._neighbours[user, outward]

    def strength(self, leader: int, follower: int) -> float:
        """Eq. 8 now."""
        world = self.world
        if self.may_cache:
            version = (world.links.version, world.step, len(world.ratings), world.parameters)
            if self._strengths_version != version:
                self._strengths_version, self._strengths = version, {}
            if follower not in self._strengths:
                followers, leaders = world.links.links_to(np.array([follower], np.int32))
                strengths = self._strengths_of(followers, leaders)
                self._strengths[follower] = dict(
                    zip(leaders.tolist(), strengths.tolist(), strict=True)
                )
            if leader in self._strengths[follower]:
                return self._strengths[follower][leader]
        return float(self._strengths_of(*np.array([[follower], [leader]], np.int32))[0])


if TYPE_CHECKING:
    _DictWithMappingsMethods = dict
else:

    class _DictWithMappingsMethods(MutableMapping, dict):
        """`get`, `items`, `pop` and the like go through `__getitem__` and its kin."""


class _NotYetRead:
    """Reads as advice in the error of a library that looks past a dict's methods."""

    def __repr__(self) -> str:
        return "<a strength that is worked out when read: use model.network.copy()>"


class _Data(_DictWithMappingsMethods):
    """The model's current values, and then attributes of the user's own.

    Pandas and json take only a real dict for one. Its methods all ask the model. Compiled
    libraries read past them, and find the values as they were when this was made.
    """

    _ours: tuple[str, ...]

    def __init__(self, reading: Reading, labels: dict[Any, dict[Any, Any]], key: Any) -> None:
        self._reading, self._labels, self._key = reading, labels, key
        dict.update(self, self._first_values())
        dict.update(self, labels.get(key, ()))

    def checked(self, values: Mapping[Any, Any]) -> dict[Any, Any]:
        """What setting these would change, or an InputError if any of them cannot be set."""
        for name in values.keys() & self._ours:
            ours, value = self[name], values[name]
            is_float = isinstance(value, float) and isinstance(ours, float)
            if not (math.isclose(value, ours) if is_float else np.array_equal(value, ours)):
                raise InputError(
                    f"The model works out {name!r}, so it cannot be set on model.network. Leave it "
                    "out, give your attribute another name, or use model.network.copy()."
                )
        return {name: value for name, value in values.items() if name not in self._ours}

    def update(self, *others: Any, **named: Any) -> None:
        """Set all of these, or none."""
        if not self._exists():
            raise InputError(f"{self._key} is no longer in model.network.")
        for name, value in self.checked(dict(*others, **named)).items():
            self._set(name, value)
            dict.__setitem__(self, name, self[name])

    def copy(self) -> dict[Any, Any]:
        """A plain dict of the values as they are now."""
        return {name: self[name] for name in self}

    def clear(self) -> None:
        """Remove the user's own attributes."""
        for name in list(self._labels.get(self._key, ())):
            del self[name]

    def popitem(self) -> tuple[Any, Any]:
        """Remove the attribute that was set last."""
        name = next(reversed(self))
        return name, self.pop(name)

    def _current(self, name: str) -> Any:
        raise NotImplementedError

    def _exists(self) -> bool:
        raise NotImplementedError

    def _first_values(self) -> dict[str, Any]:
        return {name: self._current(name) for name in self._ours}

    def _set(self, name: Any, value: Any) -> None:
        self._labels.setdefault(self._key, {})[name] = value

    def __getitem__(self, name: Any) -> Any:
        return self._current(name) if name in self._ours else self._labels.get(self._key, {})[name]

    def __setitem__(self, name: Any, value: Any) -> None:
        self.update({name: value})

    def __delitem__(self, name: Any) -> None:
        if name in self._ours:
            raise InputError(f"{name!r} stays on model.network. Use model.network.copy().")
        del self._labels.get(self._key, {})[name]
        dict.pop(self, name, None)

    def __contains__(self, name: Any) -> bool:
        return name in self._ours or name in self._labels.get(self._key, ())

    def __iter__(self) -> Iterator[Any]:
        return iter((*self._ours, *self._labels.get(self._key, ())))

    def __reversed__(self) -> Iterator[Any]:
        return reversed(list(self))

    def __len__(self) -> int:
        return len(self._ours) + len(self._labels.get(self._key, ()))

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __or__(self, other: Any) -> dict[Any, Any]:
        return self.copy() | dict(other)

    def __ror__(self, other: Any) -> dict[Any, Any]:
        return dict(other) | self.copy()

    def __ior__(self, other: Any) -> Self:
        self.update(other)
        return self

    def __deepcopy__(self, memo: dict[int, Any]) -> dict[Any, Any]:
        return deepcopy(self.copy(), memo)

    def __reduce_ex__(self, protocol: Any) -> Any:
        return dict, (self.copy(),)

    def __repr__(self) -> str:
        return repr(self.copy())

    def __new__(cls, *arguments: Any, **named: Any) -> Any:
        if arguments and isinstance(arguments[0], Reading):
            return super().__new__(cls)
        return dict(*arguments, **named)  # libraries make a copy with `type(data)(items)`


class EdgeData(_Data):
    """A link's attributes."""

    _ours = ("strength",)

    def __init__(self, reading: Reading, link: tuple[int, int]) -> None:
        super().__init__(reading, reading.world.edge_labels, link)

    def _current(self, name: str) -> float:
        return self._reading.strength(*self._key)

    def _exists(self) -> bool:
        leader, follower = self._key
        return leader in self._reading.neighbours(follower, outward=False)

    def _first_values(self) -> dict[str, Any]:
        """A similarity of the user's may itself read edges, so it is called only when asked."""
        return super()._first_values() if self._reading.may_cache else {"strength": _NotYetRead()}


class NodeData(_Data):
    """A user's attributes, as in `users_frame()`. Setting a trait sets it on the user."""

    def __init__(self, reading: Reading, user: int) -> None:
        has_names = reading.world.population.names is not None
        self._ours = ("name",) * has_names + _USERS_TRAITS + _MEASURED
        super().__init__(reading, reading.world.node_labels, user)

    def checked(self, values: Mapping[Any, Any]) -> dict[Any, Any]:
        others = super().checked({n: v for n, v in values.items() if n not in _USERS_TRAITS})
        # The kind comes first, since a change of kind sets other traits.
        traits = {n: self._checked_trait(n, values[n]) for n in _USERS_TRAITS if n in values}
        return traits | others

    def _checked_trait(self, name: str, value: Any) -> Any:
        if name == "tastes":
            return int(checked_tastes(value, self._reading.world.parameters.dimensions), 2)
        if name in TRAIT_CHECKS and not isinstance(value, str):
            return TRAIT_CHECKS[name](value)
        return TRAITS[name].check(value)

    def _current(self, name: str) -> Any:
        world, number = self._reading.world, self._key
        match name:
            case "name":
                return (world.population.names or ())[number]
            case "tastes":
                return f"{world.population.users[number].tastes:0{world.parameters.dimensions}b}"
            case "reputation":
                return world.catalogue.reputations(np.array([number], np.int32)).item()
            case "followers":
                return world.links.follower_counts.item(number)
            case "leaders":
                return world.links.leader_counts.item(number)
        return getattr(world.population.users[number], name)

    def _exists(self) -> bool:
        return not self._reading.world.population.users[self._key].has_left

    def _set(self, name: Any, value: Any) -> None:
        if name in _USERS_TRAITS:
            setattr(self._reading.world.population.users[self._key], name, value)
        else:
            super()._set(name, value)
