import subprocess
import sys

import nbformat
import pandas as pd
import pytest
from helpers import ROOT, invoke
from nbclient import NotebookClient

EXAMPLES = ROOT / "examples"
PRINTED = {
    "batch_run.py": "similarity_weight",
    "own_recommender.py": "age_of_feed",
    "own_rewiring.py": "average_differences",
    "own_similarity.py": "custom:Laplace",
    "own_user.py": "TacticalSpammer:",
}


@pytest.mark.parametrize("script", sorted(path.name for path in EXAMPLES.glob("*.py")))
def test_a_script_runs(script):
    result = subprocess.run([sys.executable, EXAMPLES / script], capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    assert PRINTED[script] in result.stdout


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
