"""What leaves the project as a notification or as a flow run's state: no figures, unless asked."""

import re
from dataclasses import dataclass

from tasks.errors import DataError, FiskalError, listed
from tasks.numbers import amount
from tasks.project.settings import Settings
from tasks.publish.runs import Run, run_name
from tasks.release.stored import open_release
from warehouse.errors import WarehouseError

MOST_SERIES = 50
# A number that stands as a word and is no year. Messages write an amount of 2025 as 2'025.
_FIGURE = re.compile(
    r"(?<![\w/\\.'-])(?!(?:19|20)\d\d(?![\d']|[.,]\d))[-+]?\d(?:[\d',.]*\d)?(?:e[-+]?\d+)?(?!\w)"
)


@dataclass(frozen=True)
class Message:
    subject: str
    body: str
    journal: str = ""  # its newest hash, which is added when the message is sent


def without_figures(error: Exception) -> str:
    if isinstance(error, DataError):
        return _FIGURE.sub("…", str(error))
    if isinstance(error, FiskalError):
        return str(error)
    return f"fiskal itself failed ({type(error).__name__}). The traceback is in its output."


def _describe(run: Run) -> tuple[str, list[str]]:
    """The release's name with its state, and its budgets."""
    try:
        release = open_release(run.folder, run.release)
    except (FiskalError, WarehouseError, OSError):  # the message may be about just that fault
        return run.release, []
    budgets = release.forecast.query("role == 'budget'").dropna(subset="value")
    name = f"{run.release} (provisional)" if release.manifest["provisional"] else run.release
    return name, [
        f"  {row['series']} {row['period']}: {amount(row['value'])} {row['unit']}"
        for row in budgets.head(MOST_SERIES).to_dict("records")
    ]


def message_about(run: Run, settings: Settings, error: Exception | None) -> Message | None:
    """None if there is nothing to tell."""
    figures, headlines, lines = settings.notify.figures, [], []
    if error:
        headlines.append(f"the {run_name(run.trigger)} failed")
        lines.append(str(error) if figures else without_figures(error))
    if run.published or (run.release and run.trigger == "annual"):
        name, budgets = _describe(run)
        headlines.append(f"published {name}" if run.published else f"{name} stands")
        lines.append(f"Release {name}: {run.folder.releases / run.release}")
        if figures:
            lines += budgets
    if run.refused:
        headlines.append(f"quarantined {listed(run.refused, 3)}")
        lines.append(f"Refused, with the reasons in {run.folder.quarantine}:")
        for result in (result for result in run.ingested if result.outcome == "refused"):
            lines.append(f"  {result.notes[0] if figures else result.file}")
    if not headlines:
        return None
    if waiting := [result.file for result in run.ingested if result.outcome == "waiting"]:
        lines.append(f"Left out, because still being copied or in use: {listed(waiting)}.")
    subject = " ".join(f"{settings.project.name}: {'; '.join(headlines)}".split())
    return Message(subject, "\n".join([*lines, *run.remarks]))
