"""Why numbers changed."""

from typing import Literal

import pandas as pd

from fiskal.verbs.base import Opened, verb, with_notes
from tasks.errors import UsageError
from tasks.forecast.progress import with_progress
from tasks.project.settings import Settings
from tasks.words.notices import lines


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
