"""The users of a model, and the arrays that mirror what the metrics need of them."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tastemates.agents.attributes import set_unchecked
from tastemates.agents.malicious import CLASS_OF_KIND
from tastemates.agents.user import User
from tastemates.errors import InputError
from tastemates.model.engine.listing import Listing
from tastemates.model.engine.storage import Growing, within
from tastemates.model.mesa_bridge import MesaBridge
from tastemates.model.settings.declaration import did_you_mean

UserClasses = type[User] | Sequence[type[User]] | None
PLAIN_TRAITS = ("submission", "noise", "threshold", "quality")
"""The traits that live on the agent alone."""
NEVER = -1
_STANDARD_ATTRIBUTES = {
    "model",
    "_world",
    "unique_id",
    "number",
    "_tastes",
    "has_left",
    *PLAIN_TRAITS,
}


class Traits(NamedTuple):
    """What a user is made from."""

    kind: str
    tastes: int
    submission: float
    noise: float
    threshold: float
    quality: float


def classes_by_kind(user_class: UserClasses) -> dict[str, type[User]]:
    """The built-in classes, with each of the user's own in place of the kind it derives from."""
    given = user_class if isinstance(user_class, list | tuple) else [user_class]
    own: dict[str, type[User]] = {}
    for cls in [] if user_class is None else given:
        if not (isinstance(cls, type) and issubclass(cls, User)):
            raise InputError(f"user_class must be a subclass of tastemates.User, not {cls!r:.80}.")
        if cls.kind not in CLASS_OF_KIND or cls.kind in own:
            raise InputError(
                f"user_class {cls.__name__} has the kind {cls.kind!r}; each class must have a "
                f"different one of {', '.join(CLASS_OF_KIND)}."
            )
        own[cls.kind] = cls
    return CLASS_OF_KIND | own


def traits_in(table: pd.DataFrame) -> list[Traits]:
    """The rows of a table. Equal values share one object: a step then waits less for memory."""

    def shared(column: pd.Series) -> list:
        first_seen: dict = {}
        return [first_seen.setdefault(value, value) for value in column.tolist()]

    return list(map(Traits, *(shared(table[name]) for name in Traits._fields)))


