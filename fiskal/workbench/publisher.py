"""Publishes in a process of its own, and tells how far it is.

A run starts Prefect and changes the environment, which a server's threads must not share.
"""

import json
import subprocess
import sys
import threading
from dataclasses import dataclass, field
from pathlib import Path

from tasks.errors import FiskalError
from tasks.project.folder import Folder

# Each stage, and how the line begins with which a run tells the terminal that it has reached it.
STAGES = {
    "start": "",
    "forecast": "Forecasting ",
    "check": "The forecasts passed ",
    "write": "Writing ",
}
_MARK = "fiskal-workbench "  # before the outcome, which the child prints as JSON


@dataclass
class Progress:
    user: str
    stage: str = "start"
    is_done: bool = False
    release: str = ""  # the one that stands afterwards
    is_new: bool = False
    refused: list[str] = field(default_factory=list)  # files of the inbox
    fault: str = ""


class Publisher:
    def __init__(self, folder: Folder, year: int | None) -> None:
        self._folder, self._year = folder, year
        self._watcher: threading.Thread | None = None
        self.progress: Progress | None = None  # of the newest run

    @property
    def is_at_work(self) -> bool:
        return self.progress is not None and not self.progress.is_done

    def start(self, user: str) -> None:
        """Does nothing while a run is under way."""
        if not self.is_at_work:
            self.progress = Progress(user)
            self._watcher = threading.Thread(target=self._watch, args=[self.progress])
            self._watcher.start()

    def wait(self) -> None:
        if self._watcher:
            self._watcher.join()

    def _watch(self, progress: Progress) -> None:
        request = json.dumps([str(self._folder.root), progress.user, self._year])
        try:
            with subprocess.Popen(
                [sys.executable, "-m", __name__, request],
                cwd=Path(__file__).parents[2],  # no module of the user's can hide one of ours
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                text=True,
                errors="replace",
            ) as child:
                for line in child.stdout or ():
                    _heed(line, progress)
        except OSError as error:
            progress.fault = str(error)
        finally:
            progress.is_done = True


def _heed(line: str, progress: Progress) -> None:
    if line.startswith(_MARK):
        vars(progress).update(json.loads(line.removeprefix(_MARK)))
    elif line.strip():
        print(line, end="", file=sys.stderr)
        for stage, start in STAGES.items():
            if start and line.startswith(start):
                progress.stage = stage


def _tell(**news: object) -> None:
    print(f"\n{_MARK}{json.dumps(news)}", flush=True)


def _publish(root: str, user: str, year: int | None) -> None:
    from fiskal.project import Project
    from warehouse.user import acting_as

    try:
        with acting_as(user):
            outcome = Project(root).run(year=year).attrs
    except FiskalError as error:
        _tell(fault=str(error))
    else:
        _tell(release=outcome["release"], is_new=outcome["published"], refused=outcome["refused"])


if __name__ == "__main__":
    _publish(*json.loads(sys.argv[1]))
