"""Why a series has its number, in the project's language. Report and terminal share these."""

from collections.abc import Iterator, Mapping

import pandas as pd

from models.method import AUTO, OFFICIAL
from tasks.explanation import Explanation, Judgement
from tasks.kinds import DECISION
from tasks.periods import spans
from tasks.project.settings import Settings
from tasks.words.language import Words
from tasks.words.notices import label_of

MOST_EXPLAINED = 12  # series of which the terminal says what `auto` did
FULL_WEIGHT = 0.95  # of a base: from here on, the rest is not worth a word
LEAST_PULL = 0.05  # a smaller share of the gap is not worth a clause


def reasons(
    settings: Settings, table: pd.DataFrame, explanations: Mapping[str, Explanation]
) -> list[str]:
    """Under a forecast table: its decisions and judgements, then how its numbers came about."""
    words, first_rows = Words.of(settings.project), table.drop_duplicates("series")
    units = dict(zip(first_rows["series"], first_rows["unit"], strict=True))
    opinions: list[tuple[str, Judgement]] = [
        *((name, decision) for name in units for decision in explanations[name].decisions),
        *((name, judgement) for name in units for judgement in explanations[name].judgements),
    ]
    sentences = []
    for name, entry in opinions:
        number = words.exact(entry.value, signed=entry.kind != DECISION)
        sentence = opinion(words, name, entry, f"{number} {words.unit(units[name])}")
        sentences.append(f"{sentence} {words('assumed.lasting')}" if entry.lasting else sentence)

    explained = [name for name in units if explanations[name].auto or explanations[name].growth]
    if len(explained) > MOST_EXPLAINED:
        return [*sentences, words("terminal.name_one")]
    budget_year = table["period"].iloc[1]
    for name in explained:
        how = came_about(words, settings, name, explanations[name], budget_year)
        models = behind_official(words, settings, explanations[name])
        sentences.append(words.named(name, f"{how} {models}".strip()))
    return sentences


def opinion(words: Words, series: str, entry: Judgement, amount: str) -> str:
    """A judgement or a decision, with its reason."""
    reason = words.quoted(entry.reason)
    return words(
        f"assumed.{entry.kind}", series=series, year=entry.period, amount=amount, reason=reason
    )


def came_about(
    words: Words, settings: Settings, name: str, explanation: Explanation, year: str
) -> str:
    """Like "The number for 2027 comes from …". Empty for a series without a forecast."""
    if growth := explanation.growth.get(year):
        how = words("origin.growth", growth=words.percent(growth.value, signed=True))
        return words("origin.single", year=year, how=how)
    shares = explanation.shares
    members = [_member(words, settings, name, explanation, year, member) for member in shares]
    if len(members) > 1:
        percents = (words.percent(100 * share, 0) for share in shares.values())
        how = "; ".join(f"{text} ({share})" for text, share in zip(members, percents, strict=True))
        return words("origin.blend", year=year, how=how)
    return words("origin.single", year=year, how=members[0]) if members else ""


def _member(
    words: Words, settings: Settings, series: str, explanation: Explanation, year: str, member: str
) -> str:
    model = member.removeprefix("log(").partition("(")[0].rstrip(")")
    figure = explanation.official.get(year)
    if model == AUTO and (figure or year in explanation.grown):
        model = OFFICIAL
    if model == OFFICIAL and year in explanation.grown:
        return words("origin.grown")
    if model == OFFICIAL and figure and figure.corrected:
        return words("origin.corrected")
    if model in (AUTO, "anchor") and explanation.auto:
        return how_auto(words, settings, explanation)
    table = settings.series[series]
    drivers = words.listed(label_of(words, settings, driver) for driver in table.drivers)
    base = label_of(words, settings, table.base or "")
    return words(f"model.{model}", drivers=drivers, base=base)


def behind_official(words: Words, settings: Settings, explanation: Explanation) -> str:
    """What `auto`'s model did, where an official figure has taken its place."""
    if list(explanation.shares) != [OFFICIAL] or not explanation.auto:
        return ""
    return words("origin.auto", how=how_auto(words, settings, explanation))


def how_auto(words: Words, settings: Settings, explanation: Explanation) -> str:
    """Like "the actual of 2025, grown with GDP, less 20% of its excess over the usual level"."""
    auto = explanation.auto
    assert auto
    how = words(
        f"auto.{auto.rule}",
        year=auto.year(auto.start),
        base=label_of(words, settings, auto.base or ""),
        growth=words.percent(100 * (auto.growth or 0), signed=True),
    )
    if auto.elasticity is not None and auto.elasticity_given:
        how = words("auto.elastic", how=how, elasticity=words.exact(round(auto.elasticity, 2)))
    if auto.rule == "base" and auto.lag:
        how = words("auto.lagged", how=how, n=auto.lag)
    if auto.base_weight is not None and auto.base_weight < FULL_WEIGHT:
        how = words("auto.weighed", how=how, share=words.percent(100 * auto.base_weight, 0))
    actual, usual = (
        words.number(v, None) if v is not None else "" for v in (auto.actual, auto.usual)
    )
    if abs(pull := auto.pull or 0) >= LEAST_PULL:
        key = "auto.shortfall" if pull > 0 else "auto.excess"
        how = words(key, how=how, share=words.percent(100 * abs(pull), 0))
        if actual and usual:
            how = words("auto.amounts", how=how, actual=actual, usual=usual)
    elif auto.rule == "level" and usual:
        how = words("auto.usual", how=how, usual=usual)
    elif auto.rule in ("base", "trend", "carried") and actual:
        how = words("auto.actual", how=how, actual=actual)
    if explanation.received and auto.rule != "months":
        how = words("auto.received", how=how)
    return how


def breaks(words: Words, explanation: Explanation) -> Iterator[str]:
    """Changes of definition, and the year from which the actuals are used."""
    for year, factor in explanation.links.items():
        yield words("origin.link", year=year, factor=words.exact(factor))
    if explanation.start:
        yield words("origin.start", year=explanation.start)


def facts(words: Words, explanation: Explanation, budget_year: int, received: str) -> Iterator[str]:
    """How the actuals and official figures were used. `received` is this year's amount so far."""
    if explanation.season > 1:
        yield words("text.quarterly" if explanation.season == 4 else "text.monthly")
    if periods := explanation.received:
        span = " – ".join(sorted({min(periods), max(periods)}))
        yield words("text.received", periods=span, amount=received)
    if explanation.nowcast_from and explanation.round == budget_year - 1:
        yield words(f"text.nowcast_{explanation.nowcast_from}".replace(" ", "_"))
    if explanation.grown and str(budget_year) not in explanation.grown:  # else `came_about` says it
        yield words("text.grown", years=spans(explanation.grown))
    if explanation.clipped:
        yield words("text.clipped", years=words.listed(explanation.clipped))
