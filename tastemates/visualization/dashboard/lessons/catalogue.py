"""An introduction and six lessons: variations of `classroom` in which one effect is plain to see.

tests/dashboard/test_lessons.py checks every statement here that a run could contradict.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from tastemates.model.news_model import NewsModel

INTRODUCTION = "introduction"
FIRST_NEWS_STEP = 10


class Trial(NamedTuple):
    """What a class tries once it knows the answer.

    It makes `change` at `step` and plays on `until` a later one, or shows the run coloured by
    another `trait`, or, with neither, publishes a poor and a good news from the same state.
    """

    question: str
    answer: str
    change: dict[str, Any] | None = None
    step: int = 0
    until: int = 0
    trait: str | None = None


class Lesson(NamedTuple):
    """A question to predict, where to stop on the way, the answer, and how the page shows it.

    `captions` holds what is said from each step on. The run waits at each of the `stops`, and the
    answer may be revealed at the last. `findings` gives that run's own figures. The first of
    the `charts` is the marked one. A title must not give the answer away.
    """

    title: str
    question: str
    settings: dict[str, Any]
    captions: dict[int, str]
    stops: tuple[int, ...]
    answer: str
    findings: Callable[[NewsModel], str]
    choices: tuple[str, ...] = ()
    right_choice: int = 0
    trial: Trial | None = None
    colour: str = "taste"
    trait: str = "activity"
    charts: tuple[str, ...] = ("differences", "approval")
    speed: int = 20


def _course(metric: str, words: str, form: str, *steps: int) -> Callable[[NewsModel], str]:
    def findings(model: NewsModel) -> str:
        history = model.datacollector.model_vars[metric]
        values = ", ".join(f"{history[step]:{form}} at step {step}" for step in steps)
        return f"{words} {values}."

    return findings


def _first_news(model: NewsModel) -> str:
    news = model.news_frame()
    return f"{news['readers'].sum()} people read it, and {news['approvals'].sum()} liked it."


def _hubs(model: NewsModel) -> str:
    users = model.users_frame()
    hubs = users.nlargest(10, "followers")
    precise = (hubs["noise"] < users["noise"].median()).sum()
    busy = (hubs["activity"] > users["activity"].median()).sum()
    return f"Of the ten largest hubs, {precise} are more precise than most, and {busy} busier."


def _readers(model: NewsModel) -> str:
    news = model.news_frame()
    good, poor = (news.query(kind)["readers"].mean() for kind in ("quality > 1.5", "quality < 0.5"))
    return f"A good news had {good:.0f} readers on average, and a poor one {poor:.0f}."


LESSONS = {
    INTRODUCTION: Lesson(
        "How a news travels",
        "Thirty seconds on who follows whom, and what a leader is.",
        {
            "users": 30,
            "leaders": 3,
            "threshold": 1,
            "activity": 0.35,
            "submission": 0,
            "rewiring": "none",
        },
        {
            0: "Each circle is a person. The colour shows what they care for; they cannot see it.",
            4: "This person follows three others, their leaders, and reads only what those liked. "
            "Anyone who is followed is a leader.",
            FIRST_NEWS_STEP: "Now they post a news. Their followers find it on their next visit.",
            16: "Who likes it (a dot) passes it on to their own followers. "
            "Who dislikes it (a cross) passes on nothing.",
            24: "Nobody chose its path. It went wherever it was liked.",
        },
        (30,),
        "One rule is still missing: now and then, everyone swaps their worst leader for someone "
        "who has rated more as they have. The lessons show what comes of that.",
        _first_news,
        charts=(),
        speed=1,
    ),
    "mates": Lesson(
        "Taste mates",
        "Tastes are hidden; only likes are seen. Can people still find their own kind?",
        {},
        {
            0: "Everyone starts with four random leaders. Watch the colours.",
            50: "Everyone has had ten chances to swap a leader. What has changed? "
            "Where will it end?",
            200: "What became of the colours, and of approval?",
        },
        (50, 200),
        "Yes. Likes alone sort people into groups of one colour, and approval climbs far above "
        "that of random news.",
        _course("average_differences", "Differences from leaders were", ".2f", 0, 200),
        ("No, they stay mixed", "A few will", "Nearly all will"),
        2,
        Trial(
            "What if nobody may swap a leader?",
            "The colours stay mixed, and most feeds stay empty: a leader with whom one never "
            "agrees is no longer read. Approval counts only the little that is.",
            {"rewiring": "none"},
            until=200,
        ),
    ),
    "stuck": Lesson(
        "Friends of friends",
        "People look only among their leaders' leaders. Does everyone find their group?",
        {"rewiring": "local", "leaders": 3, "changes": [{"step": 250, "rewiring": "hybrid"}]},
        {
            0: "Watch the differences: at 0, everyone follows their own kind.",
            250: "Click someone among the wrong colour: whom could they ever meet? "
            "From now on, one search in ten tries a stranger.",
            600: "What did the strangers change?",
        },
        (250, 600),
        "No. Differences stall above the optimum, because some people never meet their kind. "
        "A few chance encounters set them free.",
        _course("average_differences", "Differences were", ".2f", 150, 250, 600),
        ("Yes, in time", "No, some get stuck", "Nobody does"),
        1,
        Trial(
            "What if people try nothing but strangers, from the start?",
            "Nobody gets stuck: differences fall below those of local search, and go on falling.",
            {"rewiring": "random"},
            until=250,
        ),
    ),
    "hubs": Lesson(
        "Stars",
        "Some people visit more often, and some rate more carelessly. Who becomes a hub?",
        {
            "activity_distribution": "power_law",
            "activity_exponent": 1.5,
            "min_activity": 0.02,
            "submission_ratio": 0.3,
            "max_noise": 3,
        },
        {
            0: "Colour now shows how carelessly a person rates. Watch which circles grow.",
            150: "The first hubs have formed. Click one: what kind of person is it?",
            800: "What do the large circles have in common?",
        },
        (150, 800),
        "The hubs are mostly precise raters, and busier than most. Nobody is drawn to "
        "popularity: such people are simply good to follow.",
        _hubs,
        ("The busy", "The precise", "Those who are both", "Anyone, by luck"),
        2,
        Trial(
            "Is being busy enough?",
            "No. Followers rise with activity, but among the busiest people the careless have "
            "far fewer than the precise.",
            trait="activity",
        ),
        colour="noise",
        trait="noise",
        charts=("trait", "distribution"),
        speed=50,
    ),
    "quality": Lesson(
        "Good and poor news",
        "No editor judges the news. Do good ones still travel further?",
        # Local search would close small circles, which no news can leave however good it is.
        {"quality": "news", "submission": 0.05, "rewiring": "random"},
        {
            0: "Nobody knows a news's quality before reading it. Watch the marked chart.",
            100: "Look at the marked chart. Who has paid, so far, for finding out what is poor?",
            300: "How does the number of readers depend on quality?",
        },
        (100, 300),
        "Yes. A poor news stops at its first readers, while a good one is passed on.",
        _readers,
        ("No, all get as far", "A little further", "Several times as far"),
        2,
        Trial(
            "One person posts at one moment: a poor news in one world, a good one in another. "
            "Who gets to read each?",
            "Their own followers read either. The good one goes on to many more.",
        ),
        charts=("readers", "approval"),
    ),
    "spam": Lesson(
        "Spam",
        "Spammers rate honestly but post rubbish. Will the spam die out?",
        {
            "spammers": 0.15,
            "threshold": 1,
            "submission": 0.05,
            "submission_is_rating": False,
            "changes": [{"step": 250, "similarity_weight": 0.5}],
        },
        {
            0: "People choose leaders by similar ratings alone. Watch the line of spam.",
            250: "How much spam is there? From now on reputation counts too: "
            "how well a person's own news were liked.",
            800: "What did reputation do to the spam?",
        },
        (250, 800),
        "Not by similarity alone: spammers rate like anyone, so some pass for taste mates. "
        "Once reputation counts too, spam drops.",
        _course("spam_fraction", "Spam made up", ".0%", 250, 800),
        ("Yes, soon", "Not without a new rule"),
        1,
        Trial(
            "Reputation helped. What if nothing else counts, from the start?",
            "Spam floods the feeds. Reputation begins with a person's second news, and spammers "
            "post twenty times as often, so they have it first. People without any are not read, "
            "and so can hardly earn it.",
            {"similarity_weight": 0},
            until=60,
        ),
        colour="kind",
        trait="quality",
        charts=("spam", "approval"),
        speed=50,
    ),
    "bubble": Lesson(
        "The filter bubble",
        "People find their taste mates. How much will they still read beyond their own taste?",
        {"changes": [{"step": 200, "serendipity": 0.3}]},
        {
            0: "The marked chart shows how far the news that people read lie from their taste.",
            200: "Compare the line with random news. From now on, three in ten places of a feed "
            "hold a random news. What will that bring, and what will it cost?",
            300: "What happened to the variety, and to approval?",
        },
        (200, 300),
        "Hardly anything: that is a filter bubble. Random news open it, at a price in approval.",
        _course("read_differences", "News differed from their readers by", ".2f", 200, 300),
        ("As much as ever", "About half as much", "Hardly anything"),
        2,
        Trial(
            "What if every news is a random one?",
            "The bubble is gone, and so is the use of leaders: approval is no better than "
            "that of random news.",
            {"serendipity": 1},
            step=200,
            until=300,
        ),
        charts=("reading", "approval"),
    ),
}
