"""Sorting out the arguments of `NewsModel`: the seed, a scenario, and classes of the user's own."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from tastemates.agents.user import User
from tastemates.errors import InputError
from tastemates.model import memory_use
from tastemates.model.engine.chance import draw_seed
from tastemates.model.engine.threads import Threads
from tastemates.model.feeds import Recommender
from tastemates.model.measures.measurer import REPORTER_ARGUMENTS
from tastemates.model.network import RewiringRule
from tastemates.model.population.population import classes_by_kind
from tastemates.model.rule import Rule
from tastemates.model.settings.declaration import CUSTOM, THREADS
from tastemates.model.settings.parameters import DECLARATIONS, Parameters
from tastemates.model.settings.specification import Specification
from tastemates.model.strength import Similarity

_INTERFACES: dict[str, type[Rule]] = {
    "recommender": Recommender,
    "rewiring": RewiringRule,
    "similarity": Similarity,
}


class Arguments(NamedTuple):
    """What a model is made from. `rules` has the user's own rules, by role."""

    specification: Specification
    user_classes: dict[str, type[User]]
    rules: dict[str, Any]
    reporters: list[Any]
    threads: Threads


def checked_arguments(given: Mapping[str, Any]) -> Arguments:
    """The arguments of `NewsModel`, or an InputError before anything large is made."""
    rest = dict(given)
    reporters = [rest.pop(name, None) for name in REPORTER_ARGUMENTS]
    parameters, rng, user_class = (rest.pop(n, None) for n in ("parameters", "rng", "user_class"))
    threads = Threads(THREADS.check(rest.pop("threads", None)))
    values, rules = split_values(parameters, rest.get("preset"), rest)
    specification = Specification.of(values | {"seed": settle_seed(values.get("seed"), rng)})
    memory_use.refuse_growth(None, specification.parameters, specification.inputs, 0, 0)
    return Arguments(specification, classes_by_kind(user_class), rules, reporters, threads)


def split_values(
    parameters: Parameters | None, preset: str | None, values: Mapping[str, Any]
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Plain values for `Parameters`, and private copies of the rules given in place of names."""
    if parameters is not None and not isinstance(parameters, Parameters):
        raise InputError(
            f"parameters must be a tastemates.Parameters, not {parameters!r:.60}. "
            "Give single parameters and the preset by name: NewsModel(preset=..., leaders=...)."
        )
    if parameters is not None and preset is not None:
        raise InputError("Give either parameters or a preset: Parameters(preset=...) takes one.")
    given = {
        name: each for name, each in values.items() if name != "similarity" or each is not None
    }
    plain, rules = (parameters.to_dict() if parameters else {}) | given, {}
    for name, interface in _INTERFACES.items():
        if not isinstance(plain.get(name, ""), str):
            rules[name] = interface.private_copy(plain[name], name)
            plain[name] = CUSTOM + rules[name].name
        elif plain.get(name, "").startswith(CUSTOM):
            own = plain[name].removeprefix(CUSTOM)
            raise InputError(f"{name} is your own rule {own}: hand it over as {name}={own}.")
    return plain, rules


def settle_seed(seed: Any, rng: Any) -> int:
    """One seed from our `seed` and Mesa's `rng`; a fresh one if neither is given."""
    if isinstance(rng, np.random.Generator | np.random.BitGenerator | np.random.SeedSequence):
        rng = np.random.default_rng(rng).integers(10**12)
    given = {DECLARATIONS["seed"].check(each) for each in (seed, rng) if each is not None}
    if len(given) > 1:
        raise InputError(f"seed is {seed} but rng is {rng}; give only one of them.")
    return given.pop() if given else draw_seed()


def with_scenario(arguments: Mapping[str, Any], scenario: Any, is_subclass: bool) -> dict[str, Any]:
    """The arguments, and those in a Mesa `Scenario`. A subclass's may have fields of its own."""
    if scenario is None:
        return dict(arguments)
    if not hasattr(scenario, "rng"):
        raise InputError(
            f"scenario is for a Scenario of Mesa, not {scenario!r:.60}. A scenario file is for "
            "the command: tastemates run FILE."
        )
    merged = dict(arguments)
    for name, value in scenario:
        if value is not None and (not is_subclass or name in (*DECLARATIONS, "preset", "rng")):
            if merged.get(name) not in (None, value):
                raise InputError(f"{name} is both an argument and in the scenario. Give it once.")
            merged[name] = value
    return merged
