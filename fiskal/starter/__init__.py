"""The project that `fiskal init` creates."""

import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from tasks.errors import DataError, UsageError
from tasks.project.folder import PROJECT_FILE, Folder
from tasks.project.load import settings_of
from tasks.project.readers import Given, argument, flag

HERE = Path(__file__).parent


def create_project(
    root: Path,
    empty: bool = False,
    table: Path | None = None,
    given: Given | None = None,
    settings: Mapping[str, Any] | None = None,
) -> list[str]:
    """With the starter's figures, with none, or with `table`. Returns what was made of that.

    `given` says how to read the table, and `settings` are keys of `[project]`.
    """
    folder, given = Folder(root), given or Given()
    if folder.project_file.exists():
        raise UsageError(f"{root} is a project already. Name another folder.")
    if root.is_file():
        raise UsageError(f"{root} is a file. Name a folder.")
    if empty and table:
        raise UsageError("--empty and --from exclude each other. Leave one out.")
    if given.stated() and not table:
        option = flag(next(iter(given.stated())))
        raise UsageError(f"{option} says how to read a file. Name the file with --from.")

    text = template("empty.toml" if empty or table else PROJECT_FILE, settings)
    copies: dict[Path, Path] = {}
    notes: list[str] = []
    if table:
        text, notes, name = _drafted(root, table, text, given)
        target = folder.inbox / name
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


def template(name: str, settings: Mapping[str, Any] | None = None) -> str:
    """One of the project files here, with these keys in its `[project]` table."""
    text = (HERE / name).read_text(encoding="utf-8")
    if not settings:
        return text
    import tomlkit

    settings_of({"project": dict(settings)}, Path(PROJECT_FILE))
    document = tomlkit.parse(text)
    document.setdefault("project", {}).update(settings)
    return tomlkit.dumps(document)


def _drafted(root: Path, table: Path, text: str, given: Given) -> tuple[str, list[str], str]:
    """The project file, what to say of it, and the table's name in the inbox."""
    from tasks.ingest.drafting import draft_project, inbox_name
    from tasks.ingest.store import Request

    request = Request(given, call=f"fiskal init {argument(root)} --from {argument(table)}")
    try:
        draft, result = draft_project(table, text, request)
    except DataError as error:
        cause = str(error).removesuffix("Nothing was stored.").rstrip()
        raise DataError(
            f"{cause}\nNo project was created. `fiskal init --from` takes the options of `fiskal "
            "ingest`. If the file needs a setting, start with `fiskal init DIR --empty`."
        ) from None
    return draft.text, draft.notes + result.lines()[1:], inbox_name(table)
