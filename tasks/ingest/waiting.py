"""The files that wait in the inbox or in quarantine."""

from pathlib import Path

from tasks.errors import listed
from tasks.ingest.parse.file_names import is_temporary
from tasks.project.folder import Folder
from tasks.words.messages import Message

REASONS = ".reasons.txt"


def inbox_files(folder: Folder) -> list[Path]:
    return _files(folder.inbox)


def quarantined(folder: Folder) -> list[Path]:
    return [path for path in _files(folder.quarantine) if not path.name.endswith(REASONS)]


def waiting_notes(folder: Folder) -> list[str]:
    """For commands that read the warehouse alone."""
    places = {"left_in_inbox": inbox_files(folder), "left_in_quarantine": quarantined(folder)}
    return [
        Message(code, files=listed(path.name for path in files))
        for code, files in places.items()
        if files
    ]


def _files(directory: Path) -> list[Path]:
    files = (path for path in directory.rglob("*") if path.is_file())
    return sorted(p for p in files if not any(map(is_temporary, p.relative_to(directory).parts)))
