"""report.html. A run that publishes nothing does not wait for matplotlib to load."""

from pathlib import Path

from tasks.release.contents import Contents


def write_report(contents: Contents, path: Path) -> None:
    from tasks.present.pages.report import report_page

    path.write_bytes(report_page(contents).encode())
