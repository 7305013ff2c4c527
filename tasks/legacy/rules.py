"""In what rules 2 differ from today's, and rules 1 from those. See docs/older-rules.md."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from models.auto import anchor
from models.auto import members as three
from models.combine import mix, normalised
from models.interface import Flags, Floats, Ints, texts
from models.method import AUTO, OFFICIAL, Member, parse
from tasks.engine.combine.members import OFFICE, Basis, Combination, Members, budget_errors
from tasks.engine.combine.official import grown, with_all_years
from tasks.engine.inputs import Inputs
from tasks.engine.rounds import BUDGET
from tasks.engine.select.calendar import by_the_calendar, by_the_figures
from tasks.engine.select.drivers import level_in_the_round
from tasks.engine.select.information import InformationSet
from tasks.engine.select.official import (
    OfficialFigures,
    OfficialPicks,
    picks_by_round,
    round_before_budget_year,
    year_published,
)
from tasks.engine.versions import NONE, Versions, either
from tasks.kinds import OFFICIAL_KINDS
from tasks.legacy import gains, intervals, opinions, scenario

if TYPE_CHECKING:
    from tasks.engine.rules import Rules


def older_rules(newest: "Rules") -> dict[int, "Rules"]:
    second = replace(
        newest,
        calendar=partial(by_the_figures, levels=with_repeats),
        rate=gains.select_rate,
        levels=with_repeats,
        official=by_budget_year,
        forecast_for_split=gains.by_the_series_methods,
        update=gains.update_with_news,
        auto_model=anchor.forecast,
        assume=scenario.assume,
        amend=opinions.amend,
        intervals=intervals.cautious_with_few_drafts,
        read_by_amend=opinions.read_by_amend,
    )
    first = replace(
        second,
        calendar=by_the_calendar,
        frequencies=lambda inputs, name: (inputs.seasons[name],),
        level_before=level_in_the_round,
        official=by_year_published,
        update=gains.update,
        auto_members=three_models,
        guide_members=growth_models,
        auto=mean_of_three,
        window=last_years,
        guide=plain_growth,
        plan_years=official_at_the_others_rate,
        running_year=lambda members, combination: combination,
        closed_years=lambda known, forecasts: forecasts,
        intervals=intervals.by_past_errors,
    )
    return {1: first, 2: second}


# Rules 2


def with_repeats(inputs: Inputs, names: Sequence[str]) -> Versions:
    stored = inputs.vintage_index.of(names)
    return stored.where(stored.is_kind(*OFFICIAL_KINDS))


def by_budget_year(figures: OfficialFigures) -> OfficialPicks:
    """A plan, like a draft, belongs to the round before the first year that had not begun."""
    versions = figures.versions

    def published_later(first: Ints, second: Ints) -> Ints:
        return np.where(versions.days_at(first) >= versions.days_at(second), first, second)

    round_year = round_before_budget_year(versions, figures.first_month)
    return picks_by_round(figures, round_year, published_later)


# Rules 1


def by_year_published(figures: OfficialFigures) -> OfficialPicks:
    """A draft or a plan belongs to the round of the calendar year in which it was published."""
    versions, annual = figures.versions, ~figures.is_sum
    year = year_published(versions)
    draft = figures.pick(annual & versions.is_kind("draft") & (versions.ordinal >= year), year)
    internal = either(draft, figures.pick(annual & versions.is_kind("estimate"), versions.ordinal))
    budget = annual & versions.is_kind("budget")
    budget_year = np.where(budget, versions.ordinal, year + 1)
    # Once a release is adopted, the printed budget may be our own number.
    barred = versions.is_kind("budget", "plan") & np.isin(budget_year, list(figures.inputs.adopted))
    return OfficialPicks(
        figures,
        member=either(internal, figures.printed(annual & ~barred, year)),
        shown=either(internal, figures.printed(annual, year)),
        draft=draft,
        last_budget=figures.pick(budget, versions.ordinal),
        earlier=np.full(figures.shape, NONE),
        barred=barred,
    )


def three_models(season: int) -> tuple[Member, ...]:
    return parse("+".join(three.members(season))).members


def mean_of_three(members: Members) -> Combination:
    """Their mean, or the official figure, or half of each where that has been clearly better."""
    known, named = members.known, three_models(members.known.season)
    official, models = members.official, [members.model(member) for member in named]
    usable = np.stack([model.ok for model in models])
    weights, has_models = normalised(usable.astype(float)), np.asarray(usable.any(axis=0))
    share = official.ok.astype(float)
    if official.ok.any():
        mean = mix(np.stack([model.value for model in models]), weights)
        halves = np.where(has_models[..., None], (mean + official.value) / 2, np.nan)
        judged = [
            members.net.relinked(replace(official, value=value)).judged
            for value in (halves, official.value)
        ]
        better = three.beats_official(*np.abs(budget_errors(known, np.stack(judged))))
        share[official.ok & better & has_models] = 0.5
    weights = np.concatenate([share[None], weights * (1 - share)])
    failure = np.where(official.ok | has_models, "", models[-1].failure)
    label = texts(share.shape, AUTO)
    combination = Combination.of((OFFICE, *named), [official, *models], weights, label, failure)

    spelt = np.empty(2 ** len(weights), dtype=object)
    for code in range(len(spelt)):
        used = "+".join(member.text for i, member in enumerate(named, 1) if code >> i & 1)
        spelt[code] = used if code % 2 == 0 else f"{OFFICIAL}+({used})" if used else OFFICIAL
    codes = np.tensordot(2 ** np.arange(len(weights)), weights > 0, axes=1)
    combination = replace(combination, chosen=np.where(failure == "", spelt[codes], ""))
    if not official.ok.any():
        return combination
    return with_all_years(known, combination, plain_growth(members), official_at_the_others_rate)


def growth_models(season: int) -> tuple[Member, ...]:
    growth = "growth" if season == 1 else "sdrift"
    return Member(growth, growth, fewest=2), Member("rw", "rw", fewest=1)


def plain_growth(members: Members, without_official: Callable[[], Floats] | None = None) -> Floats:
    """`growth`, or else the last actual, on however few actuals there are."""
    growth, last = (members.model(m).value for m in growth_models(members.known.season))
    return np.where(np.isnan(growth[..., members.known.rounds.back + BUDGET, None]), last, growth)


def official_at_the_others_rate(
    known: InformationSet, combination: Combination, others: Floats, models: Floats
) -> Floats:
    """The official member grows on; the others keep their own paths."""
    values, i = combination.values.copy(), combination.members.index(OFFICE)
    guide = np.where(np.isfinite(others[..., known.rounds.back + BUDGET, None]), others, models)
    values[i] = grown(known, values[i], guide, combination.basis == Basis.GROWN)
    return values


def last_years(known: InformationSet, years: int) -> Flags:
    """The window of the weights counts calendar years, whether they have an actual or not."""
    return np.asarray(np.arange(known.rounds.known) >= known.rounds.index[:, None] - years)[None]
