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
            0: "Each circle is a person. Its colour shows their taste, which only we can see.",
            4: "This person follows three others, their leaders, and reads only what those leaders "
            "liked. Anyone who is followed is a leader.",
            FIRST_NEWS_STEP: "Now they post a story. Their followers find it on their next visit.",
            16: "A reader who likes it (a dot) passes it on to their own followers. "
            "A reader who dislikes it (a cross) does not.",
            24: "Nobody chose its path. It travels for as long as people like it.",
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
            FIRST_SWAP_STEP - 1: "Time to compare. This person cannot see anyone's taste, only how "
            "often each leader agreed with them. Now they look for someone to replace the worst.",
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
            50: "Everyone has had some chances to swap a leader. What has changed, and where will "
            "it end?",
            200: "What became of the colours? And how much of what they read do people like?",
        },
        (50, 200),
        answers.mates,
        ("No, they stay mixed", "Some will", "Nearly all will"),
        2,
        Trial(
            "What if nobody may swap a leader?",
            ("They still find their kind", "They stay mixed", "They stay mixed, and feeds run dry"),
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
            0: "Watch the differences between people and their leaders. At 0, everyone follows "
            "their own kind.",
            250: "Nobody has done worse than this person. Whom could they ever meet? "
            "From now on, one search in ten tries a stranger.",
            600: "What did the strangers change?",
        },
        (250, 600),
        answers.stuck,
        ("Yes, in time", "No, some get stuck", "No, most get stuck"),
        1,
        Trial(
            "What if people try only strangers, from the start? How well do they find their group?",
            ("Worse than before", "About as well", "Better than before"),
            2,
            answers.only_strangers,
            "Compare the two lines of differences. Lower is better.",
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
        "Some people visit more often, and some rate more carelessly. Who becomes a hub, with "
        "many followers?",
        {
            "activity_distribution": "power_law",
            "activity_exponent": 1.5,
            "min_activity": 0.02,
            "submission_ratio": 0.3,
            "max_noise": 3,
        },
        {
            0: "Colour now shows noise: how carelessly a person rates. Watch which circles grow.",
            150: "This is the largest hub so far. Look at their card: what kind of person is it?",
            800: "What do the large circles have in common?",
        },
        (150, 800),
        answers.hubs,
        ("The busy", "The precise", "Those who are both", "Anyone, by luck"),
        2,
        Trial(
            "Is being busy enough to win followers?",
            ("Yes, it is enough", "No, one must be precise too"),
            1,
            answers.busy_enough,
            "The chart now has the busiest people on its right. Which of them are at the top?",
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
            0: "Nobody knows how good a story is before reading it. Watch the chart of readers "
            "against quality.",
            100: "Even poor stories have some readers. Who are those readers, and why?",
            300: "How does the number of readers depend on quality?",
        },
        (100, 300),
        answers.quality,
        ("No, all get as far", "Somewhat further", "Several times as far"),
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
        "Spammers rate honestly but post rubbish. Will the spam die out?",
        {
            "spammers": 0.15,
            "threshold": 1,
            "submission": 0.05,
            "submission_is_rating": False,
            "changes": [{"step": 250, "similarity_weight": 0.5}],
        },
        {
            0: "People choose leaders only by how similar their ratings are. Watch the spam line.",
            250: "How much spam is there? From now on, reputation counts too: "
            "how well a person's own stories were liked.",
            800: "What did reputation do to the spam? And to how full the feeds are?",
        },
        (250, 800),
        answers.spam,
        ("Yes, soon", "Not without a new rule"),
        1,
        Trial(
            "What if only reputation counts, from the start?",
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
        "Once people have found their taste mates, how much do they read beyond their own taste?",
        {"changes": [{"step": 200, "serendipity": 0.3}]},
        {
            0: "Watch the chart of variety. It counts the topics in which a story differs from its "
            "reader's taste.",
            200: "Compare the line with the level of random stories. From now on, three in ten "
            "stories in a feed are random. What will that bring, and what will it cost?",
            300: "What happened to variety, and to approval?",
        },
        (200, 300),
        answers.bubble,
        ("As much as ever", "About half as much", "Very little"),
        2,
        Trial(
            "What if every story in a feed is random? What happens to approval?",
            ("It holds up", "It falls part of the way", "It falls to the level of chance"),
            2,
            answers.all_random,
            "Compare approval with the dashed level of random stories.",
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
