"""Events, codes, ties, surveys, titles and dates. The samples are invented."""

import json
import sys
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from helpers import assert_refused, invoke

import tastemates
from tastemates import InputError
from tastemates.experiments.replay.log import read_log
from tastemates.formats.rating_logs.reading import read_ratings

SAMPLES = Path(__file__).parent / "samples"
STARS = {"approve_from": 4}


def sample(name, steps=9, seed=1, **options):
    return read_log(SAMPLES / name, steps, seed, **options)


def written(text):
    Path("log.txt").write_text(text.replace(" / ", "\n"), encoding="utf-8")
    return "log.txt"


def rows_of(log):
    names = [" ".join(name.split()) for name in log.item_names]
    rows = zip(log.users, log.items, log.approved, strict=True)
    return [(log.user_names[user], names[item], approves) for user, item, approves in rows]


def told(log):
    return "\n".join(log.notes)


PLAIN = [
    (row.user, row.item, row.rating >= 4)
    for row in pd.read_csv(SAMPLES / "plain.csv").sort_values("time").itertuples()
]


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("plain.csv", STARS),
        ("events.csv", {"approve_events": "like"}),
        ("events.csv", {"approve_events": ["LIKE"], "ignore_events": "view"}),
        ("zero-is-unrated.csv", STARS | {"unrated": 0}),
        ("own-and-average-score.csv", STARS | {"columns": "rating=my_score"}),
        ("date-and-clock.csv", STARS),
        ("nbsp.csv", STARS),
        ("month-names.csv", STARS),
        ("prose-no-header.csv", STARS),
        ("semicolons-in-cells.csv", STARS | {"columns": "user=1,item=2,rating=3,time=4"}),
        ("reviews.jsonl", STARS),
        ("typed-titles.inter", STARS),
        ("usual-titles.csv", STARS),
    ],
)
def test_samples_read_as_the_plain_one(name, options):
    log = sample(name, **options)
    assert (rows_of(log), len(log.item_names)) == (PLAIN, 9)


@pytest.mark.parametrize(
    ("name", "columns"),
    [("survey-wide.csv", None), ("row-id-no-time.csv", "user=2,item=3,rating=4")],
)
def test_samples_without_an_order(name, columns):
    assert sorted(rows_of(sample(name, **STARS, shuffle=True, columns=columns))) == sorted(PLAIN)


@pytest.mark.parametrize(
    ("name", "options", "note"),
    [
        ("events.csv", {}, "every event for approving: 'view' 36, 'like' 18, 'dislike' 18"),
        ("zero-is-unrated.csv", STARS, "With them 25% approve, and without them 50%"),
        ("item-first.csv", STARS, "assumed: B00TESTX03 rated A07QZ7RT4WX2MPL on 14 November 2023"),
        ("own-and-average-score.csv", STARS | {"columns": "rating=score"}, "may be its average"),
        ("ties-by-user.csv", STARS, "the file's order decides the step of 197 ratings"),
    ],
)
def test_doubts_are_told(name, options, note):
    assert note in told(sample(name, **options))


def test_a_plain_log_raises_no_doubt():
    assert len(sample("plain.csv", **STARS).notes) == 2, "its columns and its size"


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("events.csv", STARS, "events: 'view' 36, 'like' 18, 'dislike' 18.*--approve-events"),
        ("events.csv", {"approve_events": "love"}, "no event 'love'. Its events are 'view' 36"),
        ("events.csv", {"ignore_events": "view,like,dislike"}, "drops every row"),
        ("events.csv", {"approve_events": "like", "ignore_events": "Like"}, "both approve and"),
        ("events.csv", STARS | {"approve_events": "like"}, "not both"),
        ("events.csv", {"approve_events": ""}, "takes names of events"),
        ("events.csv", {"unrated": 0}, "no ratings for --unrated"),
        ("plain.csv", {"approve_events": "like"}, "no column of events"),
        ("plain.csv", STARS | {"unrated": "0,5"}, "one number or word"),
        ("plain.csv", STARS | {"shuffle": True, "shuffle_ties": True}, "not both"),
        ("plain.csv", STARS | {"shuffle_ties": "maybe"}, "shuffle_ties must be true or false"),
        ("own-and-average-score.csv", STARS, "'my_score' and 'score' could each hold the rating"),
        ("row-id-no-time.csv", STARS | {"shuffle": True}, "columns are unclear"),
        ("survey-wide.csv", STARS | {"columns": "item=3-12"}, "no range of columns from 1 to 11"),
    ],
)
def test_refusals(name, options, message):
    with pytest.raises(InputError, match=message):
        sample(name, **options)


