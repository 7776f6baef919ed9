"""The users of a model, and the arrays that mirror what the metrics need of them."""

from collections.abc import Sequence
from typing import Any

import mesa
import numpy as np
import pandas as pd

from tastemates.agents.malicious import CLASS_OF_KIND
from tastemates.agents.user import User
from tastemates.errors import InputError

UserClasses = type[User] | Sequence[type[User]] | None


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


class Population:
    """Creates the agents and keeps `tastes`, `is_honest` and `is_spammer` in step with them.

    Attributes:
        version: Rises whenever a taste or a kind changes.
    """

    def __init__(
        self, model: Any, traits: pd.DataFrame, classes: dict[str, type[User]], dimensions: int
    ) -> None:
        self.classes = classes
        self.tastes = traits["tastes"].to_numpy(copy=True)
        self.is_honest = (traits["kind"] == "honest").to_numpy(copy=True)
        self.is_spammer = (traits["kind"] == "spammer").to_numpy(copy=True)
        self.version = 0
        self._dimensions = dimensions
        columns = ("kind", "tastes", "submission", "noise", "threshold", "quality")
        rows = zip(*(_shared(traits[column]) for column in columns), strict=True)
        self.users = [
            classes[kind](model, number, *values) for number, (kind, *values) in enumerate(rows)
        ]
        # Mesa 3.3 counts agents in a class-level table, which would keep the model alive for ever.
        if (counters := getattr(mesa.Agent, "_ids", None)) is not None:
            counters.pop(model, None)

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
        by_type, cls = user.model.agents_by_type, self.classes[kind]
        group = by_type[type(user)]
        group.remove(user)
        user.__class__ = cls
        if cls not in by_type:
            by_type[cls] = type(group)([], random=user.model.random)
        by_type[cls].add(user)
        self.is_honest[user.number] = kind == "honest"
        self.is_spammer[user.number] = kind == "spammer"
        self.version += 1


def _shared(column: pd.Series) -> list:
    """The values, with one object for all that are equal: a step then waits less for memory."""
    first_seen: dict = {}
    return [first_seen.setdefault(value, value) for value in column.tolist()]
