"""`fiskal.Project`: the commands as methods that return DataFrames."""

from collections.abc import Callable, Sequence
from functools import wraps
from pathlib import Path
from typing import Literal, ParamSpec, Self, TypeVar

import pandas as pd

from fiskal.arguments import Day, Names, checked, day, names
from tasks.errors import DataError, UsageError, in_plain_words
from tasks.forecast.inputs import Inputs, pin_inputs, select
from tasks.progress import with_progress
from tasks.project.folder import Folder
from tasks.project.load import load_settings
from tasks.project.settings import Project as ProjectTable
from tasks.project.settings import Settings

P = ParamSpec("P")
T = TypeVar("T")
File = str | Path


def _verb(method: Callable[P, T]) -> Callable[P, T]:
    @wraps(method)
    def with_plain_errors(*args: P.args, **kwargs: P.kwargs) -> T:
        with in_plain_words():
            return method(*args, **kwargs)

    return with_plain_errors


def _with_notes(table: pd.DataFrame, notes: Sequence[str], **more: object) -> pd.DataFrame:
    table.attrs.update({"notes": list(notes), **more})
    return table


class Project:
    """A project folder. Every call reads its settings and its warehouse afresh.

    What a command would print beside its table is in the table's `attrs["notes"]`.
    """

    # Each verb imports its own steps, so that none waits for the others' libraries.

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

    @classmethod
    @_verb
    def init(cls, path: File, *, empty: bool = False) -> Self:
        """Create a project, with the Swiss starter figures in its inbox unless empty."""
        from fiskal.starter import create_project

        create_project(Path(path).expanduser(), empty)
        return cls(path)

    @_verb
    def run(
        self, *, as_of: Day = None, year: int | None = None, dask: str | None = None
    ) -> pd.DataFrame:
        """Ingest the inbox, forecast and publish. `attrs["release"]` is the release that stands."""
        from flows.launch import run_budget
        from tasks.publish.runs import Run
        from tasks.publish.stored import open_release

        run = Run(self._folder, "manual", day(as_of), year)
        run_budget(run, dask=dask)
        release = open_release(self._folder, run.release)
        about = {"release": run.release, "published": run.published, "refused": run.refused}
        notes = [notice.text for notice in release.notices]
        return _with_notes(
            release.forecast, notes, provisional=release.manifest["provisional"], **about
        )

    @_verb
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
        )
        path = Path(file).expanduser()
        result = ingest_file(
            self._folder, self._settings, path, Request(given, accept, names(corrects), dry_run)
        )
        if not dry_run:
            release_from_quarantine(self._folder, path)
        return _with_notes(result.figures, result.lines(), outcome=result.outcome)

    @_verb
    def fetch(self, sources: Names = ()) -> pd.DataFrame:
        """Download the project's sources into the inbox. One that fails has that status."""
        from tasks.ingest.fetch import fetch_sources

        fetched = fetch_sources(self._folder, self._settings, day(None), names(sources))
        rows = [
            (f.source, f.status, ", ".join(p.name for p in f.files), f.message) for f in fetched
        ]
        return pd.DataFrame(rows, columns=["source", "status", "files", "message"])

    @_verb
    def show(
        self, series: Names = (), *, as_of: Day = None, all_versions: bool = False
    ) -> pd.DataFrame:
        """The figures that count on that day, in the project's unit."""
        from tasks.audit.show import show

        return show(self._folder, self._settings, names(series), day(as_of), all_versions)

    @_verb
    def vintages(self) -> pd.DataFrame:
        """Every stored vintage, with its file and its validation."""
        from tasks.audit.explain import list_vintages

        return list_vintages(self._folder)

    @_verb
    def withdraw(self, vintage: str, *, reason: str) -> str:
        """Take a vintage out of future runs. Returns its full id."""
        from tasks.ingest.withdraw import withdraw

        return withdraw(self._folder, vintage, reason)

    def _pin(
        self, series: Names, as_of: Day, year: int | None = None, cutoff: str | None = None
    ) -> tuple[Inputs, list[str]]:
        settings = self._settings
        if cutoff:
            table = checked(ProjectTable, **settings.project.model_dump() | {"cutoff": cutoff})
            settings = settings.model_copy(update={"project": table})
        inputs = pin_inputs(self._folder, settings, day(as_of), year, names(series))
        return inputs, select(names(series), inputs.settings.series)

    @_verb
    def forecast(
        self,
        series: Names = (),
        *,
        as_of: Day = None,
        year: int | None = None,
        method: str | None = None,
        scenario: str | None = None,
    ) -> pd.DataFrame:
        """The nowcast, the budget and three plan years. Publishes nothing."""
        from tasks.forecast.forecast import forecast
        from tasks.ingest.waiting import waiting_notes

        inputs, chosen = self._pin(series, as_of, year)
        result = forecast(inputs, chosen, method, scenario, with_progress)
        return _with_notes(
            result.table, [*waiting_notes(self._folder), *(n.text for n in result.notices)]
        )

    @_verb
    def backtest(
        self,
        series: Names = (),
        *,
        from_year: int | None = None,
        to_year: int | None = None,
        method: Names = (),
        table: Literal["accuracy", "errors", "tests", "league", "scorecard"] = "accuracy",
        horizon: Literal["nowcast", "budget", "plan1", "plan2", "plan3"] = "budget",
        actuals: Literal["newest", "first"] = "newest",
        adjust_measures: bool = False,
        cutoff: str | None = None,
        as_of: Day = None,
        report: File | None = None,
    ) -> pd.DataFrame:
        """Replay past rounds and judge them. `report` also writes the whole study as a page."""
        from tasks.evaluate.backtest import Window, horizon_of
        from tasks.evaluate.tables import backtest_table

        window = Window(from_year, to_year, horizon_of(horizon), actuals, adjust_measures)
        inputs, chosen = self._pin(series, as_of, cutoff=cutoff)
        result = backtest_table(table, inputs, chosen, names(method), window, with_progress)
        if report:
            from tasks.publish.study import write_study

            write_study(inputs, chosen, names(method), window, Path(report), with_progress)
        return result

    @_verb
    def retropolate(self, *, hide_before: int | None = None, as_of: Day = None) -> pd.DataFrame:
        """The extended split, or with `hide_before` its check against a constant share."""
        from tasks.evaluate.retropolation import retropolation_table, summary

        table = retropolation_table(self._pin((), as_of)[0], hide_before)
        return _with_notes(table, summary(table))

    @_verb
    def analyse(
        self,
        series: str,
        *,
        holdout: int | None = None,
        method: Names = (),
        driver: Names = (),
        decomposition: Literal["additive", "multiplicative"] = "additive",
        trend: Literal["moving_average", "line", "exponential", "none"] = "moving_average",
        window: int | None = None,
        table: Literal[
            "comparison", "decomposition", "trends", "ljung_box", "holdout"
        ] = "comparison",
        as_of: Day = None,
        report: File | None = None,
    ) -> pd.DataFrame:
        """Decompose a series, and compare models on its last periods."""
        from fiskal.analysis import analysis_table
        from tasks.evaluate.stored_series import analyse_stored

        inputs, chosen = self._pin([series, *names(driver)], as_of)
        if chosen[0] != series:
            raise UsageError(f"{series} is a pattern. Name one series, such as {chosen[0]}.")
        choices = {
            "holdout": holdout,
            "decomposition": decomposition,
            "trend": trend,
            "window": window,
        }
        found = analyse_stored(inputs, series, chosen[1:], methods=names(method), **choices)
        return analysis_table(found, table, report)

    @_verb
    def releases(self) -> pd.DataFrame:
        """Oldest first. The status is provisional, final, adopted or monitoring."""
        from tasks.publish.stored import list_releases

        columns = "release created status provisional as_of adopted adopted_by note accepted"
        return list_releases(self._folder)[[*columns.split(), "manifest_sha256"]]

    @_verb
    def runs(self) -> pd.DataFrame:
        """Every run, failed ones too."""
        from tasks.publish.runs import list_runs

        return (
            list_runs(self._folder)
            .drop(columns="fingerprint")
            .rename(columns={"user_name": "user"})
        )

    @_verb
    def adopt(self, release: str, *, note: str = "", accept: str = "") -> str:
        """Record that this release went into the budget. Returns its name."""
        from tasks.audit.adopt import adopt

        return adopt(self._folder, release, note, accept)

    @_verb
    def explain(
        self, release: str, series: str | None = None, period: int | str | None = None
    ) -> pd.DataFrame:
        """The figures behind a number, with its tree in `attrs["tree"]`.

        Given a vintage alone, the releases that used it.
        """
        from tasks.audit.explain import explain, releases_using
        from tasks.publish.stored import open_release

        if series is None:
            return releases_using(self._folder, release)
        found = open_release(self._folder, release)
        tree, figures = explain(self._folder, found, series, (period and str(period)) or None)
        return _with_notes(figures, [], tree=tree)

    @_verb
    def verify(self, release: str | None = None, *, bundle: File | None = None) -> pd.DataFrame:
        """Check one release, or all. `bundle` checks one, by default the newest, and zips it."""
        from tasks.audit.bundle import write_bundle
        from tasks.audit.verify import verify_project
        from tasks.publish.stored import open_release

        if bundle is None:
            return verify_project(self._folder, release)
        found = open_release(self._folder, release)
        table = verify_project(self._folder, found.name)
        if not table["ok"].all():
            faults = "\n".join(table.loc[~table["ok"], "detail"])
            raise DataError(f"{faults}\n{found.name} does not verify, so no bundle was written.")
        write_bundle(self._folder, found, Path(bundle))
        return _with_notes(table, [f"Wrote {bundle}."])

    @_verb
    def diff(
        self, before: str, after: str, *, table: Literal["causes", "figures", "totals"] = "causes"
    ) -> pd.DataFrame:
        """Why the numbers changed: causes that add up, the figures that changed, or the totals."""
        from tasks.audit.diff import diff

        if table not in ("causes", "figures", "totals"):
            raise UsageError(f"--table: {table} is none of causes, figures, totals.")
        return pd.DataFrame(getattr(diff(self._folder, before, after, with_progress), table))

    @_verb
    def status(self) -> pd.DataFrame:
        """The project's health. All is well if every row is `ok`."""
        from tasks.operate.status import status_table

        return status_table(self._folder)

    @_verb
    def backup(self, file: File) -> Path:
        """A consistent copy of the project as a zip. Unpack it to restore."""
        from tasks.audit.backup import backup

        backup(self._folder, Path(file))
        return Path(file)
