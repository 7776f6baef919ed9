import json
import re

import pandas as pd
import pytest
from helpers import assert_refused, contents, invoke, run_command

from tastemates.experiments.paper.claims import CLAIMS
from tastemates.experiments.paper.verdicts import VERDICTS
from tastemates.visualization.plots.paper_figures import CAPTIONS, QUICK_NOTICE, paper_figure


@pytest.fixture(scope="module")
def quick(tmp_path_factory):
    folder = tmp_path_factory.mktemp("quick")
    result = run_command("reproduce", "--quick", "--workers", 2, "--out", folder)
    assert result.returncode == 0, result.stderr
    assert "Warning" not in result.stderr
    return folder


@pytest.mark.parametrize("name", CAPTIONS)
def test_each_figure_is_written_labelled_and_marked_as_quick(quick, name):
    assert (quick / f"{name}.png").read_bytes().startswith(b"\x89PNG")
    assert (quick / f"{name}.pdf").read_bytes().startswith(b"%PDF")
    table = pd.read_csv(quick / f"{name}.csv")
    assert table["y_mean"].notna().any()
    figure = paper_figure(table, quick=True)
    assert figure.get_suptitle() == QUICK_NOTICE
    assert all(axes.get_ylabel() for axes in figure.axes)


def test_every_claim_has_a_verdict_and_measurements(quick):
    claims = json.loads((quick / "claims.json").read_text(encoding="utf-8"))
    assert [claim["claim"] for claim in claims] == [claim.text for claim in CLAIMS]
    for claim in claims:
        assert claim["verdict"] in VERDICTS
        assert claim["quick"]
        assert any(check["value"] is not None for check in claim["measured"]), claim["id"]
    assert any(claim["other_readings"] for claim in claims)


def test_the_report_is_self_contained(quick):
    report = (quick / "report.html").read_text(encoding="utf-8")
    assert QUICK_NOTICE in report
    assert re.findall(r'(?:src|href)="(.{14})', report) == ["data:image/png"] * len(CAPTIONS)


def test_one_figure_alone_is_the_same_with_any_workers(quick, tmp_path):
    result = invoke("reproduce", "--quick", "--figure", 4, "--workers", 1, "--out", "four")
    assert result.exit_code == 0
    assert [path.name for path in tmp_path.glob("four/*.png")] == ["figure-4.png"]
    assert contents(tmp_path / "four")["figure-4.csv"] == (quick / "figure-4.csv").read_bytes()


def test_a_full_run_does_not_mix_with_a_quick_one(quick):
    before = contents(quick)
    assert_refused(invoke("reproduce", "--workers", 1, "--out", quick), "different", "quick")
    assert contents(quick) == before
