"""No child process outlives its parent, even one that was killed."""

import os
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress

import psutil

PARENT = "FISKAL_PARENT_PID"
PATIENCE = 10  # seconds


def is_alive(process: psutil.Process) -> bool:
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def end_with_parent() -> None:
    """In the parent it does nothing. Ending abruptly is safe, as every write is whole or absent."""
    if os.environ.get(PARENT, "") not in ("", str(os.getpid())):
        threading.Thread(target=_watch, args=(int(os.environ.pop(PARENT)),), daemon=True).start()


def _watch(pid: int) -> None:
    with suppress(psutil.NoSuchProcess):
        parent = psutil.Process(pid)
        while is_alive(parent):
            time.sleep(0.25)
    os._exit(1)


def stop(processes: Sequence[psutil.Process]) -> None:
    """Ask first, then insist."""
    _end(processes, psutil.Process.terminate)
    kill(processes)


def kill(processes: Sequence[psutil.Process]) -> None:
    _end(processes, psutil.Process.kill)


def _end(processes: Sequence[psutil.Process], how: Callable[[psutil.Process], None]) -> None:
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            how(process)
    deadline = time.monotonic() + PATIENCE
    while any(map(is_alive, processes)) and time.monotonic() < deadline:
        time.sleep(0.02)
