"""A researcher's own network and users, fitted to the parameters."""

import os
from dataclasses import dataclass
from typing import Any, TypeAlias

import networkx as nx
import numpy as np
import pandas as pd

from tastemates.errors import InputError
from tastemates.formats.networks.options import OPTION_NAMES
from tastemates.formats.networks.reading import NetworkData, read_network
from tastemates.formats.users.matching import matched
from tastemates.formats.users.reading import UserTable, read_users
from tastemates.model.settings.declaration import did_you_mean
from tastemates.model.settings.parameters import DECLARATIONS, Parameters
from tastemates.model.settings.presets import PRESET, PRESETS

NetworkSource: TypeAlias = str | os.PathLike[str] | nx.Graph | NetworkData | None
UsersSource: TypeAlias = str | os.PathLike[str] | pd.DataFrame | UserTable | None

FILE_ARGUMENTS = ("network", *OPTION_NAMES, "users_file")

# The parameters that only serve to draw these traits.
_DRAWN_WITH = {
    ("tastes",): ("active_tastes",),
    ("activity",): ("activity", "activity_exponent", "min_activity"),
    ("submission",): ("submission", "submission_follows_activity", "submission_ratio"),
    ("activity", "submission"): ("activity_distribution",),
    ("noise",): ("max_noise",),
    ("threshold",): ("threshold",),
}


@dataclass(frozen=True)
class Inputs:
    """What was read from the user's files; either part may be absent."""

    network: NetworkData | None = None
    table: UserTable | None = None

    @classmethod
    def take_from(cls, arguments: dict[str, Any]) -> "Inputs":
        """Remove the arguments about files, read both sources, and check that they agree."""
        options = {name: arguments.pop(name, None) for name in FILE_ARGUMENTS}
        network, users_file = options.pop("network"), options.pop("users_file")
        for name, value in options.items():
            if network is None and value is not None:
                raise InputError(f"{name} is given, but no network.")
        inputs = cls(
            None if network is None else read_network(network, **options),
            None if users_file is None else read_users(users_file),
        )
        if inputs.network and inputs.table:
            inputs = cls(*matched(inputs.network, inputs.table))
        inputs.given_traits()
        return inputs

    @property
    def names(self) -> tuple[str, ...] | None:
        """The users' names by number, if they have any."""
        source = self.network or self.table
        return source.names if source else None

    @property
    def notes(self) -> list[str]:
        """What the user should be told about how their files were read."""
        notes = [self.network.summary(), *self.network.notes] if self.network else []
        notes += self.table.notes if self.table else ()
        if self.table and (traits := self._complete_traits()):
            notes.append(
                f"{self.table.source} gives everyone's {', '.join(traits)}; "
                "the parameters for drawing those apply only to users who join later."
            )
        return notes

    @property
    def overruled(self) -> dict[str, str]:
        """The parameters that have no effect beside these files, each with the reason."""
        return self.overruled_in_run(has_newcomers=False)

    def overruled_in_run(self, has_newcomers: bool) -> dict[str, str]:
        """As `overruled`, but newcomers are drawn by the parameters whatever the table gives."""
        reasons = {"leaders": "in a network, users keep their own number"} if self.network else {}
        complete = set(() if has_newcomers else self._complete_traits())
        for traits, names in _DRAWN_WITH.items():
            if self.table and complete.issuperset(traits):
                reason = f"{self.table.source} gives everyone's {' and '.join(traits)}"
                reasons |= dict.fromkeys(names, reason)
        return reasons

    def _complete_traits(self) -> list[str]:
        counts = self.table.frame.count().items() if self.table else ()
        return [str(trait) for trait, count in counts if count == len(self.names or ())]

    def given_traits(self) -> pd.DataFrame:
        """The table's traits, indexed by user number."""
        if self.table is None:
            return pd.DataFrame()
        if self.network is None:
            return self.table.frame.reset_index(drop=True)
        number_of = {name: number for number, name in enumerate(self.network.names)}
        for row, name in enumerate(self.table.names):
            if name not in number_of:
                raise InputError(
                    f"{self.table.where(row)}: the user {name!r:.80} is not in "
                    f"{self.network.source}.{did_you_mean(name, self.network.names[:5000])}"
                )
        return self.table.frame.set_axis(np.array([number_of[name] for name in self.table.names]))

    def parameters(self, preset: str | None, values: dict[str, Any]) -> Parameters:
        """The parameters, with the sizes that the files dictate."""
        usual = PRESETS[PRESET.check(preset)].values if preset is not None else {}

        def chosen(name: str) -> Any:
            declaration = DECLARATIONS[name]
            return declaration.check((usual | values).get(name, declaration.default))

        def dictate(name: str, size: int, source: str) -> None:
            if values.get(name) is not None and chosen(name) != size:
                raise InputError(f"{name} is {values[name]}, but {source}. Leave {name} out.")
            values[name] = size

        values = dict(values)
        if source := self.network or self.table:
            users = len(source.names)
            if users < 2:
                raise InputError(f"{source.source} has {users} user; at least 2 are needed.")
            dictate("users", users, f"{source.source} has {users:,} users")
        if self.network:
            # Each user keeps their own number of leaders; this one is recorded but unused.
            values["leaders"] = min(chosen("leaders"), users - 1, 10)
        if self.table and len(tastes := self.table.frame.get("tastes", pd.Series()).dropna()):
            topics, where = len(tastes.iloc[0]), self.table.where(int(tastes.index[0]))
            dictate("dimensions", topics, f"the tastes in {where} have {topics} digits")
            if len(tastes) == users and "active_tastes" not in values:
                values["active_tastes"] = min(chosen("active_tastes"), topics)
        return Parameters(preset, **values)
