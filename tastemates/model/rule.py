"""What recommenders, rewiring rules and similarity measures have in common."""

from __future__ import annotations

import copy
import inspect
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, ClassVar, Self, TypeVar

from tastemates.agents.slots import in_slots, put_attributes
from tastemates.errors import InputError

if TYPE_CHECKING:
    import numpy as np

    from tastemates.model.engine.ratings import Batch
    from tastemates.model.news_model import NewsModel

RuleClass = TypeVar("RuleClass", bound=type)
_FOR_EVERYONE = ("feeds", "swaps", "of_pairs", "to_everyone")


class Rule:
    """A replaceable part of the model. Its attributes are saved with checkpoints.

    The `on_` methods tell it of events, once these have taken effect.

    Attributes:
        transient: Names of attributes that `setup` rebuilds and checkpoints leave out.
    """

    transient: ClassVar[tuple[str, ...]] = ()

    @property
    def name(self) -> str:
        """The name in errors and checkpoints."""
        return type(self).__name__

    @property
    def is_built_in(self) -> bool:
        """Whether the tests vouch for this very class, so that its answers need no check."""
        return type(self).__module__.startswith("tastemates.model.")

    def setup(self, model: NewsModel) -> None:
        """Called when a model takes the rule on, also after loading and before `set_state`."""

    def on_ratings(self, model: NewsModel, ratings: Batch) -> None:
        """Called with new ratings and submissions: the arrays `users`, `news` and `approved`."""

    def on_rewiring(self, model: NewsModel, swaps: np.ndarray) -> None:
        """Called with a round's swaps, as rows (follower, old leader, new leader)."""

    def on_edits(self, model: NewsModel, removed: np.ndarray, added: np.ndarray) -> None:
        """Called with rows (leader, follower) when links change by hand, or users come and go."""

    def on_join(self, model: NewsModel, user: int) -> None:
        """Called when a user has joined, before any other event names them."""

    def on_leave(self, model: NewsModel, user: int) -> None:
        """Called when a user has left, after the last event that names them."""

    def get_state(self, model: NewsModel) -> dict[str, Any]:
        """What a checkpoint must keep: numbers, text, arrays and containers of them."""
        attributes = vars(self) | in_slots(self)
        return {name: value for name, value in attributes.items() if name not in self.transient}

    def set_state(self, model: NewsModel, state: dict[str, Any]) -> None:
        """Take back what `get_state` gave."""
        if state and self.is_built_in:
            raise ValueError(f"it holds state that {self.name} does not have")
        put_attributes(self, state)

    def __setattr__(self, name: str, value: Any) -> None:
        is_hook = name in _FOR_EVERYONE or inspect.isfunction(vars(Rule).get(name))
        is_our_name = name == "name" and type(self).name is Rule.name
        if is_our_name or (is_hook and hasattr(type(self), name) and not callable(value)):
            raise AttributeError(
                f"{type(self).__name__} cannot set {name!r}: the model uses that name. Give your "
                "attribute another name."
            )
        super().__setattr__(name, value)

    def __repr__(self) -> str:
        settings = (f"{name}={value!r:.40}" for name, value in vars(self).items() if name[0] != "_")
        return f"{self.name}({', '.join(settings)})"

    @classmethod
    def private_copy(cls, given: Any, argument: str) -> Self:
        """A model's own instance of a subclass or instance, so that runs share no state."""
        if isinstance(given, type) and issubclass(given, cls):
            return given()
        if isinstance(given, cls):
            return copy.deepcopy(given)
        raise InputError(
            f"{argument} must be a subclass or an instance of tastemates.{cls.__name__}, "
            f"not {given!r:.80}."
        )


def handed_to(rule: Rule, *arguments: Any) -> tuple[Any, ...]:
    """Arguments for a hook. A user's code gets copies of arrays, and so cannot harm ours."""
    return arguments if rule.is_built_in else tuple(map(copy.deepcopy, arguments))


def built_in(registry: dict[str, Any], choice: str) -> Callable[[RuleClass], RuleClass]:
    """Register a class as what a choice of a parameter such as `rewiring` stands for."""

    def register(cls: RuleClass) -> RuleClass:
        registry[choice] = cls
        return cls

    return register
