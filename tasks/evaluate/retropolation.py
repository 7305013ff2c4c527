"""The extended split, or a check of it on years that are in fact known."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from models.retropolation import open_years
from tasks.engine.inputs import Inputs
from tasks.engine.retropolate import annual_actuals, extend_split
from tasks.engine.rules import context_of
from tasks.engine.select.actuals import actuals_by_round
from tasks.errors import DataError, UsageError
from tasks.project.folder import PROJECT_FILE
from tasks.project.resolve import leaves
from tasks.words.messages import Message

HIDDEN_YEARS = 10


@dataclass(frozen=True)
class HoldOut:
    """How well the regression finds years of a part that were hidden from it."""

    total: str
    series: str
    first: int  # of the hidden years
    last: int
    mape: float  # in per cent
    constant_share_mape: float  # of holding the part's share of the total constant


def hold_out_checks(inputs: Inputs) -> list[HoldOut]:
    """Hides the first ten years of each split, or fewer if the regression needs them."""
    sums = [name for name, table in inputs.settings.series.items() if table.retropolate]
    return [check for name in sums for check in _hold_out(inputs, name)]


def _hold_out(inputs: Inputs, name: str) -> list[HoldOut]:
    try:
        first = int(next(_split(inputs, name, None)).query("not retropolated")["period"].min())
    except (DataError, ValueError):  # the split cannot be extended, or has no years
        return []
    for hidden in range(HIDDEN_YEARS, 0, -1):
        with suppress(DataError, UsageError):
            checks = []
            for part in _split(inputs, name, first + hidden):
                part = part[part["actual"].abs() > 0]
                if len(part):
                    years = part["period"].astype(int)
                    mapes = (
                        float(100 * (1 - part[column] / part["actual"]).abs().mean())
                        for column in ("value", "constant_share")
                    )
                    series = part["series"].iloc[0]
                    checks.append(HoldOut(name, series, int(years.min()), int(years.max()), *mapes))
            return checks
    return []


def retropolation_table(inputs: Inputs, hide_before: int | None = None) -> pd.DataFrame:
    """With `hide_before`, the hidden years alone. Errors are in per cent."""
    sums = [name for name, table in inputs.settings.series.items() if table.retropolate]
    if not sums:
        raise UsageError(
            f"{PROJECT_FILE} has no sum with a split to extend. Add to the sum's table: "
            'retropolate = { part = "…", rest = "…", from = ["…"] }'
        )
    pieces = [piece for name in sums for piece in _split(inputs, name, hide_before)]
    table = pd.concat(pieces, ignore_index=True)
    if hide_before is None:
        return table.drop(columns="constant_share")
    return table.assign(
        error=100 * (1 - table["value"] / table["actual"]),
        constant_share_error=100 * (1 - table["constant_share"] / table["actual"]),
    )


def _split(inputs: Inputs, name: str, hide_before: int | None) -> Iterator[pd.DataFrame]:
    rule, context = inputs.settings.series[name].retropolate, context_of(inputs)
    years = inputs.start + np.arange(context.frame.known)
    assert rule
    names = [name, *leaves(inputs.settings, name)]
    actual = dict(zip(names, annual_actuals(context, names)[0][:, -1], strict=True))
    hidden = years < (hide_before or 0)
    seen = actual | {n: np.where(hidden, np.nan, actual[n]) for n in (rule.part, rule.rest)}
    if hide_before is not None and not open_years(seen[rule.part], seen[name]).any():
        raise UsageError(
            f"--hide-before {hide_before} hides none of {rule.part}, or all of it. "
            "Choose a year within its actuals."
        )
    indicators = actuals_by_round(inputs, context.frame, rule.indicators).values[:, -1]
    fit, rest = extend_split(inputs, name, seen, indicators)
    if fit.failure and open_years(seen[rule.part], seen[name]).any():
        raise DataError(Message("not_extended", series=name, reason=Message.of(fit.failure)))
    shares = seen[rule.part] / seen[name]
    constant = seen[name] * shares[np.isfinite(shares).argmax()]
    sign = leaves(inputs.settings, name)
    constant_rest = rest + (fit.values - constant) * sign[rule.part] / sign[rule.rest]
    for series, values, share in (
        (rule.part, fit.values, constant),
        (rule.rest, rest, constant_rest),
    ):
        filled = np.isnan(seen[series]) & np.isfinite(values)
        frame = pd.DataFrame(
            {
                "series": series,
                "period": years.astype(str),
                "value": np.where(filled, values, seen[series]),
                "actual": actual[series],
                "retropolated": filled,
                "unit": inputs.units[series],
                "constant_share": share,
            }
        )
        yield frame[filled if hide_before else frame["value"].notna()]


def summary(table: pd.DataFrame) -> list[str]:
    if "error" not in table:
        return (
            []
            if table["retropolated"].any()
            else ["The split is as long as the total: nothing is retropolated."]
        )
    mape = (
        table[["error", "constant_share_error"]].abs().groupby(table["series"], sort=False).mean()
    )
    return [
        Message("holdout_errors", series=name, value=f"{regression:.2f}", other=f"{constant:.2f}")
        for name, regression, constant in mape.itertuples()
    ]
