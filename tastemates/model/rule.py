"""What recommenders, rewiring rules and similarity measures have in common."""

from __future__ import annotations

import copy
from typing import TYPE_CHECKING, Any, ClassVar, Self

from tastemates.errors import InputError

if TYPE_CHECKING:
    from tastemates.model.news_model import NewsModel


class Rule:
    """A replaceable part of the model. Its attributes are saved with checkpoints.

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
        return type(self).__module__.startswith("tastemates.")

    def setup(self, model: NewsModel) -> None:
        """Called when a model takes the rule on, also after loading and before `set_state`."""

    def get_state(self, model: NewsModel) -> dict[str, Any]:
        """What a checkpoint must keep: numbers, text, arrays and containers of them."""
        return {name: value for name, value in vars(self).items() if name not in self.transient}

    def set_state(self, model: NewsModel, state: dict[str, Any]) -> None:
        """Take back what `get_state` gave."""
        if state and self.is_built_in:
            raise InputError(f"it holds state that {self.name} does not have")
        vars(self).update(state)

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
