"""The official member beyond the budget year, and what newer actuals make of it."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from models.auto.news import Official, meet_news
from models.combine import mix, normalised
from models.interface import Flags, Floats, Ints
from tasks.engine.combine.members import OFFICE, Basis, Combination, Members
from tasks.engine.refit import ANY_ANCHOR
from tasks.engine.rounds import BUDGET
from tasks.engine.select.information import InformationSet, News

# Gives all members' values, from the combination, the other members' mean and the models' path.
PlanYears = Callable[[InformationSet, Combination, Floats, Floats], Floats]


def with_all_years(
    known: InformationSet, combination: Combination, models: Floats, plan_years: PlanYears
) -> Combination:
    """Fills the years that the official member lacks.

    The running year is the office's figure alone. Without one it is the other members', or else
    last year's budget, or else the models'. Later years are grown by `plan_years`.
    """
    i, now = combination.members.index(OFFICE), known.rounds.back
    usable = np.stack([member.ok for member in combination.alone])
    is_member, usable[i] = usable[i].copy()[..., None], False
    has_others = np.asarray(usable.any(axis=0))[..., None]
    shares = combination.weights[..., 0] * usable
    shares = normalised(np.where(shares.sum(axis=0) > 0, shares, usable))
    others = np.where(has_others, mix(combination.values, shares * usable), np.nan)

    begun, last_budget = np.arange(known.shape[-1]) <= now, known.facts.last_budget
    given = np.isfinite(combination.values[i])
    basis = np.select(
        np.broadcast_arrays(~is_member, given, ~begun, has_others, np.isfinite(last_budget)),
        [Basis.NONE, Basis.GIVEN, Basis.GROWN, Basis.OTHERS, Basis.LAST_BUDGET],
        Basis.GROWTH,
    )
    values = plan_years(known, replace(combination, basis=basis), others, models)
    values[i] = np.select(
        [basis == Basis.LAST_BUDGET, basis == Basis.GROWTH], [last_budget, models], values[i]
    )
    office_alone = np.eye(len(values))[i][:, None, None, None]
    nowcast = np.where(basis == Basis.OTHERS, shares[..., None], office_alone)
    weights = np.where(is_member & begun, nowcast, combination.weights)
    return replace(combination, values=values, weights=weights, basis=basis)


def all_at_the_models_rate(
    known: InformationSet, combination: Combination, others: Floats, models: Floats
) -> Floats:
    """After the last official figure the mean grows as the models do: a draft moves no slope."""
    lacking = combination.basis == Basis.GROWN
    after = np.logical_and.accumulate(lacking[..., ::-1], axis=-1)[..., ::-1]
    where = np.stack([lacking if member == OFFICE else after for member in combination.members])
    return grown(known, combination.values, models, where)


def grown(known: InformationSet, values: Floats, guide: Floats, where: Flags) -> Floats:
    """With these years grown from the one before, as the guide G grows before measures M:

    value(y) = (value(y − 1) − M(y − 1)) · (G(y) − M(y)) / (G(y − 1) − M(y − 1)) + M(y)
    """
    values, effect = values.copy(), known.measures
    net = guide - effect
    ended = np.isnan(net) & np.isfinite(net[..., known.rounds.back + BUDGET, None])
    with np.errstate(all="ignore"):
        rate = net[..., 1:] / net[..., :-1]
    rate = np.where(ended[..., 1:], np.nan, np.where(np.isfinite(rate) & (rate > 0), rate, 1))
    for h in range(1, values.shape[-1]):
        next_year = (values[..., h - 1] - effect[..., h - 1]) * rate[..., h - 1] + effect[..., h]
        values[..., h] = np.where(where[..., h], next_year, values[..., h])
    return values


def corrected(members: Members, news: News) -> Floats:
    """Series x rounds x columns: the figures, corrected by the actuals that they had to guess."""
    net, rounds = members.net, members.known.rounds
    annual, columns = net.samples.annual, rounds.columns[None]

    def net_by_step(amounts: Floats, years: Ints) -> Floats:
        return annual.by_step(net.take_out(amounts, years.clip(0, rounds.span - 1)))

    # A provisional split may have moved the last year on.
    last = annual.last[..., None]
    moved = (last - news.last[..., None]) * (news.last >= 0)[..., None]
    last_guess = np.select([moved == 0, moved == 1], [news.last_guess, news.running_guess], np.nan)
    profile = None
    if news.profile is not None:
        profile = np.where(moved == 0, news.profile, np.nan).reshape(last.size, -1)
    official = Official(
        value=net_by_step(news.value, columns),
        guessed=np.nan_to_num(annual.by_step(news.guessed)),
        last_guess=net_by_step(last_guess, last),
        running_guess=net_by_step(np.where(moved == 0, news.running_guess, np.nan), last + 1),
        profile=profile,
        ended=annual.by_step(news.ended.astype(float)) == 1,
    )
    path = meet_news(official, members.estimates[ANY_ANCHOR].path, net.samples.years())
    return net.put_back(annual.by_column(path), columns)


def figures_with_news(members: Members) -> tuple[Floats, Ints]:
    """Each open year's official figure, NaN where there is none, and its basis."""
    known, news = members.known, members.known.news
    figure, is_corrected = known.facts.official, np.zeros(known.shape, dtype=bool)
    if news is not None:
        value = corrected(members, news)
        is_corrected = (news.guessed > 0) & np.isfinite(value)
        figure = np.where(is_corrected, value, np.where(np.isnan(news.value), figure, news.value))
    figure = np.where(known.closed, np.nan, figure)
    basis = np.select([np.isnan(figure), is_corrected], [Basis.NONE, Basis.CORRECTED], Basis.GIVEN)
    return figure, basis


def with_receipts(members: Members, combination: Combination) -> Combination:
    """The office's figure for a running year does not hide the months that are newer than it."""
    known = members.known
    stands = np.isin(combination.basis, (Basis.GIVEN, Basis.LAST_BUDGET))
    if known.history.periods is None or not stands.any():
        return combination
    figure, basis = figures_with_news(members)
    begun = stands & (known.lead > 0) & (known.lead < 1)
    cases = [begun & (basis == Basis.CORRECTED), begun & (basis == Basis.NONE)]
    values, i = combination.values.copy(), combination.members.index(OFFICE)
    values[i] = np.select(cases, [figure, members.models[ANY_ANCHOR].value], values[i])
    basis = np.select(cases, [Basis.CORRECTED, Basis.GROWTH], combination.basis)
    return replace(combination, values=values, basis=basis)
