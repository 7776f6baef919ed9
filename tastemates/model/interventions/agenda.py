"""The list that `model.planned_changes` hands out."""

from collections.abc import Iterable
from typing import Any, SupportsIndex

from tastemates.model.settings.changes import Change, checked_plan
from tastemates.model.world import World


class Agenda(list[Change]):
    """The changes to come. One that is added is checked at once, and takes its place by step."""

    def __init__(self, world: World, changes: Iterable[Change]) -> None:
        self._world = world
        super().__init__(changes)

    def append(self, change: Change) -> None:
        """Add a change after the others of its step."""
        self._become([*self, change])

    def extend(self, changes: Iterable[Change]) -> None:
        """Add all of these, or none."""
        self._become([*self, *changes])

    def insert(self, place: SupportsIndex, change: Change) -> None:
        """The place counts only among the changes of one step."""
        self._become([*self[:place], change, *self[place:]])

    def _become(self, changes: list[Change]) -> None:
        world = self._world
        self[:] = checked_plan(
            world.parameters, changes, world.population.names, may_have_grown=True
        )

    def __copy__(self) -> list[Change]:
        return list(self)

    def __reduce_ex__(self, protocol: Any) -> Any:
        # Else the items would be appended, and checked against a world that is yet to be copied.
        return Agenda, (None, ()), (self._world, list(self))

    def __setstate__(self, state: tuple[World, list[Change]]) -> None:
        self._world, self[:] = state
