"""Holding back Ctrl-C until a step or a file is complete."""

import signal
import threading
from typing import Any, Self


class DeferredInterrupts:
    """In a `with` block, a first Ctrl-C is raised at the block's end, and a second one at once."""

    def __enter__(self) -> Self:
        self.is_pending = False
        self._is_in_charge = (
            threading.current_thread() is threading.main_thread()
            and signal.getsignal(signal.SIGINT) is signal.default_int_handler
        )
        if self._is_in_charge:
            signal.signal(signal.SIGINT, self._hold_back)
        return self

    def __exit__(self, error_type: type | None, *_: Any) -> None:
        if self._is_in_charge:
            signal.signal(signal.SIGINT, signal.default_int_handler)
        if self.is_pending and error_type is None:
            raise KeyboardInterrupt

    def _hold_back(self, *_: Any) -> None:
        if self.is_pending:
            raise KeyboardInterrupt
        self.is_pending = True
