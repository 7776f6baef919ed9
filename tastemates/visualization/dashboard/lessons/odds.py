"""How often a run goes another way than most. `python benchmarks/lesson_odds.py` measures it."""

import functools
import json
from pathlib import Path
from typing import Any

from tastemates.visualization.dashboard.lessons.answers import Answer

ODDS_FILE = Path(__file__).with_name("odds.json")


def goes_another_way(answer: Answer, right_choice: int) -> bool:
    """Whether an answer is not the one that the lesson was made for."""
    return bool(answer.choice != right_choice or answer.is_surprise)


def how_rare(question: str) -> str:
    """What to tell a student whose run went another way. `question` is as in `spam/try`."""
    odds, said = measured(), "This run went differently from most"
    if (seeds := odds["other_way"].get(question)) is None:  # a new lesson, while it is measured
        return f"{said}."
    count = len(seeds) or "none"
    return f"{said}. Of the {odds['seeds']} seeds that we tested, {count} did that."


@functools.cache
def measured() -> dict[str, Any]:
    """The `first_seed`, the number of `seeds`, and by question those that went the `other_way`."""
    return json.loads(ODDS_FILE.read_text(encoding="utf-8"))
