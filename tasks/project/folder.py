"""Where things are in a project folder, and who may write to it."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock, Timeout

from tasks.errors import FiskalError, UsageError

PROJECT_FILE = "fiskal.toml"
LOCK_WAIT = 900  # seconds


@dataclass(frozen=True)
class Folder:
    root: Path

    @classmethod
    def open(cls, root: Path | str) -> "Folder":
        folder = cls(Path(root).expanduser().resolve())
        if not folder.project_file.is_file():
            raise UsageError(
                f"{folder.root} is not a project: it has no {PROJECT_FILE}. "
                "Name the project with -p DIR, or create one with `fiskal init DIR`."
            )
        return folder

    @property
    def project_file(self) -> Path:
        return self.root / PROJECT_FILE

    @property
    def commentary(self) -> Path:
        """The office's own words for the report. It need not exist."""
        return self.root / "commentary.md"

    @property
    def inbox(self) -> Path:
        return self.root / "inbox"

    @property
    def archive(self) -> Path:
        return self.root / "archive"

    @property
    def quarantine(self) -> Path:
        return self.root / "quarantine"

    @property
    def releases(self) -> Path:
        return self.root / "releases"

    @property
    def monitoring(self) -> Path:
        return self.root / "monitoring"

    @property
    def exports(self) -> Path:
        return self.root / "exports"

    @property
    def warehouse(self) -> Path:
        return self.root / "warehouse.duckdb"

    @property
    def state(self) -> Path:
        """Locks, logs and Prefect's files. Nothing in it is needed to verify a release."""
        return self.root / ".fiskal"

    @contextmanager
    def lock(self, job: str, wait: float = LOCK_WAIT) -> Iterator[None]:
        """Let one process at a time do this job. The system frees the lock if its holder dies."""
        self.state.mkdir(exist_ok=True)
        try:
            held = FileLock(self.state / f"{job}.lock").acquire(timeout=wait)
        except Timeout:
            raise FiskalError(
                f"{self.root}: another `fiskal {job}` is at work in this project. "
                "Wait for it to end, or stop it."
            ) from None
        with held:
            yield
