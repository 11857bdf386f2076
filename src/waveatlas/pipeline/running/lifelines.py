"""Ending with one's parent, so that no job runs on after the run that it belongs to."""

import os
import signal
import threading
import time
from collections.abc import Callable
from multiprocessing.connection import Connection

_GRACE_SECONDS = 10  # for a job to clear up, as by withdrawing its requests from a queue
_POLL_SECONDS = 0.2


def interrupt_once(first: Callable[[], None] = lambda: None) -> None:
    """Raise KeyboardInterrupt on the first SIGINT alone: Ctrl-C also comes through the parent."""

    def interrupt(*_: object) -> None:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        first()
        raise KeyboardInterrupt

    signal.signal(signal.SIGINT, interrupt)


def follow_parent() -> None:
    """Interrupt this process when its parent is gone."""

    def watch(parent: int) -> None:
        while os.getppid() == parent:
            time.sleep(_POLL_SECONDS)
        _interrupt()

    threading.Thread(target=watch, args=(os.getppid(),), daemon=True).start()


def follow(lifeline: Connection) -> None:
    """Interrupt this process, and soon kill it, when the other end of a pipe is closed."""

    def watch() -> None:
        lifeline.poll(None)
        _interrupt()
        time.sleep(_GRACE_SECONDS)
        os.kill(os.getpid(), signal.SIGKILL)

    threading.Thread(target=watch, daemon=True).start()


def _interrupt() -> None:
    signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)