def test_a_pair_is_cast_at_its_first_event_and_approves_if_any_does():
    events = (
        "user,item,action,time / a,x,view,1 / b,x,share,2 / a,x,Remove_From_Cart,3 / a,y,view,4"
        " / a,y,like,5 / b,y,ping,6 / b,z,view,7 / a,x,like,8 / b,x,view,9"
    )
    log = read_log(written(events), 2, 1, approve_events="like, share", ignore_events="ping")
    assert rows_of(log) == [("a", "x", True), ("b", "x", True), ("a", "y", True), ("b", "z", False)]
    assert "Of 3 approvals, 2 come from a later event, and 1 of those from a later" in told(log)
    assert (log.dropped["ignored_events"], log.dropped["repeated"]) == (1, 4)


def test_events_agree_with_a_plain_grouping():
    rng = np.random.default_rng(3)
    frame = pd.DataFrame(rng.integers(12, size=(400, 2)), columns=["user", "item"]).astype(str)
    frame = frame.assign(event=rng.choice(["view", "buy"], 400, p=[0.7, 0.3]), time=rng.random(400))
    pairs = frame.sort_values("time").groupby(["user", "item"], sort=False)["event"]
    expected = [(*pair, "buy" in set(events)) for pair, events in pairs]
    assert rows_of(read_log(frame, 5, 1, approve_events="buy")) == expected


@pytest.mark.parametrize(
    "text",
    [
        "a,x,7,pv,1700000000 / b,x,7,buy,1700000001",
        "user,item,what,time / a,x,pv,1 / b,x,buy,2",
        "user,item,behavior_type,time / a,x,1,1 / b,x,buy,2",
        "user,item,event,rating,time / a,x,pv,,1 / b,x,buy,2,2",
    ],
)
def test_the_column_of_events_is_found(text):
    assert read_ratings(written(text), approve_events="buy").ratings.tolist() == [0, 1]


def test_ratings_beside_events_decide_and_numbered_events_are_not_passed_over():
    table = read_ratings(written("user,item,event,rating,time / a,x,view,1,1 / b,x,,0,2"))
    assert table.ratings.tolist() == [1, 0]
    assert "'view' 1, '(empty)' 1" in told(table)
    numbered = written("user,item,action,time / a,x,1,1 / b,x,4,2")
    with pytest.raises(InputError, match=r"unclear if 'action' is the rating.*--approve-events"):
        read_ratings(numbered)
    assert read_ratings(numbered, approve_events=4).ratings.tolist() == [0, 1]


def test_an_unrated_row_does_not_hide_a_later_rating_of_its_pair():
    text = "user,item,rating,time / a,x,not seen,1 / b,x,-1,2 / a,x,1,3"
    log = read_log(written(text), 2, 1, unrated="Not seen")
    assert rows_of(log) == [("b", "x", False), ("a", "x", True)]


