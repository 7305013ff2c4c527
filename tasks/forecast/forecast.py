"""Today's forecast, with everything that must be said about it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from models.method import PROJECT, SUM, MethodError, parse
from tasks.engine.family import with_family, with_parts
from tasks.engine.inputs import Inputs
from tasks.engine.lineage import Used, used_figures
from tasks.engine.realtime import replay_in_real_time
from tasks.engine.replay import Mapper, Plan, Replay, one_after_another
from tasks.engine.rounds import HORIZONS
from tasks.errors import DataError, UsageError
from tasks.explanation import Explanation
from tasks.forecast.input_checks import check_inputs
from tasks.forecast.notices import notices_of
from tasks.forecast.scenarios import (
    as_flags,
    check_rates,
    under_scenario,
    unknown_measures,
    unmoved,
)
from tasks.forecast.table import TABLE_METHODS, forecast_table
from tasks.kinds import OFFICIAL_KINDS
from tasks.project.folder import PROJECT_FILE
from tasks.project.resolve import leaves, sums_in_order
from tasks.project.scenario import Scenario
from tasks.project.settings import Settings
from tasks.validate.active_warnings import acknowledged, active_warnings
from tasks.validate.rules import Finding
from tasks.words.notices import Notice, by_urgency

MOST_FAILURES_SHOWN = 10


@dataclass(frozen=True)
class Forecast:
    table: pd.DataFrame
    notices: list[Notice]
    explanations: Mapping[str, Explanation] = field(default_factory=dict)
    actuals: pd.DataFrame = field(default_factory=pd.DataFrame)  # fiscal years x series


def forecast(
    inputs: Inputs,
    names: Sequence[str] = (),
    method: str | None = None,
    scenario: str | None = None,
    mapper: Mapper = one_after_another,
    supposing: Scenario | None = None,
) -> Forecast:
    """`method` replaces that of the named series, or of all; for a sum, that of its parts."""
    general = unknown_measures(inputs)
    chosen = (
        under_scenario(inputs, scenario or "", supposing).scenario
        if scenario or supposing
        else None
    )
    names = list(names or inputs.settings.series)
    if method:
        inputs = _with_method(inputs, names, method)
    if len(names) < len(inputs.settings.series):
        inputs = inputs.only(with_family(inputs.settings, names))
    variant, result = inputs, current_round(inputs, mapper)
    if chosen:
        check_rates(chosen, result.explanations, scenario or "", supposing)
        baseline, variant = forecast_table(inputs, result), replace(inputs, scenario=chosen)
        result = current_round(variant, mapper)
    require_forecasts(inputs, result, names)

    table, used = forecast_table(inputs, result), used_figures(inputs)
    notices = notices_of(inputs, result, used.figures) + warning_notices(
        inputs, review(inputs, used)
    )
    if chosen:
        notices += unmoved(scenario or as_flags(supposing or chosen), variant, table, baseline)
    elsewhere = inputs.settings.series.keys() - with_parts(inputs.settings, names)
    notices = [notice for notice in notices + general if notice.series not in elsewhere]
    return Forecast(
        table[table["series"].isin(names)].reset_index(drop=True),
        by_urgency(notices),
        result.explanations,
        _actuals(inputs, result),
    )


def _actuals(inputs: Inputs, result: Replay) -> pd.DataFrame:
    actuals = result.facts.actual[:, -1].T
    years = [str(inputs.start + i) for i in range(len(actuals))]
    return pd.DataFrame(actuals, years, list(result.names))


def current_round(inputs: Inputs, mapper: Mapper = one_after_another) -> Replay:
    """With what the table and the notices need."""
    check_inputs(inputs)
    return replay_in_real_time(inputs, Plan(TABLE_METHODS, detail="brief"), mapper, past=False)


def checked_method(text: str) -> str:
    try:
        parse(text)
    except MethodError as error:
        raise UsageError(f"--method: {error}") from None
    return text


def _with_method(inputs: Inputs, names: Sequence[str], method: str) -> Inputs:
    if any(member.name == SUM for member in parse(checked_method(method)).members):
        raise UsageError("--method: sum is a member only in `fiskal backtest`. Name a model.")
    series = dict(inputs.settings.series)
    for leaf in {leaf for name in names for leaf in leaves(inputs.settings, name)}:
        series[leaf] = series[leaf].model_copy(update={"method": (method,)})
    return replace(inputs, settings=inputs.settings.model_copy(update={"series": series}))


def review(inputs: Inputs, used: Used) -> list[Finding]:
    current = used.figures.index[used.figures["current_round"]]
    return active_warnings(inputs.figures, current, inputs.settings)


def warning_notices(inputs: Inputs, findings: Sequence[Finding]) -> list[Notice]:
    return [
        Notice("warning", f.series, {"check": f.check, "period": f.period, "text": f.text})
        for f in findings
        if not acknowledged(f, inputs.settings.acknowledge)
    ]


def require_forecasts(inputs: Inputs, result: Replay, names: Sequence[str]) -> set[str]:
    """The series without a forecast. Unless the settings allow that, it is an error."""
    settings, track = inputs.settings, result.forecasts[PROJECT]
    _require_links(result, settings)
    # A later year than those that the guard judges may be empty.
    last = np.array([result.explanations[name].round for name in result.names]) + len(HORIZONS) - 1
    judged = np.array(result.periods, dtype=int) <= last[:, None]
    failed = ~track.ok[:, -1] | (np.isnan(result.published) & judged).any(axis=1)
    lacking = {
        name
        for name, table in settings.series.items()
        if not table.sum and failed[result.index[name]]
    }
    for name in sums_in_order(settings):
        if not lacking.isdisjoint(settings.series[name].parts):
            lacking.add(name)
    faults = []
    for name in sorted(lacking & with_parts(settings, names)):
        table = settings.series[name]
        allowed = (
            settings.project.allow_missing if table.allow_missing is None else table.allow_missing
        )
        if not table.sum and (not allowed or lacking >= set(names)):
            reason = track.failure[result.index[name], -1] or f"nothing gives {inputs.year - 1}"
            if not result.explanations[name].last_actual:
                reason = f"it has no actuals published by {inputs.as_of}"
                if inputs.vintage_index.of([name]).is_kind(*OFFICIAL_KINDS).any():
                    reason += ". If the tax is new, ingest an actual of 0 for the last accounts"
            faults.append(f"{name} has no forecast for {inputs.year}: {reason}.")
    if faults:
        if more := faults[MOST_FAILURES_SHOWN:]:
            faults[MOST_FAILURES_SHOWN:] = [f"Nor have {len(more)} more series."]
        raise DataError(
            "\n".join(faults) + "\nAdd the figures that are lacking, give the series another "
            "method or a lower min_actuals, or set allow_missing = true in fiskal.toml."
        )
    return lacking


def _require_links(result: Replay, settings: Settings) -> None:
    for name, table in settings.series.items():
        explanation = result.explanations[name]
        for year in map(str, table.link_years):
            if (
                year <= explanation.last_actual[:4]
                and year not in explanation.links
                and table.link[int(year)] is None
            ):
                raise DataError(
                    f"{PROJECT_FILE}, series.{name}.link: the factor of {year} cannot be "
                    "estimated. That needs the whole year and the two before it, all of one sign. "
                    f"Give the factor, as in link = {{ {year} = 1.06 }}."
                )
