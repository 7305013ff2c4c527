"""One series on the trace page, from its history to its published numbers."""

import json
import math
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from models.method import OFFICIAL
from tasks.audit.trace.models_seen import SeriesSeen
from tasks.audit.trace.steps import Cell, Fitted, Step, number
from tasks.audit.trace.workings import TOLERANCE, working
from tasks.explanation import Explanation, Member
from tasks.explanation.lines import lines_of, node_of
from tasks.periods import spans
from tasks.release.stored import Release

Rows = Mapping[str, Mapping[str, Any]]  # one series' rows of the forecast, by period
_RANGES = {"lower80": "80% from", "upper80": "80% to", "lower95": "95% from", "upper95": "95% to"}


@dataclass(frozen=True)
class Section:
    title: str
    steps: Sequence[Step]


def sections(
    release: Release,
    name: str,
    forecast: Mapping[str, Rows],
    seen: SeriesSeen | None,
    entered: Mapping[str, Any],
) -> Iterator[Section]:
    """In the order of the calculation."""
    explanation, rows = release.explanations[name], forecast[name]
    parts = release.settings.series[name].parts
    if remarks := list(_remarks(release, name, rows, entered)):
        yield Section("What went into it", remarks)
    if seen and not parts and seen.history:
        yield Section("The history that the models see", [_history(explanation, seen)])
    yield from _members(explanation, seen)
    if any(member.errors for member in explanation.members):
        yield Section("The weights", [_past_errors(explanation.members)])
    if seen and explanation.growth:
        yield Section("The office's own growth", [_assumed(explanation, seen, rows)])
    total = _sum(parts, forecast, rows) if parts else _combination(explanation.members, rows)
    yield Section("The published numbers", [total, *_ranges(rows)])


def _remarks(release: Release, name: str, rows: Rows, entered: Mapping[str, Any]) -> Iterator[Step]:
    """The lines of `fiskal explain`: first those that hold for every year, then the others."""
    by_period = {}
    for period, row in rows.items():
        node = node_of(release.explanations[name], release.settings, period)
        by_period[period] = list(lines_of({**row, **node, "entered": entered}, full=False))
    years_of: dict[str, list[str]] = {}
    for period, lines in by_period.items():
        for line in dict.fromkeys(re.sub(r"; grown to \d+", "", line) for line in lines):
            years_of.setdefault(line, []).append(period)
    table = [
        ["all" if len(years) == len(rows) else spans(years), line]
        for line, years in sorted(years_of.items(), key=lambda item: len(item[1]) < len(rows))
    ]
    if table:
        yield Step("Amounts are rounded here; the tables below are not.", ["Years", "What"], table)


def _history(explanation: Explanation, seen: SeriesSeen) -> Step:
    basis = {year: how for how, years in explanation.fills.items() for year in years}
    is_adjusted = any(money != net for money, _, net in seen.history.values())
    rows: list[list[Cell]] = []
    for year, (money, measures, net) in seen.history.items():
        before = seen.history.get(str(int(year) - 1), (0, 0, 0))[2]
        rows.append([year, basis.get(year, "actual").replace("_", " "), money])
        if is_adjusted:
            rows[-1] += [measures, (money - measures) / net if net else None, net]
        rows[-1].append(net / before - 1 if before else None)
    text, heads = "The models see these amounts as they are.", ["Year", "Basis", "Amount"]
    if is_adjusted:
        heads += ["Measures", "Divisor", "Net"]
        text = (
            "Net = (amount − measures) / divisor. The divisor takes out the tax rate and any "
            "break. A year without a net amount is not fitted."
        )
    return Step(f"{text} A growth of 0.03 is 3%.", [*heads, "Growth"], rows)


def _periods(fitted: Fitted) -> Step:
    """Quarters or months, a year to a row."""
    years: dict[str, dict[str, float]] = {}
    for period, value in zip(fitted.periods, fitted.history, strict=True):
        years.setdefault(period[:4], {})[period[4:].lstrip("-")] = value
    heads = sorted({part for parts in years.values() for part in parts})
    rows: list[list[Cell]] = [[year, *map(parts.get, heads)] for year, parts in years.items()]
    return Step("The net amounts that it is fitted to.", ["Year", *heads], rows)


