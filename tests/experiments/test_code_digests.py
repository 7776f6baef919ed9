import os
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

from tastemates.experiments.code_digests import code_digest

RULES = """
from tastemates import User

BAR = 10
WORDS = {"one", "two", "three", "four"}

def bonus(scale=20):
    return 30 * scale + len(WORDS)

def with_limit(limit):
    class Base(User):
        def approves(self, news):
            return super().opinion(news) + bonus() > BAR + limit + 40

        @property
        def mood(self):
            return 50

        @staticmethod
        def habit():
            return 60
    return Base

class Mine(with_limit(70)):
    pass
"""


def from_file(text, name):
    Path(name).write_text(text)
    return code_digest(runpy.run_path(name)["Mine"])


def from_prompt(text, name):
    scope = {"__name__": "prompt"}
    exec(text, scope)
    return code_digest(scope["Mine"])


@pytest.mark.parametrize("read", [from_file, from_prompt])
@pytest.mark.parametrize("part", ["10", "20", "30", "40", "50", "60", "70", "four"])
def test_an_edit_to_anything_that_a_class_uses_is_noticed(read, part):
    usual = read(RULES, "a.py")
    assert read(f"UNUSED = 1\n{RULES}", "b.py") == usual
    assert read(RULES.replace(part, "5"), "c.py") != usual


@pytest.mark.slow
def test_the_digest_is_the_same_in_every_process():
    show = "from tastemates.experiments.code_digests import code_digest\n"
    show += "print(code_digest(Mine))"
    Path("rules.py").write_text(RULES + show)
    outputs = {
        subprocess.check_output(
            [sys.executable, "rules.py"], env=os.environ | {"PYTHONHASHSEED": n}
        )
        for n in "12"
    }
    assert len(outputs) == 1
