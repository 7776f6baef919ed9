"""The manual's links lead somewhere, its examples run, and its reference is current."""

import json
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import ROOT, invoke

import tastemates
from tastemates import __version__
from tastemates.experiments.paper.claims import CLAIMS
from tastemates.visualization.report import tally

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text_of(page):
    return page.read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text_of(page), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text_of(page)):
        target = page.parent / (path or page.name)
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", text_of(target).lower(), re.MULTILINE)
            assert anchor in [heading.replace(" ", "-") for heading in headings]


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [
        "start",
        "running",
        "sweeps",
        "sensitivity",
        "extending",
        "your-data",
        "logs",
        "mesa",
        "measuring",
        "dashboard",
        "your-model",
        "replay",
    ],
)
def test_the_examples_on_a_page_run(name):
    page = ROOT / "docs" / f"{name}.md"
    shutil.copytree(ROOT / "examples", "examples")
    for file, content in re.findall(r"`(\w+\.\w+)`[^`]*:\n\n```text\n([^`]*)```", text_of(page)):
        Path(file).write_text(content)
    commands = "".join(blocks(page, "sh")).replace("\\\n", "").splitlines()
    for number, scenario in enumerate(blocks(page, "toml")):
        Path(f"{number}.toml").write_text(scenario)
        commands.append(f"tastemates run {number}.toml")
    for command in commands:
        result = invoke(*shlex.split(command)[1:])
        assert result.exit_code == 0, (command, result.output)
    for code in blocks(page, "python"):
        result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
        assert result.returncode == 0, result.stderr


def test_the_first_changed_rule_lowers_approval_as_its_page_says():
    page = ROOT / "docs" / "start.md"
    (code,) = (each for each in blocks(page, "python") if "class Mine" in each)
    old, new = (line[1:] for line in blocks(page, "diff")[0].splitlines())
    approvals = []
    for version in (code, code.replace(old, new)):
        Path("mine.py").write_text(version)
        model = runpy.run_path("mine.py")["Mine"](preset="classroom", seed=1)
        model.run(200)
        approvals.append(model.metrics_frame()["approval_fraction"].iloc[-1])
    assert approvals[1] < approvals[0]


def test_the_api_page_has_every_public_name():
    listed = re.findall(r"^\.\. auto\w+:: tastemates\.(\w+)", text_of(ROOT / "docs/api.md"), re.M)
    assert sorted(listed) == sorted(tastemates.__all__)


@pytest.mark.parametrize("name", ["reference", "replication"])
def test_a_generated_page_is_current(name):
    script = runpy.run_path(ROOT / "docs" / f"make_{name}.py")
    assert text_of(script["PAGE"]) == script[name](), f"run docs/make_{name}.py"


def test_the_manual_gives_the_verdicts_of_the_stored_full_run():
    claims = json.loads(text_of(ROOT / "docs" / "replication" / "claims.json"))
    assert [claim["claim"] for claim in claims] == [claim.text for claim in CLAIMS]
    page = text_of(ROOT / "docs" / "replication.md").replace("**", "")
    for claim in claims:
        assert f"| {claim['claim']} | {claim['verdict']}" in page
    assert tally(claims) in page
    assert tally(claims) in " ".join(text_of(ROOT / "README.md").split())


def test_the_citation_names_this_version():
    assert f"\nversion: {__version__}\n" in text_of(ROOT / "CITATION.cff")
