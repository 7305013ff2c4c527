"""Works through the inbox. A stored file leaves for the archive, a refused one for quarantine."""

import time
from collections.abc import Callable
from itertools import count
from pathlib import Path

from tasks.errors import DataError
from tasks.files import clear_drafts, sha256_of, write_text
from tasks.ingest.archive import StillChanging
from tasks.ingest.parse.refusal import argument
from tasks.ingest.parse.workbook import looks_incomplete
from tasks.ingest.result import Ingested
from tasks.ingest.store import Request, ingest_file
from tasks.ingest.waiting import REASONS, inbox_files, quarantined
from tasks.project.folder import Folder
from tasks.project.settings import Settings

SETTLE = 1.0  # seconds without a change, after which a file counts as copied
GIVE_UP = 600  # seconds after which an incomplete workbook counts as damaged


def _state(path: Path) -> tuple[int, float] | None:
    try:
        status = path.stat()
    except FileNotFoundError:
        return None
    return status.st_size, max(status.st_mtime, status.st_ctime)


def ready_files(folder: Folder) -> list[Path]:
    """The inbox without the files that are still being copied."""
    states = {path: state for path in inbox_files(folder) if (state := _state(path))}
    youngest = max((changed for _, changed in states.values()), default=0)
    time.sleep(min(max(youngest + SETTLE - time.time(), 0), SETTLE))
    return [
        path
        for path, (size, changed) in states.items()
        if _state(path) == (size, changed)
        and not (time.time() - changed < GIVE_UP and looks_incomplete(path))
    ]


def ingest_inbox(
    folder: Folder, settings: Settings, report: Callable[[Ingested], None] = lambda result: None
) -> list[Ingested]:
    results = []
    with folder.lock("inbox"):
        ready = ready_files(folder)
        for path in inbox_files(folder):
            result = _take(folder, settings, path) if path in ready else None
            note = "It is still being copied, or is cut off. It stays in the inbox."
            results.append(result or Ingested(path.name, "waiting", notes=[note]))
            report(results[-1])
    return results


def _take(folder: Folder, settings: Settings, path: Path) -> Ingested | None:
    before = _state(path)
    try:
        result = ingest_file(folder, settings, path, Request())
    except StillChanging:
        return None
    except DataError as error:
        return _quarantine(folder, path, str(error)) if _state(path) == before else None
    if _state(path) == before:
        release_from_quarantine(folder, path)
        # Windows keeps a file that Excel has open. It is stored, so it does no harm there.
        try:
            path.unlink()
        except PermissionError:
            result.notes.append("It is open in another program, so it stays in the inbox.")
    return result


def _quarantine(folder: Folder, path: Path, reasons: str) -> Ingested:
    names = (path.name if n == 1 else f"{path.stem} ({n}){path.suffix}" for n in count(1))
    target = next(
        target
        for name in names
        if not (target := folder.quarantine / name).exists() or sha256_of(target) == sha256_of(path)
    )
    remedy = (
        "Releases are provisional while this file is in quarantine. Correct it and put it back "
        f'into the inbox, call `fiskal ingest "quarantine/{target.name}"` with the option named, '
        "or delete it. Options under [reader.NAME] in fiskal.toml hold in the inbox too."
    )
    reasons = reasons.replace(f"ingest {argument(path)}", f"ingest {argument(target)}")
    clear_drafts(folder.quarantine)
    write_text(target.with_name(target.name + REASONS), f"{reasons}\n\n{remedy}\n")
    path.replace(target)
    return Ingested(path.name, "refused", notes=[reasons, remedy])


def release_from_quarantine(folder: Folder, stored: Path) -> None:
    """Once a file is stored, its refused copy no longer holds up releases."""
    for path in quarantined(folder):
        if sha256_of(path) == sha256_of(stored):
            _clear(path, keep=False)
            return
        if path.name == stored.name:
            _clear(path, keep=True)


def _clear(path: Path, keep: bool) -> None:
    reasons = path.with_name(path.name + REASONS)
    if keep:  # it differs from the stored file, so it is in no archive
        aside = path.parent / ".replaced" / sha256_of(path)[:16]
        aside.mkdir(parents=True, exist_ok=True)
        path.replace(aside / path.name)
    path.unlink(missing_ok=True)
    reasons.unlink(missing_ok=True)
