"""The official figures of each round, brought up to date with its measures and its rate."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from models.interface import Floats, Ints
from tasks.engine.rounds import NEVER
from tasks.engine.select.actuals import last_known, origin_of
from tasks.engine.select.known import Known, News
from tasks.engine.select.measures import Contains
from tasks.engine.select.official import Office, Official, either
from tasks.engine.select.official_rounds import month_of
from tasks.engine.select.since import Since, since
from tasks.engine.versions import NONE
from tasks.periods import months_ahead


@dataclass
class _Updater:
    known: Known
    office: Office
    contains: Contains
    switch: Mapping[int, Floats]  # by series and year: the measures that a scenario switches
    read: list[Ints] = field(default_factory=list)
    gains: dict[str, dict[int, Since]] = field(default_factory=dict)

    def values(self, what: str, picks: Ints, years: Ints) -> Floats:
        known, sources, found = self.known, self.known.sources, self.office.versions
        values, days = found.values_at(picks), found.days_at(picks)
        years = np.broadcast_to(years, picks.shape)
        self.read.append(self.office.rows(picks))
        gains = self.gains[what] = {}
        for s in np.flatnonzero((picks != NONE).any(axis=(1, 2))).tolist():
            measures = sources.measures.get(s) if known.table.measures else None
            if measures or sources.rates:
                gains[s] = since(
                    days[s], known.rounds.cutoffs, years[s], measures, sources.rates, self.contains
                )
                values[s] = gains[s].brought_up(values[s])
                self.read += gains[s].read
            if s in self.switch:
                values[s, -1] += self.switch[s][years[s, -1]]
        return values


def with_official(
    known: Known,
    office: Office,
    official: Official,
    contains: Contains,
    switch: Mapping[int, Floats],
    for_auto: bool,
) -> Known:
    found, years = office.versions, known.rounds.columns
    updater = _Updater(known, office, contains, switch)
    facts = replace(
        known.facts,
        official=updater.values("member", official.member, years),
        official_late=_too_late(known, found.days_at(official.member), contains),
        official_shown=found.values_at(official.shown),
        last_budget=updater.values("last_budget", official.last_budget, years),
        draft=found.values_at(official.draft),
        in_force=found.values_at(office.in_force),
        official_latest=found.days_at(official.member).max(axis=-1),
    )
    news = _news(known, updater, either(official.member, official.earlier)) if for_auto else None
    shown = (office.rows(picks) for picks in (official.shown, official.draft, office.in_force))
    read = [*known.sources.read, *updater.read, *shown]
    sources = replace(
        known.sources, read=read, office=office, official=official, gains=updater.gains
    )
    return replace(known, facts=facts, news=news, sources=sources)


def _too_late(known: Known, days: Ints, contains: Contains) -> Floats:
    """The effects of the measures known today that each official figure lacks."""
    rounds, late = known.rounds, np.zeros(days.shape)
    for s, measures in known.sources.measures.items():
        dated = np.maximum(days[s], rounds.cutoffs[:, None]) if known.table.measures else days[s]
        today = np.full(len(rounds), rounds.today)
        late[s] = since(dated, today, rounds.columns, measures, None, contains).gained
    return late


def _news(known: Known, updater: _Updater, picks: Ints) -> News:
    office, history, rounds = updater.office, known.history, known.rounds
    made_on = np.append(office.made_on, NEVER)[picks]

    def unknown_on(days: Ints) -> Floats:
        month = month_of(days + 1) + months_ahead(office.first_month)
        knew = (month - 12 * rounds.start) * history.season // 12
        return np.where(picks != NONE, (history.end[..., None] - knew).clip(0) / history.season, 0)

    # Only a period that had ended, plus the lag, was known to the office on that day.
    guessed = unknown_on(made_on - known.table.publication_lag)

    found, last = office.versions, last_known(history.annual)[..., None]
    key = (found.series * 10**6 + found.published) * 10**4 + found.ordinal
    order = np.argsort(key, kind="stable")
    vintage = np.arange(len(known.names))[:, None, None] * 10**6 + made_on

    def guess(what: str, year: Ints) -> Floats:
        wanted = vintage * 10**4 + year + rounds.start
        at = order[np.searchsorted(key[order], wanted, side="right") - 1]
        own = np.where((key[at] == wanted) & (guessed > 0), at, NONE)
        return updater.values(what, own, year.clip(0, rounds.span - 1))

    value = updater.values("news", picks, rounds.columns)
    return News(
        picks,
        last[..., 0],
        value,
        guessed,
        (guessed > 0) & (unknown_on(made_on - 1) == 0),
        guess("last_guess", last),
        guess("running_guess", last + 1),
        _profile(known, updater, made_on, last + 1),
    )


def _profile(known: Known, updater: _Updater, made_on: Ints, year: Ints) -> Floats | None:
    """The budget's own months or quarters, unless the year's figure is newer than they are."""
    office, rounds, season = updater.office, known.rounds, known.history.season
    if season == 1:
        return None
    found, periods = office.inputs.shelf.of(known.names), rounds.span * season
    place = found.ordinal - origin_of(office.inputs, rounds, season)
    keep = found.is_kind("budget") & (found.season == season) & (place >= 0) & (place < periods)
    if not keep.any():
        return None
    found, size = found.where(keep), len(known.names) * periods
    picks = found.as_of(found.series * periods + place[keep], size, rounds.cutoffs)
    picks = picks.reshape(len(rounds), len(known.names), periods).swapaxes(0, 1)
    wanted = year.clip(0, rounds.span - 1) * season + np.arange(season)
    picks = np.take_along_axis(picks, wanted, axis=-1)

    made_on = np.where(rounds.columns == year, made_on, NEVER).max(axis=-1)
    usable = (picks != NONE).all(axis=-1) & (found.days_at(picks).max(axis=-1) >= made_on)
    picks = np.where((usable & (made_on != NEVER))[..., None], picks, NONE)
    updater.read.append(found.rows_at(picks))
    effect = 0 if known.effect is None else np.take_along_axis(known.effect, wanted, axis=-1)
    return found.values_at(picks) - effect
