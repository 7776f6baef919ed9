import errno
import json
import shutil
import signal
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest
from helpers import (
    FORMAT_1,
    ROOT,
    SMALL_FLAGS,
    assert_refused,
    contents,
    invoke,
    posix_only,
    run_command,
    small_model,
    started,
    wait_for,
)

from tastemates import NewsModel, Parameters
from tastemates.experiments.folders import locked
from tastemates.model.settings.parameters import DECLARATIONS
from tastemates.model.settings.presets import PRESETS

RESULTS = ("metrics.csv", "users.csv", "news.csv", "network.graphml", "scenario.toml")
OUT = Path("out")

pytestmark = pytest.mark.slow


def run(*arguments, out=OUT):
    result = invoke("run", *SMALL_FLAGS, *arguments, "--out", out)
    assert result.exit_code == 0, result.output
    return result


def record(folder=OUT):
    return json.loads((folder / "run.json").read_text())


def assert_same_results(first, second):
    for name in RESULTS:
        assert Path(first, name).read_bytes() == Path(second, name).read_bytes(), name


def test_with_no_arguments_it_runs_the_papers_setting():
    result = invoke("run")
    folder = Path("results", "run-1")
    assert set(contents(folder)) == {*RESULTS, "summary.png", "run.json", "checkpoint.zip"}
    differences = pd.read_csv(folder / "metrics.csv")["average_differences"]
    assert len(differences) == 2001
    assert differences.iloc[0] == pytest.approx(6.859, abs=0.06)
    assert differences.iloc[-1] == pytest.approx(3, abs=0.3)
    for phrase in ("3,003 users", "random news: 0.529", "optimum: 2.00", "Top leaders"):
        assert phrase in result.stdout
    assert "Steps: 2,000/2,000" in result.stderr


def test_the_files_hold_what_the_model_holds():
    run("--steps", 30, "--seed", 1, "--max-noise", 1)
    model = small_model(30, max_noise=1)
    for name in ("metrics", "users", "news"):
        written = pd.read_csv(
            OUT / f"{name}.csv", dtype={"tastes": str, "topics": str, "left": "Int64"}
        )
        pd.testing.assert_frame_equal(written, getattr(model, f"{name}_frame")(), check_dtype=False)
    graph = nx.read_graphml(OUT / "network.graphml", node_type=int)
    assert set(graph.edges) == set(model.network.edges)
    for leader, follower, strength in graph.edges(data="strength"):
        assert strength == pytest.approx(model.strength(follower, leader))
    assert graph.nodes[3]["noise"] == pytest.approx(model.users[3].noise)
    assert Parameters(**record()["parameters"]) == model.parameters
    assert (record()["format_version"], record()["seed"]) == (2, 1)
    assert {"tastemates", "mesa", "numba"} <= record()["versions"].keys()


def test_the_rating_log_is_written_on_request_and_kept_current():
    run("--steps", 10, "--seed", 1, "--ratings")
    assert invoke("resume", OUT, "--steps", 20).exit_code == 0
    written = pd.read_csv(OUT / "ratings.csv", dtype={"source": "Int64"})
    pd.testing.assert_frame_equal(written, small_model(20).ratings_frame())
    run("--steps", 5, "--overwrite")
    assert not (OUT / "ratings.csv").exists()
    (OUT / "ratings.csv").write_text("mine")
    assert_refused(invoke("resume", OUT, "--ratings"), "ratings.csv")


def test_mostly_empty_feeds_are_told():
    flags = ["run", "--preset", "classroom", "--steps", 300, "--seed", 1]
    starved, usual = invoke(*flags, "--rewiring", "none").stdout, invoke(*flags).stdout
    assert "Feed fill    0.01" in starved
    assert "Feeds are mostly empty" in starved
    assert "Feeds are mostly empty" not in usual


def test_the_scenario_repeats_a_run_whose_users_and_links_change():
    Path("s.toml").write_text(
        "turnover = 0.01\nmemory = 9\n[[changes]]\nstep = 0\nleave = [1, 2]\nlink = [[3, 4]]\n"
        '[[changes]]\nstep = 5\njoin = 2\njoin_tastes = "0000111"\n'
    )
    assert "more have left" in run("s.toml", "--steps", 20).stdout
    assert invoke("run", OUT / "scenario.toml", "--out", "again").exit_code == 0
    assert_same_results(OUT, "again")


def test_a_fault_in_the_code_is_not_taken_for_bad_input(monkeypatch):
    monkeypatch.setattr(NewsModel, "news_frame", lambda model: int("typo"))
    with pytest.raises(ValueError, match="typo"):
        run("--steps", 1)


