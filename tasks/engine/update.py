"""The stage `update`: the measures' effects, and official figures brought up to date."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from models.interface import Flags, Floats, Ints
from tasks.engine.context import Context
from tasks.engine.forecasts import Facts, Parts
from tasks.engine.rounds import NEVER, month_of
from tasks.engine.select.actuals import last_known, origin_of
from tasks.engine.select.information import InformationSet, News
from tasks.engine.versions import NONE, Versions, either
from tasks.periods import months_ahead

# Brings picks of official figures up to date, given a name for them and each one's year.
UpToDate = Callable[[str, Ints, Ints], Floats]


def update(context: Context, batches: Sequence[InformationSet]) -> list[InformationSet]:
    """Gives each round its changes in money, and brings its levels up to date (levels.py):

        level today = r(y, today) · (level / r(y, d) − C(y, d) + measures(y, today))

    Effects are series x rounds x periods, and levels series x rounds x columns. A sum then takes
    its parts' figures wherever it has none of its own.
    """
    done: list[InformationSet] = []
    names, facts = list[Sequence[str]](), list[Facts]()
    for known in batches:
        known = context.rules.update(context, known)
        if known.table.sum:
            sums = Parts.among(names, [context.settings.series[name].parts for name in known.names])
            known = _with_parts(known, Facts.stack([parts.add_facts(facts) for parts in sums]))
        done.append(known)
        names.append(known.names)
        facts.append(known.facts.framed(known.rounds, context.frame))
    return done


def _with_parts(known: InformationSet, parts: Facts) -> InformationSet:
    facts, history = known.facts, known.history
    borrowed = (np.isnan(facts.actual) & np.isfinite(parts.actual)).any(axis=-1)
    no_official = np.isnan(facts.official)
    borrowed_official = (no_official & np.isfinite(parts.official)).any(axis=-1)
    figures = ["actual", "newest", "first"]
    figures += ["official", "official_shown", "last_budget", "draft", "in_force"]
    facts = replace(
        facts,
        **{
            key: np.where(np.isnan(getattr(facts, key)), getattr(parts, key), getattr(facts, key))
            for key in figures
        },
        latest=np.maximum(facts.latest, np.where(borrowed, parts.latest, NEVER)),
        official_latest=np.maximum(
            facts.official_latest, np.where(borrowed_official, parts.official_latest, NEVER)
        ),
        official_late=np.where(no_official, parts.official_late, facts.official_late),
        effect=parts.effect,  # a sum's forecast contains the measures of its parts
    )
    if known.season > 1:
        return replace(known, facts=facts)
    has_measures = np.isin(np.arange(len(known.names)), list(known.measures_today))[:, None, None]
    effect = parts.effect.repeat(history.season, axis=-1) / history.season
    return replace(
        known,
        history=replace(history, annual=facts.actual),
        effect=np.where(has_measures, 0 if known.effect is None else known.effect, effect),
        facts=replace(facts, late=np.where(has_measures, facts.late, parts.late)),
    )


def guesses(context: Context, known: InformationSet, days: Ints) -> tuple[Floats, Flags]:
    """For figures of these days: how many years' worth of each round's actuals they had to guess,
    and whether all of those had ended. The office knew a period `publication_lag` after its end.
    """
    actuals, first_month = known.actuals, context.settings.project.fiscal_year_start

    def not_ended_by(days: Ints) -> Floats:
        month = month_of(days + 1) + months_ahead(first_month)
        ended = (month - 12 * known.rounds.start) * actuals.season // 12
        return np.asarray((actuals.end[..., None] - ended).clip(0) / actuals.season)

    guessed = np.where(days != NEVER, not_ended_by(days - known.table.publication_lag), 0)
    return guessed, (guessed > 0) & (not_ended_by(days - 1) == 0)


def news_since(
    context: Context, known: InformationSet, days: Ints, up_to_date: UpToDate
) -> tuple[News, Ints]:
    """What has come in since each official figure was made. `days` has that day by version.

    Also gives each pick's day. The news lack the budget's months, which `budget_periods` picks.
    """
    assert known.official
    rounds, versions = known.rounds, known.official.figures.versions
    picks = either(known.official.member, known.official.earlier)
    made_on = np.append(days, NEVER)[picks]
    guessed, ended = guesses(context, known, made_on)

    last = last_known(known.actuals.annual)[..., None]
    key = (versions.series * 10**6 + versions.published) * 10**4 + versions.ordinal
    order = np.argsort(key, kind="stable")
    vintage = np.arange(len(known.names))[:, None, None] * 10**6 + made_on

    def same_vintage(what: str, year: Ints) -> Floats:
        wanted = vintage * 10**4 + year + rounds.start
        at = order[np.searchsorted(key[order], wanted, side="right") - 1]
        figure = np.where((key[at] == wanted) & (guessed > 0), at, NONE)
        return up_to_date(what, figure, year.clip(0, rounds.span - 1))

    value = up_to_date("news", picks, rounds.columns)
    last_guess, running_guess = same_vintage("last_guess", last), same_vintage("running", last + 1)
    return News(
        picks, last[..., 0], value, guessed, ended, last_guess, running_guess, None
    ), made_on


def budget_periods(
    context: Context, known: InformationSet, made_on: Ints
) -> tuple[Versions, Ints, Ints] | None:
    """The budget's months or quarters of the running year, unless the year's figure is newer.

    Gives the versions, and series x rounds x season of picks and of their places among all periods.
    """
    inputs, rounds, season = context.inputs, known.rounds, known.actuals.season
    if season == 1:
        return None
    versions, periods = inputs.vintage_index.of(known.names), rounds.span * season
    place = versions.ordinal - origin_of(inputs, rounds, season)
    keep = versions.is_kind("budget") & (versions.season == season)
    keep &= (place >= 0) & (place < periods)
    if not keep.any():
        return None
    versions, size = versions.where(keep), len(known.names) * periods
    picks = versions.as_of(versions.series * periods + place[keep], size, rounds.cutoffs)
    picks = picks.reshape(len(rounds), len(known.names), periods).swapaxes(0, 1)
    running = last_known(known.actuals.annual)[..., None] + 1
    places = running.clip(0, rounds.span - 1) * season + np.arange(season)
    picks = np.take_along_axis(picks, places, axis=-1)

    made_on = np.where(rounds.columns == running, made_on, NEVER).max(axis=-1)
    usable = (picks != NONE).all(axis=-1) & (versions.days_at(picks).max(axis=-1) >= made_on)
    return versions, np.where((usable & (made_on != NEVER))[..., None], picks, NONE), places
