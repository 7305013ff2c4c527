"""forecast.xlsx. XlsxWriter loads only when there is one to write."""

from pathlib import Path

from tasks.release.contents import Contents


def write_workbook(contents: Contents, path: Path) -> None:
    from tasks.present.sheets.workbook import write_sheets

    write_sheets(contents, path)
