"""The suite that forecasts pass before they are published: complete, finite, parts add up."""

import numpy as np
import pandas as pd

from tasks.errors import DataError, listed
from tasks.project.settings import Settings
from tasks.validate.suite import Expectation, Suite, Verdict, require_evaluated, run_checkpoint


def check_forecasts(table: pd.DataFrame, settings: Settings, missing: set[str]) -> Verdict:
    """Raises a DataError unless all is well. `missing` are the series that are allowed to be."""
    rows = table[~table["series"].isin(missing)]
    empty = rows["note"].str.startswith("empty:")  # a late plan year, with a notice
    rows = rows[~empty].reset_index(drop=True)
    links = [(n, part, sign) for n, t in settings.series.items() for part, sign in t.parts.items()]
    terms = pd.DataFrame(links, columns=["total", "series", "sign"], dtype=object).merge(
        table[["series", "period", "value"]].astype({"series": object})
    )
    terms["added"] = terms["value"] * terms["sign"].astype(float)
    terms["size"] = terms["value"].abs()
    added = terms.groupby(["total", "period"])[["added", "size"]].sum()
    added = rows[["series", "period"]].join(added, on=["series", "period"])
    checked = pd.DataFrame(
        {
            "series": rows["series"].astype(object),
            "period": rows["period"].astype(object),
            "value": rows["value"].where(np.isfinite(rows["value"])),
            "adds_up": ((added["added"] - rows["value"]).abs() / added["size"]).fillna(0),
        }
    )
    expected = settings.project.years_shown * (len(settings.series) - len(missing)) - int(
        empty.sum()
    )
    suite = [
        Expectation.rows("complete", max(expected, 1), max(expected, 1)),
        Expectation.unique("repeated", ["series", "period"]),
        Expectation.present("finite", "value"),
        Expectation.at_most("adds_up", 1e-9),
    ]
    verdict = run_checkpoint("forecasts", checked, [Suite("forecasts", suite)])
    require_evaluated(verdict.results)
    faults = [
        f"{r.expectation.check} ({listed(rows['series'][r.rows].unique()) or 'the whole table'})"
        for r in verdict.failed
    ]
    if faults:
        raise DataError(
            f"The forecasts failed these checks: {'; '.join(faults)}. Nothing was published. "
            "`fiskal forecast` shows the numbers."
        )
    return verdict
