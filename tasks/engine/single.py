"""One history with no project, through the same stages: for `fiskal.fit` and `analyse`."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from models.auto.months import shares
from models.interface import Details, Floats, Options, Sample
from models.method import AUTO, OFFICIAL, PROJECT, SUM, Member, MethodError, parse
from tasks.engine.combine import Combined, forecast_alone
from tasks.engine.combine.members import OFFICE, Combination
from tasks.engine.forecasts import Facts
from tasks.engine.rounds import BUDGET, HORIZONS, NEVER, Rounds, day_number
from tasks.engine.rules import RULES
from tasks.engine.select.actuals import Receipts, public_by, yearly
from tasks.engine.select.drivers import EARLIER, Drivers
from tasks.engine.select.information import InformationSet
from tasks.project.general import Project
from tasks.project.series import Series
from tasks.words.messages import Message, joined

UNDATED = 2000  # the year in which a history without dates is taken to begin


class NoFit(Exception):
    """A method has no forecast. The reason names the members that failed."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason


@dataclass(frozen=True)
class Setup:
    options: Mapping[str, Options] = field(default_factory=dict)
    min_actuals: int | None = None
    rules: int = 1
    base: Mapping[int, float] | None = None  # its growth by year, as fractions


@dataclass(frozen=True)
class Result:
    path: Floats
    fitted: Floats
    details: Details
    warning: str


def fit_method(text: str, sample: Sample, setup: Setup) -> Result:
    """Fit a sample of one row."""
    method = parse(text)
    for member in method.members:
        if member.name in (OFFICIAL, SUM):
            raise MethodError(
                f"{text!r}: {member.name} is not a model, so it cannot be fitted to a single "
                "series. Leave it out, or use forecast or backtest in a project."
            )
    keys = {"method": (text,), "min_actuals": setup.min_actuals, **setup.options}
    known = _known(sample, Series().model_copy(update=keys), method.window, setup.base)
    # Which of its models `auto` leaves out must not depend on how far the caller looks.
    has_auto = any(member.name == AUTO for member in method.members)
    guarded = (
        None if has_auto and sample.steps <= (len(HORIZONS) - 1) * sample.season else sample.steps
    )
    combined = forecast_alone(known, [PROJECT], RULES[setup.rules], "full", guarded)
    combination = combined.listed[text]
    if combination.failure[0, -1]:
        alone = has_auto and len(method.members) == 1
        raise NoFit(_why_not(combined) if alone else joined(_failures(combined, combination)))
    return _result(combined, combination, sample)