@pytest.mark.parametrize(
    ("ratings", "code"),
    [
        ([0, 0, 1, 3, 5], "0"),
        ([-1, 1, 2, 5], "-1"),
        ([-10, 2, 10, 99], "99"),
        ([1, 2, 5, 9], "9"),
        ([0, 1, 1, 3, 5], None),
        ([-1, 0, 0, 1], None),
        ([-2, -1, 1, 2], None),
        ([1, 8, 9], None),
    ],
)
def test_what_looks_like_a_code_for_not_rated(ratings, code):
    rows = [(n % 2, n, rating, n) for n, rating in enumerate(ratings)]
    notes = told(
        read_log(
            pd.DataFrame(rows, columns=["user", "item", "rating", "time"]), 2, 1, approve_from=1
        )
    )
    assert f"--unrated {code} " in notes if code else "--unrated" not in notes


def test_shuffled_ties_follow_the_seed_and_not_the_rows():
    def digest(name, **options):
        return sample(f"ties-by-{name}.csv", 20, **STARS, **options).digest()

    assert digest("user") != digest("item")
    assert digest("user", shuffle_ties=True) == digest("item", shuffle_ties=True)
    assert digest("user", shuffle_ties=True) != digest("user", shuffle_ties=True, seed=2)


def test_shuffled_ties_keep_the_times_in_order_and_settle_repeats_alike():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.integers(6, size=(200, 4)), columns=["user", "item", "rating", "time"])
    logs = [
        read_log(frame.sample(frac=1, random_state=n), 4, 1, **STARS, shuffle_ties=True)
        for n in range(3)
    ]
    assert len({log.digest() for log in logs}) == 1
    first = frame.groupby(["user", "item"])["time"].min()
    times = [first[int(user), int(item)] for user, item, _ in rows_of(logs[0])]
    assert times == sorted(times)
    assert "equal times" not in told(logs[0])


def test_ties_within_steps_get_no_warning():
    text = written("user,item,time / a,x,1 / b,x,1 / a,y,2 / b,y,2 / a,z,3 / b,z,3")
    assert "equal times" not in told(read_log(text, 3, 1))
    assert "decides the step of 2 ratings" in told(read_log(text, 2, 1))


@pytest.mark.parametrize(
    "header",
    [
        "personId,contentId,my rating,click_timestamp",
        "review/userId,click_article_id,review/score,updated_at",
        "Student,Artist,Feedback,Event date",
    ],
)
def test_further_titles(header):
    table = read_ratings(written(f"{header} / a,x,4,1700000000 / b,y,2,1700000001"))
    assert (table.user_names, table.item_names) == (["a", "b"], ["x", "y"])
    assert (table.ratings.tolist(), table.times.tolist()) == ([4, 2], [1700000000, 1700000001])


@pytest.mark.parametrize(("title", "is_named"), [("grade", True), ("average_rating", False)])
def test_a_lesser_rival_of_the_rating_is_named(title, is_named):
    table = read_ratings(written(f"user,item,rating,{title},watch_time,ts / a,x,4,3,12,1"))
    assert (table.ratings.tolist(), f"not {title!r}" in told(table)) == ([4], is_named)


AFTERNOON = datetime(2024, 3, 7, 14, 5, tzinfo=UTC).timestamp()


@pytest.mark.parametrize(
    "time",
    [
        "7 Mar 2024 14:05",
        "March 7th, 2024 at 2:05 pm",
        "07-MAR-2024 14:05:00",
        "Thu Mar 07 14:05:00 +0000 2024",
        "Thu, 07 Mar 2024 15:05:00 +0100",
        "2024/03/07 3:05:00 PM GMT+1",
        "2024/03/07 2:05:00 PM CET",
        "2024.3.7 14:05",
    ],
)
def test_dates_that_cannot_be_mistaken(time):
    assert read_ratings(written(f"user;item;time / a;x;{time}")).times.tolist() == [AFTERNOON]


@pytest.mark.parametrize("dates", [("07/03/2024", "25/03/2024"), ("3/7/2024", "3/25/2024")])
def test_one_date_in_the_column_tells_day_from_month(dates):
    rows = [f"a,x,{dates[0]} 14:05"] * 1200 + [f"b,x,{dates[1]} 14:05"]
    times = read_ratings(written("\n".join(["user,item,time", *rows]))).times
    assert times[[0, -1]].tolist() == [AFTERNOON, AFTERNOON + 18 * 86_400]


