"""What lasts from request to request: the folder, and the results of its present state."""

import hashlib
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from datetime import date
from pathlib import Path
from typing import Any, TypeVar

from fiskal.workbench.publisher import Publisher
from tasks.errors import UsageError, in_plain_words
from tasks.ingest.waiting import quarantined
from tasks.journal import head, record_settings
from tasks.project.folder import Folder
from tasks.project.load import load_settings
from tasks.project.settings import Settings
from warehouse.journal import Head

T = TypeVar("T")
MOST_RESULTS = 40


class Desk:
    """It keeps no file open and holds no lock of the project's."""

    def __init__(self, root: Path, year: int | None = None) -> None:
        self.folder = Folder(root.expanduser().resolve())
        if self.folder.root.is_file():
            raise UsageError(f"{root} is a file. Name a folder with -p DIR.")
        self.year = year  # the budget year; None for the one after today
        self.publisher = Publisher(self.folder, year)
        self.one_change = threading.Lock()  # from the check that a page is current to its save
        # By person: the reason, and the vintages that it stored and withdrew.
        self.last_saves: dict[str, tuple[str, list[str], list[str]]] = {}
        self._settings = ("", Settings())
        self._recorded = ""  # the hash of the project file that the journal has
        self._state: Hashable = None
        self._results: OrderedDict[Hashable, Future[Any]] = OrderedDict()
        self._guard = threading.Lock()

    @property
    def has_project(self) -> bool:
        return self.folder.project_file.is_file()

    def settings_hash(self) -> str:
        """Empty without a project."""
        if not self.has_project:
            return ""
        with in_plain_words():
            return hashlib.sha256(self.folder.project_file.read_bytes()).hexdigest()[:16]

    def settings(self) -> Settings:
        """As written. Without a project, the defaults."""
        if (now := self.settings_hash()) and now != self._settings[0]:
            self._settings = now, load_settings(self.folder.project_file)
        return self._settings[1]

    @property
    def last_sound_settings(self) -> Settings:
        """They say who gets in, and in which language, while the project file has a fault."""
        return self._settings[1]

    def mark(self) -> str:
        """The journal's head and the project file's hash. A page carries it into its saves."""
        return f"{self._head().entry}-{self.settings_hash()}"

    def record_edits_by_hand(self) -> None:
        """Before a person's change, so that what others wrote into the file is not put to them."""
        if (now := self.settings_hash()) not in ("", self._recorded):
            record_settings(self.folder, "")
            self._recorded = now

    def _head(self) -> Head:
        """Asking for it would create a warehouse in a folder that is no project yet."""
        return head(self.folder) if self.has_project else Head()

    def remembered(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Computed once for each state of the project, whoever changes it and whoever asks."""
        state, promise = self._state_now(), Future[T]()
        with self._guard:
            if state != self._state:
                self._state, self._results = state, OrderedDict()
            results = self._results
            kept: Future[T] = results.setdefault(key, promise)
            results.move_to_end(key)
            if len(results) > MOST_RESULTS:
                results.popitem(last=False)
        if kept is promise:
            try:
                promise.set_result(compute())
            except BaseException as error:
                promise.set_exception(error)
                with self._guard:  # the cause may pass, such as another program's lock
                    results.pop(key, None)
        return kept.result()

    def _state_now(self) -> Hashable:
        """Every act moves the journal. The warehouse's time also shows a restored backup."""
        warehouse = self.folder.warehouse
        written = warehouse.stat().st_mtime_ns if warehouse.exists() else 0
        held = tuple(quarantined(self.folder))
        return date.today(), self.settings_hash(), self._head(), written, held
