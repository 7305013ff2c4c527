"""A consistent copy of a project, as a zip, while it is in use."""

import tempfile
import zipfile
from contextlib import suppress
from pathlib import Path

from tasks.errors import UsageError
from tasks.files import PARTIAL, whole_file, write_text
from tasks.project.folder import Folder
from tasks.release.stored import move_into_place
from tasks.validate import office_suites
from warehouse import releases
from warehouse.connection import copy, reading
from warehouse.journal import HEAD_FILE
from warehouse.rows import now
from warehouse.upgrade import LAST_BACKUP

LOCKS = ("~$", ".~lock.")  # how the lock files of Excel and LibreOffice begin


def backup(folder: Folder, target: Path) -> None:
    """Whatever the warehouse names was written before it and never changes, so that goes first."""
    if target.exists() and not zipfile.is_zipfile(target):
        raise UsageError(
            f"{target} exists and is no earlier backup. Name a new file, such as backup.zip."
        )
    with (
        tempfile.TemporaryDirectory() as temporary,
        whole_file(target) as draft,
        zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive,
    ):

        def add(directory: Path) -> None:
            for file in sorted(directory.rglob("*")):
                if file.is_file() and file.suffix != PARTIAL and not file.name.startswith(LOCKS):
                    with suppress(FileNotFoundError):
                        archive.write(file, file.relative_to(folder.root))

        # A file that leaves the inbox meanwhile is in the warehouse or the quarantine by then.
        archive.mkdir(folder.inbox.name)
        add(folder.inbox)
        add(folder.quarantine)
        add(folder.root / office_suites.FOLDER)
        copied = Path(temporary) / folder.warehouse.name
        with suppress(FileNotFoundError):  # first, so that it is never ahead of the journal
            archive.write(folder.root / HEAD_FILE, HEAD_FILE)
        copy(folder.warehouse, copied)
        for file in (*Path(temporary).iterdir(), folder.project_file):
            archive.write(file, file.name)
        if folder.commentary.is_file():
            archive.write(folder.commentary, folder.commentary.name)
        add(folder.archive)
        with reading(copied) as connection:
            names = releases.listing(connection)["release"]
        for name in names:
            move_into_place(folder, name)
            add(folder.releases / name)
    with suppress(OSError):  # whoever may only read the project can still copy it
        write_text(folder.root / LAST_BACKUP, f"{target.resolve()} of {now():%Y-%m-%d %H:%M} UTC")
