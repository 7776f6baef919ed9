import re
import runpy
import subprocess
import sys
from pathlib import Path

import nbformat
import pandas as pd
import pytest
from helpers import ROOT, invoke
from nbclient import NotebookClient

EXAMPLES = ROOT / "examples"
PRINTED = {
    "batch_run.py": "similarity_weight",
    "come_and_go.py": "Same after loading: True",
    "own_recommender.py": "age_of_feed",
    "own_rewiring.py": "average_differences",
    "own_similarity.py": "custom:Laplace",
    "own_user.py": "TacticalSpammer:",
    "shocked.py": "spam_links",
}
IN_A_BROWSER = ("herd.py", "solara_app.py", "solara_viz.py")  # see tests/dashboard
pytestmark = pytest.mark.slow


@pytest.mark.parametrize("script", PRINTED)
def test_a_script_runs(script):
    result = subprocess.run([sys.executable, EXAMPLES / script], capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    assert PRINTED[script] in result.stdout


def test_every_script_is_tested():
    assert {path.name for path in EXAMPLES.glob("*.py")} == {*PRINTED, *IN_A_BROWSER}


def test_mesas_own_page_shows_steps_and_resets_the_model():
    import ipyvuetify
    import solara

    script = runpy.run_path(str(EXAMPLES / "solara_viz.py"))
    _, page = solara.render(solara.AppLayout(children=[script["page"]]), handle_error=False)

    def step_shown():
        texts = (each.children for each in page.find(ipyvuetify.Html).widgets)
        return int(re.search(r"(?:Step|Time): (\d+)", " ".join(map(str, texts)))[1])

    def press(label):
        page.find(ipyvuetify.Btn, children=[label]).widget.click()

    press("Step"), press("Step")
    assert step_shown() == script["model"].steps == 2
    press("Reset")
    assert step_shown() == 0
    press("Step")
    assert (step_shown(), script["model"].steps) == (1, 2)
    page.close()


def test_the_studies_run_and_draw():
    command = [sys.executable, EXAMPLES / "studies" / "figures.py", "--replicates", "2"]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    assert len(list(Path("results", "studies").glob("*.png"))) == 3


def test_the_sweep_file():
    assert invoke("sweep", EXAMPLES / "sweep.toml", "--out", "out").exit_code == 0
    assert len(pd.read_csv("out/results.csv").query("step == 200")) == 5 * 2 * 3


def test_the_scenario():
    assert invoke("run", EXAMPLES / "scenario.toml", "--out", "out").exit_code == 0
    spam = pd.read_csv("out/metrics.csv")["spam_ratings"]
    assert spam[:251].sum() == 0 < spam[251:].sum()


def test_the_tutorial_runs_and_plots():
    notebook = nbformat.read(EXAMPLES / "tutorial.ipynb", as_version=4)
    NotebookClient(notebook, timeout=600).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("image/png" in output.get("data", {}) for output in outputs)
