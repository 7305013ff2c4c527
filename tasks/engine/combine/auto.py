"""`auto`, as each set of rules has it."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from models.auto import members as auto
from models.combine import mix, normalised
from models.interface import Floats, texts
from models.method import AUTO, OFFICIAL, Member, parse
from tasks.engine.combine.blend import OFFICE, Blend, Members, Origin, has_official
from tasks.engine.combine.news import ANY_ANCHOR, up_to_date
from tasks.engine.combine.official_years import grown
from tasks.engine.combine.weights import budget_errors
from tasks.engine.fit import ANCHOR
from tasks.engine.rounds import BUDGET

# The second argument fills the years that an official member lacks.
Auto = Callable[[Members, Callable[[Blend], Blend]], Blend]


def three_models(season: int) -> tuple[Member, ...]:
    return parse("+".join(auto.members(season))).members


def mean_of_three(members: Members, completed: Callable[[Blend], Blend]) -> Blend:
    """Their mean, or the official figure, or half of each where that has been clearly better."""
    own = three_models(members.known.season)
    official, models = members.official, [members.model(member) for member in own]
    usable = np.stack([model.ok for model in models])
    weights, has_models = normalised(usable.astype(float)), np.asarray(usable.any(axis=0))
    share = official.ok.astype(float)
    if official.ok.any():
        mean = mix(np.stack([model.value for model in models]), weights)
        halves = np.where(has_models[..., None], (mean + official.value) / 2, np.nan)
        judged = [
            members.restored.relinked(replace(official, value=v)).judged
            for v in (halves, official.value)
        ]
        better = auto.beats_official(*np.abs(budget_errors(members.known, np.stack(judged))))
        share[official.ok & better & has_models] = 0.5
    weights = np.concatenate([share[None], weights * (1 - share)])
    failure = np.where(official.ok | has_models, "", models[-1].failure)
    blend = Blend.of(
        (OFFICE, *own), [official, *models], weights, texts(share.shape, AUTO), failure
    )

    spelt = np.empty(2 ** len(weights), dtype=object)
    for code in range(len(spelt)):
        used = "+".join(m.text for i, m in enumerate(own, 1) if code >> i & 1)
        spelt[code] = used if code % 2 == 0 else f"{OFFICIAL}+({used})" if used else OFFICIAL
    codes = np.tensordot(2 ** np.arange(len(weights)), weights > 0, axes=1)
    return completed(replace(blend, chosen=np.where(failure == "", spelt[codes], "")))


def growth_models(season: int) -> tuple[Member, ...]:
    growth = "growth" if season == 1 else "sdrift"
    return Member(growth, growth, fewest=2), Member("rw", "rw", fewest=1)


def plain_growth(members: Members, alone: Callable[[], Floats]) -> Floats:
    """`growth`, or else the last actual, on however few actuals there are."""
    growth, last = (members.model(m).value for m in growth_models(members.known.season))
    return np.where(np.isnan(growth[..., members.known.rounds.back + BUDGET, None]), last, growth)


def the_anchor(season: int) -> tuple[Member, ...]:
    return (ANCHOR,)


def anchored(members: Members, completed: Callable[[Blend], Blend]) -> Blend:
    """The anchor, or an official figure with what has become known since, grown on like it."""
    known, models = members.known, members.model(ANCHOR)
    label, chosen = texts(known.shape[:2], AUTO), texts(known.shape[:2], ANCHOR.name)
    chosen[~models.ok] = ""
    if not has_official(known):
        alone = Blend.of([ANCHOR], [models], np.ones((1, *label.shape)), label, models.failure)
        return replace(alone, chosen=chosen)

    (figure, origin), guide = up_to_date(members), members.model(ANY_ANCHOR).value
    leads = np.logical_or.accumulate(origin != Origin.NONE, axis=-1)
    origin = np.where(leads & (origin == Origin.NONE), Origin.GROWN, origin)
    values = np.stack([grown(known, figure, guide, origin == Origin.GROWN), guide])
    budget = origin[..., known.rounds.back + BUDGET]
    failure = np.where(np.isin(budget, (Origin.GIVEN, Origin.CORRECTED)), "", models.failure)
    chosen[(budget != Origin.NONE) & (failure == "")] = f"{OFFICIAL}+{ANCHOR.name}"
    chosen[budget == Origin.GIVEN] = OFFICIAL
    official = replace(
        members.official, failure=np.where(leads[..., -1], "", members.official.failure)
    )
    weights = np.stack([leads, ~leads]).astype(float)
    return Blend(
        (OFFICE, ANCHOR), [official, models], values, weights, origin, label, chosen, failure
    )


def any_anchor(season: int) -> tuple[Member, ...]:
    return ANCHOR, ANY_ANCHOR


def own_models(members: Members, alone: Callable[[], Floats]) -> Floats:
    """The list's first method without an official figure, or else `auto`'s model."""
    path = alone()
    lacking = np.isnan(path[..., members.known.rounds.back + BUDGET, None])
    return np.where(lacking, members.model(ANY_ANCHOR).value, path)
