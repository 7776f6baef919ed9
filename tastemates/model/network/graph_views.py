"""The mappings that networkx reads a graph through, here read from the model's arrays."""

from collections.abc import Iterator, Mapping
from typing import Any

from tastemates.model.network.graph_data import EdgeData, NodeData, Reading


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
