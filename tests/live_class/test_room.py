"""The rules of a class: its cards, its leaders, its door and its simulated classmates."""

import json
import math
import subprocess
import sys
from collections import Counter

import mesa
import pytest
from mock_class import DECK, TOPIC_OF, key_of, play

from tastemates import InputError
from tastemates.experiments.live_class import room as room_module
from tastemates.experiments.live_class.deck import Deck
from tastemates.experiments.live_class.room import Room
from tastemates.visualization.live_class.views import phone_view, projector_view


@pytest.fixture(scope="module")
def played():
    room = Room(DECK, 1)
    play(room, 14, 60)
    return room


def similarity(one, other):
    shared = one.rated.keys() & other.rated.keys()
    agreed = sum(one.likes(news) == other.likes(news) for news in shared)
    return agreed / len(shared) * (1 - 1 / math.sqrt(len(shared)))


def test_students_are_the_models_only_agents_and_their_taps_its_ratings(played):
    assert list(played.model.agents) == played.students
    assert sorted(played.model.network) == [each.number for each in played.students]
    for student in played.students:
        assert isinstance(student, mesa.Agent)
        taps = {news: liked for news, (_, liked) in student.rated.items()}
        assert played.model.ratings_of(student.number) == taps


def test_common_cards_span_the_topics_and_then_a_third_are_blind(played):
    common = {tuple(student.rated)[:16] for student in played.students}
    assert len(common) == 1
    topics = Counter(TOPIC_OF[played.model.titles[news]] for news in common.pop())
    assert list(topics.values()) == [2] * 8
    ways = Counter(card.chosen for each in played.students for card, _ in each.rated.values())
    assert ways["common"] == 16 * 14
    assert ways["random"] / (ways["random"] + ways["leaders"]) == pytest.approx(1 / 3, abs=0.06)


def test_cards_follow_equation_2_and_reviews_equation_1():
    room = Room(DECK, 2)
    students, checked = play(room, 9, 16), Counter()
    for student in students * 25:
        room.tap(student, len(student.rated), (student.card.news * student.number) % 5 < 2)
        leaders, scores = room.model.leaders_for(student), Counter()
        for leader in leaders:
            for news in filter(leader.likes, leader.rated.keys() - student.rated.keys()):
                scores[news] += similarity(student, leader)
        card = student.card
        checked[card.chosen] += 1
        assert (card.chosen == "filler") == (not scores)
        if card.chosen == "leaders":
            assert scores[card.news] == pytest.approx(max(scores.values()))
            assert card.via in leaders and card.via.likes(card.news)
        if (len(student.rated) - 16) % 6 == 0:
            best = sorted(similarity(student, each) for each in students if each is not student)
            assert sorted(similarity(student, each) for each in leaders) == best[-3:]
    assert checked.keys() == {"leaders", "random", "filler"}


def test_the_first_to_come_can_rate_and_get_leaders_as_others_join():
    room = Room(DECK, 1)
    (first,) = play(room, 1, 20)
    assert first.card.chosen == "filler"
    for count in range(2, 7):
        room.join(key_of(count))
        assert {each.leaders for each in room.students} == {min(count - 1, 3)}


def test_a_tap_counts_once_and_only_for_the_current_card():
    room = Room(DECK, 1)
    student = room.join(key_of(0))
    assert [room.tap(student, news, True) for news in (5, -1, 0, 0)] == [False, False, True, False]
    room.switch("pause")
    assert not room.tap(student, 1, True)
    assert "card" not in phone_view(room, student)
    room.switch("resume")
    assert room.tap(student, 1, False)
    room.switch("end")
    assert not room.tap(student, 2, True)
    assert room.model.ratings_of(student.number) == {0: True, 1: False}


def test_a_closed_door_a_full_room_and_the_end_keep_only_newcomers_out(monkeypatch):
    monkeypatch.setattr(room_module, "MAX_PRESENT", 2)
    monkeypatch.setattr(room_module, "MAX_EVER_JOINED", 3)
    room = Room(DECK, 1)
    first = room.join(key_of(0))

    def assert_refused(words):
        with pytest.raises(InputError, match=words):
            room.join(key_of(99))
        assert room.join(key_of(0)) is first

    room.switch("close")
    assert_refused("door is closed")
    room.switch("open")
    second = room.join(key_of(1))
    assert_refused("holds 2 people")
    room.remove(second.nickname)
    room.remove(room.join(key_of(2)).nickname)
    assert_refused("3 may join")
    room.switch("end")
    assert_refused("has ended")


def test_the_removed_and_the_simulated_are_left_out_of_the_result():
    room = Room(DECK, 3)
    room.fill_with_simulated(6)
    students = play(room, 7, 50)
    gone = max(students, key=lambda each: each.followers)
    follower = next(each for each in students if gone in room.model.leaders_for(each))
    room.remove(gone.nickname)
    assert phone_view(room, gone) == {"state": "removed", "nickname": gone.nickname}
    assert not room.tap(gone, len(gone.rated), True)
    assert f"{gone.nickname} left the class, and" in phone_view(room, follower)["swaps"][0]
    room.switch("end")
    assert room.result.students + room.result.left_out == 6
    people = projector_view(room)["network"]["people"]
    assert [each["name"].startswith("Robot") for each in people] == [True] * 6 + [False] * 6
    assert [each["isSimulated"] for each in people] == [True] * 6 + [False] * 6


