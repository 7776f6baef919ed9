"""The parts of a lesson."""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple

from tastemates.visualization.dashboard.lessons.answers import Answer


class Trial(NamedTuple):
    """What a class tries once it knows the answer.

    It makes `change` at `step` and plays on `until` a later one, or charts the run by another
    `trait`, or, with neither, publishes a poor and a good story from the same state.

    Attributes:
        right_choice: The choice that most runs bear out.
        caption: What is said while the class looks.
        chart: The marked chart, if that is not the lesson's.
        lines: The names of the trial's line, and of the line of the lesson's own run.
    """

    question: str
    choices: tuple[str, ...]
    right_choice: int
    answer: Callable[..., Answer]
    caption: str
    change: dict[str, Any] | None = None
    step: int = 0
    until: int = 0
    trait: str | None = None
    chart: str | None = None
    lines: tuple[str, str] | None = None


class Pointer(NamedTuple):
    """A person whom the page selects from step `first` to step `last`."""

    who: Literal["author", "swapper", "stuck", "hub"]
    first: int
    last: int


class Lesson(NamedTuple):
    """A question to predict, where to stop on the way, and how the page shows it.

    Attributes:
        number: 0 for a part of the introduction.
        title: It must not give the answer away.
        settings: Where the lesson differs from the preset `classroom`. Links leave these out, so
            they never change once they are released.
        revised: Settings that were changed since. A link spells them out, so older links keep
            their runs.
        captions: What is said from each step on. One at a stop is said only there.
        stops: The run waits at each, and the answer may be revealed at the last.
        answer: It gets the run's `Figures` at each stop.
        right_choice: The choice that most runs bear out.
        charts: The first is the marked one.
        lines: The name of the charts' line from each step on.
        tells_of_feeds: Whether an answer speaks of empty feeds, so that a note on them belongs.
    """

    number: int
    title: str
    question: str
    settings: dict[str, Any]
    captions: dict[int, str]
    stops: tuple[int, ...]
    answer: Callable[..., Answer] | None
    choices: tuple[str, ...] = ()
    right_choice: int = 0
    trial: Trial | None = None
    revised: dict[str, Any] = {}  # noqa: RUF012
    pointer: Pointer | None = None
    colour: str = "taste"
    trait: str = "activity"
    charts: tuple[str, ...] = ("differences", "approval")
    lines: dict[int, str] = {}  # noqa: RUF012
    tells_of_feeds: bool = False
    speed: int = 20
