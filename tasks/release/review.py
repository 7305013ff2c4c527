"""Why a release missed: its forecast is made again with the outturns, a cause at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np
import pandas as pd

from models.interface import Flags, Floats
from tasks.engine.family import with_parts
from tasks.engine.inputs import series_read
from tasks.engine.pinning import select
from tasks.engine.replay import Mapper, one_after_another
from tasks.engine.rules import rules_of
from tasks.errors import DataError, listed
from tasks.figures import ranked
from tasks.forecast.budgets import printed, with_sums
from tasks.kinds import DECISION, JUDGEMENT, MEASURE
from tasks.periods import spans
from tasks.project.folder import Folder
from tasks.project.scenario import Scenario
from tasks.project.settings import Settings
from tasks.release.counterfactual import NOISE, Grid, State, in_unit, settled
from tasks.release.diff import Side
from tasks.release.outturns import Accounts, actual_growth, revisions
from tasks.release.stored import open_release
from tasks.words.notices import Notice
from warehouse import releases, vintages
from warehouse.connection import reading

START, ECONOMY, POLICY, REST = "starting point", "economy", "policy", "rest"
CAUSES = (START, ECONOMY, POLICY, JUDGEMENT, DECISION, REST)  # in the order of attribution
VOTE = "vote"  # from the budget in force to the release
AMOUNTS = ("value", JUDGEMENT, DECISION, "lower80", "upper80")


class NothingToReview(DataError):
    pass


@dataclass(frozen=True)
class Review:
    release: str
    year: int  # its budget year
    as_of: date
    settings: Settings  # the release's, in today's words
    # series, period, unit, forecast, actual, lower80, upper80, in_range, and each cause;
    # against the budget also `budget`, which is NaN where none is in force
    rows: pd.DataFrame
    notices: list[Notice]

    @property
    def period(self) -> str:
        """The budget year, or else the nearest that has an actual."""
        return str(min(sorted(set(self.rows["period"])), key=lambda p: abs(int(p) - self.year)))

    @property
    def cause_names(self) -> tuple[str, ...]:
        return (VOTE, *CAUSES) if VOTE in self.rows else CAUSES

    @property
    def causes(self) -> pd.DataFrame:
        """A row for each cause. They add up to the actual less the forecast, or the budget."""
        causes = list(self.cause_names)
        table = self.rows.loc[self.rows.index.repeat(len(causes))].drop(columns=causes)
        table.insert(2, "cause", np.tile(causes, len(self.rows)))
        table.insert(3, "amount", self.rows[causes].to_numpy().ravel())
        return table.reset_index(drop=True)


def review(
    folder: Folder,
    release: str,
    now: Settings,
    as_of: date,
    asked: Sequence[str] = (),
    mapper: Mapper = one_after_another,
) -> Review:
    side = Side.of(folder, open_release(folder, release))
    with reading(folder.warehouse) as connection:
        versions = vintages.versions(connection, as_of, series_read(side.inputs.settings))
    return review_of(side, versions, now, as_of, asked, mapper)


def against_budget(folder: Folder, review: Review) -> Review:
    """Starting from each year's budget in force: the newest printed one, else the adopted figure.

    vote = release - budget. A year without a budget still starts from the release.
    """
    settings, rows = review.settings, review.rows
    with reading(folder.warehouse) as connection:
        versions = vintages.versions(connection, review.as_of, settings.series)
        released = releases.budgets(connection, review.as_of)
    taxes = [name for name, table in settings.series.items() if not table.sum]
    adopted = released[released["adopted"].notna() & released["series"].isin(taxes)]
    adopted = in_unit(adopted, settings.project.unit, ["value"])
    budgets = with_sums(
        settings,
        adopted.assign(period=adopted["year"].astype(str)),
        printed(settings, ranked(versions, settings), "budget"),
    )
    keys = zip(rows["series"], rows["period"], strict=True)
    rows = rows.assign(budget=[budgets[name].get(period, np.nan) for name, period in keys])
    vote = rows["forecast"] - rows["budget"]
    rows[VOTE] = vote.where(vote.abs() > NOISE * rows["forecast"].abs(), 0.0)
    lacking = rows[rows["budget"].isna()].groupby("series", sort=False)["period"]
    notices = [Notice("review_no_budget", str(n), {"periods": spans(p)}) for n, p in lacking]
    return replace(review, rows=rows, notices=[*notices, *review.notices])


def review_of(
    side: Side,
    versions: pd.DataFrame,
    now: Settings,
    as_of: date,
    asked: Sequence[str] = (),
    mapper: Mapper = one_after_another,
) -> Review:
    """`versions` are the figures known on `as_of`, and `now` that day's resolved settings."""
    then, today = _states(side, versions, now, as_of)
    grid = Grid(then.settings, sorted(set(side.forecast["period"])))
    table = in_unit(side.forecast, now.project.unit, AMOUNTS)
    published = {column: grid.of(table, column) for column in AMOUNTS}
    known, accounts = (Accounts.of(s, grid) for s in (_redefined(then, now), today))
    names = select(asked, grid.names) or grid.names
    waiting = np.isnan(known.actual) & np.isin(grid.names, names)[:, None]
    reviewed = waiting & np.isfinite(accounts.actual) & np.isfinite(published["value"])
    _require_something(side, grid, waiting, reviewed, as_of)

    growth, breaks = actual_growth(today.inputs), _breaks(grid, known, accounts)
    amounts = {cause: -np.nan_to_num(published[cause]) for cause in (JUDGEMENT, DECISION)}
    forecast = published["value"] + sum(amounts.values())
    amounts |= _with_outturns(grid, _steps(then, today, now, growth), forecast, breaks, mapper)
    amounts[REST] = accounts.actual - published["value"] - sum(amounts.values())
    noise = NOISE * grid.added_up(published["value"], sizes=True)

    s, p = at = np.nonzero(reviewed)
    actual, low, high = accounts.actual[at], published["lower80"][at], published["upper80"][at]
    units = dict(zip(table["series"], table["unit"], strict=True))
    rows = pd.DataFrame(
        {
            "series": np.array(grid.names)[s],
            "period": np.array(grid.periods)[p],
            "unit": [units[grid.names[i]] for i in s],
            "forecast": published["value"][at],
            "actual": actual,
            "lower80": low,
            "upper80": high,
            "in_range": pd.arrays.BooleanArray((low <= actual) & (actual <= high), np.isnan(low)),
            **{c: np.where(abs(amounts[c]) <= noise, 0, amounts[c])[at] for c in CAUSES},
        }
    )
    notices = [*_left_out(grid, waiting, reviewed), *_in_the_rest(grid, rows, growth)]
    return Review(side.name, side.inputs.year, as_of, _worded(then.settings, now), rows, notices)


