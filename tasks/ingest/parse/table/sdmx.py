"""SDMX-CSV, as Eurostat, the OECD, the IMF and the ECB give it: its heads are fixed codes."""

from tasks.ingest.parse.grid import Cell, written
from tasks.ingest.parse.period_cells import parse_period
from tasks.ingest.parse.table.fields import take_given_names
from tasks.ingest.parse.table.labels import Labels
from tasks.ingest.parse.table.layout import Column, Layout
from tasks.ingest.parse.words import flags_a_forecast
from tasks.ingest.reading import Deletion

_UNITS = ("UNIT", "UNIT_MEASURE", "CURRENCY")
# The dimensions that say what is measured, the most telling first.
_TOPICS = ("NA_ITEM", "STANDARD_REVENUE", "REVENUE_CODE", "TAX", "INDICATOR", "TRANSACTION", "STO")
_OF_THE_IMF = {
    "LATEST_ACTUAL_ANNUAL_DATA": "last_actual",
    "PUBLICATION_DATE": "published",
    "SCALE": "scale",
}
_NO_DIMENSIONS = ("DATAFLOW", "STRUCTURE", "ACTION", "LAST UPDATE", "FREQ", "KEY", "OBS_")


def _code(cell: Cell) -> str:
    """Heads and cells may be "CODE: label"."""
    return written(cell).partition(":")[0].strip().upper()


def is_sdmx(layout: Layout) -> bool:
    codes = [_code(cell) for cell in layout.head]
    return not layout.across and {"TIME_PERIOD", "OBS_VALUE"} < set(codes) - {""}


def take_columns(layout: Layout, labels: Labels) -> None:
    at = {_code(cell): index for index, cell in reversed([*enumerate(layout.head)])}
    at = {code: index for code, index in at.items() if index not in layout.aside}
    given, period = labels.given, layout.fields["period"]
    values = layout.find(given.value_from or written(layout.head[at["OBS_VALUE"]]), "value-from")
    layout.columns = [Column(values)]
    layout.units = [at[code] for code in _UNITS if code in at]
    if "UNIT_MULT" in at:
        layout.fields["power"] = at["UNIT_MULT"]
    for code in sorted({"OBS_STATUS", "OBS_FLAG"} & at.keys()):
        if any(flags_a_forecast(written(cell)) for cell in layout.cells(at[code])):
            layout.fields["flags"] = at[code]
    if labels.heeds_declarations:
        layout.fields |= {field: at[code] for code, field in _OF_THE_IMF.items() if code in at}
    if given.kind_from:
        layout.fields["kind"] = layout.find(given.kind_from, "kind-from")
    if given.account_from:
        layout.account = layout.fields["account"] = layout.find(given.account_from, "account-from")
    take_given_names(layout, labels)
    if not (layout.names or given.series):
        _take_names(layout, at)
    if "ACTION" in at:
        _drop_deleted(layout, at)
    # Rows without an observation carry the attributes of a whole series.
    rows = layout.grid.rows
    for field in layout.fields.keys() & _OF_THE_IMF.values():
        _fill_in(layout, layout.fields[field])
    layout.body = [i for i in layout.body if rows[i][period] != "" or rows[i][values] != ""]


def _fill_in(layout: Layout, column: int) -> None:
    rows = [layout.grid.rows[index] for index in layout.body]
    if len(stated := {row[column] for row in rows} - {""}) == 1:
        for row in rows:
            (row[column],) = stated


def _drop_deleted(layout: Layout, at: dict[str, int]) -> None:
    """A row whose ACTION is D takes back those before it. Its empty dimensions stand for any."""
    rows, action, period = layout.grid.rows, at["ACTION"], layout.fields["period"]
    if not any(_code(rows[index][action]).startswith("D") for index in layout.body):
        return
    dimensions = [index for index in range(action + 1, period + 1) if index in at.values()]
    deleted: dict[tuple[int, ...], set[tuple[Cell, ...]]] = {}  # by the dimensions that they name
    kept, restored = [], set()
    for index in reversed(layout.body):
        row = rows[index]
        if _code(row[action]).startswith("D"):
            named = tuple(column for column in dimensions if row[column] != "")
            deleted.setdefault(named, set()).add(tuple(row[column] for column in named))
            if tuple(row[column] for column in dimensions) not in restored:
                layout.deleted.insert(0, index)
        elif not any(tuple(row[i] for i in named) in keys for named, keys in deleted.items()):
            kept.append(index)
            restored.add(tuple(row[column] for column in dimensions))
    layout.body = kept[::-1]


def deletions(layout: Layout, labels: Labels) -> list[Deletion]:
    taken_back = []
    for index in layout.deleted:
        row = layout.grid.rows[index]
        label = ", ".join(labels.text(row[column]) for column in layout.names if column >= 0)
        series = labels.series(labels.split(label)[0] or labels.given.series or label)
        period = parse_period(row[layout.fields["period"]])
        taken_back.append(
            Deletion(series, period.period if period else "", layout.grid.place(index))
        )
    return taken_back


def _take_names(layout: Layout, at: dict[str, int]) -> None:
    period = layout.fields["period"]
    dimensions = [
        index
        for code, index in sorted(at.items(), key=lambda item: item[1])
        if index < period and index not in layout.units and layout.cells(index)
        if not code.startswith(_NO_DIMENSIONS)
    ]
    topics = [at[code] for code in (*_TOPICS, "MEASURE") if code in at and layout.cells(at[code])]
    varying = [index for index in dimensions if len(layout.cells(index)) > 1]
    layout.names = topics[:1] or varying[:1] or dimensions[-1:]
