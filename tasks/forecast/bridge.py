"""The bridge: why each year's revenue is not that of the year before, by cause."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from models.interface import Floats
from tasks.engine.family import with_parts
from tasks.engine.inputs import Inputs
from tasks.engine.replay import Mapper, one_after_another
from tasks.explanation import Explanation
from tasks.forecast.forecast import Forecast, forecast
from tasks.project.resolve import sums_in_order
from tasks.project.settings import Settings
from tasks.words.notices import Notice

OUTLOOK, GROWTH, RATE = "outlook", "growth", "rate"
AMENDMENTS = ("measures", "judgement", "decision")  # columns of the forecast table
CAUSES = (OUTLOOK, GROWTH, RATE, *AMENDMENTS)
ABOUT_THE_BRIDGE = ("missing", "empty", "replay")  # the forecast's notices that bear on it


def bridge(
    inputs: Inputs, names: Sequence[str] = (), mapper: Mapper = one_after_another
) -> Forecast:
    names = list(names or inputs.settings.series)
    needed = with_parts(inputs.settings, names)
    result = forecast(inputs, [n for n in inputs.settings.series if n in needed], mapper=mapper)
    table = bridge_table(inputs.settings, result.table, result.explanations)
    notices = [n for n in result.notices if n.provisional or n.code in ABOUT_THE_BRIDGE]
    notices += _outlooks_apart(inputs.settings, table, names)
    return Forecast(table[table["series"].isin(names)].reset_index(drop=True), notices)


def bridge_table(
    settings: Settings, table: pd.DataFrame, explanations: Mapping[str, Explanation]
) -> pd.DataFrame:
    """From a forecast table, which must hold the parts of its sums. Arrays are series x years.

    With B the value before measures and r the rate, year y has these causes:

        outlook  value(y-1) - budget in force(y-1), for the budget year only
        growth   (B(y)/r(y) - B(y-1)/r(y-1)) * r(y-1), which is B(y) - B(y-1) - rate
        rate     B(y)/r(y) * (r(y) - r(y-1)); a sum adds those of its parts
        others   that column in y, less the same in y-1

    They lead from `start` to `value`. Without a forecast for both years they are empty.
    """
    series = table.drop_duplicates("series")
    names, periods = series["series"].tolist(), table["period"].unique().tolist()

    def column(key: str) -> Floats:
        return table[key].to_numpy(float).reshape(len(names), len(periods))

    value, before, budget = column("value"), column("before_measures"), column("budget_in_force")
    has_outlook = np.zeros_like(value[:, 1:], dtype=bool)
    has_outlook[:, 0] = np.isfinite(budget[:, 0])
    start = np.where(has_outlook, budget[:, :-1], value[:, :-1])
    rate = _rate_effects(settings, names, periods, before, explanations)
    amounts = np.stack(  # series x years x causes
        [
            value[:, :-1] - start,
            np.diff(before) - rate,
            rate,
            *(np.diff(column(key)) for key in AMENDMENTS),
        ],
        axis=-1,
    )
    amounts[np.isnan(np.diff(value))] = np.nan
    listed = np.ones(amounts.shape, dtype=bool)
    listed[..., CAUSES.index(OUTLOOK)] = has_outlook
    s, y, c = np.nonzero(listed)
    return pd.DataFrame(
        {
            "series": np.array(names)[s],
            "period": np.array(periods)[y + 1],
            "cause": np.array(CAUSES)[c],
            "amount": amounts[listed] + 0.0,  # never -0.0
            "start": start[s, y],
            "value": value[s, y + 1],
            "unit": series["unit"].to_numpy()[s],
        }
    ).astype(dict.fromkeys(("series", "period", "cause", "unit"), "str"))


def _rate_effects(
    settings: Settings,
    names: Sequence[str],
    periods: Sequence[str],
    before: Floats,
    explanations: Mapping[str, Explanation],
) -> Floats:
    """A year without a rate to compare with has none, so its whole change is growth."""
    row = {name: i for i, name in enumerate(names)}
    effects = np.zeros((len(names), len(periods) - 1))
    for name, i in row.items():
        if rate := explanations[name].rate:
            r = np.array([(rate.billed or rate.values).get(period, np.nan) for period in periods])
            known = np.isfinite(np.diff(r)) & (r[1:] != 0)
            np.divide(before[i, 1:] * np.diff(r), r[1:], out=effects[i], where=known)
    for name in filter(row.__contains__, sums_in_order(settings)):
        for part, weight in settings.series[name].parts.items():
            effects[row[name]] += weight * np.nan_to_num(effects[row[part]])
    return effects


def _outlooks_apart(
    settings: Settings, table: pd.DataFrame, names: Sequence[str]
) -> Iterator[Notice]:
    """A sum starts from its own budget, so its outlook need not be that of its parts."""
    rows = table[table["cause"] == OUTLOOK]
    outlooks = dict(zip(rows["series"], rows["amount"], strict=True))
    budgets = dict(zip(rows["series"], rows["start"], strict=True))
    for name in names:
        parts = settings.series[name].parts
        added = sum(weight * outlooks.get(part, 0) for part, weight in parts.items())
        if parts and abs(outlooks.get(name, 0) - added) > 1e-9 * abs(budgets.get(name, 1)):
            code = "bridge_own_budget" if name in budgets else "bridge_no_budget"
            yield Notice(code, name, {"year": int(table["period"].iloc[0]) - 1})
