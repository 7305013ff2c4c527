"""The project that `fiskal init` creates."""

import shutil
from pathlib import Path

from tasks.errors import UsageError
from tasks.project.folder import PROJECT_FILE, Folder

HERE = Path(__file__).parent


def create_project(root: Path, empty: bool = False, table: Path | None = None) -> list[str]:
    """With the starter's figures, with none, or with `table`. Returns what was made of that."""
    folder = Folder(root)
    if folder.project_file.exists():
        raise UsageError(f"{root} is a project already. Name another folder.")
    if root.is_file():
        raise UsageError(f"{root} is a file. Name a folder.")
    if empty and table:
        raise UsageError("--empty and --from exclude each other. Leave one out.")

    text = (HERE / ("empty.toml" if empty or table else PROJECT_FILE)).read_text(encoding="utf-8")
    copies: dict[Path, Path] = {}
    notes: list[str] = []
    if table:
        from tasks.ingest.drafting import draft_project

        text, notes = draft_project(table, text)
        # The inbox passes over hidden and temporary files.
        target = folder.inbox / table.name.lstrip(".~$")
        if not (target.exists() and target.samefile(table)):
            copies[table] = target
    elif not empty:
        copies = {file: folder.inbox / file.name for file in HERE.glob("figures/*.csv")}
        copies[HERE / "CREDITS.md"] = root / "CREDITS.md"
    if taken := [target for target in copies.values() if target.exists()]:
        raise UsageError(f"{taken[0]} is in the way. Move it, or name another folder.")

    for directory in (folder.inbox, folder.archive, folder.quarantine, folder.releases):
        directory.mkdir(parents=True, exist_ok=True)
    for source, target in copies.items():
        shutil.copyfile(source, target)
    folder.project_file.write_bytes(text.encode())
    return notes
