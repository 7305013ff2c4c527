"""What a file's name tells."""

import re
from datetime import date

from tasks.files import PARTIAL
from tasks.ingest.parse.dates import days_in_name

_FETCHED = re.compile(r"(.+)_published-([0-9]{4}-[0-9]{2}-[0-9]{2})_[0-9a-f]{8}\b.*")
_UNFINISHED = (PARTIAL, ".part", ".crdownload", ".download", ".filepart", ".tmp", ".swp", "~")


def is_temporary(name: str) -> bool:
    """Lock files of Excel and LibreOffice, hidden files, and downloads under way."""
    name = name.lower()
    return (
        name.startswith((".", "~"))
        or name.endswith(_UNFINISHED)
        or name in ("thumbs.db", "desktop.ini")
    )


def fetched_name(source: str, published: date, sha256: str, suffix: str) -> str:
    stem = re.sub(r"[^\w-]+", "-", source)[:80] or "source"
    return f"{stem}_published-{published}_{sha256[:8]}{suffix}"


def split_fetched_name(name: str) -> tuple[str, date] | None:
    """The source and the publication date, if `fiskal fetch` named this file."""
    match = _FETCHED.fullmatch(name)
    days = days_in_name(match[2]) if match else []
    return (match[1], days[0]) if match and days else None
