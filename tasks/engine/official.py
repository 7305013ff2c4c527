"""The administration's own figures that belong to each round."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models.interface import Flags, Ints
from tasks.engine.inputs import Inputs
from tasks.engine.rounds import BUDGET, HORIZONS
from tasks.engine.versions import NONE, Versions
from tasks.kinds import OFFICIAL_KINDS


@dataclass(frozen=True)
class Official:
    """Positions in `versions`, as series x rounds x horizons."""

    versions: Versions
    picks: Ints  # those that may enter a forecast
    shown: Ints  # those to compare with, which an adopted release does not bar
    last_budget: Ints  # last year's budget, at the nowcast's horizon alone


def official_by_round(inputs: Inputs, names: Sequence[str]) -> Official:
    rounds = inputs.rounds
    found = inputs.shelf.of(names)
    found = found.where(found.is_kind(*OFFICIAL_KINDS) & (found.season == 1))
    year_published = (
        found.published.astype("datetime64[D]").astype("datetime64[Y]").astype(int) + 1970
    )
    shape = (len(names), len(rounds), len(HORIZONS))
    size = int(np.prod(shape))

    def pick(kind: str, round_year: Ints, may_be_late: bool = False) -> Ints:
        index, horizon = round_year - rounds.start, found.ordinal - round_year
        eligible: Flags = found.is_kind(kind) & (index >= 0) & (index < len(rounds))
        eligible &= (horizon >= 0) & (horizon < len(HORIZONS))
        some = found.where(eligible)
        cells = np.ravel_multi_index((some.series, index[eligible], horizon[eligible]), shape)
        limit = rounds.cutoffs[index[eligible]]
        if may_be_late:  # the office knew its own number before it printed it
            limit = np.maximum(limit, some.earliest_day(cells, size))
        best = some.best(cells, size, some.published <= limit)
        return np.append(np.flatnonzero(eligible), NONE)[best].reshape(shape)

    def either(first: Ints, second: Ints) -> Ints:
        return np.where(first != NONE, first, second)

    own = either(pick("draft", year_published), pick("estimate", found.ordinal))
    plan = pick("plan", year_published, may_be_late=True)
    plan[..., :BUDGET] = NONE
    printed = either(pick("budget", found.ordinal - 1, may_be_late=True), plan)
    # Once a release is adopted, the printed budget may be our own number.
    adopted = np.isin(rounds.years + 1, list(inputs.adopted))[:, None]
    return Official(
        found,
        either(own, np.where(adopted, NONE, printed)),
        either(own, printed),
        pick("budget", found.ordinal),
    )
