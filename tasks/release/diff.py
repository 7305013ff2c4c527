"""Why the numbers changed: one release's inputs are swapped for the other's, a cause at a time."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from models.fitting import parameter_cache
from models.interface import Flags, Floats
from tasks.engine.inputs import Inputs, series_read
from tasks.engine.lineage import used_figures
from tasks.engine.replay import Mapper, one_after_another
from tasks.errors import DataError, UsageError
from tasks.figures import counting
from tasks.kinds import ACTUAL, DECISION, FORECAST, GROWTH, JUDGEMENT, MEASURE, OFFICIAL_KINDS
from tasks.project.folder import Folder
from tasks.project.settings import Settings
from tasks.release.counterfactual import NOISE, Grid, Outcome, State, in_unit, settled
from tasks.release.method_switch import by_method_switch
from tasks.release.named_changes import WITHDRAWAL, changed_settings
from tasks.release.stored import Release, open_release
from tasks.tables import records
from tasks.units import conversion
from tasks.words.messages import Message
from tasks.words.notices import Notice
from warehouse import vintages
from warehouse.connection import reading
from warehouse.vintages import KEY

REVISED, NEW, BASE, DRIVERS = "revised actuals", "new actuals", "base", "driver forecasts"
OFFICIAL, METHOD, MEASURES, RATE = "official figures", "method", "measures", "rate"
ASSUMED, RULES, SETTINGS, CODE = "growth assumptions", "rules", "settings", "code"
# In the order of attribution. `method` is a share of whichever step lets another entry take over.
CAUSES = (
    *(REVISED, NEW, BASE, DRIVERS, OFFICIAL, ASSUMED, METHOD, MEASURES, RATE),
    *(JUDGEMENT, DECISION, RULES, SETTINGS, CODE),
)
_BY_KIND = {
    FORECAST: DRIVERS,
    GROWTH: ASSUMED,
    MEASURE: MEASURES,
    JUDGEMENT: JUDGEMENT,
    DECISION: DECISION,
    **dict.fromkeys(OFFICIAL_KINDS, OFFICIAL),
}


@dataclass(frozen=True)
class Side:
    name: str
    inputs: Inputs
    versions: pd.DataFrame  # as stored
    forecast: pd.DataFrame  # as published
    release: Release | None = None  # if it is stored
    # Those of its vintages that have been withdrawn since.
    withdrawals: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=WITHDRAWAL))

    @classmethod
    def of(cls, folder: Folder, release: Release) -> "Side":
        versions = release.versions(folder)
        if vintages.digests(versions) != {v: e["digest"] for v, e in release.vintages.items()}:
            raise DataError(Message("tampered", release=release.name))
        with reading(folder.warehouse) as connection:
            withdrawals = vintages.withdrawals(connection)
        withdrawals = withdrawals[withdrawals["vintage"].isin(list(release.vintages))]
        inputs = release.inputs(versions)
        return cls(release.name, inputs, versions, release.forecast, release, withdrawals)


@dataclass(frozen=True)
class Change:
    before: str
    after: str
    totals: pd.DataFrame  # series, period, before, after, unit: the numbers that both releases have
    causes: pd.DataFrame  # series, period, cause, amount, unit: those that are not zero
    figures: pd.DataFrame  # series, kind, period, name, before, after, unit, vintage, cause
    notices: list[Notice]  # which method took over, and what could not be compared
    settings: pd.DataFrame  # key, before, after: the values as text, empty where there is none
    withdrawals: pd.DataFrame  # vintage, file_name, reason, user, withdrawn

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
            "settings": records(self.settings),
            "withdrawals": records(self.withdrawals),
        }


def diff(folder: Folder, before: str, after: str, mapper: Mapper = one_after_another) -> Change:
    old, new = (Side.of(folder, open_release(folder, name)) for name in (before, after))
    # Another processor's optimiser may find other parameters, which is no change of code.
    with parameter_cache.reusing(
        fit for side in (old, new) if side.release for fit in side.release.cached_fits
    ):
        return account_for(old, new, mapper)


def account_for(
    old: Side, new: Side, mapper: Mapper = one_after_another, fresh: bool = False
) -> Change:
    """`fresh` says that this code has just computed the newer side."""
    totals = _common(old, new)
    if totals.empty:
        raise UsageError(Message("nothing_common", before=old.name, after=new.name))
    # On the way, the older settings must show every year that is compared, in the newer unit.
    projects = old.inputs.settings.project, new.inputs.settings.project
    then = State.of(old.inputs, old.versions)
    if old.release:
        then = replace(then, settings=old.release.settings_beside(new.inputs.settings))
    settings = changed_settings(then.settings, new.inputs.settings)
    then = then.with_project(unit=projects[1].unit)
    # A series that only one side reads comes and goes with the settings.
    shared = series_read(then.settings) & series_read(new.inputs.settings)
    leaving, coming = (
        _with_causes(side.versions, other.versions, then.settings, shared)
        for side, other in ((old, new), (new, old))
    )
    start = replace(then, versions=leaving, as_of=max(old.inputs.as_of, new.inputs.as_of))
    start = start.with_project(plan_years=max(project.plan_years for project in projects))

    grid = Grid(then.settings, sorted(set(totals["period"])))
    before = grid.of(in_unit(old.forecast, projects[1].unit, ["value"]), "value")
    walk = _Walk(grid, start, before, mapper)
    for role, cause, state, changed in _swaps(start, coming, new.inputs):
        walk.swap(state, role, cause, changed)
    notices = [*walk.method_switches(), *_not_compared(old, new)]
    if projects[0].rules != projects[1].rules:
        walk.move(walk.state.with_project(rules=projects[1].rules), RULES)

    at, after = grid.cells(totals), totals["after"].to_numpy()
    amounts = {cause: grid.added_up(amount)[at] for cause, amount in walk.amounts.items()}
    again = after if fresh else walk.outcome(State.of(new.inputs, new.versions)).published[at]
    again = settled(again, after)
    amounts[SETTINGS] = again - totals["before"].to_numpy() - sum(amounts.values())
    amounts[CODE] += after - again

    table = np.array([amounts[cause] for cause in CAUSES])
    table[np.abs(table) <= NOISE * np.fmax(grid.added_up(before, sizes=True)[at], abs(after))] = 0
    row, cause_index = np.nonzero(table.T)
    causes = totals.iloc[row].assign(
        cause=np.array(CAUSES)[cause_index], amount=table[cause_index, row]
    )
    causes = causes[["series", "period", "cause", "amount", "unit"]].reset_index(drop=True)
    figures = _changed_figures(then.inputs, new.inputs, shared)
    withdrawals = _withdrawn_between(old, new)
    return Change(old.name, new.name, totals, causes, figures, notices, settings, withdrawals)


def _withdrawn_between(old: Side, new: Side) -> pd.DataFrame:
    """The vintages that one side has, and that the other lacks because they were withdrawn."""
    tables = []
    for side, other in ((old, new), (new, old)):
        gone = side.withdrawals[~side.withdrawals["vintage"].isin(other.versions["vintage"])]
        if other.release and len(gone):  # a manifest gives its time in whole seconds
            created = pd.Timestamp(other.release.manifest["created"].removesuffix("Z"))
            gone = gone[gone["withdrawn"].dt.floor("s") <= created]
        tables.append(gone)
    return max(tables, key=len)[WITHDRAWAL].reset_index(drop=True)


class _Walk:
    """From one release's numbers to the other's. It keeps each tax's amounts; sums follow later."""

    def __init__(self, grid: Grid, start: State, published: Floats, mapper: Mapper) -> None:
        self._grid, self._mapper, self._values = grid, mapper, published
        self.amounts = {cause: np.zeros(published.shape) for cause in CAUSES}
        self.move(start, CODE)
        self._first = self._last

    def outcome(self, state: State) -> Outcome:
        return self._grid.outcome(state, self._mapper)

    def _step(self, state: State) -> Floats:
        self.state, self._last, old = state, self.outcome(state), self._values
        self._values = settled(self._last.published, old)
        return np.nan_to_num(self._values - old)

    def move(self, state: State, cause: str) -> None:
        self.amounts[cause] += self._step(state)

    def swap(self, state: State, role: str, cause: str, changed: set[str]) -> None:
        """A series that is one tax's base or rate may be another's driver, or a tax itself."""
        old, step = (self.state, self._last), self._step(state)
        new, tables = (state, self._last), self._grid.settings.series.values()
        method = by_method_switch(self._grid, self.outcome, old, new, official=cause == OFFICIAL)
        follows = np.array([bool(role) and getattr(table, role) in changed for table in tables])
        self.amounts[METHOD] += method
        self.amounts[role or cause] += (step - method) * follows[:, None]
        self.amounts[cause] += (step - method) * ~follows[:, None]

    def method_switches(self) -> Iterator[Notice]:
        entries = zip(self._first.entry, self._last.entry, strict=True)
        for (name, table), (was, now) in zip(
            self._grid.settings.series.items(), entries, strict=True
        ):
            if was != now and min(was, now) >= 0:
                yield Notice(
                    "took_over", name, {"old": table.method[was], "new": table.method[now]}
                )


