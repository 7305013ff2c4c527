"""Why the numbers changed: one release's inputs are swapped for the other's, a cause at a time."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from models.interface import Floats
from tasks.engine.inputs import Inputs, series_read
from tasks.engine.lineage import used_figures
from tasks.engine.replay import Mapper, Plan, one_after_another, replay
from tasks.errors import DataError, UsageError
from tasks.figures import counting
from tasks.kinds import ACTUAL, FORECAST, MEASURE, OFFICIAL_KINDS
from tasks.project.folder import Folder
from tasks.project.settings import Settings
from tasks.release.stored import Release, open_release
from tasks.tables import records
from tasks.units import conversion
from warehouse import vintages
from warehouse.vintages import KEY

REVISED, NEW, DRIVERS, OFFICIAL = (
    "revised actuals",
    "new actuals",
    "driver forecasts",
    "official figures",
)
MEASURES, SETTINGS, CODE = "measures", "settings", "code"
CAUSES = (REVISED, NEW, DRIVERS, OFFICIAL, MEASURES, SETTINGS, CODE)  # in the order of attribution
_BY_KIND = {FORECAST: DRIVERS, MEASURE: MEASURES, **dict.fromkeys(OFFICIAL_KINDS, OFFICIAL)}
NOISE = 1e-12  # relative


@dataclass(frozen=True)
class Side:
    name: str
    inputs: Inputs
    versions: pd.DataFrame  # as stored
    forecast: pd.DataFrame  # as published

    @classmethod
    def of(cls, folder: Folder, release: Release) -> "Side":
        versions = release.versions(folder)
        if vintages.digests(versions) != {v: e["digest"] for v, e in release.vintages.items()}:
            raise DataError(
                f"The stored figures of {release.name} were changed. Call `fiskal verify`."
            )
        return cls(release.name, release.inputs(versions), versions, release.forecast)


@dataclass(frozen=True)
class Change:
    before: str
    after: str
    totals: pd.DataFrame  # series, period, before, after, unit: the numbers that both releases have
    causes: pd.DataFrame  # series, period, cause, amount, unit: those that are not zero
    figures: pd.DataFrame  # series, kind, period, name, before, after, unit, vintage, cause

    def side_by_side(self) -> pd.DataFrame:
        """The numbers that moved, each with a column for every cause."""
        wide = self.causes.pivot(index=["series", "period"], columns="cause", values="amount")
        causes = [cause for cause in CAUSES if cause in wide]
        table = self.totals.merge(wide.reset_index())[
            ["series", "period", "before", *causes, "after", "unit"]
        ]
        return table.rename(columns={"before": self.before, "after": self.after})

    def record(self) -> dict[str, Any]:
        return {
            "since": self.before,
            "causes": records(self.causes),
            "figures": records(self.figures),
        }


def diff(folder: Folder, before: str, after: str, mapper: Mapper = one_after_another) -> Change:
    old, new = (Side.of(folder, open_release(folder, name)) for name in (before, after))
    return account_for(old, new, mapper)


def account_for(
    old: Side, new: Side, mapper: Mapper = one_after_another, fresh: bool = False
) -> Change:
    """`fresh` says that this code has just computed the newer side."""
    totals = _common(old, new)
    if totals.empty:
        raise UsageError(f"{old.name} and {new.name} have no series and period in common.")
    project = old.inputs.settings.project.model_copy(
        update={"unit": new.inputs.settings.project.unit}
    )
    settings = old.inputs.settings.model_copy(update={"project": project})
    as_of, year, adopted = (
        max(old.inputs.as_of, new.inputs.as_of),
        old.inputs.year,
        old.inputs.adopted,
    )

    def values(settings: Settings, versions: pd.DataFrame) -> Floats:
        result = replay(
            Inputs.of(settings, versions, as_of, year, adopted), Plan(horizons=()), mapper
        )
        rows = [result.index[name] for name in totals["series"]]
        return result.published[rows, totals["period"].astype(int) - year + 1]

    # A series that only one side reads comes and goes with the settings.
    shared = series_read(settings) & series_read(new.inputs.settings)
    leaving, coming = _with_causes(old, new, shared), _with_causes(new, old, shared)
    before, after = totals["before"].to_numpy(), totals["after"].to_numpy()
    versions, steps = leaving, [_settled(values(settings, leaving), before)]
    for cause in CAUSES[:5]:
        out, into = leaving[leaving["cause"] == cause], coming[coming["cause"] == cause]
        state = year, adopted
        year = new.inputs.year if cause == NEW else year
        adopted = new.inputs.adopted if cause == OFFICIAL else adopted
        same = state == (year, adopted) and _identities(out) == _identities(into)
        versions = pd.concat([versions[versions["cause"] != cause], into])
        steps.append(steps[-1] if same else _settled(values(settings, versions), steps[-1]))
    steps.append(after if fresh else _settled(values(new.inputs.settings, new.versions), after))

    code = (steps[0] - before) + (after - steps[-1])
    amounts = np.vstack([np.diff(steps, axis=0), code])
    amounts[np.abs(amounts) <= NOISE * np.abs(after)] = 0
    row, cause_index = np.nonzero(amounts.T)
    causes = totals.iloc[row].assign(
        cause=np.array(CAUSES)[cause_index], amount=amounts[cause_index, row]
    )
    causes = causes[["series", "period", "cause", "amount", "unit"]].reset_index(drop=True)
    then = Inputs.of(settings, old.versions, old.inputs.as_of, old.inputs.year, old.inputs.adopted)
    return Change(old.name, new.name, totals, causes, _changed_figures(then, new.inputs, shared))


def _settled(values: Floats, fallback: Floats) -> Floats:
    """A halfway state may have no forecast. Its share then goes to the next cause."""
    return np.where(
        np.isnan(values) | np.isclose(values, fallback, rtol=NOISE, atol=0), fallback, values
    )


def _common(old: Side, new: Side) -> pd.DataFrame:
    columns = ["series", "period", "value", "unit"]
    both = new.forecast[columns].merge(old.forecast[columns], on=columns[:2], suffixes=("", "_"))
    factors = [conversion(a, b) for a, b in zip(both["unit_"], both["unit"], strict=True)]
    both = both.assign(before=both["value_"] * factors, after=both["value"])
    return both[["series", "period", "before", "after", "unit"]].dropna().reset_index(drop=True)


def _with_causes(side: Side, other: Side, shared: set[str]) -> pd.DataFrame:
    versions = side.versions[side.versions["series"].isin(series_read(side.inputs.settings))]
    in_both = pd.MultiIndex.from_frame(versions[KEY]).isin(
        pd.MultiIndex.from_frame(other.versions[KEY])
    )
    cause = np.where(
        versions["kind"] == ACTUAL, np.where(in_both, REVISED, NEW), versions["kind"].map(_BY_KIND)
    )
    return versions.assign(cause=np.where(versions["series"].isin(shared), cause, SETTINGS))


def _identities(versions: pd.DataFrame) -> set[tuple[str, ...]]:
    return set(zip(*(versions[column].tolist() for column in ("vintage", *KEY)), strict=True))


def _changed_figures(old: Inputs, new: Inputs, shared: set[str]) -> pd.DataFrame:
    columns = [*KEY, "value", "unit", "vintage"]
    used = pd.concat(used_figures(inputs).figures[KEY] for inputs in (old, new)).drop_duplicates()
    before, after = (counting(inputs.figures)[columns] for inputs in (old, new))
    both = after.merge(before, on=KEY, how="outer", suffixes=("", "_")).merge(used)
    both = both[
        both["series"].isin(shared) & ~np.isclose(both["value"], both["value_"], rtol=NOISE, atol=0)
    ]
    actual = np.where(both[["value", "value_"]].notna().all(axis=1), REVISED, NEW)
    return both.assign(
        before=both["value_"],
        after=both["value"],
        unit=both["unit"].fillna(both["unit_"]),
        vintage=both["vintage"].fillna(both["vintage_"]),
        cause=np.where(both["kind"] == ACTUAL, actual, both["kind"].map(_BY_KIND)),
    )[[*KEY, "before", "after", "unit", "vintage", "cause"]].reset_index(drop=True)