def test_simulated_classmates_like_80_percent_of_their_topics_and_20_of_the_rest():
    room = Room(DECK, 4)
    room.fill_with_simulated(24)
    (player,) = play(room, 1, 80)
    verdicts = {True: [], False: []}
    for robot in room.simulated:
        assert len(robot.rated) > len(player.rated) and robot.tastes.bit_count() == 3
        for news, (_, liked) in robot.rated.items():
            verdicts[bool(robot.tastes & room.model.news[news].attributes)].append(liked)
    shares = [sum(each) / len(each) for each in verdicts.values()]
    assert shares == pytest.approx([0.8, 0.2], abs=0.04)
    assert Counter(card.chosen for card, _ in player.rated.values())["leaders"] > 32


def test_a_small_deck_runs_out():
    room = Room(Deck(tuple("abcdefghijkl")), 1)
    room.fill_with_simulated(2)
    student = room.join(key_of(0))
    while student.card:
        room.tap(student, len(student.rated), True)
    assert phone_view(room, student)["state"] == "done"
    assert sorted(student.rated) == list(range(12))


def test_a_swap_is_told_with_its_time_and_reason(played):
    student = played.students[-1]
    swap = next(each for each in student.swaps[-6:] if each.new_agreement > each.old_agreement)
    told = f"After card {swap.cards}, {swap.new.nickname} replaced {swap.old.nickname}. You agreed"
    assert any(each.startswith(told) for each in phone_view(played, student)["swaps"])


@pytest.mark.parametrize("odd_card", range(0, 16, 5))
def test_a_phone_cannot_tell_how_another_rated_one_card(odd_card):
    """Two classes differ in one tap of a leader. The phone's every view is the same in both."""

    def views(odd_one_out):
        room = Room(DECK, 1)
        watcher, other = room.join(key_of(0)), room.join(key_of(1))
        for news in range(16):
            room.tap(other, news, news != odd_one_out)
            room.tap(watcher, news, True)
            yield phone_view(room, watcher)

    assert list(views(None)) == list(views(odd_card))
    assert list(views(None))[-1]["leaders"][0]["agreed"] == "agreed on 9 in 10 or more"


def test_a_slow_leaders_next_tap_does_not_show_in_the_agreement():
    def agreements(ninth_tap):
        room = Room(DECK, 1)
        watcher, slow = room.join(key_of(0)), room.join(key_of(1))
        for taps in ([True, False] * 4, [ninth_tap], [True] * 7):
            for approved in taps:
                room.tap(slow, len(slow.rated), approved)
            for _ in range(6 if watcher.rated else 16):
                room.tap(watcher, len(watcher.rated), True)
            yield phone_view(room, watcher)["leaders"][0]["agreed"].removeprefix("agreed on about ")

    assert list(agreements(True)) == ["5 in 10", "5 in 10", "8 in 10"]
    assert list(agreements(False)) == ["5 in 10", "5 in 10", "7 in 10"]


def test_nobody_is_told_how_a_card_was_chosen_or_the_result_so_far(played):
    for student in played.students:
        view = phone_view(played, student)
        assert view["card"].keys() == {"number", "title", "isInvented"}
        assert view["card"]["number"] == 60  # the news's own number would betray the feed's order
        assert "result" not in view
    shown = projector_view(played)
    assert shown["result"] is None and "liked" not in json.dumps(shown["network"])
    cards = [card for each in played.students for card, _ in each.rated.values() if card.via]
    passes = Counter(played.model.titles[card.news] for card in cards)
    assert shown["travelling"][0]["passes"] == max(passes.values())
    assert all(passes[each["title"]] == each["passes"] for each in shown["travelling"])


_AFTER_A_REHEARSAL = """
import gc
from tastemates.experiments.live_class.deck import Deck
from tastemates.experiments.live_class.model import rehearse
from tastemates.experiments.live_class.room import Room

def compiled():
    kernels = (each for each in gc.get_objects() if type(each).__name__ == "CPUDispatcher")
    return {(each.__name__, signature) for each in kernels for signature in each.signatures}

rehearse()
before, room = compiled(), Room(Deck(tuple(map(str, range(2000)))), 1)
room.fill_with_simulated(20)
for student in [room.join(str(number)) for number in range(60)] * 45:
    room.tap(student, len(student.rated), hash((student.number, student.card.news)) % 3 == 0)
room.remove(student.nickname)
print(sorted(name for name, _ in compiled() - before))
"""


@pytest.mark.slow
def test_no_kernel_is_left_to_compile_while_students_wait():
    result = subprocess.run(
        [sys.executable, "-c", _AFTER_A_REHEARSAL], capture_output=True, text=True
    )
    assert result.stdout.strip() == "[]", result.stderr
