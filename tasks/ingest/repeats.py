"""The same file twice changes nothing."""

import pandas as pd

from tasks.ingest.reading import Context, Given, Reading
from tasks.ingest.result import Ingested
from warehouse.vintages import KEY


def already_stored(
    new: pd.DataFrame, earlier: pd.DataFrame, read: Reading, context: Context, corrects: list[str]
) -> "pd.Series[bool]":
    """What the same bytes gave before. A withdrawn figure returns only with new options."""
    same_options = [
        Given.model_validate_json(g) == context.given for g in earlier["given"].unique()
    ]
    repeated = earlier["given"].isin(earlier["given"].unique()[same_options])
    earlier = earlier[repeated if corrects else repeated | earlier["standing"]]
    earlier = earlier[earlier["corrects"] == ",".join(corrects)] if corrects else earlier
    columns = [*KEY, "value", "unit", *([] if read.dated_today else ["published"])]
    merged = new[columns].merge(earlier[columns].drop_duplicates(), how="left", indicator=True)
    return merged["_merge"] == "both"


def unchanged(file: str, earlier: pd.DataFrame) -> Ingested:
    notes = []
    if not earlier["standing"].any():
        notes = [
            "Its figures were withdrawn. To store them anew, give another --source or --published."
        ]
    return Ingested(file, "unchanged", sorted(earlier["vintage"].unique()), notes=notes)
