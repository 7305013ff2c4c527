"""What last year's round planned for this budget year."""

import pandas as pd

from tasks.engine.inputs import Inputs
from tasks.project.folder import Folder
from tasks.units import conversion
from warehouse import releases
from warehouse.connection import reading


def last_plan(folder: Folder, earlier: pd.DataFrame, inputs: Inputs) -> pd.DataFrame:
    """Of the adopted release, or else of the newest: series, period and value in today's units."""
    known = pd.to_datetime(earlier["as_of"]) <= pd.Timestamp(inputs.as_of)
    last_year = earlier[known & (earlier["year"] == inputs.year - 1)].sort_values("version")
    if last_year.empty:
        return pd.DataFrame(columns=["series", "period", "value"])
    adopted = last_year[last_year["adopted"].notna()]
    with reading(folder.warehouse) as connection:
        table = releases.forecasts(
            connection, (adopted if len(adopted) else last_year)["release"].iloc[-1]
        )
    table = table[(table["period"] == str(inputs.year)) & table["series"].isin(list(inputs.units))]
    pairs = zip(table["unit"], table["series"], strict=True)
    factors = [conversion(unit, inputs.units[name]) for unit, name in pairs]
    return table[["series", "period"]].assign(value=table["value"] * factors)