def _states(side: Side, versions: pd.DataFrame, now: Settings, as_of: date) -> tuple[State, State]:
    """The release's state, and today's. Both lack the decisions, whose amounts the release states.

    The release's keeps its judgements, since a later level or month may be net of one.
    """

    def without(figures: pd.DataFrame, *kinds: str) -> pd.DataFrame:
        of_a_tax = figures["series"].isin(list(side.inputs.settings.series))
        return figures[~(figures["kind"].isin(kinds) & of_a_tax)]

    then = State.of(side.inputs, without(side.versions, DECISION))
    # A day later, so that no revision ties with a figure of the release.
    then = replace(then, as_of=max(as_of, then.as_of) + timedelta(1))
    then = then.with_project(unit=now.project.unit)
    today = replace(_redefined(then, now), versions=without(versions, JUDGEMENT, DECISION))
    sources = {name: {"sources": now.series[name].sources} for name in _in_both(then, now)}
    return then, today.with_series(sources)


def _in_both(state: State, now: Settings) -> list[str]:
    return [name for name in state.settings.series if name in now.series]


def _redefined(state: State, now: Settings) -> State:
    taxes = [name for name in _in_both(state, now) if not state.settings.series[name].sum]
    return state.with_series({name: {"link": now.series[name].link} for name in taxes})


def _worded(then: Settings, now: Settings) -> Settings:
    series = {
        name: table.model_copy(
            update=now.series.get(name, table).model_dump(include={"label", "sources"})
        )
        for name, table in then.series.items()
    }
    return now.model_copy(update={"series": series})


