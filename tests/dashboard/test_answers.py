"""An answer says what its own run shows, and the page's words are the lessons'."""

import json
import re
from itertools import permutations

import pytest
from helpers import ROOT
from lesson_odds import answers_of, table

from tastemates.model.settings.parameters import DECLARATIONS
from tastemates.visualization.dashboard.bundle import WEB
from tastemates.visualization.dashboard.conversation import Conversation
from tastemates.visualization.dashboard.frames.description import page_description
from tastemates.visualization.dashboard.lessons import answers
from tastemates.visualization.dashboard.lessons.catalogue import LESSONS
from tastemates.visualization.dashboard.lessons.figures import Figures
from tastemates.visualization.dashboard.lessons.odds import how_rare, measured

QUESTIONS = {
    name: question
    for key, lesson in LESSONS.items()
    for name, question in ((key, lesson), (f"{key}/try", lesson.trial))
    if lesson.number
}
PAGES = ("classroom.md", "worksheet.md")
PLAIN = Figures(*[0.5] * len(Figures._fields))._replace(
    step=9, random_approval=0.16, random_variety=2, poor_readers=10
)


def state_at(address):
    """What the page is sent on opening an address."""
    talk, request = Conversation({"preset": "classroom"}), {"action": "open", "address": address}
    while "progress" in (reply := talk.answer(request, [])[0]):
        request["goesOn"] = True
    assert "error" not in reply
    return reply["state"], talk.session.model


@pytest.mark.parametrize(
    ("name", "first", "last", "choice", "said", "unsaid"),
    [
        ("mates", {}, {"at_home": 0.96}, "Nearly all will", "96%", None),
        ("mates", {}, {"at_home": 0.4}, "Some will", "40%", "sorted"),
        ("mates", {}, {"at_home": 0.03}, "No, they stay mixed", "3%", "sorted"),
        ("mates/try", {}, {"at_home": 0, "feed_fill": 0.04}, "Mixed colours, e", "4%", None),
        ("mates/try", {}, {"at_home": 0, "feed_fill": 0.9}, "Mixed colours, f", "90%", "little"),
        ("stuck", {"at_home": 0.8}, {"differences": 0.1}, "No, some", "20% of", "still"),
        ("stuck", {"at_home": 1, "differences": 0.1}, {}, "Yes", "still falling", "fell to"),
        ("stuck", {"at_home": 0.1}, {}, "No, most", "90%", "fell to"),
        ("stuck/try", {}, {"differences": 0.1}, "Better", "0.10 with strangers", None),
        ("stuck/try", {}, {"differences": 0.9}, "Worse", "0.90 with strangers", "stay stuck"),
        ("stuck/try", {"differences": 0}, {"differences": 0}, "About", "0.00", "stay stuck"),
        ("hubs", {}, {"busy_hubs": 9, "precise_hubs": 8}, "People who", "8 rate", None),
        ("hubs", {}, {"busy_hubs": 9, "precise_hubs": 5}, "Active", "9 visit", None),
        ("hubs", {}, {"busy_hubs": 2, "precise_hubs": 6}, "Careful", "6 rate", None),
        ("hubs", {}, {"busy_hubs": 5, "precise_hubs": 5}, "Anyone", "5 rate", "good to follow"),
        ("hubs/try", {}, {"precise_followers": 9}, "No", "9.0 followers", None),
        ("hubs/try", {}, {"careless_followers": 9}, "Yes", "careless ones have 9.0", None),
        ("quality", {}, {"good_readers": 90}, "Yes, several", "90.0 readers", None),
        ("quality", {}, {"good_readers": 15}, "Yes, somewhat", "15.0 readers", None),
        ("quality", {}, {"good_readers": 0, "poor_readers": 0}, "No", "0.0", "stops"),
        ("spam", {}, {"spam": 0, "feed_fill": 0.07}, "Not", "price: feeds went from 50%", None),
        ("spam", {}, {"spam": 0.6, "feed_fill": 0.07}, "Not", "spam went to 60%", "price"),
        ("spam", {"spam": 0.01}, {"spam": 0}, "Yes", "1% of", "look like"),
        ("spam/try", {}, {"spam": 0.9}, "Spam floods", "90% and rising", "falling"),
        ("spam/try", {}, {"spam": 0.33}, "Some spam", "33% and falling", "get one first"),
        ("bubble", {"variety": 0.2}, {}, "Very little", "filter bubble", None),
        ("bubble", {"variety": 1.9}, {}, "A lot", "1.90", "filter bubble"),
        ("bubble/try", {}, {"approval": 0.15}, "It falls as", "15%", None),
        ("bubble/try", {}, {"approval": 0.3}, "It falls some", "30%", "no longer"),
    ],
)
def test_the_figures_choose_the_words(name, first, last, choice, said, unsaid):
    question = QUESTIONS[name]
    answer = question.answer(PLAIN._replace(**first), PLAIN._replace(**last))
    assert answer.choice == [each.startswith(choice) for each in question.choices].index(True)
    assert said in answer.text
    assert unsaid is None or unsaid not in answer.text


@pytest.mark.parametrize(("poor", "good", "choice"), [(1, 40, 2), (7, 8, 1), (0, 0, 1), (9, 2, 0)])
def test_two_worlds_are_judged_by_their_readers(poor, good, choice):
    assert answers.two_worlds(poor, good).choice == choice


