"""How wrong the budget could be."""

import pandas as pd

from fiskal.arguments import Day, Names
from fiskal.verbs.base import Opened, verb, with_notes
from tasks.errors import UsageError
from tasks.forecast.progress import with_progress


class Risking(Opened):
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
        from tasks.words.notices import lines

        given = None if amount is None else _number("amount", amount)
        inputs, chosen = self._pin(series, as_of, year, rules=rules)
        result = risk(inputs, chosen, given, _number("confidence", confidence), with_progress)
        return with_notes(
            result.table, [*waiting_notes(self._folder), *lines(result.notices, inputs.settings)]
        )


def _number(flag: str, given: float) -> float:
    try:
        return float(given)
    except (TypeError, ValueError):
        raise UsageError(f"--{flag}: {given} is no number. Write it like 97.5.") from None
