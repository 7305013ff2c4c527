from pathlib import Path

from tasks.publish.contents import Contents


def write_report(contents: Contents, path: Path) -> None:
    path.write_text(contents.release)
