"""A progress bar with the time left, for terminals, logs and notebooks."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

_SECONDS_BETWEEN_LOG_LINES = 30


@contextmanager
def progress_bar(unit: str, shown: bool = True) -> Iterator[Callable[[int, int], None]]:
    """Yield a function of (done, total). Its first call says what was done beforehand."""
    console = Console(stderr=True, quiet=not shown)
    is_live = shown and (console.is_terminal or console.is_jupyter)
    columns = (TextColumn(unit), BarColumn(), MofNCompleteColumn(), TimeRemainingColumn(), "left")
    bar = Progress(*columns, console=console, disable=not is_live, speed_estimate_period=3600)
    last_line = time.monotonic()

    def report(done: int, total: int) -> None:
        nonlocal last_line
        if not bar.tasks:
            bar.add_task(unit, total=total, completed=done)
            if not is_live:
                console.print(f"{unit}: {done:,}/{total:,}", highlight=False)
            return
        task = bar.tasks[0]
        bar.update(task.id, completed=done)
        now = time.monotonic()
        if not is_live and (done == total or now - last_line > _SECONDS_BETWEEN_LOG_LINES):
            left = TimeRemainingColumn().render(task).plain
            console.print(f"{unit}: {done:,}/{total:,}, {left} left", highlight=False)
            last_line = now

    with bar:
        yield report
