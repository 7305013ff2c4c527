"""The chance of falling short, the prudent budget and the reserve."""

from collections.abc import Sequence
from math import isfinite

import numpy as np
import pandas as pd

from models.method import PROJECT
from models.uncertainty.distribution import Distribution, knots_of
from models.uncertainty.error_size import Seen
from models.uncertainty.intervals import FEWEST_ERRORS
from tasks.engine.family import with_family, with_parts
from tasks.engine.inputs import Inputs
from tasks.engine.lineage import used_figures
from tasks.engine.replay import Mapper, Replay, one_after_another
from tasks.engine.rounds import BUDGET, roles
from tasks.errors import DataError, UsageError, listed
from tasks.forecast.forecast import (
    Forecast,
    current_round,
    require_forecasts,
    review,
    warning_notices,
)
from tasks.forecast.notices import notices_of
from tasks.project.folder import PROJECT_FILE
from tasks.project.settings import Settings
from tasks.words.notices import by_urgency

CONFIDENCE = 90.0
CONFIDENCES = (50, 99.9)
FIRST_RULES = 2  # that give a distribution
GIVEN, IN_FORCE, FORECAST = "given", "budget in force", "forecast"
ABOUT_RISK = (
    "cautious_range",
    "cautious_draft",
    "missing",
    "empty",
    "replay",
    "second_opinion",
    "second_opinion_net",
)


def risk(
    inputs: Inputs,
    names: Sequence[str] = (),
    amount: float | None = None,
    confidence: float = CONFIDENCE,
    mapper: Mapper = one_after_another,
) -> Forecast:
    names = list(names or inputs.settings.series)
    _require_sense(names, amount, confidence)
    require_rules(inputs.settings, "risk")
    if len(names) < len(inputs.settings.series):
        inputs = inputs.only(with_family(inputs.settings, names))
    result = current_round(inputs, mapper)
    try:
        require_forecasts(inputs, result, names)
    except DataError as error:
        raise DataError(f"Without a forecast there is no range, and so no risk.\n{error}") from None

    used = used_figures(inputs)
    notices = notices_of(inputs, result, used.figures)
    notices += warning_notices(inputs, review(inputs, used))
    about = {"", *with_parts(inputs.settings, names)}
    return Forecast(
        risk_table(inputs, result, names, amount, confidence),
        by_urgency(
            [n for n in notices if n.series in about and (n.provisional or n.code in ABOUT_RISK)]
        ),
    )


def require_rules(settings: Settings, command: str) -> None:
    if settings.project.rules < FIRST_RULES:
        raise UsageError(
            f"`fiskal {command}` needs rules {FIRST_RULES}, and this project has rules "
            f"{settings.project.rules}, whose ranges give no probabilities. Compare with `fiskal "
            f"forecast --rules {FIRST_RULES}`, then set rules = {FIRST_RULES} under [project] in "
            f"{PROJECT_FILE}."
        )


def _require_sense(names: Sequence[str], amount: float | None, confidence: float) -> None:
    lowest, highest = CONFIDENCES
    if not lowest <= confidence <= highest:
        raise UsageError(
            f"--confidence: {confidence:g} is outside {lowest} to {highest}. "
            "Give it in per cent, such as 90."
        )
    if amount is not None and not isfinite(amount):
        raise UsageError(f"--amount: {amount} is no amount. Give a number in the series' unit.")
    if amount is not None and len(names) > 1:
        raise UsageError(
            f"--amount is that of one series, but there are {len(names)}: {listed(names)}. "
            f"Name one, as in `fiskal risk {names[0]} --amount {amount:.15g}`."
        )


def distribution_of(result: Replay, names: Sequence[str], first: int = 0) -> Distribution:
    """Today's, for the years shown from the `first` on. It has the judgements, and no decision."""
    rows, track = [result.index[name] for name in names], result.forecasts[PROJECT]

    def shown(values: np.ndarray) -> np.ndarray:
        return result.today(values)[rows, first:]

    value, judgement = shown(track.value), shown(result.facts.judgement)
    knots = knots_of(shown(track.bounds), value + shown(track.lean)) + judgement[..., None]
    side = Seen(result.facts.actual[rows, -1:]).side
    # A judgement or a measure may take it where it never was.
    side = np.where((knots * side[..., None] < 0).any(axis=-1), 0, side)
    return Distribution(knots, side, shown(result.lead))


def risk_table(
    inputs: Inputs,
    result: Replay,
    names: Sequence[str],
    amount: float | None = None,
    confidence: float = CONFIDENCE,
) -> pd.DataFrame:
    """The budget year and the plan years."""
    rows, periods = [result.index[name] for name in names], result.periods[BUDGET:]
    value = result.published[rows, BUDGET:]
    in_force = result.today(result.facts.in_force)[rows, BUDGET:]
    amounts = np.where(np.isnan(in_force), value, in_force)
    basis = np.where(np.isnan(in_force), FORECAST, IN_FORCE).astype(object)
    if amount is not None:
        amounts[:, 0], basis[:, 0] = amount, GIVEN
    spread, p = distribution_of(result, names, BUDGET), confidence / 100
    few = result.today(result.forecasts[PROJECT].errors)[rows, BUDGET:] < FEWEST_ERRORS
    return pd.DataFrame(
        {
            "series": np.repeat(np.array(names, dtype=object), len(periods)),
            "period": periods * len(names),
            "role": roles(len(result.periods))[BUDGET:] * len(names),
            "value": value.ravel(),
            "amount": amounts.ravel(),
            "basis": basis.ravel(),
            "p_short": spread.below(amounts).ravel(),
            "prudent": spread.quantile(1 - p).ravel(),
            "reserve": spread.reserve(amounts, p).ravel(),
            "confidence": float(confidence),
            "unit": [inputs.units[name] for name in names for _ in periods],
            "cautious": (few & np.isfinite(value) & (spread.lead > 0)).ravel(),
        }
    ).astype(dict.fromkeys(("series", "period", "role", "basis", "unit"), "str"))