def test_a_cure_that_fails_is_another_way_even_if_the_choice_is_the_usual_one():
    cured, uncured = (answers.spam(PLAIN, PLAIN._replace(spam=left)) for left in (0.1, 0.4))
    assert how_rare(cured, LESSONS["spam"], "spam") == ""
    assert "In most runs, reputation at least halves" in how_rare(uncured, LESSONS["spam"], "spam")


def test_no_choice_is_also_true_whenever_another_is():
    for question in QUESTIONS.values():
        assert not any(one in other for one, other in permutations(question.choices, 2))


def test_a_caption_does_not_outlast_the_rule_that_it_tells_of():
    """After a stop, the page goes back to the last caption that is not a stop's."""
    for lesson in LESSONS.values():
        for change in lesson.settings.get("changes", ()):
            assert change["step"] + 1 in lesson.captions


def test_a_run_without_the_figure_gives_no_answer():
    answer = state_at("lesson=quality&seed=1&users=12&quality=none&step=300")[0]["lesson"]["answer"]
    assert (answer["choice"], answer["rarity"]) == (None, "")
    assert "gives no answer" in answer["text"]


def test_the_answer_s_figures_are_those_of_the_run():
    state, model = state_at("lesson=mates&seed=1&submission=0.3&step=200")
    last, users = model.metrics_frame().iloc[-1], model.users
    at_home = sum(
        sum(users[leader].tastes == user.tastes for leader in model.leaders_of(user.number)) > 2
        for user in users
    )
    text = state["lesson"]["answer"]["text"]
    assert f"{at_home / 240:.0%} of people" in text
    assert f"like {last['approval_fraction']:.0%} of" in text
    assert f"Feeds are {last['feed_fill']:.0%} full" in text
    assert (state["lesson"]["isChanged"], state["warning"]) == (False, "")


def test_a_trial_that_goes_another_way_says_so_and_how_often():
    state, _ = state_at("lesson=spam&seed=500663&at0=similarity_weight:0&step=60")
    answer, odds = state["lesson"]["trialAnswer"], measured()
    assert QUESTIONS["spam/try"].choices[answer["choice"]] == "Some spam stays"
    assert "33% and falling" in answer["text"]
    count = len(odds["other_way"]["spam/try"])
    assert "In most runs, the result is “Spam floods the feeds”." in answer["rarity"]
    assert f"We tested {odds['seeds']} runs, and {count} went another way." in answer["rarity"]
    usual = state_at("lesson=spam&seed=500663&step=60")[1].metrics_frame()["spam_fraction"]
    assert state["lesson"]["usual"]["spam_fraction"][-1] == pytest.approx(usual[60], abs=1e-4)
    assert f"similarity only, it is {usual[60]:.0%}" in answer["text"]


@pytest.mark.slow
@pytest.mark.parametrize("key", [key for key in QUESTIONS if "/" not in key])
def test_the_stored_odds_are_current(key):
    """If this fails, run benchmarks/lesson_odds.py."""
    odds = measured()
    listed = {name: odds["other_way"][name] for name in (key, f"{key}/try")}
    for seed in {odds["first_seed"], *(seeds[0] for seeds in listed.values() if seeds)}:
        for name, answer in answers_of(key, seed).items():
            assert bool(answer["rarity"]) == (seed in listed[name]), (name, seed)


def test_the_plan_and_the_worksheet_fit_the_lessons():
    plan, sheet = ((ROOT / "docs" / name).read_text("utf-8") for name in PAGES)
    assert table(measured()) in plan
    for question in QUESTIONS.values():
        assert f"*{' · '.join(question.choices)}*" in sheet


def test_the_note_on_empty_feeds_uses_the_labels_of_settings():
    warning = state_at("seed=1&submission=0.0005&step=40")[0]["warning"]
    labels = [DECLARATIONS[name].label for name in ("submission", "reads")]
    assert "Raise “{}”, or lower “{}”.".format(*labels) in warning


def test_the_page_never_counts_news():
    scripts = "\n".join(path.read_text("utf-8") for path in WEB.rglob("*.js"))
    strings = re.findall(r'"[^"\n]*"|`[^`]*`', re.sub(r"(?m)(^| )(//|/?\*).*", "", scripts))
    words = json.dumps(page_description()) + " ".join(strings)
    assert (
        re.findall(r".{0,30}\b(?:[Aa]|one|each|every|both|two) news\b(?! app).{0,9}", words) == []
    )


def test_every_shade_of_a_trait_stands_out_from_the_paper():
    def lightness(colour):
        shares = (int(colour[at : at + 2], 16) / 255 for at in (1, 3, 5))
        linear = (v / 12.92 if v <= 0.04045 else ((v + 0.055) / 1.055) ** 2.4 for v in shares)
        return 0.05 + sum(w * v for w, v in zip((0.2126, 0.7152, 0.0722), linear, strict=True))

    script = (WEB / "colours.js").read_text("utf-8")
    ramps = map(json.loads, re.findall(r"ON_(?:LIGHT|DARK) = (\[.*\])", script))
    for paper, ramp in zip(re.findall(r'paper: "(#\w+)"', script), ramps, strict=True):
        for shade in ramp:
            darker, lighter = sorted(map(lightness, (paper, shade)))
            assert lighter / darker >= 3, shade
