"""Nothing is lost: the log, going on after a stop, and a folder that a release stored."""

import json
import shutil
from dataclasses import asdict
from pathlib import Path

import pandas as pd
import pytest
from helpers import FORMAT_3, assert_refused, contents, invoke, posix_only
from mock_class import DECK, key_of, play

from tastemates import InputError
from tastemates.experiments.live_class.deck import Deck
from tastemates.experiments.live_class.folder import keys_of, opened_class
from tastemates.experiments.live_class.room import Room
from tastemates.visualization.live_class.views import phone_view, projector_view

OUT, LOG = Path("class"), Path("class/ratings.csv")
STORED = FORMAT_3 / "class"


def all_views(room):
    return [projector_view(room), *(phone_view(room, each) for each in room.students)]


def first_half(room):
    play(room, 3, 10)
    room.fill_with_simulated(3)
    room.remove(play(room, 6, 25)[1].nickname)
    room.switch("close")
    room.switch("pause")


def second_half(room):
    room.switch("resume")
    play(room, 6, 45)
    room.switch("end")


@pytest.fixture
def short_class():
    with opened_class(OUT, seed=1) as room:
        play(room, 2, 3)


def test_a_class_goes_on_as_if_it_had_never_stopped():
    unbroken = Room(DECK, 5)
    first_half(unbroken)
    with opened_class(OUT, seed=5) as room:
        first_half(room)
    with opened_class(OUT) as room:
        assert all_views(room) == all_views(unbroken)
        second_half(room)
    second_half(unbroken)
    with opened_class(OUT) as room:
        assert all_views(room) == all_views(unbroken)
        assert room.result.students == 5


def test_the_log_has_each_tap_as_soon_as_it_counts_and_no_key():
    with opened_class(OUT, seed=1) as room:
        room.fill_with_simulated(4)
        (student,) = play(room, 1, 30)
        log = pd.read_csv(LOG, keep_default_na=False)
    wanted = [
        [student.nickname, room.model.titles[news], liked, card.via.nickname if card.via else "",
         card.chosen]
        for news, (card, liked) in student.rated.items()
    ]  # fmt: skip
    assert log.drop(columns="time").to_numpy().tolist() == wanted
    assert pd.to_datetime(log["time"]).is_monotonic_increasing
    assert not any(key_of(0).encode() in each for each in contents(OUT).values())


def test_a_row_cut_short_anywhere_is_dropped_and_a_whole_one_kept(short_class):
    whole = LOG.read_bytes()
    for cut in range(whole.rindex(b"\n", 0, -1), len(whole), 7):
        LOG.write_bytes(whole[:cut])
        with opened_class(OUT) as room:
            assert room.taps == 5 + (cut == len(whole) - 1)
            play(room, 2, 4)
        assert len(pd.read_csv(LOG).dropna(subset="chosen").drop_duplicates(["user", "item"])) == 8


def test_a_log_with_other_line_ends_reads_the_same(short_class):
    LOG.write_bytes(b"\xef\xbb\xbf" + LOG.read_bytes().replace(b"\n", b"\r\n").rstrip())
    with opened_class(OUT) as room:
        assert room.taps == 6


@posix_only
def test_a_tap_that_cannot_be_written_does_not_count():
    import resource

    with opened_class(OUT, seed=1) as room:
        student, before = room.join(key_of(0)), LOG.read_bytes()
        limits = resource.getrlimit(resource.RLIMIT_FSIZE)
        resource.setrlimit(resource.RLIMIT_FSIZE, (len(before) + 20, limits[1]))
        try:
            with pytest.raises(OSError, match="disk is full"):
                room.tap(student, 0, True)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        assert (room.taps, LOG.read_bytes()) == (0, before)
        assert room.tap(student, 0, True)
        Path(shutil.copy(LOG, "saved.csv")).replace(LOG)
        with pytest.raises(OSError, match="replaced"):
            room.tap(student, 1, True)
    assert len(pd.read_csv(LOG)) == 1


@pytest.mark.parametrize(("old", "new"), [(b'"', b""), (b"\n", b"\r\n")])
def test_a_log_that_an_editor_saves_during_the_class_is_not_spoilt(old, new):
    with opened_class(OUT, seed=1) as room:
        student = play(room, 2, 3)[0]
        LOG.write_bytes(saved := LOG.read_bytes().replace(old, new))
        with pytest.raises(OSError, match="run the same command again"):
            room.tap(student, 3, True)
        assert (room.taps, LOG.read_bytes()) == (6, saved)


