import json
import re
import shutil

import pandas as pd
import pytest
from helpers import FORMAT_1, assert_refused, contents, invoke, run_command

from tastemates.cli.readings import with_reading
from tastemates.experiments.batch import workers
from tastemates.experiments.paper.claims import CLAIMS
from tastemates.model.settings.readings import CROSSED
from tastemates.visualization.plots.paper_figures import CAPTIONS, QUICK_NOTICE, paper_figure


@pytest.fixture(scope="module")
def quick(tmp_path_factory):
    folder = tmp_path_factory.mktemp("quick")
    result = run_command("reproduce", "--quick", "--workers", 2, "--out", folder)
    assert result.returncode == 0, result.stderr
    assert "Warning" not in result.stderr
    return folder


def claims_in(folder):
    return json.loads((folder / "claims.json").read_text(encoding="utf-8"))


def figure_4(*more, out="four"):
    return invoke("reproduce", "--quick", "--figure", 4, "--workers", 1, "--out", out, *more)


@pytest.mark.slow
@pytest.mark.parametrize("name", CAPTIONS)
def test_each_figure_is_written_labelled_and_marked_as_quick(quick, name):
    assert (quick / f"{name}.png").read_bytes().startswith(b"\x89PNG")
    assert (quick / f"{name}.pdf").read_bytes().startswith(b"%PDF")
    table = pd.read_csv(quick / f"{name}.csv")
    assert table["y_mean"].notna().any()
    figure = paper_figure(table, quick=True)
    assert figure.get_suptitle() == QUICK_NOTICE
    assert all(axes.get_ylabel() for axes in figure.axes)


@pytest.mark.slow
def test_every_claim_is_measured_and_gets_more_runs_only_while_undecided(quick):
    claims = claims_in(quick)
    assert [claim["claim"] for claim in claims] == [claim.text for claim in CLAIMS]
    for claim in claims:
        assert claim["quick"]
        assert all(check["replicates"] >= 3 for check in claim["measured"]), claim["id"]
        if claim["verdict"] == "inconclusive":
            unclear = [check for check in claim["measured"] if check["outcome"] == "unclear"]
            assert all(check["replicates"] == 4 for check in unclear)
    by_id = {claim["id"]: claim for claim in claims}
    plain = by_id["all_rules_lower_differences"]
    assert plain["verdict"] == "reproduced"
    assert {check["replicates"] for check in plain["measured"]} == {3}
    assert by_id["exponent_of_global"]["verdict"] == "not reproduced"


@pytest.mark.slow
def test_the_cheap_claims_are_charted_under_all_eight_readings(quick):
    table = pd.read_csv(quick / "readings.csv")
    assert set(zip(table["reading"], table["id"], strict=True)) == {
        (reading, claim.key) for reading in CROSSED for claim in CLAIMS if claim.is_crossed
    }
    assert table.query("id == 'good_news_spread'")["value"].nunique() == 8
    assert (quick / "readings.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.slow
def test_the_report_is_self_contained(quick):
    report = (quick / "report.html").read_text(encoding="utf-8")
    assert QUICK_NOTICE in report
    assert re.findall(r'(?:src|href)="(.{14})', report) == ["data:image/png"] * (len(CAPTIONS) + 1)


@pytest.mark.slow
def test_one_figure_alone_is_the_same_with_any_workers(quick, tmp_path):
    assert figure_4().exit_code == 0
    assert [path.name for path in tmp_path.glob("four/*.png")] == ["figure-4.png"]
    assert contents(tmp_path / "four")["figure-4.csv"] == (quick / "figure-4.csv").read_bytes()


@pytest.mark.slow
def test_a_full_run_does_not_mix_with_a_quick_one(quick):
    before = contents(quick)
    assert_refused(invoke("reproduce", "--workers", 1, "--out", quick), "different", "quick")
    assert contents(quick) == before


@pytest.mark.slow
def test_a_larger_budget_goes_on_to_the_same_results(tmp_path):
    assert figure_4("--budget", 0.00012).exit_code == 0
    first = contents(tmp_path / "four" / "runs")
    assert figure_4().exit_code == figure_4(out="whole").exit_code == 0
    resumed, whole = contents(tmp_path / "four"), contents(tmp_path / "whole")
    assert len(first) == 3 < len(contents(tmp_path / "whole" / "runs"))
    del resumed["reproduction.json"], whole["reproduction.json"]  # they hold the time
    assert resumed == whole


@pytest.mark.slow
def test_a_reading_changes_the_runs_and_does_not_mix_with_another(tmp_path):
    assert figure_4("--reading", "no_self_rating+forwarding").exit_code == 0
    assert figure_4(out="released").exit_code == 0
    read, released = (claims_in(tmp_path / name)[0] for name in ("four", "released"))
    assert read["reading"] == "forwarding+no-self-rating"
    assert read["measured"] != released["measured"]
    assert_refused(figure_4(), "different", "reading")


@pytest.mark.parametrize(
    ("flags", "phrase"),
    [
        (["--budget", "0.5"], "at least 0.95 processor hours"),
        (["--budget", "0"], "budget must be a number above 0"),
        (["--budget", "nan"], "budget must be a number above 0"),
        (["--reading", "forwardng"], "Did you mean 'forwarding'?"),
        (["--reading", "released+forwarding"], "Unknown reading 'released'"),
        (["--reading", ""], "Unknown reading"),
    ],
)
def test_a_bad_budget_or_reading_is_refused_before_anything_is_written(flags, phrase, tmp_path):
    assert_refused(invoke("reproduce", "--out", "paper", *flags), phrase)
    assert not (tmp_path / "paper").exists()


def test_a_flag_overrides_the_reading_which_sets_its_other_departures():
    flags = {"reading": "forwarding+always-swap", "recommender": "popular", "local_swap": None}
    assert with_reading(flags) == {"recommender": "popular", "local_swap": "always"}
    assert with_reading({"reading": None, "local_swap": None}) == {"local_swap": None}


def test_a_failed_run_is_named_and_ends_the_work(monkeypatch, tmp_path):
    def fail(job):
        raise RuntimeError("out of luck")

    monkeypatch.setattr(workers, "run_job", fail)
    result = figure_4()
    assert result.exit_code == 1
    assert "replicate 2: RuntimeError: out of luck" in result.stderr
    assert claims_in(tmp_path / "four") == []


@pytest.mark.slow
def test_a_folder_of_format_1_keeps_its_old_verdicts_beside_the_new(tmp_path):
    folder = shutil.copytree(FORMAT_1 / "reproduction", tmp_path / "paper")
    old = contents(folder)
    for _ in range(2):
        result = invoke("reproduce", "--quick", "--figure", 2, "--workers", 1, "--out", folder)
        assert result.exit_code == 0
        new = contents(folder)
        assert new["claims-format-1.json"] == old["claims.json"] != new["claims.json"]
        assert new["report-format-1.html"] == old["report.html"]
