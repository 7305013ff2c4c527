"""The official figures that entered a forecast, and why the others did not."""

from dataclasses import replace
from datetime import timedelta

import numpy as np

from models.method import AUTO
from tasks.engine.combine import Combined
from tasks.engine.combine.members import OFFICE, Basis
from tasks.engine.explanations.method import methods_tried
from tasks.engine.rounds import EPOCH
from tasks.engine.select.information import InformationSet
from tasks.engine.versions import NONE
from tasks.explanation import Explanation, OfficialFigure, UnusedFigure

NOWCAST_FROM = {
    Basis.GIVEN: "official",
    Basis.OTHERS: "other members",
    Basis.LAST_BUDGET: "last budget",
    Basis.GROWTH: "growth",
    Basis.CORRECTED: "corrected",
}


def with_official(explanation: Explanation, combined: Combined, s: int) -> Explanation:
    known, (_, combination) = combined.known, methods_tried(combined, s)
    if known.official is None:
        return explanation
    has_auto = combination and any(member.name == AUTO for member in combination.members)
    if combination and has_auto and not combination.basis[s, -1].any():
        combination = combined.auto
    if combination is None:
        return replace(explanation, unused=_unused(known, s, {}))

    periods, is_live = known.rounds.periods, known.rounds.live is not None
    bases = np.where(known.closed[s, -1] & is_live, Basis.NONE, combination.basis[s, -1])
    entered, figures = {}, {}
    for column, basis in enumerate(map(Basis, bases)):
        if basis in (Basis.GIVEN, Basis.LAST_BUDGET, Basis.CORRECTED):
            used = float(combination.values[combination.members.index(OFFICE), s, -1, column])
            position, figures[periods[column]] = _figure(known, basis, used, s, column)
            entered[int(periods[column])] = position
    return replace(
        explanation,
        nowcast_from=NOWCAST_FROM.get(Basis(bases[known.rounds.back]), ""),
        grown=[periods[column] for column in np.flatnonzero(bases == Basis.GROWN)],
        official=figures,
        unused=_unused(known, s, entered),
    )


def _figure(
    known: InformationSet, basis: Basis, used: float, s: int, column: int
) -> tuple[int, OfficialFigure]:
    """The figure behind one year of the official member, with the position of its version."""
    official = known.official
    assert official
    role, picks = "member", official.member
    if basis == Basis.LAST_BUDGET:
        role, picks = "last_budget", official.last_budget
    elif known.news and official.member[s, -1, column] == NONE:
        role, picks = "news", known.news.picks
    position, since = int(picks[s, -1, column]), known.gains[role].get(s)
    gains = {name: float(gain[-1, column]) for name, gain in since.by_name.items()} if since else {}
    year, judged, contains = known.rounds.columns[-1, column], {}, []
    for name, amounts in known.judgements_today.get(s, {}).items() if since else ():
        assert since
        contained = float(since.judgements_contained[name][-1, column])
        if contained:
            contains.append(name)
        if not np.isclose(amounts[year], contained, rtol=1e-9, atol=0):
            judged[name] = float(amounts[year] - contained)
    versions = official.figures.versions
    day = EPOCH + timedelta(days=int(versions.day[position]))
    return position, OfficialFigure(
        **vars(versions.origin(position)),
        value=float(versions.value[position]),
        unchanged_since=day if versions.day[position] < versions.published[position] else None,
        gains={name: gain for name, gain in gains.items() if gain},
        judged=judged,
        contains=contains,
        rate_factor=float(since.rate_factor[-1, column]) if since else 1.0,
        release=official.figures.release_before(position),
        used=used,
        corrected=basis == Basis.CORRECTED,
    )


def _unused(known: InformationSet, s: int, entered: dict[int, int]) -> list[UnusedFigure]:
    """`entered` has, by year, the position of the version that the forecast took."""
    assert known.official
    office, official = known.official.figures, known.official
    versions = office.versions
    is_open = ~known.closed[s, -1] | (known.rounds.live is None)
    years = np.array(known.rounds.periods, dtype=int)[is_open]

    def key(i: int) -> tuple[int, ...]:
        return versions.ordinal[i], versions.kind[i], office.is_sum[i]

    counting = {
        key(i): i
        for i in np.flatnonzero((versions.series == s) & np.isin(versions.ordinal, years)).tolist()
    }
    unused = []
    for (year, _, _), i in sorted(counting.items()):
        other = entered.get(year)
        if other is not None and key(other) == key(i):
            continue
        why, instead = "round" if known.table.takes_official else "method", None
        if known.table.sum:
            why = "sum"
        elif official.barred[i]:
            why = "own"
        elif other is not None:
            why, instead = "other", versions.origin(other).kind
        kind = versions.origin(i).kind
        unused.append(UnusedFigure(period=str(year), kind=kind, why=why, instead=instead))
    return unused