@pytest.mark.parametrize(
    ("name", "edit", "words"),
    [
        ("ratings.csv", lambda text: text.replace(",", ";"), "line 1, .* columns are not"),
        ("ratings.csv", lambda text: text + text.splitlines(True)[1], "line 8, .* has rated"),
        ("ratings.csv", lambda text: text.replace('\n"', '\n"X', 1), "line 2, .* not in the class"),
        ("ratings.csv", lambda text: text.replace('","', '","X', 1), "line 2, .* not in the deck"),
        ("ratings.csv", lambda text: text.replace("common", "leaders"), "line 2, .* cannot come"),
        ("ratings.csv", lambda text: text.replace("common", "odd"), "line 2, .* none of"),
        ("events.csv", lambda text: text + '9,"","","end"\n', "line 4, .* follows tap 9"),
        ("events.csv", lambda text: text + text.splitlines(True)[1].replace("0", "6", 1), "join"),
        ("class.json", lambda text: text.replace('"titles"', '"x"'), "damaged"),
        ("class.json", lambda text: text.replace('version": 3', 'version": 4'), "newer|later"),
    ],
)
def test_an_edited_folder_is_refused_and_left_alone(short_class, name, edit, words):
    (OUT / name).write_text(edit((OUT / name).read_text()))
    before = contents(OUT)
    with pytest.raises(InputError, match=words), opened_class(OUT):
        pass
    assert contents(OUT) == before


def test_a_log_that_is_gone_is_not_begun_anew_in_silence(short_class):
    (OUT / "events.csv").unlink()
    with pytest.raises(InputError, match=r"events\.csv is missing"), opened_class(OUT):
        pass


def test_the_command_refuses_another_class_a_foreign_folder_and_a_busy_one(short_class):
    assert_refused(invoke("class", "--out", OUT, "--seed", 2), "different class", "seed")
    assert_refused(invoke("class", "--out", "."), "holds no class")
    assert_refused(invoke("class", "--out", OUT, "--simulated", 41), "from 0 to 40")
    with pytest.raises(InputError, match="another deck"), opened_class(OUT, Deck(DECK.titles[:20])):
        pass
    with opened_class(OUT):
        assert_refused(invoke("class", "--out", OUT), "Another process")


def test_titles_stay_text_in_a_spreadsheet_and_come_back_whole():
    titles = tuple(f'={n}+1; "é", <b>' for n in range(12))
    with opened_class(OUT, Deck(titles), 1) as room:
        student = room.join(key_of(0))
        room.tap(student, 0, True)
    assert LOG.read_bytes().startswith(b"\xef\xbb\xbf")
    assert pd.read_csv(LOG)["item"][0] == "'" + room.model.titles[0]
    with opened_class(OUT) as room:
        assert room.taps == 1


@posix_only
def test_keys_last_are_private_and_do_not_follow_from_the_seed(short_class):
    keys = keys_of(OUT)
    assert keys_of(OUT) == keys
    assert (OUT / "keys.json").stat().st_mode & 0o077 == 0
    (OUT / "keys.json").write_text(json.dumps({"code": keys.code, "secret": ""}))
    with pytest.raises(InputError, match="too short"):
        keys_of(OUT)
    (OUT / "keys.json").unlink()
    assert not set(keys_of(OUT)) & set(keys)


def test_a_stored_class_of_format_3_opens_whole():
    shutil.copytree(STORED, OUT)
    with opened_class(OUT) as room:
        assert asdict(room.result) == pytest.approx(json.loads((OUT / "result.json").read_text()))
        assert (room.taps, len(room.students), len(room.simulated)) == (len(pd.read_csv(LOG)), 5, 3)
        assert room.student_with(key_of(0)) is room.students[0]
    assert contents(OUT) == contents(STORED)


@pytest.mark.slow
def test_replay_reads_the_log():
    arguments = ["--steps=10", "--leaders=2", "--replicates=1", "--workers=1", "--methods=global"]
    result = invoke("replay", STORED / "ratings.csv", "--out=replayed", *arguments)
    assert result.exit_code == 0, result.output
    log, users = pd.read_csv(STORED / "ratings.csv"), pd.read_csv("replayed/users.csv")
    assert json.loads(Path("replayed/replay.json").read_text())["log"]["ratings"] == len(log)
    assert set(users["name"]) == set(log["user"])
