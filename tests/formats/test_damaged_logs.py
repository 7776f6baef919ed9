"""However a log is damaged, it is read or refused with an InputError."""

import random
from contextlib import suppress
from pathlib import Path

import pandas as pd
import pytest

from tastemates import InputError
from tastemates.experiments.replay.log import read_log
from tastemates.formats.rating_logs.reading import read_ratings
from tastemates.formats.recognition import recognised

SAMPLES = sorted((Path(__file__).parent / "samples").iterdir())
PIECES = [*',;\t "\n#:{', "", "::", "NA", "1e400", "²", "0001-01-01T00:00+23:00", "99:99", "9" * 30]
OPTIONS = [
    {"approve_from": 4},
    {"approve_from": 4, "shuffle_ties": True, "unrated": 1},
    {"approve_events": "like", "min_ratings": 2},
    {"approve_from": 4, "shuffle": True, "columns": "item=2-3"},
    {"approve_from": 4, "columns": "time=3,clock=4"},
]


def damaged(text, rng):
    text = "".join(text.splitlines(keepends=True)[rng.randrange(2) : rng.choice([2, 3, 12])])
    for _ in range(rng.randrange(4)):
        at = rng.randrange(len(text) + 1)
        text = text[:at] + rng.choice(PIECES) + text[at + rng.choice([0, 1, 5, 30]) :]
    return text


def outcome(source, options):
    try:
        if isinstance(source, Path):
            recognised(source)
        with suppress(InputError):
            read_ratings(source).row_in_words(0)
        read_log(source, 2, 1, **options)
    except InputError:
        return "refused"
    return "read"


@pytest.mark.slow
def test_files():
    rng, path, outcomes = random.Random(1), Path("log.txt"), set()
    for _ in range(400):
        path.write_text(damaged(rng.choice(SAMPLES).read_text("utf-8"), rng), "utf-8")
        outcomes.add(outcome(path, rng.choice(OPTIONS)))
    assert outcomes == {"read", "refused"}


@pytest.mark.parametrize("time", ["0001-01-01T00:00+01:00", "9999-12-31T23:00-05:00"])
def test_the_ends_of_the_calendar(time):
    Path("log.txt").write_text(f"a,x,4,{time}\nb,x,4,2024-03-07T00:00Z\n")
    assert outcome(Path("log.txt"), OPTIONS[0]) == "read"


def test_frames():
    frame = pd.DataFrame({"user": ["a", "b"], "item": "x", "rating": [4, 2], "time": [1, 2]})
    read = [frame.convert_dtypes(), frame.astype("category"), frame.assign(tags=[["a"], {"b": 1}])]
    refused = [
        pd.DataFrame(),
        frame[:0],
        frame[["user"]],
        frame.set_axis(["user", "user", "rating", "time"], axis=1),
        frame.set_axis(pd.MultiIndex.from_product([["a", "b"], [1, 2]]), axis=1),
        frame.assign(time=[["a"], 2]),
    ]
    outcomes = [outcome(each, OPTIONS[0]) for each in read + refused]
    assert outcomes == ["read"] * len(read) + ["refused"] * len(refused)
