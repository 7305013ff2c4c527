"""A publisher's CSV file as a stream of records, so that its size does not matter."""

from collections.abc import Iterator, Sequence

from tasks.ingest.parse.document import Document
from tasks.ingest.parse.refusal import Refusal


def records(
    document: Document, header: list[str], names: Sequence[str]
) -> Iterator[tuple[int, list[str]]]:
    """Each line's number and its cells in the named columns; "" where there is no such column."""
    assert document.text
    for name in names:
        if header.count(name) > 1:
            raise Refusal(f"two columns are headed {name}. Use the publisher's file as it came.")
    wanted = [header.index(name) if name in header else len(header) for name in names]
    headed = max(index for index, name in enumerate(header) if name) + 1
    rows = document.text.rows()
    for _, cells in rows:
        if [cell.casefold() for cell in cells] == header:
            break
    for number, cells in rows:
        if len(cells) != len(header):
            if len(cells) < headed or any(cells[headed:]):
                raise Refusal(
                    f"the line has {len(cells)} cells and the header {headed}: the file is cut "
                    "off or was edited. Download it again.",
                    f"line {number}",
                )
            cells = cells[:headed] + [""] * (len(header) - headed)
        cells.append("")
        yield number, [cells[index] for index in wanted]
