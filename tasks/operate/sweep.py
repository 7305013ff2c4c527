"""Decides what the service starts. An idle look computes nothing and writes nothing."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from typing import Literal

from tasks.ingest.inbox import ready_files
from tasks.ingest.waiting import inbox_files, quarantined
from tasks.operate.due import missed_annual, worth_a_run
from tasks.operate.watching import stamp_file, unwatched
from tasks.project.folder import Folder
from tasks.project.settings import Settings

Job = Literal["annual", "ingest", "revision"]
GRACE = timedelta(seconds=10)  # for the schedule or the event to do it first
QUIET = timedelta(seconds=5)  # in the inbox, so that a burst of files is taken as one
FIRST_RETRY, LAST_RETRY = timedelta(minutes=1), timedelta(hours=24)


@dataclass
class _Pending:
    what: object
    not_before: datetime
    pause: timedelta = FIRST_RETRY


class Sweep:
    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._pending: dict[str, _Pending] = {}
        self._looked_at: object = None
        self._fingerprint = self._unwatched = ""

    def look(self, settings: Settings, now: datetime, paused: Collection[str] = ()) -> Job | None:
        """Call this only while no run is under way. What is `paused` waits until it is resumed."""
        folder = self._folder
        missed = None if "annual" in paused else missed_annual(folder, settings.service, now)
        if self._is_time("annual", missed, now, GRACE):
            return "annual"
        changes = (datetime.fromtimestamp(s[-1], UTC) for s in _states(inbox_files(folder)))
        if any(abs(now - changed) < QUIET for changed in changes):
            return None
        ready = [] if "ingest" in paused else ready_files(folder)
        if self._is_time("ingest", _states(ready), now, timedelta(0)):
            return "ingest"
        fingerprint, stamp = ("", "") if missed else self._undone(settings, now.astimezone().date())
        if self._is_time("revision", "" if "revision" in paused else fingerprint, now, GRACE):
            return "revision"
        # Every flow watches the running year, and this is the one that publishes nothing.
        stamp = "" if "ingest" in paused else stamp
        return "ingest" if self._is_time("watch", stamp, now, GRACE) else None

    def _is_time(self, job: str, what: object, now: datetime, grace: timedelta) -> bool:
        """Work that stays undone, as on a full disk, is tried again ever more rarely."""
        if not what:
            self._pending.pop(job, None)
            return False
        if job not in self._pending or self._pending[job].what != what:
            self._pending[job] = _Pending(what, now + grace)
        pending = self._pending[job]
        if now < pending.not_before:
            return False
        pending.not_before, pending.pause = now + pending.pause, min(2 * pending.pause, LAST_RETRY)
        return True

    def _undone(self, settings: Settings, today: date) -> tuple[str, str]:
        """The release that is due, or else the watch on the running year."""
        folder = self._folder
        files = [*sorted(folder.root.glob(f"{folder.warehouse.name}*")), *quarantined(folder)]
        files += [folder.commentary, stamp_file(folder)]
        if (state := (_states(files), settings, today)) != self._looked_at:
            self._fingerprint = worth_a_run(folder, settings, today)
            self._unwatched = "" if self._fingerprint else unwatched(folder, settings, today)
            self._looked_at = state
        return self._fingerprint, self._unwatched


def _states(files: list[Path]) -> list[tuple[Path, int, float]]:
    states = []
    for file in files:
        try:
            status = file.stat()
        except FileNotFoundError:
            continue
        states.append((file, status.st_size, max(status.st_mtime, status.st_ctime)))
    return states
