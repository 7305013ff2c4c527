"""The official figures that entered a forecast, and why the others did not."""

import numpy as np

from models.method import AUTO
from tasks.engine.combine import Combined
from tasks.engine.combine.members import OFFICE, Basis, Combination
from tasks.engine.explanations.plain import Story
from tasks.engine.select.information import InformationSet
from tasks.engine.versions import NONE

NOWCAST_FROM = {
    Basis.GIVEN: "official",
    Basis.OTHERS: "other members",
    Basis.LAST_BUDGET: "last budget",
    Basis.GROWTH: "growth",
    Basis.CORRECTED: "corrected",
}


def official_of(combined: Combined, combination: Combination | None, s: int) -> Story:
    known = combined.known
    story: Story = {"nowcast_from": "", "grown": [], "official": {}, "unused": []}
    if known.official is None:
        return story
    if (
        combination
        and not combination.basis[s, -1].any()
        and any(m.name == AUTO for m in combination.members)
    ):
        combination = combined.auto
    origins = np.zeros(known.shape[-1], dtype=int)
    if combination:
        origins = np.where(
            known.closed[s, -1] & (known.rounds.live is not None), 0, combination.basis[s, -1]
        )
    periods, entered = known.rounds.periods, {}
    story["nowcast_from"] = NOWCAST_FROM.get(Basis(origins[known.rounds.back]), "")
    story["grown"] = [periods[c] for c in np.flatnonzero(origins == Basis.GROWN)]
    for column in np.flatnonzero(
        np.isin(origins, (Basis.GIVEN, Basis.LAST_BUDGET, Basis.CORRECTED))
    ).tolist():
        assert combination
        what, position = _pick(known, Basis(origins[column]), s, column)
        entered[int(periods[column])] = position
        used = float(combination.values[combination.members.index(OFFICE), s, -1, column])
        corrected = bool(origins[column] == Basis.CORRECTED)
        story["official"][periods[column]] = _figure(known, what, position, s, column) | {
            "used": used,
            "corrected": corrected,
        }
    return story | {"unused": _unused(known, s, entered)}


def _pick(known: InformationSet, origin: Basis, s: int, column: int) -> tuple[str, int]:
    official = known.official
    assert official
    if origin == Basis.LAST_BUDGET:
        return "last_budget", int(official.last_budget[s, -1, column])
    if known.news and official.member[s, -1, column] == NONE:
        return "news", int(known.news.picks[s, -1, column])
    return "member", int(official.member[s, -1, column])


def _figure(known: InformationSet, what: str, position: int, s: int, column: int) -> Story:
    assert known.official
    office, since = known.official.figures, known.gains[what].get(s)
    gains = {name: float(gain[-1, column]) for name, gain in since.by_name.items()} if since else {}
    return {
        "value": float(office.versions.value[position]),
        **office.versions.origin(position),
        "gains": {name: gain for name, gain in gains.items() if gain},
        "rate_factor": float(since.rate_factor[-1, column]) if since else 1.0,
        "release": office.release_before(position),
    }


def _unused(known: InformationSet, s: int, entered: dict[int, int]) -> list[Story]:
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
        about = {"period": str(year), "kind": versions.origin(i)["kind"]}
        if known.table.sum:
            unused.append(about | {"why": "sum"})
        elif official.barred[i]:
            unused.append(about | {"why": "own"})
        elif other is not None:
            unused.append(about | {"why": "other", "instead": versions.origin(other)["kind"]})
        else:
            unused.append(about | {"why": "round" if known.table.takes_official else "method"})
    return unused
