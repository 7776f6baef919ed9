"""Lessons as one recording that plays offline: the whole course, or the lesson that a tab shows.

It is a packet whose buffers are recordings as frames/recording.py makes them, one for each run. The
page unzips only the one that it plays. web/teaching/course.js is the other end.
"""

import gzip
from collections.abc import Generator, Iterator, Sequence
from typing import Any

from tastemates.visualization.dashboard.frames.packets import pack
from tastemates.visualization.dashboard.frames.recording import record
from tastemates.visualization.dashboard.lessons.catalogue import LESSONS
from tastemates.visualization.dashboard.lessons.progress import before_trial, two_worlds, variant
from tastemates.visualization.dashboard.runs.run import Run
from tastemates.visualization.dashboard.runs.session import Session

COURSE_SEEDS = (1, 2, 3)
_FRAMES_IN_A_COURSE = 70
_recorded: list[bytes] = []


def record_course() -> Generator[tuple[int, int], None, bytes]:
    """Every lesson with each of `COURSE_SEEDS`. It is the same for all tabs, so it is made once."""
    if not _recorded:
        lessons = [(run, LESSONS[run.lesson or ""].stops[-1]) for run in _course_runs()]
        _recorded[:] = [(yield from _record_all(lessons, _FRAMES_IN_A_COURSE))]
    return _recorded[0]


def record_page(run: Run) -> Generator[tuple[int, int], None, bytes]:
    """A run as far as it went. A lesson is recorded whole, with its trial, however far it went."""
    if not run.lesson:
        return (yield from record(run, run.furthest))
    played = 0 if run.is_trial else run.furthest
    steps = max(played, LESSONS[run.lesson].stops[-1])
    return (yield from _record_all([(variant(run, before_trial(run)), steps)], None))


def _course_runs() -> Iterator[Run]:
    for seed in COURSE_SEEDS:
        session = Session({"preset": "classroom", "seed": seed})
        for key in LESSONS:
            session.start_lesson(key)
            yield session.run


def _record_all(
    lessons: Sequence[tuple[Run, int]], frames: int | None
) -> Generator[tuple[int, int], None, bytes]:
    runs = [each for run, steps in lessons for each in ((run, steps), *_trial_of(run))]
    index: list[dict[str, Any]] = []
    recordings, done, total = [], 0, sum(steps for _, steps in runs)
    for run, steps in runs:
        work = _recorded_with_worlds(run, steps, frames)
        recording, worlds = yield from _counted_from(done, steps, total, work)
        recordings.append(recording)
        names = {"lesson": run.lesson, "seed": str(run.model.seed), "isTrial": run.is_trial}
        index.append(names | {"twins": worlds})
        done += steps
    return gzip.compress(pack({"runs": index}, recordings), 1, mtime=0)


def _trial_of(run: Run) -> Iterator[tuple[Run, int]]:
    trial = LESSONS[run.lesson or ""].trial
    if trial and trial.change:
        kept = [change for change in run.by_hand if change["step"] <= trial.step]
        yield variant(run, [*kept, {"step": trial.step, **trial.change}]), trial.until


def _recorded_with_worlds(
    run: Run, steps: int, frames: int | None
) -> Generator[tuple[int, int], None, tuple[bytes, dict[str, Any] | None]]:
    recording = yield from record(run, steps, frames)
    lesson = LESSONS[run.lesson or ""]
    if not lesson.trial or lesson.trial.change or lesson.trial.trait:
        return recording, None
    yield from run.go_to(lesson.stops[-1])
    return recording, (yield from two_worlds(run, None))


def _counted_from(
    done: int, steps: int, total: int, work: Generator[tuple[int, int], None, Any]
) -> Generator[tuple[int, int], None, Any]:
    """One run's work as a part of the whole. Its side runs must not set the count back."""
    most = 0
    while True:
        try:
            most = min(max(most, next(work)[0]), steps)
        except StopIteration as end:
            return end.value
        yield done + most, total
