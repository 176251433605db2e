"""Stopping native work at Ctrl-C. Python's own handler runs only once that work gives the main thread back."""

import contextlib
import signal
import socket
import threading
from typing import Protocol, TypeVar
from weakref import WeakSet


class Interruptible(Protocol):
    def interrupt(self) -> None: ...


_Work = TypeVar("_Work", bound=Interruptible)
_watched: WeakSet[Interruptible] = WeakSet()
_lock = threading.Lock()


def watched(work: _Work) -> _Work:
    with _lock:
        _watched.add(work)
    return work


def is_duckdbs_interrupt(error: BaseException) -> bool:
    """DuckDB takes Ctrl-C for itself, and raises this in its place."""
    return isinstance(error, RuntimeError) and str(error) == "Query interrupted"


def watch_signals() -> None:
    """From now on a signal interrupts all watched work. For the command line, which owns the process."""
    receiver, sender = socket.socketpair()
    sender.setblocking(False)
    signal.set_wakeup_fd(sender.fileno(), warn_on_full_buffer=False)
    threading.Thread(target=_relay, args=(receiver, sender), daemon=True).start()


def _relay(receiver: socket.socket, sender: socket.socket) -> None:
    with receiver, sender:
        while number := receiver.recv(1):
            if number[0] in (signal.SIGINT, signal.SIGTERM):
                with _lock:
                    running = list(_watched)
                while running:
                    with contextlib.suppress(Exception):  # it may be closed already
                        running.pop().interrupt()
