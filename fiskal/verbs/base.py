"""What all verbs share."""

from collections.abc import Callable, Sequence
from functools import wraps
from pathlib import Path
from typing import ParamSpec, TypeVar

import pandas as pd

from fiskal.arguments import Day, Names, checked, day, names
from tasks.engine.inputs import Inputs
from tasks.engine.pinning import pin_inputs, select
from tasks.errors import in_plain_words
from tasks.project.folder import Folder
from tasks.project.general import Project as ProjectTable
from tasks.project.load import load_settings
from tasks.project.settings import Settings

P = ParamSpec("P")
T = TypeVar("T")
File = str | Path


def verb(method: Callable[P, T]) -> Callable[P, T]:
    @wraps(method)
    def with_plain_errors(*args: P.args, **kwargs: P.kwargs) -> T:
        with in_plain_words():
            return method(*args, **kwargs)

    return with_plain_errors


def with_notes(table: pd.DataFrame, notes: Sequence[str], **more: object) -> pd.DataFrame:
    table.attrs.update({"notes": list(notes), **more})
    return table


class Opened:
    def __init__(self, path: File = ".") -> None:
        self._folder = Folder.open(path)

    def __repr__(self) -> str:
        return f"fiskal.Project({str(self.path)!r})"

    @property
    def path(self) -> Path:
        return self._folder.root

    @property
    def _settings(self) -> Settings:
        return load_settings(self._folder.project_file)

    def _pin(
        self,
        series: Names,
        as_of: Day,
        year: int | None = None,
        cutoff: str | None = None,
        rules: int | None = None,
    ) -> tuple[Inputs, list[str]]:
        settings = self._settings
        if given := {
            k: v for k, v in {"cutoff": cutoff or None, "rules": rules}.items() if v is not None
        }:
            table = checked(ProjectTable, **settings.project.model_dump() | given)
            settings = settings.model_copy(update={"project": table})
        inputs = pin_inputs(self._folder, settings, day(as_of), year, names(series))
        return inputs, select(names(series), inputs.settings.series)
