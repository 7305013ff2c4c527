"""The official figures that entered a forecast, and why the others did not."""

import numpy as np

from models.method import AUTO
from tasks.engine.combine import Combined
from tasks.engine.combine.blend import OFFICE, Blend, Origin
from tasks.engine.select.known import Known
from tasks.engine.story.plain import Story
from tasks.engine.versions import NONE

NOWCAST_FROM = {
    Origin.GIVEN: "official",
    Origin.OTHERS: "other members",
    Origin.LAST_BUDGET: "last budget",
    Origin.GROWTH: "growth",
    Origin.CORRECTED: "corrected",
}


def official_of(combined: Combined, blend: Blend | None, s: int) -> Story:
    known = combined.members.known
    story: Story = {"nowcast_from": "", "grown": [], "official": {}, "unused": []}
    if known.sources.office is None:
        return story
    if blend and not blend.origin[s, -1].any() and any(m.name == AUTO for m in blend.members):
        blend = combined.auto
    origins = np.zeros(known.shape[-1], dtype=int)
    if blend:
        origins = np.where(
            known.closed[s, -1] & (known.rounds.live is not None), 0, blend.origin[s, -1]
        )
    periods, entered = known.rounds.periods, {}
    story["nowcast_from"] = NOWCAST_FROM.get(Origin(origins[known.rounds.back]), "")
    story["grown"] = [periods[c] for c in np.flatnonzero(origins == Origin.GROWN)]
    for column in np.flatnonzero(
        np.isin(origins, (Origin.GIVEN, Origin.LAST_BUDGET, Origin.CORRECTED))
    ).tolist():
        assert blend
        what, position = _pick(known, Origin(origins[column]), s, column)
        entered[int(periods[column])] = position
        used = float(blend.values[blend.members.index(OFFICE), s, -1, column])
        corrected = bool(origins[column] == Origin.CORRECTED)
        story["official"][periods[column]] = _figure(known, what, position, s, column) | {
            "used": used,
            "corrected": corrected,
        }
    return story | {"unused": _unused(known, s, entered)}


def _pick(known: Known, origin: Origin, s: int, column: int) -> tuple[str, int]:
    official = known.sources.official
    assert official
    if origin == Origin.LAST_BUDGET:
        return "last_budget", int(official.last_budget[s, -1, column])
    if known.news and official.member[s, -1, column] == NONE:
        return "news", int(known.news.picks[s, -1, column])
    return "member", int(official.member[s, -1, column])


def _figure(known: Known, what: str, position: int, s: int, column: int) -> Story:
    office, since = known.sources.office, known.sources.gains[what].get(s)
    assert office
    gains = (
        {name: float(own[-1, column]) for name, own in since.by_measure.items()} if since else {}
    )
    return {
        "value": float(office.versions.value[position]),
        **office.versions.origin(position),
        "gains": {name: gain for name, gain in gains.items() if gain},
        "rate_factor": float(since.factor[-1, column]) if since else 1.0,
        "release": office.release_before(position),
    }


def _unused(known: Known, s: int, entered: dict[int, int]) -> list[Story]:
    office, official = known.sources.office, known.sources.official
    assert office and official
    found = office.versions
    is_open = ~known.closed[s, -1] | (known.rounds.live is None)
    years = np.array(known.rounds.periods, dtype=int)[is_open]

    def key(i: int) -> tuple[int, ...]:
        return found.ordinal[i], found.kind[i], office.is_sum[i]

    counting = {
        key(i): i
        for i in np.flatnonzero((found.series == s) & np.isin(found.ordinal, years)).tolist()
    }
    unused = []
    for (year, _, _), i in sorted(counting.items()):
        other = entered.get(year)
        if other is not None and key(other) == key(i):
            continue
        about = {"period": str(year), "kind": found.origin(i)["kind"]}
        if known.table.sum:
            unused.append(about | {"why": "sum"})
        elif official.barred[i]:
            unused.append(about | {"why": "own"})
        elif other is not None:
            unused.append(about | {"why": "other", "instead": found.origin(other)["kind"]})
        else:
            unused.append(about | {"why": "round" if known.table.takes_official else "method"})
    return unused
