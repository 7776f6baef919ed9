"""Errors as one line and an exit status."""

import ctypes
import re
import shlex
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

import rich_click as click

from tastemates.errors import InputError

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130
_CTRL_CLOSE_EVENT = 2


def stop(message: str, status: int) -> NoReturn:
    """Print to standard error, and exit."""
    click.echo(message, err=True)
    sys.exit(status)


def printable(text: object) -> str:
    """A user's text without the control characters that a terminal would obey."""
    return "".join(each if each.isprintable() else repr(each)[1:-1] for each in str(text))


def quoted(argument: object) -> str:
    """An argument as it must be typed into the shell."""
    text = str(argument)
    if sys.platform != "win32":
        return printable(shlex.quote(text))
    # cmd.exe knows no single quotes. Double ones serve in PowerShell too, and no path has any.
    return printable(text if re.fullmatch(r"[\w.:/\\-]+", text) else f'"{text}"')


@contextmanager
def errors_as_messages() -> Iterator[None]:
    """Around every command: no tracebacks for bad input, and SIGTERM or SIGHUP acts like Ctrl-C."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # Greek symbols in a legacy code page
    before = {
        signal.SIGINT: signal.signal(signal.SIGINT, signal.default_int_handler),
        signal.SIGTERM: signal.signal(
            signal.SIGTERM, lambda *_: signal.raise_signal(signal.SIGINT)
        ),
    }
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # nohup
        before[signal.SIGHUP] = signal.signal(signal.SIGHUP, _on_hang_up)
    try:
        with _closed_console_as_interrupt():
            yield
    except InputError as error:
        stop(f"Error: {printable(error)}", BAD_INPUT)
    except BrokenPipeError:
        raise
    except OSError as error:
        stop(f"Error: {_cause(error)}", FAILED)
    except MemoryError:
        stop("Error: out of memory. Use fewer users or steps.", FAILED)
    except KeyboardInterrupt:
        stop("Interrupted.", INTERRUPTED)
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


@contextmanager
def resumable(how: str) -> Iterator[None]:
    """After Ctrl-C or a failure of the disk or the cluster, say that nothing finished is lost."""
    try:
        yield
    except KeyboardInterrupt:
        stop(f"Interrupted. {how}", INTERRUPTED)
    except OSError as error:
        stop(f"Error: {_cause(error)} {how}", FAILED)


@contextmanager
def _closed_console_as_interrupt() -> Iterator[None]:
    """Windows has no SIGHUP. It calls a handler in a thread of its own, and ends the process as
    soon as that returns or five seconds have passed.
    """
    if sys.platform != "win32":
        yield
        return
    finished = threading.Event()

    @ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_uint)
    def on_event(event: int) -> bool:
        if event != _CTRL_CLOSE_EVENT:
            return False
        signal.raise_signal(signal.SIGINT)
        return finished.wait()

    ctypes.windll.kernel32.SetConsoleCtrlHandler(on_event, True)
    try:
        yield
    finally:
        finished.set()
        ctypes.windll.kernel32.SetConsoleCtrlHandler(on_event, False)


def _on_hang_up(*_: object) -> None:
    signal.signal(signal.SIGHUP, signal.SIG_IGN)  # both the shell and the terminal send one
    signal.raise_signal(signal.SIGINT)


def _cause(error: OSError) -> str:
    return printable(f"{error.filename}: {error.strerror}." if error.filename else error)
