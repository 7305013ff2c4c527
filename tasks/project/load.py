"""Reads the project file and the commentary."""

import codecs
import tomllib
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from tasks.errors import UsageError
from tasks.project.settings import Settings


def load_settings(path: Path) -> Settings:
    """The settings as written: patterns are not yet matched with stored series."""
    return settings_of(read_tables(path), path)


def settings_of(tables: dict[str, Any], path: Path) -> Settings:
    """`path` is the file that a fault is said to be in."""
    try:
        return Settings.model_validate(tables)
    except ValidationError as error:
        faults = []
        for fault in error.errors():
            place = ".".join(str(key + 1 if type(key) is int else key) for key in fault["loc"])
            cause = fault["msg"].removeprefix("Value error, ")
            if fault["type"] not in ("value_error", "missing"):
                cause += f", not {fault['input']!r}"
            stop = "" if cause.endswith((".", "?")) else "."
            faults.append(f"{path}{', ' + place if place else ''}: {cause}{stop}")
        raise UsageError("\n".join(faults)) from None


def read_tables(path: Path) -> dict[str, Any]:
    """The file's keys and values, unchecked."""
    try:
        return _parse(decoded(path.read_bytes()))
    except tomllib.TOMLDecodeError as error:
        raise UsageError(
            f"{path}: this is not valid TOML: {error}. Text needs straight quotes, as in "
            'name = "Bern"; numbers take a decimal point; true and false are lower case.'
        ) from None


def load_commentary(path: Path) -> str:
    """Empty if there is no such file."""
    if not path.exists():
        return ""
    text = decoded(path.read_bytes())
    if "\0" in text:
        raise UsageError(
            f"{path}: this is not a text file. Save it as plain text, and not in Word's format."
        )
    return text.strip()


def _parse(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:  # text pasted from a web page has no-break spaces
        return tomllib.loads(text.replace("\N{NO-BREAK SPACE}", " "))


def decoded(data: bytes) -> str:
    """TOML is UTF-8, but Windows editors also save other encodings."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = data.decode("utf-16", errors="replace")
    else:
        try:
            text = data.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = data.decode("cp1252", errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")
