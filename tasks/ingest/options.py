"""The options that hold for a file, and how a refusal suggests more of them."""

import glob
import re
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.items import Table

from tasks.errors import DataError, listed
from tasks.ingest.parse.refusal import CALL
from tasks.ingest.parse.words import folded
from tasks.project.readers import Given, argument, as_flags, flag
from tasks.project.settings import Settings
from tasks.validate.questions import Question, for_the_terminal

FIRST_OPTIONS = frozenset(("published", "unit", "source", "series", "kind", "decimal", "sheet"))
_ADDING_UP = ("skip", "where", "missing", "rename")
_OF_ONE_EDITION = ("published", "period", "actuals_to", "range")


def reader_of(file_name: str, settings: Settings) -> str:
    """The name of the `[reader.NAME]` table that matches, if any."""
    matching = [key for key, reader in settings.reader.items() if reader.takes(file_name)]
    if len(matching) > 1:
        raise DataError(
            f"{file_name}: it matches the files of {listed(f'[reader.{key}]' for key in matching)}."
            " Narrow their patterns, so that one is left. Nothing was stored."
        )
    return "".join(matching)


def options_for(
    name: str, settings: Settings, asked: Given, last_time: Given | None
) -> tuple[Given, list[str]]:
    """The call's options over the project's. Without any, the same file means the same again."""
    before = last_time if last_time and asked == Given() else Given()
    if not (reader := reader_of(name, settings)):
        return asked.over(before), []
    kept = Given(**{key: value for key, value in before.stated().items() if key in FIRST_OPTIONS})
    given = asked.over(settings.reader[reader]).over(kept)
    return given, [f"It was read with the options of [reader.{reader}]."]


def ingest_call(path: Path, root: Path) -> str:
    project = "" if root.resolve() == Path.cwd().resolve() else f" -p {argument(root)}"
    return f"fiskal ingest {argument(path)}{project}"


def with_call(message: str, call: str, asked: Given) -> str:
    """The message with the command and the options so far in each suggested call."""

    def filled(suggested: re.Match[str]) -> str:
        kept = {
            key: value
            for key, value in asked.stated().items()
            if key in _ADDING_UP or f"{flag(key)} " not in f"{suggested[1]} "
        }
        return f"{call} {as_flags(kept)}".strip() + suggested[1]

    return re.sub(rf"{CALL}([^`]*)", filled, message)


def table_to_fill_in(
    file_name: str, settings: Settings, given: Given, questions: Sequence[Question]
) -> str:
    """A `[reader.NAME]` table with the options so far, and each answer as a comment."""
    answers = [for_the_terminal(question.answers) for question in questions]
    if not any(answers):
        return ""
    reader = reader_of(file_name, settings)
    files = list(settings.reader[reader].files) if reader else file_pattern(file_name, given)
    name = tomlkit.key(reader or reader_name(file_name, settings.reader))
    lines = [f"[reader.{name.as_string()}]"]
    lines += _toml_lines({"files": files} | given.stated())
    offered: list[dict[str, Any]] = [answer.options for group in answers for answer in group]
    words = {
        old: "KIND" for o in offered for old, new in o.get("rename", {}).items() if new == "KIND"
    }
    if words:  # a table has one key `rename`
        offered = [{"rename": given.rename | words}, *(o for o in offered if "rename" not in o)]
    lines += dict.fromkeys(f"# {line}" for options in offered for line in _toml_lines(options))
    advice = "To keep the answer for the inbox and later files, fill in this table in fiskal.toml:"
    return "\n".join([advice, *(f"  {line}" for line in lines)])


def reader_table(file_name: str, given: Given) -> Table:
    return _as_toml({"files": file_pattern(file_name, given)} | given.stated())


def remember(text: str, settings: Settings, file_name: str, given: Given) -> tuple[str, str]:
    """A project file with these options in the file's `[reader.NAME]` table, and that name."""
    document = tomlkit.parse(text)
    readers = document.setdefault("reader", tomlkit.table(is_super_table=True))
    if name := reader_of(file_name, settings):
        merged = given.over(settings.reader[name]).stated()
        for key in Given.model_fields.keys() - merged.keys():
            readers[name].pop(key, None)
        readers[name].update(_as_toml(merged))
    else:
        name = reader_name(file_name, settings.reader)
        readers[name] = reader_table(file_name, given)
    return tomlkit.dumps(document), name


def reader_name(file_name: str, taken: Collection[str] = ()) -> str:
    stem = "_".join(re.findall("[a-z]+", folded(Path(file_name).stem))[:3]) or "table"
    names = (stem, *(f"{stem}_{number}" for number in range(2, len(taken) + 2)))
    return next(name for name in names if name not in taken)


def file_pattern(file_name: str, given: Given) -> str:
    """It takes next year's file too, unless an option holds for this edition alone."""
    exact = glob.escape(file_name)
    if given.stated().keys() & _OF_ONE_EDITION:
        return exact
    return re.sub(r"(?<![0-9])(?:19|20)[0-9]{2}(?![0-9])", "????", exact)


def _as_toml(options: Mapping[str, Any]) -> Table:
    table = tomlkit.table()
    for key, value in options.items():
        if isinstance(value, Mapping):
            table[key] = tomlkit.inline_table()
            table[key].update({old: _plain(new) for old, new in value.items()})
        else:
            table[key] = _plain(value)
    return table


def _plain(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return value[0] if len(value) == 1 else list(value)
    return value


def _toml_lines(options: Mapping[str, Any]) -> list[str]:
    return _as_toml(options).as_string().strip().splitlines()
