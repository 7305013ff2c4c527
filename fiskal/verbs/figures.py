"""Storing and listing figures."""

from collections.abc import Mapping
from pathlib import Path
from typing import Literal

import pandas as pd

from fiskal.arguments import Day, Names, checked, day, names
from fiskal.verbs.base import File, Opened, verb, with_notes


class Figures(Opened):
    @verb
    def ingest(
        self,
        file: File,
        *,
        published: Day = None,
        unit: str | None = None,
        source: str | None = None,
        series: str | None = None,
        kind: str | None = None,
        decimal: Literal["point", "comma"] | None = None,
        sheet: str | None = None,
        range: str | None = None,
        where: Mapping[str, Names] | Names = (),
        series_from: Names = (),
        period_from: str | None = None,
        value_from: str | None = None,
        skip: Names = (),
        missing: Names = (),
        cumulative: bool = False,
        years: Literal["start", "end", "calendar"] | None = None,
        accept: str = "",
        corrects: Names = (),
        dry_run: bool = False,
    ) -> pd.DataFrame:
        """Validate and store one file. Returns its figures, each new, same or revised."""
        from tasks.ingest.inbox import release_from_quarantine
        from tasks.ingest.reading import Given
        from tasks.ingest.store import Request, ingest_file

        dated = day(published, "--published") if published else None
        given = checked(
            Given,
            published=dated,
            unit=unit,
            source=source,
            series=series,
            kind=kind,
            decimal=decimal,
            sheet=sheet,
            range=range,
            where=where,
            series_from=series_from,
            period_from=period_from,
            value_from=value_from,
            skip=skip,
            missing=missing,
            cumulative=cumulative,
            years=years,
        )
        path = Path(file).expanduser()
        result = ingest_file(
            self._folder, self._settings, path, Request(given, accept, names(corrects), dry_run)
        )
        if not dry_run:
            release_from_quarantine(self._folder, path)
        return with_notes(result.figures, result.lines(), outcome=result.outcome)

    @verb
    def fetch(self, sources: Names = ()) -> pd.DataFrame:
        """Download the project's sources into the inbox. One that fails has that status."""
        from tasks.ingest.fetch import fetch_sources

        fetched = fetch_sources(self._folder, self._settings, day(None), names(sources))
        rows = [
            (f.source, f.status, ", ".join(p.name for p in f.files), f.message) for f in fetched
        ]
        return pd.DataFrame(rows, columns=["source", "status", "files", "message"])

    @verb
    def show(
        self, series: Names = (), *, as_of: Day = None, all_versions: bool = False
    ) -> pd.DataFrame:
        """The figures that count on that day, in the project's unit."""
        from tasks.audit.show import show

        return show(self._folder, self._settings, names(series), day(as_of), all_versions)

    @verb
    def vintages(self) -> pd.DataFrame:
        """Every stored vintage, with its file and its validation."""
        from tasks.audit.explain import list_vintages

        return list_vintages(self._folder)

    @verb
    def withdraw(self, vintage: str, *, reason: str) -> str:
        """Take a vintage out of future runs. Returns its full id."""
        from tasks.ingest.withdraw import withdraw

        return withdraw(self._folder, vintage, reason)
