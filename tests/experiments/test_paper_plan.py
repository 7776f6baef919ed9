"""The order of work, on made-up runs."""

import pandas as pd
import pytest
from paper_world import World

from tastemates.experiments.paper.evidence import Evidence, best_reading
from tastemates.experiments.paper.plan import Plan, seconds_of
from tastemates.experiments.paper.studies import all_studies
from tastemates.model.settings.readings import CROSSED

# So near the edge of the plateau, and so noisy, that it takes several looks.
NOISY = {"m 0.8": {"approval": 0.785, "approval_spread": 0.02}}
SECONDS = all_studies(quick=False)["m 1"].seconds


def batches(changes, seconds, figures=("7",)):
    return list(Plan(figures, False, 1, "released").batches(World(changes), seconds))


def labels(made):
    return [job.label for batch in made for job in batch]


def test_only_the_studies_of_an_undecided_check_get_more_runs():
    _, *further = batches(NOISY, 10**6)
    assert {label.split(",")[0] for label in labels(further)} == {"m 0.8", "m 1"}
    assert [len(batch) for batch in further[:2]] == [16, 32]
    assert len(batches({}, 10**6)) == 1


@pytest.mark.slow
def test_a_smaller_budget_makes_the_first_runs_of_a_larger_one():
    whole = labels(batches(NOISY, 10**6))
    assert len(whole) == len(set(whole))
    for affordable, made in ((72, 72), (87, 72), (88, 88), (119, 88)):
        assert labels(batches(NOISY, (affordable + 0.5) * SECONDS)) == whole[:made]


def test_the_first_step_is_under_an_hour():
    assert seconds_of(Plan((), False, 1, "released").first_step()) < 3600


@pytest.mark.slow
def test_the_best_reading_is_found_and_confirmed_on_seeds_that_did_not_choose_it():
    changes = {"m 1": {"good_followers": 8}}
    changes |= {f"m 1 [{name}]": {"good_followers": 5} for name in CROSSED if "no-self" in name}
    first, screen, confirmation, *further = batches(changes, 8 * 3600, figures=())
    assert all("[no-self-rating]" in job.label for job in confirmation)
    assert all(job.arguments["submission_is_rating"] is False for job in confirmation)
    assert "global [no-self-rating], replicate 3" in labels(further)
    chose = {job.arguments["seed"] for job in screen}
    judge = {job.arguments["seed"] for batch in (first, confirmation, *further) for job in batch}
    assert len(chose) == 4
    assert not chose & judge


def test_half_a_screen_chooses_nothing():
    evidence = Evidence(World(), 1, lambda job: "[" not in job.label)
    assert Plan((), False, 1, "released").screen(evidence).empty


def test_our_own_questions_do_not_choose_the_reading():
    rows = [
        ("released", "a", "reproduced", True, False),
        ("released", "ours", "not reproduced", False, True),
        ("forwarding", "a", "inconclusive", True, False),
        ("forwarding", "ours", "reproduced", True, True),
    ]
    screen = pd.DataFrame(rows, columns=["reading", "id", "verdict", "means_in_range", "ours"])
    assert best_reading(screen) == "released"
