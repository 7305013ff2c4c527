"""The project that `fiskal init` creates."""

import shutil
from pathlib import Path

from tasks.errors import UsageError
from tasks.project.folder import PROJECT_FILE, Folder

HERE = Path(__file__).parent


def create_project(root: Path, empty: bool) -> None:
    folder = Folder(root)
    if folder.project_file.exists():
        raise UsageError(f"{root} is a project already. Name another folder.")
    if root.is_file():
        raise UsageError(f"{root} is a file. Name a folder.")
    for directory in (folder.inbox, folder.archive, folder.quarantine, folder.releases):
        directory.mkdir(parents=True, exist_ok=True)
    copies = (
        {} if empty else {file: folder.inbox / file.name for file in HERE.glob("figures/*.csv")}
    )
    if not empty:
        copies[HERE / "CREDITS.md"] = root / "CREDITS.md"
    copies[HERE / ("empty.toml" if empty else PROJECT_FILE)] = folder.project_file
    if taken := [target for target in copies.values() if target.exists()]:
        raise UsageError(f"{taken[0]} is in the way. Move it, or name another folder.")
    for source, target in copies.items():
        shutil.copyfile(source, target)
