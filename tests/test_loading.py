"""What makes a command start quickly, and what it says when it cannot."""

import gc
import logging
import multiprocessing
from types import SimpleNamespace

import pytest

from tastemates import NewsModel
from tastemates.loading import lasting_imports
from tastemates.model.engine import compiled


def test_nothing_is_frozen_once_a_user_s_objects_may_exist():
    before = gc.get_freeze_count()
    with lasting_imports():
        assert gc.isenabled()
    assert gc.get_freeze_count() == before


@pytest.mark.parametrize(
    ("is_empty", "is_worker", "said"),
    [
        (True, False, ["Compiling the"]),
        (True, True, ["Compiling the"]),
        (False, False, ["Compiling more"]),
        (False, True, []),
    ],
)
def test_only_an_empty_cache_is_announced_as_the_long_wait(
    is_empty, is_worker, said, tmp_path, monkeypatch, caplog
):
    (tmp_path / "engine").mkdir()
    if not is_empty:
        (tmp_path / "engine" / "kernel.nbi").touch()
    monkeypatch.setattr(compiled, "_CACHE", str(tmp_path))
    monkeypatch.setattr(multiprocessing, "parent_process", lambda: is_worker or None)
    listener = compiled._FirstCompilation()
    start = SimpleNamespace(data={"dispatcher": SimpleNamespace(py_func=NewsModel.step)})
    with caplog.at_level(logging.WARNING, "tastemates"):
        listener.on_start(start)
        listener.on_start(start)
    assert [" ".join(message.split()[:2]) for message in caplog.messages] == said