def _require_something(side: Side, grid: Grid, waiting: Flags, reviewed: Flags, day: date) -> None:
    frame = rules_of(side.inputs).calendar(side.inputs).frame
    if frame.cutoffs[-1] < frame.today:
        raise NothingToReview(
            f"{side.name} replays a past round: the accounts of {side.inputs.year} were stored "
            "when it was made. `fiskal backtest --table errors` judges past rounds."
        )
    if not reviewed.any():
        years = spans(np.array(grid.periods)[waiting.any(axis=0)])
        names = listed(np.array(grid.names, dtype=object)[waiting.any(axis=1)])
        raise NothingToReview(
            f"{side.name} cannot be reviewed yet: no new actual of a whole year that it forecasts "
            f"({years}) was published by {day} for {names}. Ingest the accounts when they are out."
        )


def _steps(
    then: State, today: State, now: Settings, growth: dict[str, dict[str, float]]
) -> Iterator[tuple[str, State]]:
    """The release's state, and then that after each cause. It is the same if nothing changed."""
    yield "", (state := then)
    revised = revisions(then.inputs, today.inputs).assign(published=pd.Timestamp(then.as_of))
    if len(revised) or _redefined(then, now).settings != then.settings:
        state = _redefined(then, now)
        state = replace(state, versions=pd.concat([then.versions, revised[then.versions.columns]]))
    yield START, state

    if growth:
        state = replace(state, scenario=Scenario(set=dict(growth)))
    yield ECONOMY, state

    rates = {table.rate for table in then.settings.series.values()}
    old, new = (
        (v["kind"] == MEASURE) | v["series"].isin(rates) for v in (state.versions, today.versions)
    )
    optional = now.project.optional_measures
    same = set(state.versions.loc[old, "vintage"]) == set(today.versions.loc[new, "vintage"])
    if not same or optional != then.settings.project.optional_measures:
        state = replace(state, versions=pd.concat([state.versions[~old], today.versions[new]]))
        state = state.with_project(optional_measures=optional)
    yield POLICY, state


def _breaks(grid: Grid, known: Accounts, accounts: Accounts) -> Floats:
    """The factors of the breaks that the release forecast across."""
    factor = np.ones(known.actual.shape)
    for name, year in accounts.links.keys() - known.links.keys():
        factor[grid.index[name], np.array(grid.periods, int) >= year] *= accounts.links[name, year]
    return factor


def _with_outturns(
    grid: Grid, steps: Iterator[tuple[str, State]], released: Floats, breaks: Floats, mapper: Mapper
) -> dict[str, Floats]:
    _, last = next(steps)
    first = outcome = grid.outcome(last, mapper)
    value, amounts = settled(first.forecast, released), {}
    for cause, state in steps:
        if state is not last:  # the outturns must not let another entry of a list take over
            outcome, last = grid.outcome(state.preferring(first.entry), mapper), state
        again = outcome.forecast + (outcome.forecast - outcome.measures) * (breaks - 1)
        again = settled(again, value)
        value, amounts[cause] = again, grid.added_up(np.nan_to_num(again - value))
    return amounts


def _left_out(grid: Grid, waiting: Flags, reviewed: Flags) -> Iterator[Notice]:
    lacking = waiting & ~reviewed & reviewed.any(axis=0)
    for s in np.flatnonzero(lacking.any(axis=1)):
        periods = spans(np.array(grid.periods)[lacking[s]])
        yield Notice("not_reviewed", grid.names[s], {"periods": periods})


def _in_the_rest(
    grid: Grid, rows: pd.DataFrame, growth: dict[str, dict[str, float]]
) -> Iterator[Notice]:
    """Where the economy's part cannot be told."""
    behind, periods = with_parts(grid.settings, rows["series"]), set(rows["period"])
    for name, table in grid.settings.series.items():
        if name in behind and not table.sum:
            drivers = dict.fromkeys(filter(None, (table.base, *table.drivers)))
            if not drivers:
                yield Notice("no_economy", name)
            for driver in drivers:
                if lacking := periods - {period[:4] for period in growth.get(driver, ())}:
                    yield Notice("no_outturn", name, {"driver": driver, "periods": spans(lacking)})
