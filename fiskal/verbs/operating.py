"""Running, and the project's health."""

import pandas as pd

from fiskal.arguments import Day, day
from fiskal.verbs.base import Opened, verb, with_notes


class Operating(Opened):
    @verb
    def run(
        self, *, as_of: Day = None, year: int | None = None, dask: str | None = None
    ) -> pd.DataFrame:
        """Ingest the inbox, forecast and publish. `attrs["release"]` is the release that stands."""
        from flows.launch import run_budget
        from tasks.publish.runs import Run
        from tasks.release.stored import open_release
        from tasks.words.notices import lines

        run = Run(self._folder, "manual", day(as_of), year)
        run_budget(run, dask=dask)
        release = open_release(self._folder, run.release)
        about = {"release": run.release, "published": run.published, "refused": run.refused}
        notes = lines(release.notices, release.settings)
        return with_notes(
            release.forecast, notes, provisional=release.manifest["provisional"], **about
        )

    @verb
    def runs(self) -> pd.DataFrame:
        """Every run, failed ones too."""
        from tasks.publish.runs import list_runs

        return (
            list_runs(self._folder)
            .drop(columns="fingerprint")
            .rename(columns={"user_name": "user"})
        )

    @verb
    def status(self) -> pd.DataFrame:
        """The project's health. All is well if every row is `ok`."""
        from tasks.operate.status import status_table

        return status_table(self._folder)