class Population:
    """Makes the agents, and keeps arrays by user number in step with them.

    Attributes:
        users: Everyone who ever joined, by number.
        names: Their names, if they have any.
        version: Rises whenever a taste, a kind or the users present change.
    """

    def __init__(
        self,
        bridge: MesaBridge,
        classes: dict[str, type[User]],
        dimensions: int,
        names: Sequence[str] | None,
    ) -> None:
        self._bridge, self.classes, self._dimensions = bridge, classes, dimensions
        self.users: Listing[User] = Listing()
        self.names = None if names is None else Listing(names)
        self._numbers: dict[str, int] = {}
        self.version = 0
        self._start_arrays()

    @property
    def tastes(self) -> np.ndarray:
        """t_i as uint64."""
        return self._tastes.values

    @property
    def is_honest(self) -> np.ndarray:
        """Whether each user's kind is "honest"."""
        return self._is_honest.values

    @property
    def is_spammer(self) -> np.ndarray:
        """Whether each user's kind is "spammer"."""
        return self._is_spammer.values

    @property
    def joined(self) -> np.ndarray:
        """The step at which each user joined, or NEVER while they wait to."""
        return self._joined.values

    @property
    def left(self) -> np.ndarray:
        """The step at which each user left, or NEVER."""
        return self._left.values

    @property
    def is_present(self) -> np.ndarray:
        """Whether each user has joined and not left."""
        return (self.joined != NEVER) & (self.left == NEVER)

    def number_of(self, name: str) -> int | None:
        """The number of the user of this name, if there is one."""
        names, known = self.names or (), len(self._numbers)
        self._numbers |= {name: number for number, name in enumerate(names[known:], known)}
        return self._numbers.get(name)

    def known_as(self, user: int) -> int | str:
        """How a change names this user."""
        return self.names[user] if self.names else int(user)

    def number_for(self, user: int | str) -> int:
        """The number of the user whom a change names."""
        number = self.number_of(user) if isinstance(user, str) else user
        if number is None or number >= len(self.users):
            hint = did_you_mean(str(user), (self.names or [])[:5000])
            raise InputError(f"In this run no user is called {user!r:.80}.{hint}")
        return number

    def make(self, rows: Sequence[Traits]) -> list[User]:
        """Make users with the next numbers. They are not present until they are let in."""
        made = [self._agent(number, row) for number, row in enumerate(rows, len(self.users))]
        self.users.put(len(self.users), made)
        self._mirror(rows)
        return made

    def come_and_go(self, leaving: Iterable[int], joining: Iterable[int], step: int) -> None:
        """Tell Mesa who is present now."""
        for number in leaving:
            self.left[number] = step
            set_unchecked(self.users[number], "has_left", True)
            self._bridge.strike_off(self.users[number])
        for number in joining:
            self.joined[number] = step
            self._bridge.enrol(self.users[number])
        self.version += 1

    def set_tastes(self, user: int, tastes: int) -> None:
        """Mirror a change of one user's tastes."""
        if not isinstance(tastes, int | np.integer) or not 0 <= int(tastes) < 2**self._dimensions:
            raise InputError(
                f"{type(self.users[user]).__name__} set tastes to {tastes!r:.60}; they must be a "
                f"whole number of at most {self._dimensions} bits."
            )
        self.tastes[user] = tastes
        self.version += 1

    def set_kind(self, user: User, kind: str) -> None:
        """Change a user's class in place, so that they stay the same agent to everyone."""
        self._bridge.change_class(user, self.classes[kind])
        self.is_honest[user.number] = kind == "honest"
        self.is_spammer[user.number] = kind == "spammer"
        self.version += 1

    def traits(self) -> dict[str, np.ndarray]:
        """The traits that live on the agents, by column."""
        return {
            name: np.array([getattr(user, name) for user in self.users], float)
            for name in PLAIN_TRAITS
        }

    def get_state(self) -> dict[str, Any]:
        """The users by column."""
        return {
            "kind": [user.kind for user in self.users],
            "tastes": self.tastes,
            **self.traits(),
            "agent_id": np.array([user.unique_id for user in self.users]),
            "joined": self.joined,
            "left": self.left,
            "names": self.names and list(self.names),
        }

    def read_state(self, state: dict[str, Any], step: int) -> list[Traits]:
        """Check a state, and take its arrays. `remake` must follow with the rows returned."""
        rows = traits_in(pd.DataFrame({name: state[name] for name in Traits._fields}))
        is_known = set(state["kind"]) <= self.classes.keys()
        if not is_known or int(state["tastes"].max()) >> self._dimensions:
            raise ValueError("it has kinds or tastes that do not exist")
        self._start_arrays()
        self._mirror(rows)
        self.joined[:] = within(state["joined"], step + 1)
        self.left[:] = within(state["left"], step + 1, NEVER)
        within(state["agent_id"].reshape(len(rows)), 2**31)
        if self.names is not None:
            self.names.put(0, map(str, state["names"]))
            self._numbers = {}
        if self.names is not None and len(set(self.names)) != len(rows):
            raise ValueError("its users do not have a name each")
        return rows

    def remake(self, rows: Sequence[Traits], agent_ids: np.ndarray) -> None:
        """Give the agents their stored traits, and make those that are missing."""
        made = min(len(self.users), len(rows))
        self.users.put(made, [self._agent(n, row) for n, row in enumerate(rows[made:], made)])
        stored = zip(self.users, rows, agent_ids.tolist(), self.left.tolist(), strict=True)
        for user, row, agent_id, left in stored:
            if user.kind != row.kind:
                self._bridge.change_class(user, self.classes[row.kind])
            for name in own_attributes(user):
                del user.__dict__[name]
            facts = {"tastes": row.tastes, "unique_id": agent_id, "has_left": left != NEVER}
            for name, value in (*facts.items(), *zip(PLAIN_TRAITS, row[2:], strict=True)):
                set_unchecked(user, name, value)  # older releases stored any number
            user.pos = None

    def _agent(self, number: int, row: Traits) -> User:
        model: Any = self._bridge.model
        self._bridge.is_making_users = True
        try:
            return self.classes[row.kind](model, number, *row[1:])
        finally:
            self._bridge.is_making_users = False

    def _start_arrays(self) -> None:
        self._tastes = Growing(np.uint64)
        self._is_honest, self._is_spammer = Growing(np.bool_), Growing(np.bool_)
        self._joined, self._left = Growing(np.int32), Growing(np.int32)

    def _mirror(self, rows: Sequence[Traits]) -> None:
        self._tastes.extend([row.tastes for row in rows])
        self._is_honest.extend([row.kind == "honest" for row in rows])
        self._is_spammer.extend([row.kind == "spammer" for row in rows])
        self._joined.add(len(rows), NEVER)
        self._left.add(len(rows), NEVER)


def own_attributes(user: User) -> dict[str, Any]:
    """What a subclass, or anyone else, has added to a user."""
    own = {name: each for name, each in vars(user).items() if name not in _STANDARD_ATTRIBUTES}
    if own.get("pos") is None:
        own.pop("pos", None)
    return own