def _official(explanation: Explanation, member: Member) -> Iterator[Step]:
    rows: list[list[Cell]] = []
    for year, value in member.values.items():
        if figure := explanation.official.get(year):
            gains = sum(figure.gains.values())
            rows.append([year, figure.kind, figure.value, gains, figure.rate_factor, value])
        elif year not in explanation.grown:
            rows.append([year, "see above", None, None, None, value])
    yield Step(
        "A stored figure gains the measures and the change of the rate since its day, and is "
        "corrected if newer actuals have come in.",
        ["Year", "Kind", "Stored", "Later changes", "Rate factor", "Member"],
        rows,
    )


def _model(member: Member, seen: SeriesSeen | None, grown: Collection[str] = ()) -> Iterator[Step]:
    """`grown` are the years in which the member follows the guide, and not its own model."""
    model = seen.models.get(member.member) if seen else None
    if parameters := list(_parameters(member.details or (model.fitted.details if model else {}))):
        yield Step("The fitted parameters.", ["Parameter", "Value"], parameters)
    values = {year: value for year, value in member.values.items() if year not in grown}
    if not seen or not model:
        rows: list[list[Cell]] = [[year, value] for year, value in values.items()]
        yield Step("This member's own result, which is not derived here.", ["Year", "Member"], rows)
        return
    within_year = len(model.fitted.ahead[0]) > 4
    if within_year:
        yield _periods(model.fitted)
    yield from working(model.model, model.in_logs, model.fitted)
    table: list[list[Cell]] = []
    for year, value in values.items():
        net, (factor, measures) = model.by_year[year], seen.to_money[year]
        table.append([year, net, factor, measures, _rest(value, net * factor + measures), value])
    heads = ["Year", "Net forecast", "Factor", "Measures", "Other", "Member"]
    text = "Member = net forecast × factor + measures. The factor puts the year's tax rate back."
    if within_year:
        text += " A year's net forecast is its receipts so far plus the periods forecast above."
    if any(row[4] for row in table):
        yield Step(f"{text} Other is what this page does not derive.", heads, table)
    elif within_year or any(row[2:4] != [1, 0] for row in table):
        yield Step(text, [*heads[:4], heads[5]], [[*row[:4], row[5]] for row in table])


def _growth(values: Mapping[str, float], year: str, seen: SeriesSeen) -> float:
    """Before measures."""
    years = (str(int(year) - 1), year)
    before, now = (values.get(y, math.nan) - seen.to_money.get(y, (0, 0))[1] for y in years)
    return now / before - 1 if before else math.nan


def _following(member: Member, grown: Collection[str], seen: SeriesSeen) -> Step:
    rows: list[list[Cell]] = []
    for year in grown:
        before = str(int(year) - 1)
        start = member.values.get(before, math.nan) - seen.to_money[before][1]
        growth = _growth(member.values, year, seen)
        rows.append([year, start, growth, seen.to_money[year][1], member.values.get(year)])
    return Step(
        "After the last official figure it grows as a guide does: the series' first method without "
        "an official figure, or else auto. Member = start × (1 + growth) + measures. The start is "
        "the year before, without its measures.",
        ["Year", "Start", "Growth", "Measures", "Member"],
        rows,
    )


def _members(explanation: Explanation, seen: SeriesSeen | None) -> Iterator[Section]:
    for member in explanation.members:
        grown = [year for year in explanation.grown if seen and not _is_own(member, year, seen)]
        if member.member == OFFICIAL:
            steps = list(_official(explanation, member))
        else:
            steps = list(_model(member, seen, grown))
        if seen and grown:
            steps.append(_following(member, grown, seen))
        yield Section(f"Member {member.member}", steps)
    if seen and (guide := _guide(explanation, seen)):
        yield Section(f"The guide for later years: {guide.member}", list(_model(guide, seen)))


def _is_own(member: Member, year: str, seen: SeriesSeen) -> bool:
    if member.member not in seen.models or year not in member.values:
        return False
    return not _rest(member.values[year], seen.in_money(member.member)[year])


def _guide(explanation: Explanation, seen: SeriesSeen) -> Member | None:
    """The model whose growth the official figure follows, unless it is shown as a member."""
    members = {member.member: member for member in explanation.members}
    if not explanation.grown or OFFICIAL not in members:
        return None
    for text in seen.models:
        values = seen.in_money(text)
        if all(
            math.isclose(_growth(values, year, seen), _growth(members[OFFICIAL].values, year, seen))
            for year in explanation.grown
        ):
            return None if text in members else Member(member=text, weight=0, values=values)
    return None


def _parameters(details: Mapping[str, Any], within: str = "") -> Iterator[list[Cell]]:
    for key, value in details.items():
        name = f"{within}{key.replace('_', ' ')}"
        if isinstance(value, dict):
            yield from _parameters(value, f"{name}: ")
        elif isinstance(value, list):
            if value:
                yield [name, ", ".join(number(item) for item in value)]
        elif value is not None:
            yield [name, json.dumps(value) if isinstance(value, bool) else value]


