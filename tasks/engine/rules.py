"""The numbered rules: the choices that are ours, as the functions that the stages are given.

No stage asks for the number. Today's rules are listed here, and tasks/legacy/rules.py says in what
the older ones differ. Released rules are never changed.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from models.auto import anchor
from models.auto.years import Years
from models.interface import Fit, Flags, Floats, Ints
from models.method import Member
from tasks.engine import amend, assume, intervals, levels, retropolate
from tasks.engine.combine import Combined, auto, with_actuals
from tasks.engine.combine.members import Combination, Members, last_years_with_actuals
from tasks.engine.combine.official import PlanYears, all_at_the_models_rate, with_receipts
from tasks.engine.context import Context, Plan
from tasks.engine.forecasts import Forecasts
from tasks.engine.inputs import Inputs
from tasks.engine.result import Amended, BatchResult
from tasks.engine.rounds import Calendar, Rounds
from tasks.engine.select import actuals, calendar, drivers, official, rates
from tasks.engine.select.information import InformationSet
from tasks.engine.select.official import OfficialFigures, OfficialPicks
from tasks.engine.select.rates import PickedRate
from tasks.engine.versions import Versions
from tasks.legacy.rules import older_rules


@dataclass(frozen=True, kw_only=True)
class Rules:
    # select
    calendar: Callable[[Inputs], Calendar]
    frequencies: Callable[[Inputs, str], tuple[int, ...]]  # of the actuals that are read
    level_before: drivers.Before  # from which a driver's forecast level grows
    rate: Callable[[Inputs, Rounds, Sequence[str]], PickedRate]
    levels: Callable[[Inputs, Sequence[str]], Versions]  # the official figures that are read
    official: Callable[[OfficialFigures], OfficialPicks]

    # retropolate
    forecast_for_split: Callable[[Context, InformationSet], Forecasts]

    # update
    update: Callable[[Context, InformationSet], InformationSet]

    # refit
    auto_members: Callable[[int], tuple[Member, ...]]  # by the periods in a year
    auto_model: Callable[[Years], Fit]
    guide_members: Callable[[int], tuple[Member, ...]]

    # combine
    auto: Callable[[Members], Combination]
    window: Callable[[InformationSet, int], Flags]  # the years whose errors give the weights
    # The path that fills an official member's gaps, given the list's own path without it.
    guide: Callable[[Members, Callable[[], Floats]], Floats]
    plan_years: PlanYears
    running_year: Callable[[Members, Combination], Combination]  # for the series' own methods
    closed_years: Callable[[InformationSet, Forecasts], Forecasts]

    # Whole stages
    assume: Callable[[Context, Sequence[Combined]], list[Combined]]
    amend: Callable[[Context, Sequence[Combined]], Amended]
    intervals: Callable[[Context, Sequence[BatchResult]], list[BatchResult]]
    # For the lineage: the values that `amend` selects for itself, and the rows behind them.
    read_by_amend: Callable[[Context], Iterable[tuple[Floats, list[Ints]]]]


NEWEST = Rules(
    calendar=calendar.by_the_figures,
    frequencies=actuals.years_and_periods,
    level_before=drivers.level_on_its_date,
    rate=rates.select_rate,
    levels=official.without_repeats,
    official=official.by_budget_in_vintage,
    forecast_for_split=retropolate.by_the_models_alone,
    update=levels.by_the_one_rule,
    auto_members=auto.the_anchor,
    auto_model=anchor.forecast_weighing_the_base,
    guide_members=auto.both_anchors,
    auto=auto.anchored,
    window=last_years_with_actuals,
    guide=auto.listed_models,
    plan_years=all_at_the_models_rate,
    running_year=with_receipts,
    closed_years=with_actuals,
    assume=assume.assume,
    amend=amend.amend,
    intervals=intervals.with_intervals,
    read_by_amend=amend.read_by_amend,
)
RULES = {**older_rules(NEWEST), 3: NEWEST}


def rules_of(inputs: Inputs) -> Rules:
    return RULES[inputs.settings.project.rules]


def context_of(inputs: Inputs, plan: Plan | None = None) -> Context:
    rules = rules_of(inputs)
    return Context(inputs, rules, rules.calendar(inputs), plan or Plan())
