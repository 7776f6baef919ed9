"""The titles under which logs keep their users, items, ratings, times and events."""

import re
from collections.abc import Sequence

from tastemates.formats.cells import heading, is_position, words_in
from tastemates.formats.rating_logs.options import LogOptions

_PEOPLE = "user|customer|reviewer|rater|reader|member|person|visitor|account"
_THINGS = (
    "item|news|movie|film|product|book|article|story|post|song|track|video|game|anime|business"
)
_MORE_PEOPLE = "respondent|participant|student|pupil|listener|viewer|player|buyer|client"
_MORE_THINGS = (
    "content|artist|album|headline|document|doc|page|paper|recipe|joke|venue|place|restaurant"
    "|hotel|app|course|show|episode"
)
_GRADES = "rating|score|stars|vote"

# For each role, patterns of headings. The first that a header has a title of decides.
_USUAL = {
    "user": (f"({_PEOPLE})(id)?|uid", f"({_PEOPLE})?name"),
    "item": (f"({_THINGS})(id)?|iid|asin|isbn|sku", f"({_THINGS})(name|title)|title|url"),
    "rating": (f"({_THINGS}|star)rating|{_GRADES}|overall|liked?|islike|approve[ds]",),
    "time": (
        "(date|unix|unixreview)?time|time(stamp)?ms|timestamp|ts|step|(created|rated)at",
        "(rating|review)?date|day|created|when",
    ),
    "event": ("(event|action|behaviou?r|interaction)(type|name|kind)?",),
}
# Patterns of a title's words, which are tried next. Their cells must bear them out.
_FURTHER = {
    "user": (f"(.* )?({_PEOPLE}|{_MORE_PEOPLE}) ?id", f"({_MORE_PEOPLE})( ?name)?"),
    "item": (f"(.* )?({_THINGS}|{_MORE_THINGS}) ?id", f"({_MORE_THINGS})( ?name| ?title)?"),
    "rating": (f"(my|your|own|user|personal|review) ?({_GRADES})", "feedback"),
    "time": (".* (time|timestamp|datetime|ts|at)( ms| utc)?", ".* date|date .*"),
    "event": ("(.* )?(event|action|activity|type|verb|kind)",),
}
_CLOCK = re.compile("time(ofday)?|clock(time)?")
_GRADE_WORD = re.compile(f"{_GRADES}|grade|mark|feedback")
_SUMMARY_WORD = re.compile("avg|average|mean|count|total|num|number|helpful|helpfulness")
_EVENT_WORD = re.compile(
    "((page ?)?view(ed)?|pv|click(ed)?|read|play|skip|share|comment|bookmark|follow|fav(ou?rite)?"
    "|buy|purchase|order|(add ?to ?|remove from )?cart|transaction|impression|(dis)?liked?)s?"
)


def places_of(role: str, titles: dict[int, str], is_usual: bool) -> list[list[int]]:
    """For each of the role's usual or further patterns, the positions of the titles that fit."""
    texts = {at: heading(t) if is_usual else " ".join(words_in(t)) for at, t in titles.items()}
    patterns = (_USUAL if is_usual else _FURTHER)[role]
    return [[at for at, text in texts.items() if re.fullmatch(each, text)] for each in patterns]


def roles_named(cells: Sequence[str], options: LogOptions) -> int:
    """For how many roles these cells have a usual title, or the one that the user gave."""
    titles = {heading(cell) for cell in cells} - {""}
    wished = {role: heading(to) for role, to in options.columns.items() if not is_position(to)}
    return sum(
        wished.get(role) in titles or any(map(re.compile("|".join(patterns)).fullmatch, titles))
        for role, patterns in _USUAL.items()
    )


def may_be_clock(title: str) -> bool:
    return bool(_CLOCK.fullmatch(heading(title)))


def may_be_own_rating(title: str) -> bool:
    """Whether a title is like sentiment_score, and unlike average_rating."""
    words = words_in(title)
    return any(map(_GRADE_WORD.fullmatch, words)) and not any(map(_SUMMARY_WORD.fullmatch, words))


def is_event_word(key: str) -> bool:
    return bool(_EVENT_WORD.fullmatch(key))
