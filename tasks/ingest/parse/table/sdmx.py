"""SDMX-CSV, as Eurostat, the OECD, the IMF and the ECB give it: its heads are fixed codes."""

from tasks.ingest.parse.grid import Cell, written
from tasks.ingest.parse.table.fields import take_given_names
from tasks.ingest.parse.table.labels import Labels
from tasks.ingest.parse.table.layout import Column, Layout
from tasks.ingest.parse.words import flags_a_forecast

_UNITS = ("UNIT", "UNIT_MEASURE", "CURRENCY")
# The dimensions that say what is measured, the most telling first.
_TOPICS = ("NA_ITEM", "STANDARD_REVENUE", "REVENUE_CODE", "TAX", "INDICATOR", "TRANSACTION", "STO")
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
    take_given_names(layout, labels)
    if layout.names or given.series:
        return
    dimensions = [
        index
        for code, index in sorted(at.items(), key=lambda item: item[1])
        if index < period and index not in layout.units and layout.cells(index)
        if not code.startswith(_NO_DIMENSIONS)
    ]
    topics = [at[code] for code in (*_TOPICS, "MEASURE") if code in at and layout.cells(at[code])]
    varying = [index for index in dimensions if len(layout.cells(index)) > 1]
    layout.names = topics[:1] or varying[:1] or dimensions[-1:]
