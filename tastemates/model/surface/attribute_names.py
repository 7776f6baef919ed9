"""Which attribute names a subclass may use: any, or it is told at once that the word is taken."""

import inspect
import warnings
from collections.abc import Mapping
from numbers import Real
from operator import attrgetter
from typing import TYPE_CHECKING, Any

import mesa

from tastemates.model.rule import Rule
from tastemates.model.settings.parameters import DECLARATIONS, Parameters
from tastemates.model.subclass import is_ours

# A subclass may hide these behind data of its own, so the package calls them through the class.
_FREE = {"cascade", "overlap", "reputation", "rules", "similarity", "strength"}
# These may be hidden on a model but not on its class, so the package calls `type(model).save`.
_FREE_ON_A_MODEL = {"change", "load", "publish", "recommend", "run", "save"}
_SETTABLE: dict[str, Any] = {"parameters": Parameters, "datacollector": mesa.DataCollector}
_IN_WORLD = (
    "population", "schedule", "links", "catalogue", "ratings", "overlaps", "chance", "outbox",
)  # fmt: skip
_IN_BRIDGE = (
    "completed_steps", "is_mid_step", "is_making_users", "refuse_if_mid_step", "enrol",
    "strike_off", "change_class", "set_agents", "scheduled", "describe_event", "set_clock",
    "finish_events", "step_once",
)  # fmt: skip
RETIRED = {
    **{name: name for name in ("inputs", "measurer", "recommender", "built_in_attributes")},
    **{name: f"world.{name}" for name in _IN_WORLD},
    **{name: f"bridge.{name}" for name in _IN_BRIDGE},
    "world_state": "world",
    "change_list": "changes",
    "rewiring": "scheduler",
    "similarity_measure": "strengths.measure",
    "strengths": "strengths.of_any",
    "checked_user": "world.checked_user",
    "checked_pair": "world.checked_pair",
}
"""Names that releases had but did not document, and where in the core each is now."""
_INSTEAD = {
    "recommender": 'model.rules["recommender"]',
    "rewiring": 'model.rules["rewiring"]',
    "similarity_measure": 'model.rules["similarity"]',
    "strengths": "model.strength",
    "population": "model.users",
    "links": "model.network",
    "catalogue": "model.news",
    "ratings": "model.ratings_of",
    "overlaps": "model.overlap",
    "chance": "model.random",
    "completed_steps": "model.steps",
}


class AttributeNames:
    """The part of `NewsModel` that guards its names."""

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        for name, value in vars(cls).items():
            is_data = not is_ours(cls) and not hasattr(value, "__get__")
            if name == "_core" or (is_data and _hides(cls, name, value)):
                raise _taken(cls, name)

    def __setattr__(self, name: str, value: Any) -> None:
        cls, is_built = type(self), "_core" in self.__dict__
        is_settable = is_built and isinstance(value, _SETTABLE.get(name, ()))
        may_set = is_settable or name in _FREE_ON_A_MODEL
        if (name == "_core" and is_built) or (not may_set and _hides(cls, name, value)):
            raise _taken(cls, name)
        if is_built and _would_change_nothing(cls, name, value):
            raise AttributeError(
                f"model.{name} = ... would change nothing. Use model.change({name}=...) for a "
                f"live parameter, or NewsModel({name}=...)."
            )
        try:
            super().__setattr__(name, value)
        except AttributeError:
            if name in dir(mesa.Model):  # Mesa's own message may not say which name it was
                raise _taken(cls, name) from None
            raise

    if not TYPE_CHECKING:  # so that mypy finds the package's own use of a retired name

        def __getattr__(self, name: str) -> Any:
            if name not in RETIRED or hasattr(type(self), name) or "_core" not in self.__dict__:
                return object.__getattribute__(self, name)  # raises as Python would
            instead = _INSTEAD.get(name, "the names in docs/api.md")
            message = f"model.{name} is internal, and may change in any release. Use {instead}."
            warnings.warn(message, DeprecationWarning, stacklevel=2)
            return attrgetter(RETIRED[name])(self._core)


def names_we_set(model: Any, before: Mapping[str, Any], arguments: Mapping[str, Any]) -> set[str]:
    """The attributes that making the model has set. Raises if a subclass's value was lost."""
    for name, value in before.items():
        now = vars(model)[name]
        is_passed_on = value is None or any(value is arguments.get(n) for n in (name, "rng"))
        is_equal = now is value or (isinstance(value, Real) and now == value)
        if not is_passed_on and not is_equal:
            raise _taken(type(model), name)
    kept = {name for name, value in before.items() if vars(model)[name] is value}
    return vars(model).keys() - kept | {"seed", "steps", "running"}


def _hides(cls: type, name: str, value: Any) -> bool:
    """Whether this value would take the place of one of the model's properties or methods."""
    if not hasattr(cls, name) or name in _FREE or name.startswith("_"):
        return False
    for base in cls.__mro__:
        if is_ours(base) and name in vars(base):
            ours = vars(base)[name]
            if isinstance(ours, property):
                return not isinstance(own := getattr(cls, name), property) or own is ours
            return inspect.isroutine(ours) and not callable(value)
    return False


def _would_change_nothing(cls: type, name: str, value: Any) -> bool:
    is_rule = isinstance(value, Rule) or (isinstance(value, type) and issubclass(value, Rule))
    if name == "similarity_measure":
        return is_rule
    # A subclass may keep attributes of its own under the names of the other parameters.
    is_guarded = name in ("recommender", "rewiring") or (name in DECLARATIONS and is_ours(cls))
    return is_guarded and (is_rule or isinstance(value, str | int | float))


def _taken(cls: type, name: str) -> AttributeError:
    advice = "Give your attribute another name"
    if name in (*DECLARATIONS, "parameters", "network", "changes", "rng"):
        advice += f", or pass it on as NewsModel({name}=...)"
    elif name == "datacollector":
        advice = "Assign a mesa.DataCollector, and only after super().__init__()"
    return AttributeError(
        f"{cls.__name__} cannot set {name!r}: the model uses that name. {advice}."
    )