def _swaps(
    state: State, coming: pd.DataFrame, new: Inputs
) -> Iterator[tuple[str, str, State, set[str]]]:
    """Each step that changes anything: its role and cause, the state after it, and its series."""
    steps = {("", NEW), ("", OFFICIAL)}
    for side in (state.versions, coming):
        steps |= set(side[["role", "cause"]].drop_duplicates().itertuples(index=False, name=None))
    for role, cause in sorted(
        steps, key=lambda s: (CAUSES.index(s[0] or s[1]), CAUSES.index(s[1]))
    ):
        if cause == SETTINGS:
            continue
        out, into = ((v["role"] == role) & (v["cause"] == cause) for v in (state.versions, coming))
        changed = _identities(state.versions[out]) ^ _identities(coming[into])
        after = replace(state, versions=pd.concat([state.versions[~out], coming[into]]))
        if (role, cause) == ("", NEW):
            after = replace(after, year=new.year)
        if (role, cause) == ("", OFFICIAL):  # these say which printed budgets are our own
            after = replace(after, adopted=new.adopted, released=new.released)
        same = (state.year, state.adopted) == (after.year, after.adopted)
        if changed or not (same and state.released.equals(after.released)):
            yield role, cause, after, {series for _, series, *_ in changed}
        state = after


