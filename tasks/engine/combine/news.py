"""Official figures, corrected by the actuals that have come in since they were made."""

from dataclasses import replace

import numpy as np

from models.auto.news import Official, meet_news
from models.interface import Floats, Ints
from tasks.engine.combine.blend import OFFICE, Blend, Members, Origin
from tasks.engine.fit import ANCHOR

ANY_ANCHOR = replace(ANCHOR, fewest=1)  # whatever `min_actuals` says


def up_to_date(members: Members) -> tuple[Floats, Ints]:
    """Each open year's official figure, NaN where there is none, and its origin."""
    known, news, fitted = members.known, members.known.news, members.restored.fitted
    figure, corrected = known.facts.official, np.zeros(known.shape, dtype=bool)
    if news is not None:
        adjusted, annual, columns = (
            fitted.rows.adjusted,
            fitted.rows.annual,
            known.rounds.columns[None],
        )

        def net(amounts: Floats, years: Ints) -> Floats:
            return annual.by_step(adjusted.take_out(amounts, years.clip(0, known.rounds.span - 1)))

        # A provisional split may have moved the last year on.
        moved, last = (
            (annual.last - news.last)[..., None] * (news.last >= 0)[..., None],
            annual.last[..., None],
        )
        last_guess = np.select(
            [moved == 0, moved == 1], [news.last_guess, news.running_guess], np.nan
        )
        official = Official(
            net(news.value, columns),
            np.nan_to_num(annual.by_step(news.guessed)),
            net(last_guess, last),
            net(np.where(moved == 0, news.running_guess, np.nan), last + 1),
            None
            if news.profile is None
            else np.where(moved == 0, news.profile, np.nan).reshape(last.size, -1),
            annual.by_step(news.ended.astype(float)) == 1,
        )
        path = meet_news(official, fitted.estimates[ANY_ANCHOR].path, fitted.rows.years)
        value = adjusted.put_back(annual.by_column(path), columns)
        corrected = (news.guessed > 0) & np.isfinite(value)
        figure = np.where(corrected, value, np.where(np.isnan(news.value), figure, news.value))
    figure = np.where(known.closed, np.nan, figure)
    return figure, np.select(
        [np.isnan(figure), corrected], [Origin.NONE, Origin.CORRECTED], Origin.GIVEN
    )


def as_it_is(members: Members, blend: Blend) -> Blend:
    return blend


def with_receipts(members: Members, blend: Blend) -> Blend:
    """The office's figure for a running year does not hide the months that are newer than it."""
    known = members.known
    stands = np.isin(blend.origin, (Origin.GIVEN, Origin.LAST_BUDGET))
    if known.history.periods is None or not stands.any():
        return blend
    figure, origin = up_to_date(members)
    begun = stands & (known.lead > 0) & (known.lead < 1)
    corrected, unaided = begun & (origin == Origin.CORRECTED), begun & (origin == Origin.NONE)
    models, i = members.restored.tracks[ANY_ANCHOR].value, blend.members.index(OFFICE)
    values = blend.values.copy()
    values[i] = np.select([corrected, unaided], [figure, models], values[i])
    origin = np.select([corrected, unaided], [Origin.CORRECTED, Origin.GROWTH], blend.origin)
    return replace(blend, values=values, origin=origin)