def _rest(published: float | None, derived: float) -> float | None:
    """What the steps leave unexplained, but for the noise of the last digits."""
    if published is None:
        return None
    return 0.0 if math.isclose(published, derived, rel_tol=TOLERANCE) else published - derived


def _past_errors(members: Sequence[Member]) -> Step:
    years = sorted({year for member in members for year in member.errors})
    rows: list[list[Cell]] = [[year, *(m.errors.get(year) for m in members)] for year in years]
    means = [sum(map(abs, m.errors.values())) / (len(m.errors) or math.nan) for m in members]
    rows.append(["Mean, without sign", *means])
    rows.append(["Weight in the budget", *(member.weight for member in members)])
    text = "The members' errors in past budgets, in per cent of the actual."
    if all(mean > 0 for mean in means) and all(
        math.isclose(member.weight, 1 / mean / sum(1 / other for other in means))
        for member, mean in zip(members, means, strict=True)
    ):
        text += " Weight = (1 / its mean) / the sum of (1 / mean) over all members."
    return Step(text, ["Year", *(member.member for member in members)], rows)


def _assumed(explanation: Explanation, seen: SeriesSeen, rows: Rows) -> Step:
    net = {year: amount for year, (_, _, amount) in seen.history.items()}
    table: list[list[Cell]] = []
    for year, row in rows.items():
        if row["value"] is None:
            continue
        amount = row["value"] - row["judgement"] - row["decision"]
        factor, measures = seen.to_money[year]
        net[year] = (amount - measures) / factor if factor else math.nan
        if year >= min(explanation.growth):
            before = net.get(str(int(year) - 1)) or math.nan
            whose = "the office" if year in explanation.growth else "the members"
            table.append([year, before, net[year] / before - 1, whose, factor, measures, amount])
    return Step(
        "Forecast = net amount of the year before × (1 + growth) × factor + measures. This takes "
        "the place of the members' weighted sum.",
        ["Year", "Net, year before", "Growth", "Growth from", "Factor", "Measures", "Forecast"],
        table,
    )


def _combination(members: Sequence[Member], rows: Rows) -> Step:
    table: list[list[Cell]] = []
    combined = dict.fromkeys(rows, 0.0)
    for member in members:
        table.append([member.member, *(member.values.get(year) for year in rows)])
        table.append(["× its weight", *(member.weights.get(year, 0) for year in rows)])
        for year in rows:
            combined[year] += member.weights.get(year, 0) * member.values.get(year, 0)
    table.append(["Weighted sum", *combined.values()])
    for kind in ("judgement", "decision"):
        if any(added := [row.get(kind) or 0 for row in rows.values()]):
            table.append([f"+ {kind}s", *added])
            combined = {year: combined[year] + more for year, more in zip(rows, added, strict=True)}
    return _closed("Each member times its weight, added up.", table, combined, rows)


def _sum(parts: Mapping[str, float], forecast: Mapping[str, Rows], rows: Rows) -> Step:
    table: list[list[Cell]] = []
    added = dict.fromkeys(rows, 0.0)
    for part, weight in parts.items():
        values = [forecast[part][year]["value"] for year in rows]
        terms = [None if value is None else abs(weight) * value for value in values]
        label = part if abs(weight) == 1 else f"{abs(weight):g} × {part}"
        table.append([f"{'+' if weight > 0 else '−'} {label}", *terms])
        for year, value in zip(rows, values, strict=True):
            added[year] += weight * (value or 0)
    return _closed("The sum of its parts.", table, added, rows)


def _closed(text: str, table: list[list[Cell]], derived: Mapping[str, float], rows: Rows) -> Step:
    """Ends the table in the published numbers, so that each column adds up."""
    if any(rest := [_rest(row["value"], derived[year]) for year, row in rows.items()]):
        table.append(["+ other", *rest])
        text += " Other is an actual or an assumption that takes the forecast's place; see above."
    table.append(["Published", *(row["value"] for row in rows.values())])
    return Step(text, ["", *rows], table, totals=True)


def _ranges(rows: Rows) -> Iterator[Step]:
    table = [[head, *(row[key] for row in rows.values())] for key, head in _RANGES.items()]
    if any(value is not None for _, *values in table for value in values):
        text = "The ranges come from past errors. The command fiskal verify computes them again."
        yield Step(text, ["", *rows], table)