def test_the_scenario_repeats_an_unseeded_run():
    run("--steps", 30, "--quality", "news", "--spammers", 0.1)
    assert invoke("run", OUT / "scenario.toml", "--out", "again").exit_code == 0
    assert_same_results(OUT, "again")


def test_flags_override_the_file_which_overrides_the_preset():
    Path("s.toml").write_text('preset = "classroom"\nsteps = 3\nleaders = 2\nreads = 5\n')
    invoke("run", "s.toml", "--reads", 7, "--out", OUT)
    parameters = record()["parameters"]
    assert (parameters["users"], parameters["leaders"], parameters["reads"]) == (240, 2, 7)
    assert record()["steps"] == 3


@pytest.mark.parametrize("flags", [["--steps", 0], ["--steps", 9, "--activity", 0]])
def test_a_run_in_which_nothing_happens_is_written_too(flags):
    assert "Approval     none" in run(*flags).stdout
    assert (OUT / "summary.png").stat().st_size > 10_000


@pytest.mark.parametrize(
    ("flags", "phrases"),
    [
        (["--simlarity-weight", 1], ["--similarity-weight"]),
        (["--threshold", "nan"], ["threshold (Δ)", "from -1,000 to 1,000"]),
        (["--activity", 2], ["activity (p_A)", "from 0 to 1"]),
        (["--users", 5], ["leaders (L)", "less than the number of users"]),
        (["--spammers", 0.6, "--always-likers", 0.6], ["add up to at most 1"]),
        (["--dimensions", 40, "--active-tastes", 20], ["137,846,528,820 users"]),
        (["--preset", "homogenous"], ["Did you mean 'homogeneous'"]),
        (["--steps", -1], ["steps must be"]),
        (["--steps", "1.000"], ["thousands without a separator"]),
        ([ROOT / "examples" / "sweep.toml"], ["sweep.toml, line", "tastemates sweep"]),
        ([FORMAT_1 / "run" / "checkpoint.zip"], ["no scenario", "tastemates resume"]),
        (["--users", 900_000, "--activity", 1, "--steps", 10**7], ["GB of memory"]),
        (["missing.toml"], ["missing.toml"]),
        (["broken.toml"], ["broken.toml, line 2"]),
        (["misspelt.toml"], ["misspelt.toml, line 1", "Did you mean 'leaders'"]),
        (["--network", "missing.csv"], ["missing.csv"]),
        (["--network", "bare.txt"], ["edge-direction"]),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(flags, phrases):
    Path("broken.toml").write_text("steps = 3\nleaders = [\n")
    Path("misspelt.toml").write_text("leders = 3\n")
    Path("bare.txt").write_text("1 2\n2 3\n")
    assert_refused(invoke("run", *flags), *phrases)
    assert not Path("results").exists()


@pytest.mark.parametrize(
    ("text", "phrases"),
    [
        ("[changes]\nstep = 1", ["line 1", "[[changes]]"]),
        ("[[changes]]\nstep = 1\n[[changes]]\nstep = 2\nspamers = 1", ["line 5", "'spammers'"]),
        ("[[changes]]\nstep = 1\ndamping = 2", ["line 3", "damping (λ)"]),
        ("[[changes]]\nstep = 1\nleaders = 2", ["line 3", "cannot change"]),
        ("[[changes]]\nstep = 1\n[[changes]]\nreads = 2", ["line 3", "needs a step"]),
    ],
)
def test_a_bad_change_is_refused_with_its_line(text, phrases):
    Path("s.toml").write_text(text)
    assert_refused(invoke("run", "s.toml"), *phrases)


def test_it_says_where_the_file_overrides_a_preset_flag(caplog):
    Path("s.toml").write_text("steps = 0\nusers = 30\nleaders = 4\nreads = 5\n")
    invoke("run", "s.toml", "--preset", "classroom", "--reads", 7)
    assert "The file overrides the preset classroom in users." in caplog.messages


def test_the_summary_counts_news_published_at_the_last_step():
    Path("s.toml").write_text("steps = 0\n[[changes]]\nstep = 0\npublish_as = 3\n")
    assert ", 1 news," in run("s.toml").stdout


@pytest.mark.parametrize(
    ("is_run", "name"),
    [(False, "users.csv"), (False, "inputs/users.csv"), (True, "inputs/network.graphml")],
)
def test_files_that_no_run_wrote_are_never_replaced(is_run, name):
    if is_run:
        run("--steps", 3)
    (OUT / name).parent.mkdir(parents=True)
    (OUT / name).write_text("mine")
    before = contents(OUT)
    assert_refused(invoke("run", "--out", OUT, "--overwrite"), name, "no run wrote")
    assert contents(OUT) == before


def test_a_run_does_not_enter_a_sweeps_folder():
    shutil.copytree(FORMAT_1 / "sweep", OUT)
    assert_refused(invoke("run", "--out", OUT, "--overwrite"), "holds a sweep")


def test_a_bare_checkpoint_resumes_unless_other_files_are_in_the_way():
    OUT.mkdir()
    small_model(5).save(OUT / "checkpoint.zip")
    (OUT / "users.csv").write_text("mine")
    assert_refused(invoke("resume", OUT / "checkpoint.zip"), "Give a folder")
    assert_refused(invoke("resume", OUT, "--steps", 9), "users.csv", "no run wrote")
    assert (OUT / "users.csv").rename("mine.csv").read_text() == "mine"
    assert invoke("resume", OUT, "--steps", 9).exit_code == 0


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("steps = 3", "steps = 50"),
        ("reads = 3", "reads = 4"),
        ("seed = 1", "[[changes]]\nstep = 5"),
    ],
)
def test_resuming_does_not_erase_an_edited_scenario(old, new):
    run("--steps", 3, "--seed", 1)
    scenario = OUT / "scenario.toml"
    scenario.write_text(scenario.read_text().replace(old, new))
    before = contents(OUT)
    assert_refused(invoke("resume", OUT, "--steps", 9), "was edited")
    assert contents(OUT) == before


