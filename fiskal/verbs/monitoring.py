"""Whether the money is coming in."""

from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from fiskal.arguments import Day, Names
from fiskal.verbs.base import File, Opened, verb, with_notes
from tasks.forecast.progress import with_progress

if TYPE_CHECKING:
    from tasks.forecast.monitor import Monitor


class Monitoring(Opened):
    @verb
    def monitor(
        self,
        series: Names = (),
        *,
        as_of: Day = None,
        year: int | None = None,
        report: File | bool | None = None,
    ) -> pd.DataFrame:
        """The running fiscal year, or `year`, against its budget. `p_short` is in per cent.

        `report` also writes a page: to that file, or if True into the project's monitoring/.
        Its path is in `attrs["report"]`.
        """
        return self._monitor(series, as_of, year, report).table

    @verb
    def _monitor(
        self, series: Names, as_of: Day, year: int | None, report: File | bool | None
    ) -> "Monitor":
        from tasks.forecast.monitor import monitor
        from tasks.ingest.waiting import waiting_notes
        from tasks.words.notices import lines

        inputs, chosen = self._pin(series, as_of)
        found, written = monitor(inputs, chosen, year, with_progress), ""
        if report:
            from tasks.present.pages.monitor import report_path, write_monitor

            path = report_path(self._folder, found) if report is True else Path(report)
            write_monitor(path, found)
            written = str(path)
        notes = [*waiting_notes(self._folder), *lines(found.notices, inputs.settings)]
        with_notes(found.table, notes, report=written)
        return found
