"""`fiskal.Project`: the commands as methods that return DataFrames.

Each method imports its own steps, so that none waits for the others' libraries.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, ParamSpec, Self, TypeVar

import pandas as pd

from fiskal.arguments import (
    Changes,
    Day,
    Names,
    changes,
    checked,
    day,
    names,
    number,
    reading_options,
    with_reading_options,
)
from tasks.engine.inputs import Inputs
from tasks.engine.pinning import pin_inputs, select
from tasks.errors import DataError, UsageError, in_plain_words
from tasks.forecast.progress import with_progress
from tasks.project.folder import Folder
from tasks.project.general import Project as ProjectTable
from tasks.project.load import load_settings
from tasks.project.resolve import resolve
from tasks.project.scenario import Scenario
from tasks.project.settings import Settings
from tasks.words.notices import by_urgency, lines

if TYPE_CHECKING:
    from tasks.forecast.monitor import Monitor
    from tasks.ingest.drafting import Draft
    from tasks.ingest.preview import Preview
    from tasks.release.review import Review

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


class Project:
    """A project folder. Every call reads its settings and its warehouse afresh.

    What a command would print beside its table is in the table's `attrs["notes"]`.
    """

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

    # Starting a project and storing figures

    @classmethod
    @verb
    @with_reading_options
    def init(
        cls,
        path: File,
        *,
        empty: bool = False,
        from_file: File | None = None,
        settings: Mapping[str, Any] | None = None,
        **options: Any,
    ) -> Self:
        """Create a project. Its inbox has the Swiss starter figures, `from_file`, or nothing.

        `settings` are keys of its `[project]` table. The other options say how to read the file.
        """
        from fiskal.starter import create_project

        table = Path(from_file).expanduser() if from_file else None
        create_project(Path(path).expanduser(), empty, table, reading_options(options), settings)
        return cls(path)

    @classmethod
    @verb
    @with_reading_options
    def draft(
        cls, file: File, *, settings: Mapping[str, Any] | None = None, **options: Any
    ) -> "Draft":
        """What `init` would make of the file. Creates nothing, and a refusal is in the result."""
        from fiskal.starter import template
        from tasks.ingest.drafting import previewed_draft

        text = template("empty.toml", settings)
        return previewed_draft(Path(file).expanduser(), text, reading_options(options))

    @verb
    def set(
        self,
        series: str,
        year: int,
        value: float | str,
        *,
        kind: str,
        reason: str,
        name: str = "",
        published: Day = None,
        lasting: bool = False,
        unit: str | None = None,
        accept: str = "",
    ) -> pd.DataFrame:
        """Store one figure of any kind but `actual`. Returns it as `ingest` does."""
        from tasks.ingest.entry.figure import Entry
        from tasks.ingest.entry.save import save

        if value is None:
            raise UsageError("None is not a number. To take a figure back, call `unset`.")
        dated = day(published, "--published")
        entry = Entry.typed(series, year, value, kind, reason, dated, lasting, unit, name)
        saved = save(self._folder, self._settings, [entry], accept)
        return with_notes(saved.figures, saved.lines(), outcome=saved.outcome)

    @verb
    def unset(
        self, series: str, year: int, *, kind: str, reason: str, name: str = "", last: bool = False
    ) -> pd.DataFrame:
        """Take back all that `set` stored for a figure, or only the `last` entry. Returns that."""
        from tasks.ingest.entry.figure import Entry
        from tasks.ingest.entry.save import unset

        entry = Entry.typed(series, year, None, kind, reason, day(None), name=name)
        saved = unset(self._folder, self._settings, entry, last)
        return with_notes(saved.figures, saved.lines(), outcome=saved.outcome)

    @verb
    @with_reading_options
    def ingest(
        self,
        file: File,
        *,
        accept: str = "",
        corrects: Names = (),
        dry_run: bool = False,
        **options: Any,
    ) -> pd.DataFrame:
        """Validate and store one file. Returns its figures, each new, same or revised.

        The other options say how to read it, as the flags of `fiskal ingest` do.
        """
        from tasks.ingest.inbox import release_from_quarantine
        from tasks.ingest.store import Request, ingest_file

        path = Path(file).expanduser()
        request = Request(reading_options(options), accept, names(corrects), dry_run)
        result = ingest_file(self._folder, self._settings, path, request)
        if not dry_run:
            release_from_quarantine(self._folder, path)
        return with_notes(result.figures, result.lines(), outcome=result.outcome)

    @verb
    @with_reading_options
    def preview(self, file: File, *, accept: str = "", **options: Any) -> "Preview":
        """What `ingest` would do, with the file's cells and questions. A refusal is in it too."""
        from tasks.ingest.preview import preview
        from tasks.ingest.store import Request

        request = Request(reading_options(options), accept)
        return preview(self._folder, self._settings, Path(file).expanduser(), request)

    @verb
    @with_reading_options
    def remember(self, file: File, **options: Any) -> str:
        """Keep the options in the file's `[reader.NAME]` table, for the inbox. Returns NAME."""
        from tasks.files import write_text
        from tasks.ingest.options import remember
        from tasks.project.load import decoded

        text = decoded(self._folder.project_file.read_bytes())
        text, name = remember(text, self._settings, Path(file).name, reading_options(options))
        write_text(self._folder.project_file, text)
        return name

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
        self,
        series: Names = (),
        *,
        as_of: Day = None,
        all_versions: bool = False,
        recorded: Day = None,
    ) -> pd.DataFrame:
        """The figures that count on that day, in the project's unit.

        `recorded` gives them as they stood in the warehouse at the end of that day (UTC).
        """
        from tasks.audit.show import show

        then = day(recorded, "--recorded") if recorded else None
        return show(self._folder, self._settings, names(series), day(as_of), all_versions, then)

    @verb
    def vintages(self, *, data_docs: File | None = None) -> pd.DataFrame:
        """Every stored vintage, with its file and its validation.

        `data_docs` also writes Great Expectations' pages of all results into that folder.
        """
        from tasks.audit.explain import list_vintages
        from tasks.validate.data_docs import write_data_docs

        notes = write_data_docs(self._folder, Path(data_docs).expanduser()) if data_docs else []
        return with_notes(list_vintages(self._folder), notes)

    @verb
    def withdraw(self, vintage: str, *, reason: str) -> str:
        """Take a vintage out of future runs. Returns its full id."""
        from tasks.ingest.withdraw import withdraw

        return withdraw(self._folder, vintage, reason)

    # Forecasting, and judging forecasts

    @verb
    def forecast(
        self,
        series: Names = (),
        *,
        as_of: Day = None,
        year: int | None = None,
        method: str | None = None,
        scenario: str | None = None,
        shift: Changes = None,
        set: Changes = None,
        scale: Changes = None,
        rules: int | None = None,
    ) -> pd.DataFrame:
        """The nowcast, the budget and the plan years. Publishes nothing.

        `shift`, `set` and `scale` are the keys of a scenario, such as `shift={"gdp": -1}`.
        """
        from tasks.explanation.sentences import reasons
        from tasks.forecast.forecast import forecast
        from tasks.ingest.waiting import waiting_notes
        from tasks.release.newest_rules import about_the_rules

        given = {"shift": shift, "set": set, "scale": scale}
        asked = {key: changes(key, own) for key, own in given.items() if own}
        inputs, chosen = self._pin(series, as_of, year, rules=rules)
        supposing = checked(Scenario, **asked) if asked else None
        result = forecast(inputs, chosen, method, scenario, with_progress, supposing)
        notices = result.notices
        if not rules:  # only the project's own forecast can be set beside the newest rules'
            table = None if method or scenario or supposing else result.table
            notices = by_urgency(notices + about_the_rules(self._folder, inputs, table))
        return with_notes(
            result.table,
            [*waiting_notes(self._folder), *lines(notices, inputs.settings)],
            reasons=reasons(inputs.settings, result.table, result.explanations),
        )

    @verb
    def backtest(
        self,
        series: Names = (),
        *,
        from_year: int | None = None,
        to_year: int | None = None,
        period: Names = (),
        method: Names = (),
        table: Literal["accuracy", "errors", "tests", "league", "scorecard"] = "accuracy",
        horizon: Literal["nowcast", "budget", "plan1", "plan2", "plan3"] = "budget",
        actuals: Literal["newest", "first"] = "newest",
        adjust_measures: bool = False,
        cutoff: str | None = None,
        as_of: Day = None,
        report: File | None = None,
        rules: int | None = None,
    ) -> pd.DataFrame:
        """Replay past rounds and judge them. `report` also writes the whole study as a page.

        `period`, such as `["2000-2015", "2016-2025"]`, judges several spans side by side.
        """
        from tasks.evaluate.backtest import Window, horizon_of
        from tasks.evaluate.tables import backtest_table

        window = Window(from_year, to_year, horizon_of(horizon), actuals, adjust_measures)
        window = window.divided(names(period))
        inputs, chosen = self._pin(series, as_of, cutoff=cutoff, rules=rules)
        result = backtest_table(table, inputs, chosen, names(method), window, with_progress)
        if report:
            from tasks.present.study import write_study

            write_study(inputs, chosen, names(method), window, Path(report), with_progress)
        return result.infer_objects()

    @verb
    def retropolate(self, *, hide_before: int | None = None, as_of: Day = None) -> pd.DataFrame:
        """The extended split, or with `hide_before` its check against a constant share."""
        from tasks.evaluate.retropolation import retropolation_table, summary

        table = retropolation_table(self._pin((), as_of)[0], hide_before)
        return with_notes(table, summary(table))

    @verb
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
        rules: int | None = None,
    ) -> pd.DataFrame:
        """Decompose a series, and compare models on its last periods."""
        from fiskal.analysis import analysis_table
        from tasks.evaluate.stored_series import analyse_stored
        from tasks.words.language import Words

        inputs, chosen = self._pin([series, *names(driver)], as_of, rules=rules)
        if chosen[0] != series:
            raise UsageError(f"{series} is a pattern. Name one series, such as {chosen[0]}.")
        choices = {
            "holdout": holdout,
            "decomposition": decomposition,
            "trend": trend,
            "window": window,
        }
        found = analyse_stored(inputs, series, chosen[1:], methods=names(method), **choices)
        return analysis_table(found, table, report, Words.of(inputs.settings.project))

    @verb
    def what_if(
        self, edits: Sequence[Mapping[str, Any]], *, as_of: Day = None, year: int | None = None
    ) -> pd.DataFrame:
        """The forecast as it would be if these figures were set. Stores nothing.

        An edit has `series`, `year`, `kind` and `value`, and may have `name`, `lasting` and `unit`.
        Without a value, it takes a figure back. The notes are the doubts about the edits.
        """
        from tasks.forecast.what_if import what_if
        from tasks.ingest.entry.figure import Entry
        from tasks.project.workbench import Edit

        today = day(as_of)
        figures = (dict(Edit.of(edit)) for edit in edits)
        entries = [Entry(reason="what if", published=today, **figure) for figure in figures]
        return with_notes(*what_if(self._folder, self._settings, entries, today, year))

    @verb
    def bridge(
        self,
        series: Names = (),
        *,
        as_of: Day = None,
        year: int | None = None,
        rules: int | None = None,
    ) -> pd.DataFrame:
        """From each year to the next, by cause. The amounts lead from `start` to `value`."""
        return self._bridge(series, as_of, year, rules)[0]

    @verb
    def _bridge(
        self, series: Names, as_of: Day, year: int | None, rules: int | None
    ) -> tuple[pd.DataFrame, Settings]:
        from tasks.forecast.bridge import bridge
        from tasks.ingest.waiting import waiting_notes

        inputs, chosen = self._pin(series, as_of, year, rules=rules)
        result = bridge(inputs, chosen, with_progress)
        notes = [*waiting_notes(self._folder), *lines(result.notices, inputs.settings)]
        return with_notes(result.table, notes), inputs.settings

    @verb
    def risk(
        self,
        series: Names = (),
        *,
        amount: float | None = None,
        confidence: float = 90,
        as_of: Day = None,
        year: int | None = None,
        rules: int | None = None,
    ) -> pd.DataFrame:
        """The chance of falling short of an amount, a prudent budget, and a reserve.

        `confidence` and the column `p_short` are in per cent.
        """
        from tasks.forecast.risk import risk
        from tasks.ingest.waiting import waiting_notes

        given = None if amount is None else number("amount", amount)
        inputs, chosen = self._pin(series, as_of, year, rules=rules)
        result = risk(inputs, chosen, given, number("confidence", confidence), with_progress)
        return with_notes(
            result.table, [*waiting_notes(self._folder), *lines(result.notices, inputs.settings)]
        )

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

    # Publishing, and the project's health

    @verb
    def run(
        self, *, as_of: Day = None, year: int | None = None, dask: str | None = None
    ) -> pd.DataFrame:
        """Ingest the inbox, forecast and publish. `attrs["release"]` is the release that stands."""
        from deployments.launch import run_budget
        from tasks.publish.runs import Run
        from tasks.release.newest_rules import notices_today
        from tasks.release.stored import open_release

        run = Run(self._folder, "manual", day(as_of), year)
        run_budget(run, dask=dask)
        release = open_release(self._folder, run.release)
        about = {"release": run.release, "published": run.published, "refused": run.refused}
        notes = lines(notices_today(self._folder, release), release.settings)
        return with_notes(
            release.forecast, notes, provisional=release.manifest["provisional"], **about
        )

    @verb
    def deploy(self, pool: str) -> pd.DataFrame:
        """Register the deployments on a work pool of the server that PREFECT_API_URL names."""
        from deployments.deploy import deploy

        return deploy(self._folder, pool)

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

    # Adopting, tracing and comparing releases

    @verb
    def releases(self) -> pd.DataFrame:
        """Oldest first. The status is provisional, final, adopted or monitoring."""
        from tasks.audit.release_errata import errata_by_release, names_in
        from tasks.release.stored import list_releases

        table = list_releases(self._folder)
        errata = errata_by_release(self._folder, table)
        table["errata"] = [", ".join(names_in(errata[name])) for name in table["release"]]
        columns = "release created status provisional as_of adopted adopted_by note accepted"
        return table[[*columns.split(), "manifest_sha256", "decided", "revoked", "errata"]]

    @verb
    def adopt(
        self,
        release: str,
        *,
        note: str = "",
        accept: str = "",
        decided: Day = None,
        revoke: bool = False,
    ) -> str:
        """Record that this release went into the budget, or take that back. Returns its name.

        Either counts from the day `decided`, by default today.
        """
        from tasks.audit import adopt

        if revoke and accept:
            raise UsageError("--accept is for adopting. With --revoke, give the reason in --note.")
        if revoke:
            return adopt.revoke(self._folder, release, day(decided, "--decided"), note)
        stated = day(decided, "--decided") if decided else None
        return adopt.adopt(self._folder, self._settings, release, stated, note, accept)

    @verb
    def log(self, series: Names = (), *, since: Day = None) -> pd.DataFrame:
        """The journal, oldest entry first: who did what, when (UTC) and why."""
        from tasks.journal.timeline import log

        return log(self._folder, names(series), day(since, "--since") if since else None)

    @verb
    def record_settings(self, reason: str) -> pd.DataFrame:
        """Enter the edits of fiskal.toml into the journal, with their reason. Returns them."""
        from tasks.journal import record_settings

        changed = record_settings(self._folder, reason)
        return pd.DataFrame(changed, columns=["key", "before", "after"])

    @verb
    def impact(self, series: str, period: int | str) -> pd.DataFrame:
        """Each version of a figure, and the published numbers that rest on it."""
        from tasks.audit.show import impact

        return impact(self._folder, self._settings, series, str(period))

    @verb
    def explain(
        self, release: File, series: str | None = None, period: int | str | None = None
    ) -> pd.DataFrame:
        """The figures behind a number, with its tree in `attrs["tree"]`.

        `release` may be a bundle's path. Given a vintage alone, the releases that used it.
        """
        from tasks.audit.bundle import is_bundle
        from tasks.audit.explain import explain, explain_bundle, releases_using
        from tasks.release.stored import open_release

        name, year = str(release), str(period) if period else None
        if is_bundle(name):
            tree, figures = explain_bundle(Path(name), series, year)
        elif series is None:
            return releases_using(self._folder, name)
        else:
            tree, figures = explain(self._folder, open_release(self._folder, name), series, year)
        return with_notes(figures, [], tree=tree)

    @verb
    def verify(
        self, release: File | None = None, *, bundle: File | None = None, head: str | None = None
    ) -> pd.DataFrame:
        """Check the journal and one release or bundle, or all releases.

        `bundle` checks one, by default the newest, and zips it. `head` is the hash of an entry
        that the journal must still hold.
        """
        from tasks.audit.bundle import is_bundle, verify_bundle, write_bundle
        from tasks.audit.verify import verify_project
        from tasks.release.stored import open_release

        name = str(release) if release else None
        if bundle is None:
            if name and is_bundle(name):
                return verify_bundle(Path(name), head)
            return verify_project(self._folder, name, head)
        found = open_release(self._folder, name)
        table = verify_project(self._folder, found.name, head)
        if not table["ok"].all():
            faults = "\n".join(table.loc[~table["ok"], "detail"])
            raise DataError(f"{faults}\n{found.name} does not verify, so no bundle was written.")
        write_bundle(self._folder, found, Path(bundle))
        return with_notes(table, [*table.attrs["notes"], f"Wrote {bundle}."])

    @verb
    def backup(self, file: File) -> Path:
        """A consistent copy of the project as a zip. Unpack it to restore."""
        from tasks.audit.backup import backup

        backup(self._folder, Path(file))
        return Path(file)

    @verb
    def diff(
        self,
        before: str,
        after: str,
        *,
        table: Literal["causes", "figures", "totals", "settings", "withdrawals"] = "causes",
    ) -> pd.DataFrame:
        """Why the numbers changed: causes that add up, the totals, or the inputs that changed."""
        from tasks.release.diff import diff
        from tasks.release.named_changes import in_words

        tables = ("causes", "figures", "totals", "settings", "withdrawals")
        if table not in tables:
            raise UsageError(f"--table: {table} is none of {', '.join(tables)}.")
        change = diff(self._folder, before, after, with_progress)
        notes = lines(change.notices, Settings()) + in_words(change.settings, change.withdrawals)
        return with_notes(pd.DataFrame(getattr(change, table)), notes)

    @verb
    def review(
        self,
        release: str,
        series: Names = (),
        *,
        as_of: Day = None,
        report: File | None = None,
        against: Literal["release", "budget"] = "release",
    ) -> pd.DataFrame:
        """Why a release missed the actuals that have come in since. `report` also writes a page.

        Against the budget, it starts from the budget in force and has the further cause `vote`.
        """
        found = self._review(release, series, as_of, report, against)
        return with_notes(found.causes, lines(found.notices, Settings()))

    @verb
    def _review(
        self, release: str, series: Names, as_of: Day, report: File | None, against: str
    ) -> "Review":
        from tasks.release.review import against_budget, review
        from tasks.release.stored import open_release

        if against not in ("release", "budget"):
            raise UsageError(f"--against: {against} is neither release nor budget.")
        # Today's tables for the series that it had, also where a pattern gives them.
        now = resolve(self._settings, open_release(self._folder, release).settings.series)
        found = review(self._folder, release, now, day(as_of), names(series), with_progress)
        if against == "budget":
            found = against_budget(self._folder, found)
        if report:
            from tasks.present.pages.review import write_review

            write_review(Path(report), found)
        return found
