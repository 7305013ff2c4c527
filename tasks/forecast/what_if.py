"""The forecast as it would be if some entries were saved."""

from collections.abc import Sequence
from datetime import date

import pandas as pd

from tasks.engine.pinning import pin_inputs
from tasks.forecast.forecast import current_round, require_forecasts
from tasks.forecast.progress import with_progress
from tasks.forecast.table import forecast_table
from tasks.ingest.entry.figure import Entry
from tasks.ingest.entry.plan import play
from tasks.project.folder import Folder
from tasks.project.settings import Settings


def what_if(
    folder: Folder, settings: Settings, entries: Sequence[Entry], as_of: date, year: int | None
) -> tuple[pd.DataFrame, list[str]]:
    """The forecast table, and the doubts about the entries.

    The entries take the very steps that saving takes, but in memory. The notices are left out,
    since they take as long as the numbers.
    """
    doubts: list[str] = []

    def with_entries(versions: pd.DataFrame) -> pd.DataFrame:
        steps, amended = play(versions, settings, entries)
        doubts.extend(doubt for step in steps for doubt in step.doubts)
        return amended

    inputs = pin_inputs(folder, settings, as_of, year, amend=with_entries)
    result = current_round(inputs, with_progress)
    require_forecasts(inputs, result, list(inputs.settings.series))
    return forecast_table(inputs, result), doubts
