"""The method `auto`: the office's figure where there is one, and else its model, the anchor."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from models.interface import Floats, texts
from models.method import AUTO, OFFICIAL, Member
from tasks.engine.combine.members import OFFICE, Basis, Combination, Members, has_official
from tasks.engine.combine.official import figures_with_news, grown
from tasks.engine.refit import ANCHOR, ANY_ANCHOR
from tasks.engine.rounds import BUDGET


def the_anchor(season: int) -> tuple[Member, ...]:
    return (ANCHOR,)


def anchored(members: Members) -> Combination:
    """The anchor, or an official figure with what has become known since, grown on like it."""
    known, anchor = members.known, members.model(ANCHOR)
    label, chosen = texts(known.shape[:2], AUTO), texts(known.shape[:2], ANCHOR.name)
    chosen[~anchor.ok] = ""
    if not has_official(known):
        whole = np.ones((1, *label.shape))
        return replace(
            Combination.of([ANCHOR], [anchor], whole, label, anchor.failure), chosen=chosen
        )

    (figure, basis), guide = figures_with_news(members), members.model(ANY_ANCHOR).value
    leads = np.logical_or.accumulate(basis != Basis.NONE, axis=-1)
    basis = np.where(leads & (basis == Basis.NONE), Basis.GROWN, basis)
    values = np.stack([grown(known, figure, guide, basis == Basis.GROWN), guide])
    budget = basis[..., known.rounds.back + BUDGET]
    failure = np.where(np.isin(budget, (Basis.GIVEN, Basis.CORRECTED)), "", anchor.failure)
    chosen[(budget != Basis.NONE) & (failure == "")] = f"{OFFICIAL}+{ANCHOR.name}"
    chosen[budget == Basis.GIVEN] = OFFICIAL
    official = replace(
        members.official, failure=np.where(leads[..., -1], "", members.official.failure)
    )
    weights = np.stack([leads, ~leads]).astype(float)
    return Combination(
        (OFFICE, ANCHOR), [official, anchor], values, weights, basis, label, chosen, failure
    )


def both_anchors(season: int) -> tuple[Member, ...]:
    return ANCHOR, ANY_ANCHOR


def listed_models(members: Members, without_official: Callable[[], Floats]) -> Floats:
    """The list's first method without an official figure, or else the anchor."""
    path = without_official()
    lacking = np.isnan(path[..., members.known.rounds.back + BUDGET, None])
    return np.where(lacking, members.model(ANY_ANCHOR).value, path)
