"""The BFS wage index: the yearly change of nominal wages, for both sexes together."""

from tasks.ingest.parse.document import Document
from tasks.ingest.parse.refusal import Refusal
from tasks.ingest.readers.edition import Edition, YearCell, records, year_in
from tasks.ingest.reading import Context, Reading
from tasks.kinds import ACTUAL
from tasks.units import PERCENT

SOURCE = "BFS Lohnindex"
_COLUMNS = ("year", "sex", "wage_type", "value_p")
_AVERAGE = 1942  # its change is the mean of the years since 1939


def recognises(document: Document) -> bool:
    return bool(document.header_with(_COLUMNS))


def read(document: Document, context: Context) -> Reading:
    edition = Edition("bfs-wages", SOURCE, context)
    header, cells = document.header_with(_COLUMNS), []
    for number, (year, sex, wage_type, change) in records(document, header, _COLUMNS):
        if (sex.upper(), wage_type.upper()) == ("T", "N"):
            place = f"line {number}"
            cells.append(YearCell("wages", year_in(year, place), change, PERCENT, place))
    if not cells:
        raise Refusal("no line has SEX T and WAGE_TYPE N. Use the BFS's whole file.")
    for item, value in edition.numbered(cells):
        if item.year == _AVERAGE:
            edition.note(f"Left out {_AVERAGE}: its change is an average over several years.")
        else:
            edition.add(item, value, ACTUAL)
    # An edition appears in April with the year before.
    if (last := max(item.year for item in cells)) < edition.published.year - 2:
        edition.note(
            f"The index ends in {last}, so the file may be older than {edition.published}."
        )
    return edition.reading
