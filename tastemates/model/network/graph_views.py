"""The mappings that networkx reads a graph through, here read from the model's arrays."""

import math
from collections.abc import Callable, Iterator, Mapping, MutableMapping
from copy import deepcopy
from typing import Any

import numpy as np

from tastemates.errors import InputError
from tastemates.model.settings.changes import TRAITS, checked_tastes
from tastemates.model.world import World

_USERS_TRAITS = ("kind", "tastes", "activity", "submission", "noise", "threshold", "quality")
_MEASURED = ("reputation", "followers", "leaders")


class Reading:
    """Neighbours and strengths, kept for as long as they cannot have changed."""

    def __init__(
        self,
        world: World,
        strengths: Callable[[np.ndarray, np.ndarray], np.ndarray],
        may_cache: bool,
    ) -> None:
        self.world, self._strengths_of, self._may_cache = world, strengths, may_cache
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
        if self._may_cache:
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


class _Data(MutableMapping[Any, Any]):
    """The model's current values, and then attributes of the user's own."""

    _ours: tuple[str, ...]

    def __init__(self, reading: Reading, labels: dict[Any, dict[Any, Any]], key: Any) -> None:
        self._reading, self._labels, self._key = reading, labels, key

    def refuse_other(self, name: str, value: Any) -> None:
        """Raise unless one of the model's own values is set to what it is already."""
        ours = self[name]
        is_close = (
            isinstance(value, float) and isinstance(ours, float) and math.isclose(value, ours)
        )
        if not is_close and value != ours:
            raise InputError(
                f"The model works out {name!r}, so it cannot be set on model.network. Leave it "
                "out, give your attribute another name, or use model.network.copy()."
            )

    def copy(self) -> dict[Any, Any]:
        """A plain dict of the values as they are now."""
        return {name: self[name] for name in self}

    def _current(self, name: str) -> Any:
        raise NotImplementedError

    def __getitem__(self, name: Any) -> Any:
        return self._current(name) if name in self._ours else self._labels.get(self._key, {})[name]

    def __setitem__(self, name: Any, value: Any) -> None:
        if name in self._ours:
            self.refuse_other(name, value)
        else:
            self._labels.setdefault(self._key, {})[name] = value

    def __delitem__(self, name: Any) -> None:
        if name in self._ours:
            raise InputError(f"{name!r} stays on model.network. Use model.network.copy().")
        del self._labels.get(self._key, {})[name]

    def clear(self) -> None:
        """Remove the user's own attributes."""
        self._labels.pop(self._key, None)

    def __iter__(self) -> Iterator[Any]:
        return iter((*self._ours, *self._labels.get(self._key, ())))

    def __len__(self) -> int:
        return len(self._ours) + len(self._labels.get(self._key, ()))

    def __or__(self, other: Mapping[Any, Any]) -> dict[Any, Any]:
        return self.copy() | dict(other)

    def __ror__(self, other: Mapping[Any, Any]) -> dict[Any, Any]:
        return dict(other) | self.copy()

    def __deepcopy__(self, memo: dict[int, Any]) -> dict[Any, Any]:
        return deepcopy(self.copy(), memo)

    def __reduce_ex__(self, protocol: Any) -> Any:
        return dict, (self.copy(),)

    def __repr__(self) -> str:
        return repr(self.copy())


class EdgeData(_Data):
    """A link's attributes."""

    _ours = ("strength",)

    def __init__(self, reading: Reading, link: tuple[int, int]) -> None:
        super().__init__(reading, reading.world.edge_labels, link)

    def _current(self, name: str) -> float:
        return self._reading.strength(*self._key)


class NodeData(_Data):
    """A user's attributes, as in `users_frame()`. Setting a trait sets it on the user."""

    def __init__(self, reading: Reading, user: int) -> None:
        super().__init__(reading, reading.world.node_labels, user)
        has_names = reading.world.population.names is not None
        self._ours = ("name",) * has_names + _USERS_TRAITS + _MEASURED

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

    def __setitem__(self, name: Any, value: Any) -> None:
        world = self._reading.world
        if name == "tastes":
            value = int(checked_tastes(value, world.parameters.dimensions), 2)
        elif name in TRAITS:
            value = TRAITS[name].check(value)
        else:
            return super().__setitem__(name, value)
        return setattr(world.population.users[self._key], name, value)


class _ByUser(Mapping[Any, Any]):
    def __init__(self, reading: Reading) -> None:
        self._reading = reading

    def _of(self, user: int) -> Any:
        raise NotImplementedError

    def __getitem__(self, node: Any) -> Any:
        if not self._reading.is_present(node):
            raise KeyError(node)
        return self._of(int(node))

    def __contains__(self, node: Any) -> bool:
        return self._reading.is_present(node)

    def __iter__(self) -> Iterator[int]:
        return iter(self._reading.world.roster.present.tolist())

    def __len__(self) -> int:
        return len(self._reading.world.roster.present)

    def __repr__(self) -> str:
        return repr(dict(self))


class Nodes(_ByUser):
    """From each user present to their attributes."""

    def _of(self, user: int) -> NodeData:
        return NodeData(self._reading, user)


class Adjacency(_ByUser):
    """From each user present to their followers (outward) or leaders."""

    def __init__(self, reading: Reading, outward: bool) -> None:
        super().__init__(reading)
        self._outward = outward

    def _of(self, user: int) -> "Neighbours":
        return Neighbours(self._reading, user, self._outward)


class Neighbours(Mapping[int, EdgeData]):
    """From one user's followers or leaders to the attributes of those links."""

    def __init__(self, reading: Reading, user: int, outward: bool) -> None:
        self._reading, self._user, self._outward = reading, user, outward

    def copy(self) -> dict[int, EdgeData]:
        """A plain dict."""
        return dict(self)

    def __getitem__(self, other: Any) -> EdgeData:
        if other not in self:
            raise KeyError(other)
        link = (self._user, int(other)) if self._outward else (int(other), self._user)
        return EdgeData(self._reading, link)

    def __contains__(self, other: Any) -> bool:
        return other in self._reading.neighbours(self._user, self._outward)

    def __iter__(self) -> Iterator[int]:
        return iter(self._reading.neighbours(self._user, self._outward))

    def __len__(self) -> int:
        return len(self._reading.neighbours(self._user, self._outward))

    def __repr__(self) -> str:
        return repr(dict(self))
