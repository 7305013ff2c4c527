"""The options that hold for a file, and the call that a refusal suggests."""

import re
from pathlib import Path

from tasks.errors import DataError, listed
from tasks.ingest.parse.refusal import CALL, argument, flags
from tasks.project.readers import Given
from tasks.project.settings import Settings

FIRST_OPTIONS = frozenset(("published", "unit", "source", "series", "kind", "decimal", "sheet"))
_ADDING_UP = ("skip", "where", "missing")


def options_for(
    name: str, settings: Settings, asked: Given, last_time: Given | None
) -> tuple[Given, list[str]]:
    """The call's options over the project's. Without any, the same file means the same again."""
    matching = [key for key, reader in settings.reader.items() if reader.takes(name)]
    if len(matching) > 1:
        raise DataError(
            f"{name}: it matches the files of {listed(f'[reader.{key}]' for key in matching)}. "
            "Narrow their patterns, so that one is left. Nothing was stored."
        )
    before = last_time if last_time and asked == Given() else Given()
    if not matching:
        return asked.over(before), []
    kept = Given(**{key: value for key, value in before.stated().items() if key in FIRST_OPTIONS})
    given = asked.over(settings.reader[matching[0]]).over(kept)
    return given, [f"It was read with the options of [reader.{matching[0]}]."]


def with_call(message: str, path: Path, root: Path, asked: Given) -> str:
    """The message with the file, the project and the options so far in each suggested call."""

    def filled(call: re.Match[str]) -> str:
        words = ["fiskal ingest", argument(path)]
        if root.resolve() != Path.cwd().resolve():
            words.append(f"-p {argument(root)}")
        for key, value in asked.stated().items():
            name = key.replace("_", "-")
            if key == "where":
                value = tuple(f"{column}={one}" for column, many in value.items() for one in many)
            if key == "cumulative":
                words.append("--cumulative")
            elif key in _ADDING_UP or f"--{name} " not in call[1]:
                words.append(flags(name, *(value if isinstance(value, tuple) else [value])))
        return " ".join(words) + call[1]

    return re.sub(rf"{CALL}([^`]*)", filled, message)
