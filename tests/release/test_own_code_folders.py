"""Folders that release 1.1.0 made with a user's own code."""

import runpy
import shutil
from pathlib import Path

import mesa
import pytest
from helpers import contents

from tastemates import InputError

STORED = Path(__file__).parent / "own_code"


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["sweep", "replay"])
def test_it_resumes_with_a_warning_and_from_then_on_tells_enums_apart(kind, caplog, capsys):
    rules = runpy.run_path(str(STORED / "rules.py"))
    folder = shutil.copytree(STORED / kind, Path(kind))
    runs = contents(folder / "runs")
    rules[kind](folder, replicates=2)
    assert "Runs: 1/2" in capsys.readouterr().err
    assert runs.items() < contents(folder / "runs").items()
    assert caplog.text.count("is from an earlier release") == 1
    with pytest.raises(InputError, match=f"holds a different {kind}"):
        rules[kind](folder, replicates=2, mode=rules["Mode"].HIGH)


@pytest.mark.slow
@pytest.mark.skipif(mesa.__version__ < "3.5", reason="it adds to a user's classes")
def test_so_does_a_sweep_that_was_made_with_mesa_3_5(capsys):
    record = shutil.copytree(STORED / "sweep", Path("sweep")) / "sweep.json"
    on_mesa_3_3, on_mesa_3_5 = "018611ba06b98a05", "62d26b468e7b7a21"  # of the class Kind
    assert on_mesa_3_3 in record.read_text()
    record.write_text(record.read_text().replace(on_mesa_3_3, on_mesa_3_5))
    runpy.run_path(str(STORED / "rules.py"))["sweep"]("sweep", replicates=1)
    assert "Runs: 1/1" in capsys.readouterr().err
