"""Puts a source's downloads into the inbox, and remembers them so that none lands twice."""

import hashlib
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

from pydantic import BaseModel, Field, ValidationError

from tasks.files import sha256_of, whole_file, write_text
from tasks.ingest.parse.file_names import fetched_name
from tasks.project.folder import Folder
from tasks.words.language import Words


class Memory(BaseModel):
    address: str = ""  # hashed: an address may hold a token
    validators: dict[str, str] = Field(default_factory=dict)  # the headers of a conditional request
    sha256: dict[str, str] = Field(default_factory=dict)  # by vintage, or "" for the latest file
    stated: date | None = None  # the publisher's date of the latest file
    released: dict[str, date] = Field(default_factory=dict)  # by the publisher's own vintage


def _hashed(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]


class Delivery:
    def __init__(
        self, folder: Folder, source: str, today: date, words: Words, is_last_try: bool
    ) -> None:
        self.folder, self.today, self.words, self._source = folder, today, words, source
        self.is_last_try = is_last_try
        self.files: list[Path] = []
        self.notes: list[str] = []
        self.requests: list[str] = []  # what only a person can do
        self._path = folder.state / "fetch" / f"{_hashed(source)}.json"
        try:
            self._memory = Memory.model_validate_json(self._path.read_bytes())
        except (OSError, ValidationError):
            self._memory = Memory()  # at worst a file comes again, which changes no figure

    @contextmanager
    def scratch(self) -> Iterator[Path]:
        """A path for a download that has not been checked yet."""
        with TemporaryDirectory(dir=self.folder.state, prefix="download-") as folder:
            yield Path(folder) / "download"

    def validators(self, url: str) -> dict[str, str]:
        return self._memory.validators if self._memory.address == _hashed(url) else {}

    def has_fetched(self, url: str, stated: date) -> bool:
        return (self._memory.address, self._memory.stated) == (_hashed(url), stated)

    def remember(self, url: str, validators: dict[str, str], stated: date) -> None:
        memory = self._memory
        memory.address, memory.validators, memory.stated = _hashed(url), validators, stated
        self._save()

    def release_days(self, given: dict[str, date]) -> dict[str, date]:
        """These, and those that were given at earlier fetches."""
        self._memory.released |= given
        self._save()
        return self._memory.released

    def deliver(self, download: Path, published: date, suffix: str, vintage: str = "") -> None:
        sha256 = sha256_of(download)
        if self._memory.sha256.get(vintage) == sha256:
            return
        target = self.folder.inbox / fetched_name(self._source, published, sha256, suffix)
        with whole_file(target) as draft:
            shutil.copyfile(download, draft)
        self.files.append(target)
        self._memory.sha256[vintage] = sha256
        self._save()

    def _save(self) -> None:
        write_text(self._path, self._memory.model_dump_json(indent=2))
