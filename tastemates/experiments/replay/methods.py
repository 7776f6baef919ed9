"""The ways of making feeds that a replay compares."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from tastemates.errors import InputError
from tastemates.experiments.replay.log import Log
from tastemates.experiments.replay.model import NOTHING_DRAWN
from tastemates.experiments.replay.settings import METHODS, PARAMETERS, PARTS
from tastemates.experiments.sweeps.code_digests import code_digest, digest
from tastemates.experiments.sweeps.labels import label_of
from tastemates.formats.networks.network_data import NetworkData
from tastemates.model import memory_use
from tastemates.model.arguments import split_values
from tastemates.model.settings.declaration import Declaration, refuse_unknown
from tastemates.model.settings.inputs import Inputs
from tastemates.model.settings.parameters import DECLARATIONS, MAX_USERS_GLOBAL, Parameters
from tastemates.model.strength.similarity import Similarity

_METHOD = Declaration("method", str, None, "Method", "", choices=tuple(METHODS))
_IGNORE_LEADERS = ("random", "popular", "best_rated")
_SLOW_FOR_GLOBAL = 3000
# Peak bytes beyond those of the model at step 0. benchmarks/replay.py measures the sum.
_PER_RATING, _PER_ITEM, _PER_USER, _PER_HELD_SCORE = 150, 500, 800, 45


@dataclass(frozen=True, eq=False)
class Method:
    """A name, and the arguments of `ReplayModel` that it stands for."""

    name: str
    arguments: dict[str, Any]
    parameters: Parameters

    @property
    def file_name(self) -> str:
        """The name as every file system takes it."""
        return re.sub(r"[^a-z0-9_]+", "-", self.name.lower()).strip("-")[:60]

    @property
    def adapts(self) -> bool:
        """Whether it learns a network."""
        return self.has_leaders and self.parameters.rewiring != "none"

    @property
    def has_leaders(self) -> bool:
        """Whether its feeds may depend on the network."""
        return self.parameters.recommender not in _IGNORE_LEADERS

    @property
    def depends_on_seed(self) -> bool:
        """If not, one run says all."""
        parameters = self.parameters
        if parameters.serendipity or "similarity" in self.arguments:
            return True
        if "network" in self.arguments and parameters.recommender in ("social", "forwarding"):
            return self.adapts
        return parameters.recommender not in ("popular", "best_rated")

    def identity(self) -> dict[str, Any]:
        """All that decides its results on a log, as JSON."""
        named = {name: getattr(self.parameters, name) for name in (*PARAMETERS, *PARTS[:2])}
        for part in PARTS:
            if not isinstance(own := self.arguments.get(part, ""), str):
                named |= {part: label_of(own), f"code of the {part}": code_digest(own)}
        if network := self.arguments.get("network"):
            named["network"] = digest(network.links.astype("<i4").tobytes())
            del named["leaders"]
        return named

    def bytes_per_run(self, log: Log) -> int:
        """An estimate of the peak."""
        network, users = self.arguments.get("network"), len(log.user_names)
        leaders = len(network.links) / users if network else self.parameters.leaders
        held = leaders * _PER_HELD_SCORE * (self.parameters.recommender == "forwarding")
        return int(
            memory_use.estimate(self.parameters, Inputs(network), log.steps)
            + len(log.users) * (_PER_RATING + held)
            + len(log.item_names) * _PER_ITEM
            + users * _PER_USER
        )


def checked_values(values: Mapping[str, Any]) -> dict[str, Any]:
    """Parameters and parts, refusing those that a log leaves no room for."""
    for name in values:
        if name in (*DECLARATIONS, "preset", "user_class") and name not in (*PARAMETERS, *PARTS):
            raise InputError(
                f"{name} does not apply to a replay, where the log says who rates what. "
                f"These do: {', '.join([*PARAMETERS, *PARTS])}."
            )
    refuse_unknown(values, [*PARAMETERS, *PARTS])
    checked = {name: value for name, value in values.items() if name in PARTS and value is not None}
    for name in checked.keys() & DECLARATIONS.keys():
        if isinstance(checked[name], str):
            checked[name] = DECLARATIONS[name].check(checked[name])
    split_values(None, None, checked)
    if "similarity" in checked:
        Similarity.private_copy(checked["similarity"], "similarity")
    return checked | {n: PARAMETERS[n].check(v) for n, v in values.items() if n in PARAMETERS}


def wished_methods(methods: Any, has_network: bool) -> dict[str, dict[str, Any]]:
    """By name, what each method sets. A name that is not one of `METHODS` builds on hybrid."""
    if methods is None:
        return {name: dict(METHODS[name]) for name in METHODS if has_network or name != "declared"}
    if isinstance(methods, str):
        methods = methods.split(",")
    if isinstance(methods, list | tuple) and all(isinstance(name, str) for name in methods):
        methods = {_METHOD.check(name): {} for name in methods}
    is_sound = isinstance(methods, Mapping) and all(
        isinstance(name, str) and isinstance(values, Mapping) for name, values in methods.items()
    )
    if not is_sound or not methods:
        raise InputError(
            "methods takes names such as ['hybrid', 'popular'], or a dict such as "
            f"{{'popular': {{}}, 'mine': {{'recommender': Mine}}}}, not {methods!r:.80}."
        )
    if has_network != ("declared" in methods):
        raise InputError(
            "Only the method declared uses the network. Add it to the methods, or give no network."
            if has_network
            else "The method declared needs --network (in Python, network=)."
        )
    for name, values in methods.items():
        if not values:
            refuse_unknown([name], METHODS, "method")
    return {
        name: METHODS.get(name, METHODS["hybrid"]) | checked_values(values)
        for name, values in methods.items()
    }


def settled_methods(
    wished: dict[str, dict[str, Any]],
    values: dict[str, Any],
    log: Log,
    network: NetworkData | None,
) -> list[Method]:
    """The methods with the shared `values`. Parts among these make one more method."""
    shared = {name: values.get(name, each.default) for name, each in PARAMETERS.items()}
    if parts := {name: values[name] for name in PARTS if name in values}:
        name = "+".join(map(label_of, parts.values()))
        name = {"random": f"random_{next(iter(parts))}", "none": "random_leaders"}.get(name, name)
        wished = {**wished, name: wished.get(name, METHODS["hybrid"]) | parts}
    methods = []
    for name, own in wished.items():
        arguments = shared | own
        if arguments.get("recommender") in _IGNORE_LEADERS:
            arguments |= {"leaders": 1, "rewiring": "none"}
        if name == "declared":
            arguments["leaders"] = 1  # unused, as users keep their own number
        plain = {n: value for n, value in arguments.items() if n != "similarity"}
        named = split_values(None, None, plain)[0]
        parameters = Parameters(users=len(log.user_names), **named, **NOTHING_DRAWN)
        arguments |= {"network": network} if name == "declared" else {}
        methods.append(Method(name, arguments, parameters))
    file_names = [method.file_name for method in methods]
    if "" in file_names or len(set(file_names)) < len(methods):
        raise InputError(
            f"The methods {', '.join(wished)} name files, so they must differ in their letters "
            "from a to z or their digits."
        )
    return methods


def fit_global(wished: dict[str, dict[str, Any]], log: Log, was_asked_for: bool) -> list[str]:
    """Take `global` out of the usual methods if it has too many users. Returns notes on it."""
    users = len(log.user_names)
    if "global" not in wished or was_asked_for or users <= _SLOW_FOR_GLOBAL:
        return []
    if users <= MAX_USERS_GLOBAL:
        return [
            f"global compares all pairs of {users:,} users in every step, which takes minutes. "
            "--methods can leave it out."
        ]
    del wished["global"]
    return [f"global is left out: it allows {MAX_USERS_GLOBAL:,} users, and there are {users:,}."]
