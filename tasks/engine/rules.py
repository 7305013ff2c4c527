"""The numbered rules: the choices that are ours. Released rules are never changed."""

from dataclasses import dataclass

from tasks.engine.combine import CombineRules, auto, news, official_years, weights
from tasks.engine.inputs import Inputs
from tasks.engine.select import SelectRules, actuals, calendar, drivers, measures, official
from tasks.engine.spread import Spread, joint, past_errors


@dataclass(frozen=True)
class Rules:
    select: SelectRules
    combine: CombineRules
    spread: Spread


RULES = {
    1: Rules(
        SelectRules(
            calendar=calendar.by_the_calendar,
            frequencies=actuals.own_frequency,
            level_before=drivers.level_in_the_round,
            official=official.by_year_published,
            contains=measures.only_as_published,
            reads_guesses=False,
        ),
        CombineRules(
            auto_members=auto.three_models,
            auto=auto.mean_of_three,
            window=weights.last_years,
            guide=auto.plain_growth,
            guide_members=auto.growth_models,
            plan_years=official_years.official_at_the_others_rate,
            running_year=news.as_it_is,
            shows_actuals=False,
        ),
        spread=past_errors.by_past_errors,
    ),
    2: Rules(
        SelectRules(
            calendar=calendar.by_the_figures,
            frequencies=actuals.years_and_periods,
            level_before=drivers.level_on_its_date,
            official=official.by_budget_year,
            contains=measures.also_through_the_actuals,
            reads_guesses=True,
        ),
        CombineRules(
            auto_members=auto.the_anchor,
            auto=auto.anchored,
            window=weights.last_years_with_actuals,
            guide=auto.own_models,
            guide_members=auto.any_anchor,
            plan_years=official_years.all_at_the_models_rate,
            running_year=news.with_receipts,
            shows_actuals=True,
        ),
        spread=joint.by_distribution,
    ),
}


def rules_of(inputs: Inputs) -> Rules:
    return RULES[inputs.settings.project.rules]
