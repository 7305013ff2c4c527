"""Edits fiskal.toml in place, so that its comments and its order survive."""

import shutil
import tomllib
from collections.abc import Callable, Iterator, MutableMapping
from contextlib import contextmanager
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from fiskal.project import Project
from tasks.errors import UsageError
from tasks.files import whole_file
from tasks.project.folder import Folder
from tasks.project.load import decoded, settings_of
from tasks.project.settings import Settings

Table = MutableMapping[str, Any]


@contextmanager
def editing(
    project: Project, reason: str, check: Callable[[Settings], object] = lambda settings: None
) -> Iterator[Table]:
    """The file as a table to change. It is written only if it is sound and passes `check`."""
    folder = Folder(project.path)
    with folder.lock("settings"):
        path = folder.project_file.resolve()
        original = path.read_bytes()
        try:
            document = tomlkit.parse(decoded(original))
        except TOMLKitError as error:
            raise UsageError(
                f"{path}: it cannot be edited here: {error}. Mend that line."
            ) from None
        yield document
        text = document.as_string()
        check(settings_of(tomllib.loads(text), folder.project_file))
        if b"\r\n" in original:
            text = text.replace("\n", "\r\n")
        with whole_file(path) as draft:
            draft.write_bytes(text.encode())
            shutil.copymode(path, draft)
        project.record_settings(reason)


def table_in(document: Table, *keys: str) -> Table:
    """The table with this name, such as "series", "vst". It is added if it is not there."""
    table = document
    for depth, key in enumerate(keys, 1):
        if key not in table:
            is_inline = isinstance(table, tomlkit.items.InlineTable)
            table[key] = tomlkit.inline_table() if is_inline else tomlkit.table(depth < len(keys))
        table = table[key]
    return table


def put(table: Table, key: str, value: object, default: object = "") -> None:
    """Leaves an unchanged key as it is written, and a key with its default out."""
    if value == default:
        table.pop(key, None)
    elif table.get(key) != value:
        table[key] = inline(value)


def inline(value: Any) -> Any:
    """A dictionary as a table on one line, which may stand anywhere among a table's keys."""
    if not isinstance(value, dict):
        return value
    table = tomlkit.inline_table()
    table.update(value)
    return table
