from pathlib import Path

from tasks.publish.contents import Contents


def write_workbook(contents: Contents, path: Path) -> None:
    path.write_text(contents.release)
