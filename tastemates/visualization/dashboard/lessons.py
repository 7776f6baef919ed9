"""Five lessons: variations of the `classroom` preset in which one effect is plain to see."""

from typing import Any, NamedTuple


class Lesson(NamedTuple):
    """A question, what to watch for, and how the page is set up to show it."""

    title: str
    question: str
    watch: str
    settings: dict[str, Any]
    colour: str = "taste"
    trait: str = "activity"
    chart: str = "differences"


LESSONS = {
    "mates": Lesson(
        "Taste mates find each other",
        "Tastes are hidden; only likes are seen. Can people still find their own kind?",
        "The mixed ball sorts itself into six colours, and approval climbs far above random news.",
        {},
    ),
    "stuck": Lesson(
        "Local search gets stuck",
        "People look only among their leaders' leaders. Is that enough?",
        "Differences stall above the optimum: some people sit in a group of the wrong colour. "
        "At step 250 they start to try strangers too.",
        {"rewiring": "local", "leaders": 3, "changes": [{"step": 250, "rewiring": "hybrid"}]},
    ),
    "hubs": Lesson(
        "The good get richer",
        "Some people visit more often, and some rate more carelessly. Who becomes a hub?",
        "The large circles are mostly precise raters, and more active than most. "
        "Switch the colour between noise and activity.",
        {
            "activity_distribution": "power_law",
            "activity_exponent": 1.5,
            "min_activity": 0.02,
            "submission_ratio": 0.3,
            "max_noise": 3,
        },
        colour="noise",
        trait="noise",
        chart="trait",
    ),
    "quality": Lesson(
        "Quality is filtered",
        "No editor judges the news. Do good ones still travel further?",
        "Readers rise with quality in the last chart. Under Explore, publish a news of quality "
        "0.2 and one of 2 as the same person.",
        {"quality": "news", "submission": 0.03},
        chart="readers",
    ),
    "spam": Lesson(
        "Reputation against spam",
        "Spammers rate like everyone else, so they pass for taste mates. What stops them?",
        "Spam fills a good part of the feeds until step 250. Then reputation starts to count, "
        "and the spammers lose their followers.",
        {
            "spammers": 0.15,
            "threshold": 1,
            "submission": 0.05,
            "submission_is_rating": False,
            "changes": [{"step": 250, "similarity_weight": 0.7}],
        },
        colour="kind",
        trait="quality",
        chart="approval",
    ),
}
