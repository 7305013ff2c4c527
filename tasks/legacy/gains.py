"""Rules 1 and 2: measures stay fixed in money, and an official figure gains the later ones."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from models.interface import Flags, Floats, Ints
from models.method import PROJECT
from tasks.engine.combine import forecast_alone
from tasks.engine.context import Context
from tasks.engine.forecasts import Forecasts
from tasks.engine.inputs import Inputs
from tasks.engine.rounds import Rounds, month_of
from tasks.engine.select.actuals import first_period, first_shown, yearly
from tasks.engine.select.information import Gains, InformationSet
from tasks.engine.select.rates import RATE_KINDS, PickedRate
from tasks.engine.update import budget_periods, news_since
from tasks.engine.versions import NONE, Versions
from tasks.kinds import JUDGEMENT, MEASURE
from tasks.periods import fiscal_year


class Measures:
    """The effects of one series' measures, as they were known on any day."""

    def __init__(self, inputs: Inputs, rounds: Rounds, figures: Versions) -> None:
        """`figures` are all of the series."""
        self.versions = versions = figures.where(figures.is_kind(MEASURE))
        self._inputs, self._rounds, self._figures = inputs, rounds, figures
        keys = list(
            zip(versions.name, versions.season.tolist(), versions.ordinal.tolist(), strict=True)
        )
        cell_of = {key: i for i, key in enumerate(dict.fromkeys(keys))}
        self._cells, self._size = np.array([cell_of[key] for key in keys]), len(cell_of)
        self._entries: dict[str, list[tuple[int, int, int]]] = {}
        for (name, season, ordinal), cell in cell_of.items():
            self._entries.setdefault(name, []).append((season, ordinal, cell))
        self.baseline = self._entries.keys() - set(inputs.settings.project.optional_measures)
        switches = inputs.scenario.measures if inputs.scenario else {}
        self.switched_on = {n for n in self._entries if switches.get(n, n in self.baseline)}

    def rows(self, days: Ints) -> Ints:
        """Those that counted on these days, on one more axis."""
        picks = self.versions.as_of(self._cells, self._size, days.ravel())
        return self.versions.rows_at(picks).reshape(*days.shape, -1)

    def effects(self, days: Ints, names: Collection[str], season: int = 1) -> Floats:
        """Days x periods."""
        none = np.zeros((len(days), self._rounds.span * season))
        return sum((effect for _, effect in self.each(days, names, season)), none)

    def each(
        self, days: Ints, names: Collection[str], season: int = 1
    ) -> Iterator[tuple[str, Floats]]:
        """A year's effect is spread evenly, over and above what is given for its periods."""
        picks = self.versions.as_of(self._cells, self._size, days)
        values = self.versions.values_at(picks)
        lasting = np.append(self.versions.lasting, False)[picks]
        for name in sorted(names):
            grid = max(season, *(per_year for per_year, _, _ in self._entries[name]))
            origin = first_period(self._inputs, grid)
            effect = np.zeros((len(days), self._rounds.span * grid))
            end, carried = np.full(len(days), -(10**6)), np.zeros(len(days))
            for per_year, ordinal, cell in sorted(
                self._entries[name], reverse=True
            ):  # finest first
                width, given = grid // per_year, picks[:, cell] != NONE
                begin = ordinal * width - (self._inputs.start * width if per_year == 1 else origin)
                block = effect[:, max(begin, 0) : max(begin + width, 0)]
                block += np.where(given, values[:, cell] - block.sum(axis=1), 0)[:, None] / width
                last = given & (begin + width >= end)
                end[last] = begin + width
                carried[last] = (values[:, cell] * lasting[:, cell] / width)[last]
            effect += np.where(np.arange(effect.shape[1]) >= end[:, None], carried[:, None], 0)
            yield name, yearly(effect, grid // season)

    def shows(self, name: str, days: Ints, until: Ints) -> Flags:
        """Whether the measure, as known by `until`, shows in an actual known on the day."""
        measure = self.versions.where((self.versions.name == name) & (self.versions.value != 0))
        since = first_shown(self._inputs, self._figures, measure)
        return np.asarray(
            ((measure.published <= until[..., None]) & (since <= days[..., None])).any(axis=-1)
        )


class Rates:
    """A tax's rate in each year, as it was known on any day."""

    def __init__(self, inputs: Inputs, rounds: Rounds, name: str) -> None:
        stored = inputs.vintage_index.of([name])
        inside = (stored.season == 1) & (stored.ordinal < rounds.start + rounds.span)
        self.versions = stored.where(stored.is_kind(*RATE_KINDS) & inside)
        self._rounds, self._first_month = rounds, inputs.settings.project.fiscal_year_start
        self._origin = int(self.versions.ordinal.min(initial=rounds.start))

    def in_rounds(self) -> Ints:
        """Rounds x years. A round's past years have their actual, if need be from a later copy."""
        rounds = self._rounds
        return self._on(rounds.cutoffs, np.minimum(rounds.reach, rounds.index))

    def known_on(self, days: Ints, years: Ints) -> Ints:
        """The version that an office knew on each day for each year, counted from the start.

        Before the first stored figure, it knew the rates of the years that had begun.
        """
        distinct, which = np.unique(days, return_inverse=True)
        begun = fiscal_year(12, month_of(distinct), self._first_month) + 1 - self._rounds.start
        early = distinct < self.versions.published.min(initial=self._rounds.today)
        picks = self._on(distinct, np.where(early, begun, NONE * 10**4))
        return np.asarray(picks[which.reshape(days.shape), years])

    def _on(self, days: Ints, settled: Ints) -> Ints:
        """Each year's newest figure of any kind, or else that of the year before."""
        versions, before = self.versions, self._rounds.start - self._origin
        size, days = before + self._rounds.span, np.append(days, self._rounds.today)
        newest = np.full((len(days), size), NONE)
        for kind in RATE_KINDS:
            of_kind = np.flatnonzero(versions.is_kind(kind))
            years = versions.ordinal[of_kind] - self._origin
            best = np.append(of_kind, NONE)[versions.where(of_kind).as_of(years, size, days)]
            is_newer = (best != NONE) & (versions.days_at(best) >= versions.days_at(newest))
            newest = np.where(is_newer, best, newest)
        preferred = np.where(best != NONE, best, newest)  # the actuals came last
        past = np.where(preferred[:-1] != NONE, preferred[:-1], preferred[-1])
        picks = np.where(np.arange(size) - before < settled[:, None], past, newest[:-1])
        last = np.maximum.accumulate(np.where(picks != NONE, np.arange(size), 0), axis=1)
        return np.asarray(np.take_along_axis(picks, last, axis=1)[:, before:])


def select_rate(inputs: Inputs, rounds: Rounds, names: Sequence[str]) -> PickedRate:
    name = inputs.settings.series[names[0]].rate
    rates = Rates(inputs, rounds, name)
    versions, picks = rates.versions, rates.in_rounds()
    values = versions.values_at(picks)
    return PickedRate(name, versions, picks, values, values, versions.rows_at(picks)[None])


@dataclass(frozen=True)
class Since:
    """What figures of one series have gained since their days. Arrays are rounds x columns."""

    contained: Floats  # the effects of measures that a figure has in it
    gained: Floats  # those that it lacks
    factor: Floats  # the rate now, over that on its day
    by_measure: dict[str, Floats] = field(default_factory=dict)  # what is gained
    read: tuple[Ints, ...] = ()

    def brought_up(self, value: Floats) -> Floats:
        return value + self.gained + (value - self.contained) * (self.factor - 1)

    def taken_back(self, value: Floats) -> Floats:
        return (value - self.gained - self.contained) / self.factor + self.contained


def since(
    context: Context,
    days: Ints,
    until: Ints,
    years: Ints,
    measures: Measures | None,
    rates: Rates | None,
) -> Since:
    """For figures of these days and years, up to the day `until` of their round.

    From rules 2, a figure also contains a measure that showed in an actual before it.
    """
    until = np.maximum(days, until[:, None])
    contained, gained, factor = np.zeros(days.shape), np.zeros(days.shape), np.ones(days.shape)
    by_measure, read = {}, []
    if measures:
        distinct, which = np.unique([days, until], return_inverse=True)
        which = which.reshape(2, *days.shape)
        for name, effects in measures.each(distinct, measures.baseline):
            then, now = effects[which, years]
            if (then != now).any():
                if context.settings.project.rules > 1:
                    then = np.where(measures.shows(name, days, until), now, then)
                by_measure[name] = now - then
            contained, gained = contained + then, gained + now - then
        read += [measures.rows(days)[None], measures.rows(until)[None]]
    if rates:
        picks = np.stack([rates.known_on(days, years), rates.known_on(until, years)])
        then, now = rates.versions.values_at(picks)
        with np.errstate(all="ignore"):
            factor = np.where(np.isfinite(now / then), now / then, 1)
        read.append(rates.versions.rows_at(picks))
    return Since(contained, gained, factor, by_measure, tuple(read))


def update(context: Context, known: InformationSet) -> InformationSet:
    """Rules 1."""
    return _Update(context, known).result()


def update_with_news(context: Context, known: InformationSet) -> InformationSet:
    """Rules 2: also what each official figure had to guess of the actuals known since."""
    work = _Update(context, known)
    if known.official:
        figures = known.official.figures
        same_value = figures.versions.value.astype(np.float32).view(np.int32).astype(int)
        days = figures.first_published(same_value)
        news, made_on = news_since(context, known, days, work.up_to_date)
        if periods := budget_periods(context, known, made_on):
            versions, picks, places = periods
            effect = work.known.effect
            measures = 0 if effect is None else np.take_along_axis(effect, places, axis=-1)
            news = replace(news, profile=versions.values_at(picks) - measures)
            work.read.append(versions.rows_at(picks))
        return replace(work.result(), news=news)
    return work.result()


def by_the_series_methods(context: Context, known: InformationSet) -> Forecasts:
    """A provisional split starts from the parts' whole forecasts, with drafts and measures."""
    combined = forecast_alone(context.rules.update(context, known), [PROJECT], context.rules)
    return combined.choices[PROJECT].forecasts


class _Update:
    def __init__(self, context: Context, known: InformationSet) -> None:
        inputs, rounds = context.inputs, known.rounds
        stored = inputs.vintage_index.of(known.names)
        self._context, self.known, self.read = context, known, list(known.read)
        self._measures = {
            s: Measures(inputs, rounds, stored.where(stored.series == s))
            for s in np.unique(stored.series[stored.is_kind(MEASURE)]).tolist()
        }
        self._rates = Rates(inputs, rounds, known.table.rate) if known.table.rate else None
        self._switches: dict[int, Floats] = {}  # by series and year: what a scenario switches
        self._gains: dict[str, dict[int, Gains]] = {}
        if self._measures:
            self.known = self._with_effects(known)

    def _with_effects(self, known: InformationSet) -> InformationSet:
        rounds, season = known.rounds, known.actuals.season
        effect, late = np.zeros((*known.shape[:2], rounds.span * season)), np.zeros(known.shape)
        today: dict[int, dict[str, Floats]] = {s: {} for s in self._measures}
        for s, measures in self._measures.items():
            days, now = np.append(rounds.cutoffs, rounds.today), rounds.cutoffs[-1:]
            effects = measures.effects(days, measures.baseline, season)
            late[s] = rounds.by_column(yearly(effects[-1] - effects[:-1], season))
            if known.table.measures:
                self.read.append(measures.rows(rounds.cutoffs)[None])
                # A scenario switches measures for what is still to come. The past stays as it was.
                switch = measures.effects(now, measures.switched_on, season)[0] - effects[-2]
                switch[: known.actuals.end[s, -1]] = 0
                effect[s], self._switches[s] = effects[:-1], yearly(switch, season)
                effect[s, -1] += switch
                today[s] = {name: e[0] for name, e in measures.each(now, measures.switched_on)}
        facts = replace(known.facts, effect=yearly(effect, season), late=late, official_late=late)
        return replace(known, effect=effect, facts=facts, measures_today=today)

    def up_to_date(self, what: str, picks: Ints, years: Ints) -> Floats:
        known = self.known
        assert known.official
        figures = known.official.figures
        values, days = figures.versions.values_at(picks), figures.versions.moments_at(picks).day
        if what == "last_budget":
            values -= self._judgements_in(picks)
        years = np.broadcast_to(years, picks.shape)
        self.read.append(figures.rows(picks))
        gains = self._gains[what] = {}
        for s in np.flatnonzero((picks != NONE).any(axis=(1, 2))).tolist():
            measures = self._measures.get(s) if known.table.measures else None
            if measures or self._rates:
                cutoffs = known.rounds.cutoffs
                gained = since(self._context, days[s], cutoffs, years[s], measures, self._rates)
                values[s], gains[s] = (
                    gained.brought_up(values[s]),
                    Gains(gained.by_measure, gained.factor),
                )
                self.read += gained.read
            if s in self._switches:
                values[s, -1] += self._switches[s][years[s, -1]]
        return values

    def result(self) -> InformationSet:
        known, facts = self.known, self.known.facts
        if official := known.official:
            years = known.rounds.columns
            facts = replace(
                facts,
                official=self.up_to_date("member", official.member, years),
                official_late=self._too_late(
                    official.figures.versions.moments_at(official.member).day
                ),
                last_budget=self.up_to_date("last_budget", official.last_budget, years),
            )
        return replace(known, facts=facts, read=self.read, gains=self._gains)

    def _judgements_in(self, picks: Ints) -> Floats:
        """Those in a printed budget that is our own number. The stage `amend` adds them again."""
        known, contained = self.known, np.zeros(picks.shape)
        assert known.official
        budgets, stored = (
            known.official.figures.versions,
            self._context.inputs.vintage_index.of(known.names),
        )
        stored = stored.where(stored.is_kind(JUDGEMENT) & (stored.season == 1))
        for i in np.unique(picks[picks != NONE]).tolist() if len(stored) else ():
            before = (stored.series == budgets.series[i]) & (stored.ordinal == budgets.ordinal[i])
            before &= known.official.barred[i] & (stored.published <= budgets.day[i])
            by_name = dict(zip(stored.name[before], stored.value[before], strict=True))
            contained[picks == i] = sum(by_name.values())
        return contained

    def _too_late(self, days: Ints) -> Floats:
        """The effects of the measures known today that each official figure lacks."""
        known, rounds, late = self.known, self.known.rounds, np.zeros(days.shape)
        if known.table.measures:
            days = np.maximum(days, rounds.cutoffs[:, None])
        today = np.full(len(rounds), rounds.today)
        for s, measures in self._measures.items():
            late[s] = since(self._context, days[s], today, rounds.columns, measures, None).gained
        return late
