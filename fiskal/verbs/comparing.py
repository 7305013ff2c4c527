"""Why numbers changed, and why they missed."""

from pathlib import Path
from typing import TYPE_CHECKING, Literal

import pandas as pd

from fiskal.arguments import Day, Names, day, names
from fiskal.verbs.base import File, Opened, verb, with_notes
from tasks.errors import UsageError
from tasks.forecast.progress import with_progress
from tasks.project.resolve import resolve
from tasks.project.settings import Settings
from tasks.words.notices import lines

if TYPE_CHECKING:
    from tasks.release.review import Review


class Comparing(Opened):
    @verb
    def diff(
        self, before: str, after: str, *, table: Literal["causes", "figures", "totals"] = "causes"
    ) -> pd.DataFrame:
        """Why the numbers changed: causes that add up, the figures that changed, or the totals."""
        from tasks.release.diff import diff

        if table not in ("causes", "figures", "totals"):
            raise UsageError(f"--table: {table} is none of causes, figures, totals.")
        change = diff(self._folder, before, after, with_progress)
        return with_notes(pd.DataFrame(getattr(change, table)), lines(change.notices, Settings()))

    @verb
    def review(
        self, release: str, series: Names = (), *, as_of: Day = None, report: File | None = None
    ) -> pd.DataFrame:
        """Why a release missed the actuals that have come in since. `report` also writes a page."""
        found = self._review(release, series, as_of, report)
        return with_notes(found.causes, lines(found.notices, Settings()))

    @verb
    def _review(self, release: str, series: Names, as_of: Day, report: File | None) -> "Review":
        from tasks.release.review import review
        from tasks.release.stored import open_release

        # Today's tables for the series that it had, also where a pattern gives them.
        now = resolve(self._settings, open_release(self._folder, release).settings.series)
        found = review(self._folder, release, now, day(as_of), names(series), with_progress)
        if report:
            from tasks.present.pages.review import write_review

            write_review(Path(report), found)
        return found
