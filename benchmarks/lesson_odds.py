"""Count how often a lesson's run goes another way than most, for the page and docs/classroom.md.

    python benchmarks/lesson_odds.py [--seeds 100]

Run it after any change to a lesson's settings or answers. It takes about 3 seconds for each seed.
"""

import argparse
import json
import re
from pathlib import Path

from tastemates.progress import progress_bar
from tastemates.visualization.dashboard.lessons.catalogue import LESSONS
from tastemates.visualization.dashboard.lessons.odds import ODDS_FILE
from tastemates.visualization.dashboard.lessons.progress import lesson_state, prepare, two_worlds
from tastemates.visualization.dashboard.runs.session import Session

FIRST_SEED = 700_001  # none from here on was used to choose a setting or to word an answer
PLAN = Path(__file__).parents[1] / "docs" / "classroom.md"
_TABLE = re.compile(r"\| Lesson \| Other way.*\n(\|.*\n)+")


def finished(work):
    """What a generator of progress returns."""
    while True:
        try:
            next(work)
        except StopIteration as end:
            return end.value


def answers_of(key, seed):
    """The answers that the page shows to a lesson's question and to its Try."""
    session, lesson = Session({"preset": "classroom", "seed": seed}), LESSONS[key]
    session.start_lesson(key)
    finished(session.go_to(lesson.stops[-1]))
    state = lesson_state(session.run)
    tried = state["trialAnswer"]
    if lesson.trial.change:
        finished(session.try_trial())
        finished(prepare(session.run))
        finished(session.go_to(lesson.trial.until))
        tried = lesson_state(session.run)["trialAnswer"]
    elif not lesson.trial.trait:
        tried = finished(two_worlds(session.run, None))["answer"]
    return {key: state["answer"], f"{key}/try": tried}


def table(odds):
    """The counts as docs/classroom.md shows them."""
    seeds, found = odds["seeds"], odds["other_way"]
    rows = [f"| Lesson | Other way, of {seeds} seeds | In its Try |", "|---|---|---|"]
    rows += [
        f"| {lesson.number}. {lesson.title} | {len(found[key])} | {len(found[f'{key}/try'])} |"
        for key, lesson in LESSONS.items()
        if lesson.number
    ]
    return "\n".join(rows) + "\n"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seeds", type=int, default=100)
    seeds = parser.parse_args().seeds
    found = {}
    with progress_bar("Seeds") as report:
        for done, seed in enumerate(range(FIRST_SEED, FIRST_SEED + seeds)):
            for key in (key for key, lesson in LESSONS.items() if lesson.number):
                for question, answer in answers_of(key, seed).items():
                    found.setdefault(question, []).extend([seed] * bool(answer["rarity"]))
            report(done + 1, seeds)
    odds = {"first_seed": FIRST_SEED, "seeds": seeds, "other_way": found}
    ODDS_FILE.write_text(json.dumps(odds, indent=1) + "\n", encoding="utf-8")
    PLAN.write_text(_TABLE.sub(table(odds), PLAN.read_text(encoding="utf-8")), encoding="utf-8")
    print(table(odds))


if __name__ == "__main__":
    main()
