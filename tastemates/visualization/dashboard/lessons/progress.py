"""How a lesson stands in a run: what the page is told, and the side runs that this needs."""

import math
from collections.abc import Generator, Sequence
from typing import Any

from tastemates.model.news_model import NewsModel
from tastemates.model.settings.changes import Change
from tastemates.visualization.dashboard.frames.details import cascade_rows, name_of, news_details
from tastemates.visualization.dashboard.lessons.answers import Answer, answered, counted
from tastemates.visualization.dashboard.lessons.catalogue import INTRODUCTION, LESSONS
from tastemates.visualization.dashboard.lessons.lesson import Lesson, Trial
from tastemates.visualization.dashboard.lessons.notes import Usual
from tastemates.visualization.dashboard.lessons.odds import how_rare
from tastemates.visualization.dashboard.runs import twins
from tastemates.visualization.dashboard.runs.address import own_settings
from tastemates.visualization.dashboard.runs.run import Progress, Run

SERIES = (
    "approval_fraction", "feed_fill", "spam_fraction", "average_differences", "read_differences",
)  # fmt: skip
"""The metrics that the charts draw over time, for a run and for the one beside a trial."""


def lesson_state(run: Run) -> dict[str, Any] | None:
    """The stops, the answers so far, and whom to point at. web/teaching/types.js describes it."""
    if not run.lesson:
        return None
    lesson, notes, is_trial = LESSONS[run.lesson], run.notes, run.is_trial
    person = run.planned[0]["publish_as"] if run.lesson == INTRODUCTION else notes.person
    usual = notes.usual if is_trial and _has_usual(run) else None
    return {
        "stops": run.stops,
        "isTrial": is_trial,
        "isChanged": is_changed(run),
        "answer": None if is_trial else _lesson_answer(run, lesson),
        "trialAnswer": lesson.trial and _trial_answer(run, lesson.trial, usual),
        "usual": usual and usual.series,
        "person": None if is_trial else person,
    }


def is_changed(run: Run) -> bool:
    """Whether a lesson's run has other settings than the lesson, apart from its trial."""
    lesson = LESSONS[run.lesson or ""]
    is_steered = any(change["step"] < lesson.stops[-1] for change in before_trial(run))
    return is_steered or own_settings(run) != lesson.revised


def wants_note_on_feeds(run: Run) -> bool:
    """Feeds are empty early in every run. In a lesson, a note on that would lead astray."""
    if not run.lesson:
        return True
    lesson, steps, end = LESSONS[run.lesson], run.model.steps, run.stops[-1]
    is_due = steps > end or (steps == end and lesson.tells_of_feeds)
    return bool(lesson.number) and (is_due or is_changed(run))


def before_trial(run: Run) -> list[Change]:
    """The changes by hand, without the trial's."""
    return run.by_hand[:-1] if run.is_trial else run.by_hand


def variant(run: Run, by_hand: Sequence[Change]) -> Run:
    """A lesson's run at step 0, with other changes by hand."""
    return Run(run.arguments | {"changes": run.planned}, run.lesson, by_hand)


def prepare(run: Run) -> Progress:
    """Make the side runs that the lesson still lacks."""
    if not run.lesson:
        return
    lesson, notes = LESSONS[run.lesson], run.notes
    if run.is_trial and not _has_usual(run):
        usual, end = variant(run, before_trial(run)), run.stops[-1]
        yield from usual.go_to(end)
        history = usual.model.datacollector.model_vars
        series = {name: [_for_json(each) for each in history[name]] for name in SERIES}
        notes.usual = Usual(before_trial(run), usual.notes.figures[end], series)
        notes.version += 1
    if lesson.pointer and lesson.pointer.who == "swapper" and not notes.has_looked_ahead:
        notes.person = yield from _clearest_swapper(variant(run, run.by_hand), lesson.stops[-1])
        notes.has_looked_ahead = True
        notes.version += 1


