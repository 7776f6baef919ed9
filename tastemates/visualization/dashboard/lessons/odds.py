"""How often a run goes another way than most. `python benchmarks/lesson_odds.py` measures it."""

import functools
import json
from pathlib import Path
from typing import Any

from tastemates.visualization.dashboard.lessons.answers import Answer
from tastemates.visualization.dashboard.lessons.lesson import Lesson, Trial

ODDS_FILE = Path(__file__).with_name("odds.json")


def how_rare(answer: Answer, question: Lesson | Trial, key: str) -> str:
    """What most runs show and how often one does not, or nothing if this run is like most.

    `key` is as in `spam/try`.
    """
    usually = answer.usually
    if question.choices and answer.choice != question.right_choice:
        usually = f"the result is “{question.choices[question.right_choice]}”"
    if not usually:
        return ""
    odds, said = measured(), f"This run is unusual. In most runs, {usually}."
    if (seeds := odds["other_way"].get(key)) is None:  # a new lesson, while it is measured
        return said
    return f"{said} We tested {odds['seeds']} runs, and {len(seeds) or 'none'} went another way."


@functools.cache
def measured() -> dict[str, Any]:
    """The `first_seed`, the number of `seeds`, and by question those that went the `other_way`."""
    return json.loads(ODDS_FILE.read_text(encoding="utf-8"))