@pytest.mark.parametrize(
    ("times", "message"),
    [
        (["25/03/2024", "03/25/2024"], "line 3: the time is '03/25/2024'"),
        (["07-Mar-24"], "the time is '07-Mar-24'"),
        (["7 Mar"], "the time is '7 Mar'"),
        (["31 Feb 2024"], "the time is '31 Feb 2024'"),
        (["14:05"], "has no date"),
    ],
)
def test_dates_that_can(times, message):
    with pytest.raises(InputError, match=message):
        read_ratings(written("user,item,time / " + " / ".join(f"a,x,{time}" for time in times)))


@pytest.mark.parametrize(
    "text",
    [
        "user,item,Date,Time / a,x,2024-03-07,14:05 / b,x,2024-03-08,9:00",
        "Time,Date,user,item / 2:05 PM,7 Mar 2024,a,x / 9:00 AM,8 Mar 2024,b,x",
        "user,item,day,time / a,x,2024-03-07,140500 / b,x,2024-03-08,90000",
        "user;item;date;time / a;x;2024-03-07;1,405 / b;x;2024-03-08;900.0",
        "user,item,date,time / a,x,2024-03-07,0.586806 / b,x,2024-03-08,0.375",
        "a x 2024-03-07 14:05:00 / b x 2024-03-08 09:00:00",
    ],
)
def test_a_date_beside_a_clock_time(text):
    assert read_ratings(written(text)).times.tolist() == [AFTERNOON, AFTERNOON + 68_100]


def test_a_date_and_a_clock_time_in_a_workbook():
    book, moment = openpyxl.Workbook(), datetime(2024, 3, 7, 14, 5)
    book.active.append(["user", "item", "date", "time"])
    book.active.append(["a", "x", moment.date(), moment.time()])
    book.save("log.xlsx")
    assert read_ratings("log.xlsx").times.tolist() == [AFTERNOON]


def test_a_count_beside_a_date_is_no_clock_time():
    rows = (f"a,x,2024-03-07,{step // 3}" for step in range(200))
    table = read_ratings(written("\n".join(["user,item,date,time", *rows])))
    assert (table.times[-1], "by 'time' alone" in told(table)) == (66, True)


def test_a_whole_time_beside_a_date_stands_alone():
    table = read_ratings(written("user,item,date,time / a,x,2024-03-07,1709820300"))
    assert table.times.tolist() == [AFTERNOON]


@pytest.mark.parametrize(
    ("text", "columns", "users"),
    [
        ("Name,Dune,1917,Up / ann,5,,1 / bob,2,3,NA", None, ["ann", "bob"]),
        ("Age,Your name,Dune,1917,Up,Why? / 14,ann,5,,1,so / 15,bob,2,3,,", None, ["ann", "bob"]),
        (",Dune,1917,Up / ann,5,,1 / bob,2,3,", "item=2-4", ["ann", "bob"]),
        ("Dune,1917,Up,Shoe size / 5,,1,40 / 2,3,,41", "item=1-3", ["line 2", "line 3"]),
    ],
)
def test_surveys(text, columns, users):
    table = read_ratings(written(text), columns)
    assert (table.user_names, table.users.tolist(), table.incomplete) == (users, [0, 0, 1, 1], 0)
    assert [table.item_names[item] for item in table.items] == ["Dune", "Up", "Dune", "1917"]
    assert table.ratings.tolist() == [5, 1, 2, 3]


def test_a_log_with_unknown_titles_is_no_survey():
    with pytest.raises(InputError, match="holds the item"):
        read_ratings(written("user,a,b,c / 1,7,4,1 / 1,8,5,2 / 2,7,3,3 / 2,9,1,4"))