def _common(old: Side, new: Side) -> pd.DataFrame:
    columns = ["series", "period", "value", "unit"]
    both = new.forecast[columns].merge(old.forecast[columns], on=columns[:2], suffixes=("", "_"))
    factors = [conversion(a, b) for a, b in zip(both["unit_"], both["unit"], strict=True)]
    both = both.assign(before=both["value_"] * factors, after=both["value"])
    return both[["series", "period", "before", "after", "unit"]].dropna().reset_index(drop=True)


def _not_compared(old: Side, new: Side) -> Iterator[Notice]:
    was, now = (set(side.forecast.dropna(subset="value")["series"]) for side in (old, new))
    for name in sorted(was ^ now):
        yield Notice("only_in", name, {"release": old.name if name in was else new.name})


def _causes(figures: pd.DataFrame, revised: Flags, settings: Settings) -> pd.DataFrame:
    """With `role`: base or rate. That is also the `cause`, unless the series has another use."""
    tables, series = settings.series.values(), figures["series"]
    roles = {getattr(table, role): role for role in (RATE, BASE) for table in tables}
    other_use = set(settings.series).union(
        *(t.drivers + (t.retropolate.indicators if t.retropolate else ()) for t in tables)
    )
    role = series.map(roles).fillna("").to_numpy(str)
    cause = np.where(
        figures["kind"] == ACTUAL, np.where(revised, REVISED, NEW), figures["kind"].map(_BY_KIND)
    )
    return figures.assign(
        role=role, cause=np.where((role != "") & ~series.isin(other_use), role, cause)
    )


def _with_causes(
    versions: pd.DataFrame, others: pd.DataFrame, settings: Settings, shared: set[str]
) -> pd.DataFrame:
    in_both = pd.MultiIndex.from_frame(versions[KEY]).isin(pd.MultiIndex.from_frame(others[KEY]))
    caused = _causes(versions, in_both, settings)
    return caused.assign(cause=caused["cause"].where(caused["series"].isin(shared), SETTINGS))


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
    both = _causes(both, both[["value", "value_"]].notna().all(axis=1).to_numpy(), old.settings)
    return both.assign(
        before=both["value_"],
        after=both["value"],
        unit=both["unit"].fillna(both["unit_"]),
        vintage=both["vintage"].fillna(both["vintage_"]),
    )[[*KEY, "before", "after", "unit", "vintage", "cause"]].reset_index(drop=True)