def two_worlds(run: Run, author: int | None) -> Generator[tuple[int, int], None, dict[str, Any]]:
    """A poor and a good story in two copies of the run. With no author, it is a lesson's trial."""
    chosen = twins.telling_author(run.model) if author is None else author
    worlds = yield from twins.published_twice(run, chosen)
    stories = [
        news_details(*world) | {"cascade": cascade_rows(*world).ravel().tolist()}
        for world in worlds
    ]
    trial = LESSONS[run.lesson].trial if run.lesson and author is None else None
    answer = None
    if trial and not (trial.change or trial.trait):
        readers = (story["readers"] for story in stories)
        answer = _shown(run, answered(trial.answer, *readers), trial)
    return {"stories": stories, "steps": twins.STEPS, "answer": answer}


def _has_usual(run: Run) -> bool:
    return bool(run.notes.usual and run.notes.usual.script == before_trial(run))


def _lesson_answer(run: Run, lesson: Lesson) -> dict[str, Any] | None:
    if not run.notes.figures.keys() >= set(lesson.stops):
        return None
    if not lesson.answer:
        return _shown(run, _swap_in_words(run, lesson.stops[-1]), lesson)
    figures = (run.notes.figures[stop] for stop in lesson.stops)
    return _shown(run, answered(lesson.answer, *figures), lesson)


def _trial_answer(run: Run, trial: Trial, usual: Usual | None) -> dict[str, Any] | None:
    end = run.notes.figures.get(run.stops[-1])
    if not (end and (usual or trial.trait)):
        return None
    return _shown(run, answered(trial.answer, usual.figures if usual else end, end), trial)


def _shown(run: Run, answer: Answer, question: Lesson | Trial) -> dict[str, Any]:
    """The odds were measured on the lesson's own settings, and say nothing of others."""
    key = f"{run.lesson}{'/try' * isinstance(question, Trial)}"
    rarity = "" if is_changed(run) else how_rare(answer, question, key)
    return {"choice": answer.choice, "text": answer.text, "rarity": rarity}


def _swap_in_words(run: Run, step: int) -> Answer:
    person = run.notes.person
    if person is None or not (swap := run.notes.swaps.latest(person, step)):
        return Answer(None, "In this run, nobody has found a better leader yet.")
    dropped, taken = (
        f"{name_of(run.model, leader)}, who agreed with them on {agreed} of "
        + counted(common, "story", "stories")
        for leader, agreed, common in (swap[2:5], swap[5:8])
    )
    return Answer(
        None,
        f"This person dropped {dropped}. They now follow {taken}. Everyone keeps doing this, "
        "looking among their leaders' leaders and sometimes trying a stranger. The lessons show "
        "where this one rule leads.",
    )


def _clearest_swapper(run: Run, step: int) -> Generator[tuple[int, int], None, int | None]:
    """Someone whose swap at this step is easy to follow. It is an example, and proves nothing."""
    yield from run.go_to(step - 1)
    model = run.model
    worst = {user: _worst_leader(model, user) for user in list(model.network)}
    yield from run.go_to(step)

    def clarity(swap: list[int]) -> tuple[bool, float]:
        """The gain in the share of agreements, weighed by the stories behind it."""
        _, user, dropped, agreed, common, _, agreed_now, common_now = swap
        gain = agreed_now / max(common_now, 1) - agreed / max(common, 1)
        return dropped == worst.get(user) and gain > 0, gain * min(common, common_now) ** 2

    swaps = [swap for swap in run.notes.swaps.table().tolist() if swap[0] == step]
    return max(swaps, key=clarity)[1] if swaps else None


def _worst_leader(model: NewsModel, user: int) -> int | None:
    """The one leader who is weaker than all others, if there is one."""
    ranked = sorted((model.strength(user, leader), leader) for leader in model.leaders_of(user))
    return ranked[0][1] if len(ranked) > 1 and ranked[0][0] < ranked[1][0] else None


def _for_json(value: float) -> float | None:
    return round(float(value), 4) if math.isfinite(value) else None
