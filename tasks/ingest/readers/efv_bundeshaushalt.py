"""The EFV's bundeshaushalt_de.csv: the federal accounts, budget and plan, with no word on which."""

from collections import defaultdict
from datetime import date

from tasks.errors import listed
from tasks.ingest.parse.document import Document
from tasks.ingest.parse.numbers import Number
from tasks.ingest.parse.refusal import Refusal, rerun
from tasks.ingest.parse.unit_words import parse_unit
from tasks.ingest.parse.words import folded
from tasks.ingest.readers.edition import Edition, YearCell, records, remapped, year_in
from tasks.ingest.reading import Context, Reading
from tasks.kinds import ACTUAL
from tasks.units import split_amount

SOURCE = "EFV Bundeshaushalt"
_COLUMNS = ("topic", "variable_name", "unit", "year", "value")
_SERIES = {
    "Direkte Bundessteuer": "dbst",
    "Direkte Bundessteuer natürliche Personen": "dbst_np",
    "Direkte Bundessteuer juristische Personen": "dbst_jp",
    "Verrechnungssteuer": "vst",
}
_TOPIC = "einnahmen"
_ROUND = 100_000  # francs. Accounts are to the centime, budgets mostly in millions.


def recognises(document: Document) -> bool:
    return bool(document.header_with(_COLUMNS))


def read(document: Document, context: Context) -> Reading:
    edition = Edition("efv-bundeshaushalt", SOURCE, context)
    usual, mapped = (
        {folded(name): series for name, series in table.items()}
        for table in (_SERIES, context.maps.bundeshaushalt)
    )
    names = remapped(usual, mapped)
    values = edition.numbered(_cells(document, names, edition))
    if not values:
        raise Refusal(
            "none of the taxes that fiskal looks for has a value. Use the German edition, or "
            "name the variables under [map.bundeshaushalt]."
        )
    if absent := sorted(set(names.values()) - {cell.series for cell, _ in values}):
        edition.note(f"The file has no values for {listed(absent)}.")
    accounts, budget = _last_years(edition.published)
    edition.note(
        f"The file does not say which years are accounts. For an edition of {edition.published} "
        f"they were taken to reach {accounts}, the budget {budget}, and later years to be plan."
    )
    _refuse_budget_as_actual([item for item in values if item[0].year <= accounts], edition)
    for cell, number in values:
        kind = ACTUAL if cell.year <= accounts else "budget" if cell.year <= budget else "plan"
        edition.add(cell, number, kind)
    return edition.reading


def _cells(document: Document, names: dict[str, str], edition: Edition) -> list[YearCell]:
    """A name recurs under several topics, which may define it differently."""
    topics: dict[str, dict[str, list[YearCell]]] = defaultdict(lambda: defaultdict(list))
    header = document.header_with(_COLUMNS)
    for number, (topic, name, unit, year, value) in records(document, header, _COLUMNS):
        series = names.get(folded(name))
        if series and "%" not in unit:  # a share of GDP may have the same name
            place = f"line {number}"
            cell = YearCell(
                series, year_in(year, place), value, parse_unit(unit, "CHF") or unit, place
            )
            topics[series][topic].append(cell)
    chosen = []
    for by_topic in topics.values():
        preferred = [topic for topic in by_topic if folded(topic) == _TOPIC]
        if not preferred:
            edition.note(f"For want of the topic Einnahmen, {listed(by_topic)} was read.")
        chosen += [cell for topic in preferred or by_topic for cell in by_topic[topic]]
    return chosen


def _last_years(published: date) -> tuple[int, int]:
    """The last year of the accounts and of the budget. Editions come in March and August."""
    year, month = published.year, published.month
    return year - 2 if month < 3 else year - 1, year + 1 if month >= 8 else year


def _refuse_budget_as_actual(actuals: list[tuple[YearCell, Number]], edition: Edition) -> None:
    """With a date later than the edition's, the rule would turn a budget into accounts."""
    exact: set[str] = set()
    latest: dict[str, tuple[YearCell, bool]] = {}
    for cell, number in sorted(actuals, key=lambda item: item[0].year):
        if (money := split_amount(cell.unit)) and number.value:
            francs = number.value * money[0]
            is_round = min(francs % _ROUND, -francs % _ROUND) < 0.005
            exact |= set() if is_round else {cell.series}
            latest[cell.series] = cell, is_round
    for series, (cell, is_round) in latest.items():
        if is_round and series in exact:
            raise Refusal(
                f"{series} {cell.year} is {cell.cell} {cell.unit}, as round as a budget, yet in "
                f"an edition of {edition.published} it would be an actual. The file is probably "
                f"older. To give its true date, {rerun('--published YYYY-MM-DD')}.",
                cell.place,
            )
