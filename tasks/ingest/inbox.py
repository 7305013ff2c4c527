"""Works through the inbox. A stored file leaves for the archive, a refused one for quarantine."""

import shutil
import time
from collections.abc import Callable
from functools import partial
from itertools import count
from pathlib import Path

from tasks.errors import DataError
from tasks.files import clear_drafts, sha256_of, whole_file, write_text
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
OPEN_ELSEWHERE = "It is open in another program, so it stays in the inbox."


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
    folder: Folder,
    settings: Settings,
    report: Callable[[Ingested], None] = lambda result: None,
    ingest: Callable[[Path], Ingested] | None = None,
) -> list[Ingested]:
    """A flow gives its own `ingest`, which runs the steps of `ingest_file` as tasks."""
    ingest = ingest or partial(ingest_file, folder, settings, request=Request())
    results = []
    with folder.lock("inbox"):
        ready = ready_files(folder)
        for path in inbox_files(folder):
            result = _take(folder, path, ingest) if path in ready else None
            note = "It is still being copied, or is cut off. It stays in the inbox."
            results.append(result or Ingested(path.name, "waiting", notes=[note]))
            report(results[-1])
    return results


def _take(folder: Folder, path: Path, ingest: Callable[[Path], Ingested]) -> Ingested | None:
    before = _state(path)
    try:
        path.open("rb").close()
    except PermissionError:
        note = "It cannot be read, so it stays in the inbox. Close it, or check your rights to it."
        return Ingested(path.name, "waiting", notes=[note])
    try:
        result = ingest(path)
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
            result.notes.append(OPEN_ELSEWHERE)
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
    notes = [reasons, remedy]
    try:
        path.replace(target)
    except PermissionError:  # Windows moves no file that Excel has open
        with whole_file(target) as draft:
            shutil.copyfile(path, draft)
        notes.append(OPEN_ELSEWHERE)
    return Ingested(path.name, "refused", notes=notes)


def release_from_quarantine(folder: Folder, stored: Path) -> None:
    """Once a file is stored, its refused copy no longer holds up releases."""
    for path in quarantined(folder):
        if sha256_of(path) == sha256_of(stored):
            _clear(path, keep=False)
            return
        if path.name == stored.name:
            _clear(path, keep=True)


def set_aside(folder: Folder, path: Path) -> None:
    """Takes a file out of the inbox or the quarantine, and keeps it in a hidden folder there."""
    with folder.lock("inbox"):
        _clear(path, keep=True)


def _clear(path: Path, keep: bool) -> None:
    reasons = path.with_name(path.name + REASONS)
    if keep:  # it differs from the stored file, so it is in no archive
        aside = path.parent / ".replaced" / sha256_of(path)[:16]
        aside.mkdir(parents=True, exist_ok=True)
        path.replace(aside / path.name)
    path.unlink(missing_ok=True)
    reasons.unlink(missing_ok=True)
