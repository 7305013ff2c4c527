"""Starting a project, and entering single figures."""

from pathlib import Path
from typing import Literal, Self

import pandas as pd

from fiskal.arguments import Day, day
from fiskal.verbs.base import File, Opened, verb, with_notes
from tasks.errors import UsageError


class Entering(Opened):
    @classmethod
    @verb
    def init(cls, path: File, *, empty: bool = False, from_file: File | None = None) -> Self:
        """Create a project. Its inbox has the Swiss starter figures, `from_file`, or nothing."""
        from fiskal.starter import create_project

        table = Path(from_file).expanduser() if from_file else None
        create_project(Path(path).expanduser(), empty, table)
        return cls(path)

    @verb
    def set(
        self,
        series: str,
        year: int,
        value: float,
        *,
        kind: Literal["draft", "judgement", "decision", "measure"],
        reason: str,
        published: Day = None,
        lasting: bool = False,
        unit: str | None = None,
        accept: str = "",
    ) -> pd.DataFrame:
        """Store one figure as a vintage. Returns it as `ingest` does."""
        from tasks.ingest.entry import Entry, enter

        try:
            year, value = int(str(year)), float(value)
        except (TypeError, ValueError):
            raise UsageError(
                f"{year!r} and {value!r} are not a year and a number. Write them like 2027, 5800."
            ) from None
        dated = day(published, "--published")
        entry = Entry(series, year, value, kind, reason, dated, lasting, unit)
        result = enter(self._folder, self._settings, entry, accept)
        return with_notes(result.figures, result.lines(), outcome=result.outcome)
