"""The ways of making feeds that a replay compares."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from tastemates.errors import InputError
from tastemates.experiments.code_digests import code_digest, digest
from tastemates.experiments.replay.log import Log
from tastemates.experiments.replay.model import NOTHING_DRAWN, with_item_knn
from tastemates.experiments.replay.settings import (
    METHODS,
    ONLY_WHEN_TUNING,
    PARAMETERS,
    PART_CHOICES,
    PARTS,
    RECENT_DAMPING,
    TRIED,
)
from tastemates.experiments.sweeps.labels import label_of
from tastemates.formats.networks.network_data import NetworkData
from tastemates.model import memory_use
from tastemates.model.arguments import split_values
from tastemates.model.settings.declaration import CUSTOM, Declaration, refuse_unknown
from tastemates.model.settings.inputs import Inputs
from tastemates.model.settings.parameters import DECLARATIONS, Parameters

_METHOD = Declaration("method", str, None, "Method", "", choices=tuple(METHODS))
_SAME_FOR_EVERY_SEED = ("popular", "best_rated", "trending", "item_knn")
_IGNORE_LEADERS = ("random", *_SAME_FOR_EVERY_SEED)
_DAMP_APPROVALS = ("trending", "fresh")
# A name of a part that would read as another method's.
_PART_NAMES = {"none": "random_leaders", "co_readers": "co_readers_rewiring"}
# The methods that release 1.1.0 lacked, and the part that each is named after.
_NEW_NAMES = {"trending": "recommender", "item_knn": "recommender", "co_readers": "rewiring"}
# Peak bytes beyond those of the model at step 0. benchmarks/replay.py measures the sum.
_PER_RATING, _PER_ITEM, _PER_USER, _PER_HELD_SCORE = 150, 500, 800, 45


@dataclass(frozen=True, eq=False)
class Method:
    """A name, and the arguments of `ReplayModel` that it stands for.

    Attributes:
        choices: For each setting that tuning chooses, the values to try.
    """

    name: str
    arguments: dict[str, Any]
    parameters: Parameters
    choices: dict[str, tuple] = field(default_factory=dict)

    @property
    def recommender(self) -> str:
        """Its name, which may be one that only a replay knows."""
        given = self.arguments.get("recommender")
        return given if isinstance(given, str) else self.parameters.recommender

    @property
    def damps(self) -> bool:
        """Whether its feeds may depend on the damping."""
        return self.recommender != "random"

    @property
    def damps_by_age(self) -> bool:
        """Whether the damping acts on the age of an item, and not on that of its approvals."""
        return self.damps and self.recommender not in _DAMP_APPROVALS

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
        return self.recommender not in _IGNORE_LEADERS

    @property
    def depends_on_seed(self) -> bool:
        """If not, one run says all."""
        parameters = self.parameters
        if parameters.serendipity or parameters.similarity.startswith(CUSTOM):
            return True
        if "network" in self.arguments and self.recommender in ("social", "forwarding", "fresh"):
            return self.adapts
        return self.recommender not in _SAME_FOR_EVERY_SEED

    def having(self, setting: str, value: Any) -> "Method":
        """The same method with this value of a parameter."""
        parameters = self.parameters.replace(**{setting: value})
        return replace(self, arguments=self.arguments | {setting: value}, parameters=parameters)

    def shown_settings(self) -> dict[str, Any]:
        """Its damping and its number of leaders, each None where it means nothing."""
        has_a_number = self.has_leaders and "network" not in self.arguments
        return {
            "damping": self.parameters.damping if self.damps else None,
            "leaders": self.parameters.leaders if has_a_number else None,
        }

    def identity(self) -> dict[str, Any]:
        """All that decides its results on a log, as JSON."""
        named = {name: getattr(self.parameters, name) for name in (*PARAMETERS, *PARTS)}
        named["recommender"] = self.recommender
        for name in ("similarity", "crowd"):  # the runs of release 1.1.0 are filed without these
            if named[name] == DECLARATIONS[name].default:
                del named[name]
        for part in PARTS:
            if not isinstance(own := self.arguments.get(part, ""), str):
                named |= {part: label_of(own), f"code of the {part}": code_digest(own)}
        if network := self.arguments.get("network"):
            named["network"] = digest(network.links.astype("<i4").tobytes())
            del named["leaders"]
        return named | {name: {"tuned among": list(each)} for name, each in self.choices.items()}

    def bytes_per_run(self, log: Log) -> int:
        """An estimate of the peak, with the most leaders that tuning may choose."""
        if "leaders" in self.choices:
            largest = self.having("leaders", self.choices["leaders"][-1])
            return replace(largest, choices={}).bytes_per_run(log)
        network, users = self.arguments.get("network"), len(log.user_names)
        leaders = len(network.links) / users if network else self.parameters.leaders
        held = leaders * _PER_HELD_SCORE * (self.recommender == "forwarding")
        lists = memory_use.approval_lists(self.parameters) + 2 * (self.recommender == "item_knn")
        held += lists * memory_use.PER_LISTED_APPROVAL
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
            checked[name] = PART_CHOICES[name].check(checked[name])
    split_values(None, None, checked)
    return checked | {n: PARAMETERS[n].check(v) for n, v in values.items() if n in PARAMETERS}


def wished_methods(methods: Any, has_network: bool, tunes: bool) -> dict[str, dict[str, Any]]:
    """By name, what each method sets. A name that is not one of `METHODS` builds on hybrid."""
    if methods is None:
        left_out = {*ONLY_WHEN_TUNING * (not tunes), *["declared"] * (not has_network)}
        return {name: dict(each) for name, each in METHODS.items() if name not in left_out}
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
    checked = {name: checked_values(values) for name, values in methods.items()}
    return {name: _base_of(name, values) | values for name, values in checked.items()}


def _base_of(name: str, values: dict[str, Any]) -> dict[str, Any]:
    """What a method builds on. Release 1.1.0 let users give these names to their own rules."""
    if name in _NEW_NAMES and not isinstance(values.get(_NEW_NAMES[name], ""), str):
        return METHODS["hybrid"]
    return METHODS.get(name, METHODS["hybrid"])


def settled_methods(
    wished: dict[str, dict[str, Any]],
    values: dict[str, Any],
    log: Log,
    network: NetworkData | None,
    tunes: bool,
) -> list[Method]:
    """The methods with the shared `values`. Parts among these make one more method.

    Tuning chooses only the settings that neither these values nor the method set.
    """
    shared = {name: values.get(name, each.default) for name, each in PARAMETERS.items()}
    if parts := {name: values[name] for name in PARTS if name in values}:
        name = "+".join(map(label_of, parts.values()))
        if parts == METHODS["co_readers"]:
            name = "co_readers"
        else:
            name = {"random": f"random_{next(iter(parts))}", **_PART_NAMES}.get(name, name)
        wished = {**wished, name: wished.get(name, METHODS["hybrid"]) | parts}
    methods = []
    for name, own in wished.items():
        arguments = shared | own
        if arguments.get("recommender") in _DAMP_APPROVALS and "damping" not in values | own:
            arguments["damping"] = RECENT_DAMPING
        if arguments.get("recommender") in _IGNORE_LEADERS:
            arguments |= {"leaders": 1, "rewiring": "none"}
        if name == "declared":
            arguments["leaders"] = 1  # unused, as users keep their own number
        named = split_values(None, None, with_item_knn(arguments))[0]
        parameters = Parameters(users=len(log.user_names), **named, **NOTHING_DRAWN)
        arguments |= {"network": network} if name == "declared" else {}
        method = Method(name, arguments, parameters)
        methods.append(_to_be_tuned(method, values | own) if tunes else method)
    file_names = [method.file_name for method in methods]
    if "" in file_names or len(set(file_names)) < len(methods):
        raise InputError(
            f"The methods {', '.join(wished)} name files, so they must differ in their letters "
            "from a to z or their digits."
        )
    return methods


def _to_be_tuned(method: Method, set_by_user: Mapping[str, Any]) -> Method:
    users = method.parameters.population
    tried = TRIED | {"leaders": tuple(count for count in TRIED["leaders"] if count < users)}
    choices = {
        name: tried[name]
        for name, value in method.shown_settings().items()
        if value is not None and name not in set_by_user and len(tried[name]) > 1
    }
    return replace(method, choices=choices)