def _known(
    sample: Sample, table: Series, window: int | None, base: Mapping[int, float] | None
) -> InformationSet:
    """The past rounds are those of a project with the default cut-off and lag."""
    season, time, end = sample.season, sample.y.shape[1], int(sample.last[0]) + 1
    start, now = (end - time) // season - 1, end // season
    past = np.arange(max(now - window - BUDGET, start) if window else now, now)
    width = max(-(-(end + sample.steps) // season) - now, len(HORIZONS))
    years = np.append(past, now)
    rounds = Rounds(
        start, years, np.zeros(len(years), dtype=int), 0, now + 1 - start, width, live=now
    )

    ordinals = range(start * season, (start + rounds.span) * season)
    seen = np.array(ordinals) < past[:, None]
    if season > 1:
        shift = UNDATED * (start < 1000)
        cutoffs = np.array([day_number(Project().cutoff_in(y + shift)) for y in past], dtype=int)
        dated = range(ordinals.start + shift * season, ordinals.stop + shift * season)
        seen = public_by(cutoffs, season, dated, table.publication_lag)
    seen = np.vstack([seen, np.ones(len(ordinals), dtype=bool)])

    def by_round(values: Floats) -> Floats:
        first, placed = end - time - ordinals[0], np.full((len(values), len(ordinals)), np.nan)
        placed[:, first : first + values.shape[1]] = values
        return np.where(seen, placed[:, None], np.nan)

    periods, growth = (
        by_round(sample.y)[..., : rounds.known * season],
        by_round(sample.drivers[0].T),
    )
    history, never = (
        Receipts(yearly(periods, season), periods if season > 1 else None),
        np.full(len(years), NEVER),
    )
    drivers = Drivers(sample.driver_names, growth, np.zeros(growth.shape, dtype=bool), never)
    followed = None
    if base is not None:
        span = np.arange(start - EARLIER, start + rounds.span)
        is_known = span < np.append(past, span[-1] + 1)[:, None]
        growth = np.where(is_known, [base.get(y, np.nan) for y in span], np.nan)[None]
        followed = Drivers(("base",), growth, np.isfinite(growth) & (span >= now), never)
    return InformationSet(
        names=[""],
        table=table,
        rounds=rounds,
        season=season,
        origin=ordinals[0],
        actuals=history,
        history=history,
        facts=Facts.of(history.annual, rounds),
        drivers=drivers,
        base=followed,
    )


def _failures(combined: Combined, combination: Combination) -> list[str]:
    return [
        _why_not(combined) if member.name == AUTO else forecasts.failure[0, -1]
        for member, forecasts in zip(combination.members, combination.alone, strict=True)
        if forecasts.failure[0, -1] and member != OFFICE
    ]


def _why_not(combined: Combined) -> str:
    assert combined.auto
    reasons = _failures(combined, combined.auto)
    return reasons[0] if len(reasons) == 1 else Message("no_model_left", reason=joined(reasons))


def _result(combined: Combined, combination: Combination, sample: Sample) -> Result:
    weights = dict(
        zip(combination.members, combination.weights[:, 0, -1, BUDGET].tolist(), strict=True)
    )
    sound = {
        m: forecasts.failure[0, -1] == ""
        for m, forecasts in zip(combination.members, combination.alone, strict=True)
    }
    parts = {m: _member(combined, m, sample) for m in combination.members if sound[m]}
    members = {m.text: part.details for m, part in parts.items()}
    if len(combination.members) == 1:
        details = next(iter(members.values()))
    elif OFFICE in combination.members:  # `auto`, which is the mean of those that fit
        reasons = {
            m.text: t.failure[0, -1].partition(" ")[2]
            for m, t in zip(combination.members, combination.alone, strict=True)
            if m != OFFICE and not sound[m]
        }
        details = {"chosen": combination.chosen[0, -1], "left_out": reasons, "members": members}
    else:
        count = (
            {}
            if combination.errors is None
            else {"errors_behind_weights": np.isfinite(combination.errors[0, 0]).sum()}
        )
        details = {
            "weights": {m.text: weight for m, weight in weights.items()},
            **count,
            "members": members,
        }
    return Result(
        np.sum([weights[m] * part.path for m, part in parts.items() if weights[m]], axis=0),
        np.sum([weights[m] * part.fitted for m, part in parts.items() if weights[m]], axis=0),
        details,
        joined(part.warning for part in parts.values()),
    )


def _member(combined: Combined, member: Member, sample: Sample) -> Result:
    if member.name == AUTO and combined.auto:
        return _result(combined, combined.auto, sample)
    estimate, time = combined.members.estimates[member], sample.y.shape[1]
    path, within = estimate.path[-1], estimate.fitted[0]
    if estimate.season < sample.season:
        # A year's total is spread over the periods still to come, by their usual shares.
        usual = shares(combined.members.net.samples.years())[-1]
        passed = (int(sample.last[0]) + 1) % sample.season
        rest = usual[passed:] if usual[passed:].sum() else np.ones(sample.season - passed)
        received = sample.y[0, max(time - passed, 0) :].sum()
        path = np.r_[(path[0] - received) * rest / rest.sum(), np.outer(path[1:], usual).ravel()]
        within = np.r_[np.outer(within, usual).ravel(), np.full(passed, np.nan)]
    warning = estimate.warning[0] and Message.of(estimate.warning[0], model=member.text)
    within = np.r_[np.full(time, np.nan), within][-time:]
    return Result(path[: sample.steps], within, estimate.details[0], warning)