def test_earlier_results_are_replaced_only_when_asked():
    run("--steps", 3)
    (OUT / "notes.txt").write_text("mine")
    before = contents(OUT)
    assert_refused(invoke("run", "--out", OUT), "not empty", "--overwrite")
    assert contents(OUT) == before
    assert_refused(invoke("run", "--out", OUT, "--overwrite", "--activity", 2), "activity")
    assert contents(OUT) == before
    run("--steps", 5, "--overwrite")
    assert record()["steps"] == 5
    assert (OUT / "notes.txt").read_text() == "mine"


def test_an_unwritable_or_busy_folder_is_found_before_the_run(monkeypatch):
    Path("file").touch()
    assert_refused(invoke("run", "--out", "file/out"), "is a file")
    with locked(OUT):
        assert_refused(invoke("run", *SMALL_FLAGS, "--out", OUT), "Another process")

    def forbidden(**_):  # permissions alone would not stop root
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr(tempfile, "TemporaryFile", forbidden)
    assert_refused(invoke("run", "--out", "elsewhere"), "Cannot write", "Permission denied")


def test_resuming_equals_the_whole_run():
    run("--steps", 20, "--seed", 3)
    assert_refused(invoke("resume", OUT, "--steps", 10), "at step 20")
    assert_refused(invoke("resume", "nowhere"), "no checkpoint.zip")
    assert invoke("resume", OUT, "--steps", 45).exit_code == 0
    run("--steps", 45, "--seed", 3, out="whole")
    assert_same_results(OUT, "whole")


@posix_only
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP", "SIGKILL"])
def test_a_run_that_is_stopped_keeps_what_it_computed(name):
    flags = ["--seed", 3, "--steps", 100_000, "--checkpoint-seconds", 0.2, "--out", OUT]
    without_nohup = partial(signal.signal, signal.SIGHUP, signal.SIG_DFL)
    with started("run", *SMALL_FLAGS, *flags, preexec_fn=without_nohup) as process:
        wait_for(lambda: (OUT / "run.json").exists() and record()["steps"] > 0)
        process.send_signal(getattr(signal, name))
        errors = process.communicate()[1]
    step = NewsModel.load(OUT / "checkpoint.zip").steps
    assert 0 < step < 100_000
    if name != "SIGKILL":
        assert process.returncode == 130
        assert "tastemates resume out" in errors
        assert "Traceback" not in errors
        assert pd.read_csv(OUT / "metrics.csv")["step"].max() == step
    invoke("resume", OUT, "--steps", step + 10)
    run("--seed", 3, "--steps", step + 10, out="whole")
    assert_same_results(OUT, "whole")


def test_a_folder_repeats_the_run_after_its_inputs_have_gone():
    Path("links.csv").write_text(
        "Follower;Leader\n007;=1+1\n=1+1;<b>Zoë</b>\n<b>Zoë</b>;007\n7;007\n7;7\n"
    )
    Path("people.csv").write_text("name;activity\n007;0,9\n")
    result = run("--steps", 20, "--network", "links.csv", "--users-file", "people.csv")
    assert "4 users" in result.stderr
    assert "1 self-link" in result.stderr
    assert "<b>Zoë</b>" in result.stdout
    names = pd.read_csv(OUT / "users.csv", dtype=str)["name"]
    assert {"007", "7", "<b>Zoë</b>"} < set(names)
    assert not names.str.startswith("=").any()
    Path("links.csv").unlink()
    Path("people.csv").unlink()
    OUT.rename("moved")
    assert invoke("run", "moved/scenario.toml", "--out", "again").exit_code == 0
    assert_same_results("moved", "again")
    assert invoke("run", "again/scenario.toml", "--out", "again", "--overwrite").exit_code == 0
    assert_same_results("moved", "again")


