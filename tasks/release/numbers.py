"""A release's tables of numbers, and where they differ from those computed again."""

import io
from collections.abc import Mapping

import numpy as np
import pandas as pd

from tasks.release.computed import Computed
from tasks.tables import to_csv

TOLERANCE = 1e-9  # relative
NOISE = 1e-12  # of a row's own number: what is left of a difference of two such
FORECAST, SCENARIOS, BACKTEST = "forecast.csv", "scenarios.csv", "backtest.csv"
KEYS = {
    FORECAST: ["series", "period"],
    SCENARIOS: ["scenario", "series", "period"],
    BACKTEST: ["series", "period", "method"],
}
_TEXTS = ("role", "unit", "method")  # other texts are wording, which may improve
DIFFERENCE = ["series", "row", "column", "published", "now"]


def files_of(computed: Computed) -> dict[str, bytes]:
    tables = {FORECAST: computed.forecast, BACKTEST: computed.errors}
    if len(computed.scenarios):
        tables[SCENARIOS] = computed.scenarios
    return {name: to_csv(table).encode() for name, table in tables.items()}


def parsed(data: bytes) -> pd.DataFrame:
    texts = dict.fromkeys(("scenario", "series", "period", *_TEXTS), "str")
    table = pd.read_csv(io.BytesIO(data), dtype=texts, keep_default_na=False, na_values=[""])
    # A young project has no backtest, and so no value to tell a column's type by.
    return table if len(table) else table.astype({c: float for c in table if c not in texts})


def differences(name: str, published: pd.DataFrame, again: pd.DataFrame) -> pd.DataFrame:
    """Of the table with that file name. A row on one side only has no number on the other."""
    keys, main = KEYS[name], "forecast" if name == BACKTEST else "value"
    both = published.merge(again, on=keys, how="outer", suffixes=("", "_"), indicator=True)
    paired, size = (both["_merge"] == "both").to_numpy(), both[f"{main}_"].abs().fillna(0)
    tables = []
    for column in (c for c in published if c in again and c not in keys):
        old, new = both[column], both[f"{column}_"]
        if column in _TEXTS:
            same = old.to_numpy(object, na_value="") == new.to_numpy(object, na_value="")
        elif pd.api.types.is_float_dtype(again[column]) and column not in ("note", "chosen"):
            was, now = pd.to_numeric(old, errors="coerce").to_numpy(float), new.to_numpy()
            floor = 100 * TOLERANCE if column == "error" else NOISE * size.to_numpy()
            same = np.isclose(now, was, TOLERANCE, floor) | (old.isna().to_numpy() & np.isnan(now))
        else:
            continue
        if (differs := ~(same & paired) if column == main else ~same & paired).any():
            rows = both[differs]
            where = [" ".join(map(str, key)) for key in rows[keys].to_numpy().tolist()]
            values = [rows["series"], where, column, rows[column], rows[f"{column}_"]]
            tables.append(pd.DataFrame(dict(zip(DIFFERENCE, values, strict=True))).astype(object))
    return pd.concat(tables or [pd.DataFrame(columns=DIFFERENCE)], ignore_index=True)


def agree(published: Mapping[str, bytes], again: Mapping[str, bytes]) -> bool:
    return published.keys() == again.keys() and all(
        differences(name, parsed(data), parsed(again[name])).empty
        for name, data in published.items()
    )
