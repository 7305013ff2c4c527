"""The forecast for people: years across, measures on their own line."""

import pandas as pd

from fiskal.cli.output import MOST_ROWS, draw, emit, say, say_list
from tasks.engine.rounds import BUDGET, HORIZONS
from tasks.numbers import amount

HEADING = "Needs attention"


def show_forecast(table: pd.DataFrame, form: str) -> None:
    if form != "table":
        emit(table, form, heading=HEADING)
        return
    steps, units = len(HORIZONS), table["unit"].unique()
    records = table.head(MOST_ROWS * steps).to_dict("records")
    years = [f"{row['period']}\n{row['role']}" for row in records[:steps]]
    rows = []
    for first in range(0, len(records), steps):
        own = records[first : first + steps]
        budget = own[BUDGET]
        decimals = 1 if not abs(budget["value"]) < 100 else 3
        bounds = [
            amount(budget[b], decimals - 1) for b in ("lower80", "upper80") if pd.notna(budget[b])
        ]
        method = f"{budget['method']}: {budget['chosen']}" if budget["chosen"] else budget["method"]
        lines = [(budget["series"], "value", " to ".join(bounds), method or "missing")]
        if any(row["measures"] for row in own):
            lines += [
                ("  before measures", "before_measures", "", ""),
                ("  measures", "measures", "", ""),
            ]
        for label, column, *rest in lines:
            values = ["" if pd.isna(row[column]) else amount(row[column], decimals) for row in own]
            rows.append([label, budget["unit"] if len(units) > 1 else "", *values, *rest])
    title = f"series\nin {units[0]}" if len(units) == 1 else "series"
    columns = [title, "unit", *years, "80% range\nof the budget", "method"]
    draw(pd.DataFrame(rows[:MOST_ROWS], columns=columns), right=columns[2:-1])
    if len(rows) > MOST_ROWS or len(records) < len(table):
        say(f"… of {len(table) // steps} series. --format csv gives them all.")
    say_list(table.attrs["notes"], form, HEADING)