def test_a_run_folder_of_format_1_resumes_and_repeats():
    shutil.copytree(FORMAT_1 / "run", OUT)
    assert invoke("run", OUT / "scenario.toml", "--steps", 60, "--out", "again").exit_code == 0
    assert invoke("resume", OUT, "--steps", 60).exit_code == 0
    stored = pd.read_csv(FORMAT_1 / "metrics-to-60.csv")
    for folder in (OUT, Path("again")):
        pd.testing.assert_frame_equal(pd.read_csv(folder / "metrics.csv")[stored.columns], stored)


def test_help_gives_every_parameter_with_its_symbol_and_group():
    text = " ".join(run_command("run", "--help", COLUMNS="200", PYTHONUTF8="1").stdout.split())
    for name, declaration in DECLARATIONS.items():
        assert f"--{name.replace('_', '-')} " in text
        assert f"{declaration.symbol}: " * bool(declaration.symbol) + declaration.meaning in text
        assert declaration.group in text
    assert set(PRESETS) <= set(invoke("presets").stdout.split())


def test_help_works_in_a_legacy_code_page_and_loads_nothing_heavy():
    assert "--threshold" in run_command("run", "--help", PYTHONIOENCODING="ascii").stdout
    code = "import sys, tastemates.cli; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numpy", "mesa", "numba", "pandas", "pydantic"} & set(loaded)


def test_a_reading_sets_the_open_parameters_unless_their_own_flags_do():
    flags = [*SMALL_FLAGS, "--steps=3", "--reading", "no-self-rating+forwarding+always-swap"]
    assert invoke("run", *flags, "--local-swap=if_stronger", "--out", OUT).exit_code == 0
    used = NewsModel.load(OUT / "checkpoint.zip").parameters
    assert (used.recommender, used.submission_is_rating, used.local_swap) == (
        "forwarding",
        False,
        "if_stronger",
    )
    sweep = ["--vary=recommender=social,popular", "--replicates=1", "--workers=1", "--out=swept"]
    assert invoke("sweep", *flags, *sweep).exit_code == 0
    rows = pd.read_csv("swept/results.csv")[["recommender", "submission_is_rating", "local_swap"]]
    assert set(rows.itertuples(index=False)) == {
        ("social", False, "always"),
        ("popular", False, "always"),
    }
    assert_refused(invoke("run", "--reading", "forward"), "forwarding")


@pytest.mark.parametrize(
    ("reading", "expected"),
    [("always-swap", ("popular", False, "always")), ("released", ("social", True, "if_stronger"))],
)
def test_a_departure_leaves_a_files_other_open_parameters_alone(reading, expected):
    Path("own.toml").write_text('recommender = "popular"\nsubmission_is_rating = false\n')
    flags = [*SMALL_FLAGS, "--steps=1", "--reading", reading, "--out", OUT]
    assert invoke("run", "own.toml", *flags).exit_code == 0
    used = NewsModel.load(OUT / "checkpoint.zip").parameters
    assert (used.recommender, used.submission_is_rating, used.local_swap) == expected


def test_threads_are_checked_and_change_no_result():
    assert_refused(invoke("run", "--threads", 0), "threads")
    flags = [*SMALL_FLAGS, "--seed=1", "--steps"]
    assert invoke("run", *flags, 5, "--threads=2", "--out", OUT).exit_code == 0
    assert invoke("resume", OUT, "--steps=9", "--threads=3").exit_code == 0
    assert invoke("run", *flags, 9, "--out", "plain").exit_code == 0
    assert_same_results(OUT, "plain")


def test_the_users_of_a_run_with_turnover_start_another():
    assert (
        invoke(
            "run", *SMALL_FLAGS, "--steps=20", "--turnover=0.05", "--seed=1", "--out", OUT
        ).exit_code
        == 0
    )
    present = pd.read_csv(OUT / "users.csv", dtype={"tastes": str}).query("left.isna()")
    files = ["--users-file", OUT / "users.csv", "--network", OUT / "network.graphml"]
    result = invoke("run", "--dimensions=7", "--active-tastes=3", "--steps=0", *files, "--out=next")
    assert result.exit_code == 0, result.output
    assert "users who had left" in result.stderr and "ignored" not in result.stderr
    again = pd.read_csv("next/users.csv", dtype={"tastes": str})
    assert sorted(again["tastes"]) == sorted(present["tastes"])
    assert sorted(again["followers"]) == sorted(present["followers"])
