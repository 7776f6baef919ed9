"""An introduction and six lessons: variations of `classroom` in which one effect is plain to see.

What is written here holds for any run. Whatever a run could contradict is in answers.py.
"""

from tastemates.visualization.dashboard.lessons import answers
from tastemates.visualization.dashboard.lessons.lesson import Lesson, Pointer, Trial

INTRODUCTION = "introduction"
FIRST_NEWS_STEP = 10
FIRST_SWAP_STEP = 30
_SMALL_WORLD = {"users": 30, "leaders": 3, "threshold": 1, "activity": 0.35}

LESSONS = {
    INTRODUCTION: Lesson(
        0,
        "How a story travels",
        "Who follows whom, and what a leader is.",
        _SMALL_WORLD | {"submission": 0, "rewiring": "none"},
        {
            0: "Each circle is a person. The colour shows their taste, which only we can see.",
            4: "This person follows three others, called their leaders, and sees only the stories "
            "that they post or like.",
            FIRST_NEWS_STEP: "Now they post a story. Their followers see it on their next visit.",
            16: "A reader who likes it (a dot) passes it on to their own followers. "
            "A reader who dislikes it (a cross) does not.",
            24: "Nobody plans where the story goes. It travels for as long as people like it.",
        },
        (30,),
        answers.first_story,
        pointer=Pointer("author", 4, FIRST_NEWS_STEP - 1),
        charts=(),
        speed=1,
    ),
    "swap": Lesson(
        0,
        "How a leader is replaced",
        "One person compares ratings, drops their worst leader and takes a better one.",
        # Without some stories met by chance, people would have too few in common to compare.
        _SMALL_WORLD | {"submission": 0.05, "serendipity": 0.1, "rewire_every": FIRST_SWAP_STEP},
        {
            0: "Now everyone posts from time to time, and comes across a few stories by chance. "
            "The card shows how one person rates each story, and how their three leaders rate it.",
            FIRST_SWAP_STEP - 1: "This person cannot see anyone's taste, only how often each "
            "leader agreed with them. Now they look for someone to replace their worst leader.",
        },
        (FIRST_SWAP_STEP - 1, FIRST_SWAP_STEP),
        None,  # it tells of one person's swap
        pointer=Pointer("swapper", 0, FIRST_SWAP_STEP),
        charts=(),
        speed=2,
    ),
    "mates": Lesson(
        1,
        "Taste mates",
        "People cannot see each other's tastes, only their likes. Will they find their own kind?",
        {},
        {
            0: "Everyone starts with random leaders. Watch the colours.",
            50: "Everyone has had a few chances to swap a leader. What has changed, and how will "
            "it end?",
            200: "What happened to the colours? And what happened to approval, the share of "
            "stories that readers like?",
        },
        (50, 200),
        answers.mates,
        ("No, they stay mixed", "Some will", "Nearly all will"),
        2,
        Trial(
            "What if nobody may swap a leader?",
            (
                "They still find their kind",
                "Mixed colours, full feeds",
                "Mixed colours, empty feeds",
            ),
            2,
            answers.no_swapping,
            "Watch the colours, and the green line: it shows how full people's feeds are.",
            {"rewiring": "none"},
            until=200,
            chart="approval",
            lines=("no swapping", "with swapping"),
        ),
        revised={"submission": 0.3},  # with fewer stories, feeds stay half empty in any case
        tells_of_feeds=True,
    ),
    "stuck": Lesson(
        2,
        "Friends of friends",
        "People look for new leaders only among their leaders' leaders. Does everyone find their "
        "group?",
        {"rewiring": "local", "leaders": 3, "changes": [{"step": 250, "rewiring": "hybrid"}]},
        {
            0: "Watch the chart of differences. It counts the topics in which people differ from "
            "their leaders. At 0, everyone follows their own kind.",
            250: "Nobody's leaders are a worse match than this person's. How could they meet "
            "better ones? From now on, people try a stranger one time in ten.",
            251: "People now try a stranger one time in ten. Watch the chart of differences.",
            600: "What changed once people could meet strangers?",
        },
        (250, 600),
        answers.stuck,
        ("Yes, in time", "No, some get stuck", "No, most get stuck"),
        1,
        Trial(
            "What if people try only strangers from the start? How well do they find their group?",
            ("Worse than before", "About as well", "Better than before"),
            2,
            answers.only_strangers,
            "Compare the two lines on the chart of differences. Lower is better.",
            {"rewiring": "random"},
            until=250,
            lines=("strangers only", "friends of friends only"),
        ),
        pointer=Pointer("stuck", 250, 250),
        lines={0: "friends of friends only", 250: "some strangers too"},
    ),
    "hubs": Lesson(
        3,
        "Stars",
        "Some people are more active than others, and some rate more carefully. Who becomes a "
        "hub, a person with many followers?",
        {
            "activity_distribution": "power_law",
            "activity_exponent": 1.5,
            "min_activity": 0.02,
            "submission_ratio": 0.3,
            "max_noise": 3,
        },
        {
            0: "Colour now shows how carelessly a person rates, which is called noise. Watch which "
            "circles grow.",
            150: "This is the largest hub so far. Read their card. What kind of person are they?",
            800: "What do the people with the large circles have in common?",
        },
        (150, 800),
        answers.hubs,
        ("Active people", "Careful people", "People who are both", "Anyone, by luck"),
        2,
        Trial(
            "Is being very active enough to win followers?",
            ("Yes, it is enough", "No, you must be careful too"),
            1,
            answers.busy_enough,
            "The most active people are now on the right of the chart. Which are near the top?",
            trait="activity",
        ),
        pointer=Pointer("hub", 150, 150),
        colour="noise",
        trait="noise",
        charts=("trait", "distribution"),
        speed=50,
    ),
    "quality": Lesson(
        4,
        "Good and poor stories",
        "No editor judges the stories. Do good ones still travel further than poor ones?",
        # Local search would close small circles, which no story can leave however good it is.
        {"quality": "news", "submission": 0.05, "rewiring": "random"},
        {
            0: "Nobody knows how good a story is before reading it. The chart shows how many "
            "readers a story gets, from poor stories on the left to good ones on the right.",
            100: "Even poor stories get some readers. Who reads them, and why?",
            300: "How does the number of readers depend on quality?",
        },
        (100, 300),
        answers.quality,
        ("No, they do not", "Yes, somewhat further", "Yes, several times as far"),
        2,
        Trial(
            "We copy the world. One person posts a poor story in one copy, and a good story in "
            "the other. Which gets more readers?",
            ("The poor story", "Both get about as many", "The good story"),
            2,
            answers.two_worlds,
            "Watch how far each story gets.",
        ),
        charts=("readers", "approval"),
    ),
    "spam": Lesson(
        5,
        "Spam",
        "Spammers post rubbish, but they rate other stories honestly. Will the spam die out?",
        {
            "spammers": 0.15,
            "threshold": 1,
            "submission": 0.05,
            "submission_is_rating": False,
            "changes": [{"step": 250, "similarity_weight": 0.5}],
        },
        {
            0: "People choose leaders only by how similar their ratings are. Watch the spam line.",
            250: "How much spam is there? From now on, people also choose leaders by reputation, "
            "which shows how many people liked a person's own stories.",
            251: "People now choose leaders by similarity and by reputation. Watch the spam line.",
            800: "What did reputation do to the spam? And how full are the feeds now?",
        },
        (250, 800),
        answers.spam,
        ("Yes, soon", "Not without a new rule"),
        1,
        Trial(
            "What if people choose leaders only by reputation, right from the start?",
            ("Spam dies out", "Some spam stays", "Spam floods the feeds"),
            2,
            answers.only_reputation,
            "Compare the two spam lines.",
            {"similarity_weight": 0},
            until=60,
            lines=("reputation only", "similarity only"),
        ),
        colour="kind",
        trait="quality",
        charts=("spam", "approval"),
        lines={0: "similarity only", 250: "reputation too"},
        tells_of_feeds=True,
        speed=50,
    ),
    "bubble": Lesson(
        6,
        "The filter bubble",
        "Once people have found their taste mates, how much do they read outside their own taste?",
        {"changes": [{"step": 200, "serendipity": 0.3}]},
        {
            0: "Watch the chart of variety. It counts the topics in which a story differs from its "
            "reader's taste.",
            200: "Compare the line with the dashed one for random stories. From now on, three in "
            "ten stories in a feed are random. What will people gain, and what will they lose?",
            201: "Three in ten stories in a feed are now random. Watch variety and approval.",
            300: "What happened to variety? And to approval, the share of stories that "
            "readers like?",
        },
        (200, 300),
        answers.bubble,
        ("A lot", "A fair amount", "Very little"),
        2,
        Trial(
            "What if every story in a feed is random? What happens to approval?",
            ("It stays the same", "It falls somewhat", "It falls as low as pure chance"),
            2,
            answers.all_random,
            "Compare approval with the dashed line for random stories.",
            {"serendipity": 1},
            step=200,
            until=300,
            chart="approval",
            lines=("all random", "3 in 10 random"),
        ),
        charts=("reading", "approval"),
        lines={0: "from leaders only", 200: "3 in 10 random"},
    ),
}
