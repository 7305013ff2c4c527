"""The service's watch on the running year: a report for new figures, and a word on a large gap."""

import hashlib
from contextlib import suppress
from datetime import date
from pathlib import Path

from tasks.engine.inputs import Inputs
from tasks.engine.pinning import pin_inputs
from tasks.errors import DataError, FiskalError, UsageError, did_you_mean, in_plain_words
from tasks.files import write_text
from tasks.forecast.monitor import Monitor, monitor
from tasks.forecast.risk import FIRST_RULES
from tasks.forecast.year_to_date import newest_year, running_year
from tasks.operate import outbox
from tasks.operate.channels import recipients
from tasks.operate.logs import say, say_failure
from tasks.operate.messages import MOST_SERIES, Message, without_figures
from tasks.present.views.monitor import MonitorView
from tasks.project.folder import PROJECT_FILE, Folder
from tasks.project.operations import Notify
from tasks.project.resolve import is_pattern, matching
from tasks.project.settings import Settings
from tasks.publish.runs import Run
from warehouse import vintages
from warehouse.connection import reading


def stamp_file(folder: Folder) -> Path:
    return folder.state / "watched"


def is_of_today(run: Run) -> bool:
    """The replay of another day must tell nobody of that day's gaps."""
    return run.as_of == date.today()


def unwatched(folder: Folder, settings: Settings, today: date) -> str:
    """The stamp of figures and settings that have not been looked at, or else nothing."""
    return _due(folder, settings, today)[0]


def watch_year(folder: Folder, settings: Settings, today: date) -> None:
    """It may be called at any time and again. Its faults are told, and cost no release."""
    stamp = ""
    try:
        with in_plain_words():
            stamp, inputs = _due(folder, settings, today)
            if inputs:
                _watch(folder, inputs)
                write_text(stamp_file(folder), stamp)
    except Exception as error:
        say_failure("monitoring", error)
        with suppress(OSError):  # the sweep tries again
            _tell_fault(folder, settings, error, stamp)


def _due(folder: Folder, settings: Settings, today: date) -> tuple[str, Inputs | None]:
    if settings.project.rules < FIRST_RULES and not settings.notify.gap_limit:
        return "", None
    with reading(folder.warehouse) as connection:
        if not vintages.has_months_or_quarters(connection, today):
            return "", None
    try:
        inputs = pin_inputs(folder, settings, today)
    except (DataError, UsageError):  # no run can be made either, and the sweep reports that
        return "", None
    if max(inputs.finest.values(), default=1) == 1:
        return "", None
    state = (
        inputs.vintages,
        inputs.released.dropna(subset="adopted").to_csv(index=False),
        settings.model_dump_json(include={"project", "series", "acknowledge"}),
        settings.notify.gap_limit,
        bool(recipients(settings.notify)),
        _year(inputs),
    )
    stamp, file = hashlib.sha256(repr(state).encode()).hexdigest(), stamp_file(folder)
    return ("", None) if file.is_file() and file.read_bytes() == stamp.encode() else (stamp, inputs)


def _year(inputs: Inputs) -> int:
    """That of the newest actual, so that the month which closes a year is reported too."""
    return min(newest_year(inputs)[0], running_year(inputs))


def _watch(folder: Folder, inputs: Inputs) -> None:
    from tasks.present.pages.monitor import report_path, write_monitor  # it loads matplotlib

    year_to_date, notify = monitor(inputs, year=_year(inputs)), inputs.settings.notify
    write_monitor(report := report_path(folder, year_to_date), year_to_date)
    say(f"Wrote {report}.")
    limits, keys = _limits(notify, list(inputs.settings.series)), {}
    for name, gap in zip(
        year_to_date.table["series"], year_to_date.table["gap_percent"], strict=True
    ):
        if name in limits and abs(gap) > limits[name]:
            # Without the amount and the month, or it would be told every month.
            key = f"gap {name} {year_to_date.year} {'short' if gap < 0 else 'over'} {limits[name]}"
            if not outbox.was_kept(folder, key):
                keys[name] = key
    if keys:
        outbox.keep_together(
            folder, notify, list(keys.values()), _message(year_to_date, list(keys), report)
        )
    for name in notify.gap_limit:
        if not matching(name, inputs.settings.series):
            raise UsageError(
                f"{PROJECT_FILE}, notify.gap_limit: {name} is no series of the project, so its "
                f"limit is not watched. {did_you_mean(name, inputs.settings.series)}"
            )


def _limits(notify: Notify, names: list[str]) -> dict[str, float]:
    """As among the series' tables: a later pattern wins, and a name wins over every pattern."""
    given = sorted(notify.gap_limit.items(), key=lambda pair: not is_pattern(pair[0]))
    return {name: limit for pattern, limit in given for name in matching(pattern, names)}


def _message(year_to_date: Monitor, names: list[str], report: Path) -> Message:
    view, settings = MonitorView(year_to_date), year_to_date.settings
    words, lines = view.words, []
    for name in view.first(MOST_SERIES, names):
        said = words("monitor.below" if view.lines[name]["gap"] < 0 else "monitor.above")
        figures = f" {view.sentences(name)}" if settings.notify.figures else ""
        lines.append(words.named(settings.label(name), said + figures))
    if rest := len(names) - len(lines):
        lines.append(words("terminal.more", n=rest))
    lines.append(words.named(words("monitor.report"), str(report)))
    passed = words(
        "monitor.passed", year=year_to_date.year, n=len(names), names=view.label(names[0])
    )
    return Message(" ".join(f"{settings.project.name}: {passed}".split()), "\n".join(lines))


def _tell_fault(folder: Folder, settings: Settings, error: Exception, stamp: str) -> None:
    """Whoever has set a limit would take silence for a small gap."""
    if settings.notify.gap_limit:
        cause = str(error) if settings.notify.figures else without_figures(error)
        subject = " ".join(f"{settings.project.name}: the monitoring failed".split())
        outbox.keep(folder, settings.notify, f"monitoring {stamp} {cause}", Message(subject, cause))
    # Only a passing fault, such as a full disk, is tried again on the same figures.
    if stamp and (isinstance(error, DataError | UsageError) or not isinstance(error, FiskalError)):
        write_text(stamp_file(folder), stamp)
