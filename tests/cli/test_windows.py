"""The branches for Windows, run against stand-ins for what that system provides."""

import ctypes
import errno
import signal
import tempfile
import threading
import time
from pathlib import Path
from types import SimpleNamespace

import pytest

from tastemates import InputError
from tastemates.cli import messages
from tastemates.experiments.folders import refuse_unwritable
from tastemates.formats import atomic

WINDOWS = SimpleNamespace(platform="win32")


@pytest.mark.parametrize(
    ("path", "typed"),
    [(r"results\run-1", r"results\run-1"), (r"C:\Ann's runs\a&b", '"C:\\Ann\'s runs\\a&b"')],
)
def test_hints_are_quoted_for_cmd(monkeypatch, path, typed):
    monkeypatch.setattr(messages, "sys", WINDOWS)
    assert messages.quoted(path) == typed


def test_a_forbidden_folder_is_tried_once_and_without_tempfile(monkeypatch, tmp_path):
    monkeypatch.setattr(atomic, "sys", WINDOWS)
    monkeypatch.delattr(tempfile, "TemporaryFile")
    before = set(tmp_path.iterdir())
    refuse_unwritable(tmp_path)
    assert set(tmp_path.iterdir()) == before
    tried = []

    def forbidden(path, **_):
        tried.append(path)
        raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.setattr(Path, "touch", forbidden)
    with pytest.raises(InputError, match="Access is denied"):
        refuse_unwritable(tmp_path)
    assert len(tried) == 1


def test_a_closed_console_interrupts_and_waits_for_the_writing(monkeypatch):
    handlers = {}
    kernel32 = SimpleNamespace(SetConsoleCtrlHandler=lambda f, add: handlers.update({add: f}))
    monkeypatch.setattr(messages, "sys", SimpleNamespace(platform="win32", stdout=0, stderr=0))
    monkeypatch.setattr(ctypes, "WINFUNCTYPE", ctypes.CFUNCTYPE, raising=False)
    monkeypatch.setattr(ctypes, "windll", SimpleNamespace(kernel32=kernel32), raising=False)
    with messages.errors_as_messages():
        assert not handlers[True](0)  # Ctrl-C is left to Python
        interrupts = []
        signal.signal(signal.SIGINT, lambda *_: interrupts.append(True))
        closing = threading.Thread(target=handlers[True], args=[2], daemon=True)
        closing.start()
        deadline = time.monotonic() + 10
        while not interrupts and time.monotonic() < deadline:
            time.sleep(0.001)
        closing.join(0.05)
        assert interrupts and closing.is_alive()
    closing.join(10)
    assert not closing.is_alive() and handlers[False] is handlers[True]
