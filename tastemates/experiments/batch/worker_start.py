"""How a worker process starts. This file imports little, so that it takes effect at once."""

import os
import signal
import threading
import time
from importlib import import_module

import psutil

from tastemates.loading import lasting_imports


def start_worker(parent_id: int) -> None:
    """Tie this process to its parent, and then load the model."""
    _follow_parent(parent_id)
    with lasting_imports():
        import_module("tastemates.experiments.batch.job")


def _follow_parent(parent_id: int) -> None:
    """Leave Ctrl-C to the parent, and end when the parent has been killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        try:
            parent = psutil.Process(parent_id)
            while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.5)
        finally:
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
