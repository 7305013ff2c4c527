"""A copy of the project for a dry run, which so takes every step of a real one."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tasks.project.folder import Folder
from warehouse.connection import copy
from warehouse.journal import HEAD_FILE


@contextmanager
def copy_of(folder: Folder) -> Iterator[Folder]:
    """It lies in the project's own state, and is deleted afterwards."""
    trial = Folder(folder.state / "dry-run")
    with folder.lock("dry-run"):
        shutil.rmtree(trial.root, ignore_errors=True)  # that of a run which was killed
        try:
            with folder.lock("run"), folder.lock("inbox"), folder.lock("ingest"):
                _copy(folder, trial)
            yield trial
        finally:
            shutil.rmtree(trial.root, ignore_errors=True)


def _copy(folder: Folder, trial: Folder) -> None:
    trial.root.mkdir()
    for file in (folder.project_file, folder.root / HEAD_FILE):
        if file.exists():
            shutil.copyfile(file, trial.root / file.name)
    copy(folder.warehouse, trial.warehouse)
    changing = [folder.inbox, folder.quarantine, folder.root / "expectations"]
    changing += [folder.state / "fetch"]
    lasting = [folder.archive, folder.releases]  # large, and never written in place
    for directory in filter(Path.is_dir, [*changing, *lasting]):
        shutil.copytree(
            directory,
            trial.root / directory.relative_to(folder.root),
            ignore=shutil.ignore_patterns("~$*"),  # Excel lets nobody read its lock files
            copy_function=_link if directory in lasting else shutil.copy2,
        )


def _link(source: str, target: str) -> None:
    try:
        os.link(source, target)
    except OSError:  # not every file system has links
        shutil.copy2(source, target)