@pytest.mark.slow
def test_the_options_reach_the_command_the_folder_and_python():
    flags = ["--methods=popular", "--replicates=1", "--seed=1", "--steps=9", "--leaders=2"]
    command = ["replay", SAMPLES / "events.csv", *flags, "--reads=2", "--workers=1", "--out=out"]
    result = invoke(*command, "--approve-events=like", "--shuffle-ties")
    assert "0.2273" in result.stdout
    identity = json.loads(Path("out/replay.json").read_text())["replay"]
    assert (identity["approve_events"], identity["shuffle_ties"]) == (["like"], True)
    assert "unrated" not in identity
    assert invoke(*command, "--approve-events=LIKE", "--shuffle-ties").exit_code == 0
    assert_refused(invoke(*command, "--approve-events=like"), "shuffle_ties")
    summary = tastemates.replay(
        SAMPLES / "zero-is-unrated.csv", approve_from=4, unrated=0, methods="popular", steps=9,
        leaders=2, reads=2, replicates=1, seed=1, workers=1, progress=False,
    )  # fmt: skip
    assert summary["hit_rate"].round(4).tolist() == [0.2273]


@pytest.mark.parametrize(
    ("text", "times"),
    [
        ("user,item,release_date,time / a,x,1999-01-01,1 / a,y,1965-01-01,2", [1, 2]),
        ("user,item,time,created / a,x,1,1999-01-01 / a,y,2,1965-01-01", [1, 2]),
        ("user,item,date,clock,timestamp / a,x,7/3/2024,14:05,1709820300", [AFTERNOON]),
        ("user,item,date,time / a,x,2024-03-07 14:05,14:05", [AFTERNOON]),
        ("a,x,4,1709820300,3:45", [AFTERNOON]),
        ("a,x,4,2024-03-07T14:05,3:45", [AFTERNOON]),
        ("a,x,4,1709820300,7 Mar 1999", [AFTERNOON]),
        ("a,May 2021,4,1709820300", [AFTERNOON]),
    ],
)
def test_other_dates_and_durations_leave_a_whole_time_alone(text, times):
    assert read_ratings(written(text)).times.tolist() == times


@pytest.mark.parametrize("grade", ["overall", "score"])
def test_a_log_that_grades_several_aspects_is_no_survey(grade):
    text = f"user,beer,{grade},aroma,taste,look / ann,Pils,4,3,5,2 / bob,Pils,2,2,3,1"
    with pytest.raises(InputError, match="holds the item"):
        read_ratings(written(text))


def test_a_name_that_two_rows_of_a_survey_share_is_told():
    text = "Name,Dune,Up,Jaws / Sam,5,4,1 / bob,2,3,1 / cy,1,1,1"
    assert "one person" not in told(read_ratings(written(text)))
    assert "for one person: 'Sam'." in told(read_ratings(written(f"{text} / Sam ,1,1,5")))


@pytest.mark.parametrize(
    ("text", "events"),
    [
        ("user,item,event_type,price / a,x,view,2.62 / a,y,cart,3.5", "'view' 1, 'cart' 1"),
        ("user,item,type / a,x,clicks / a,y,orders", "'clicks' 1, 'orders' 1"),
    ],
)
def test_a_shops_events_are_listed(text, events):
    assert f"took every event for approving: {events}" in told(read_ratings(written(text)))


def test_feedback_gives_way_to_a_column_called_rating():
    table = read_ratings(written("user,item,feedback,rating / a,x,yes,2 / a,y,no,5"))
    assert (table.ratings.tolist(), "and not 'feedback'" in told(table)) == ([2, 5], True)


def test_a_log_past_the_limit_is_refused_before_the_model_is_loaded(monkeypatch):
    monkeypatch.setattr("tastemates.formats.rating_logs.reading.MAX_RATINGS", 5)
    monkeypatch.setitem(sys.modules, "tastemates.api.replay", None)
    assert_refused(invoke("replay", written("a,x,1,1\n" * 2000)), "limit of 5")
