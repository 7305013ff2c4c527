"""Checks that a download is data, and whole, whatever its status said."""

import json
from pathlib import Path

import httpx

from tasks.ingest.fetch.web import FetchError, shown
from tasks.ingest.parse import limits
from tasks.ingest.parse.kof_answer import is_kof_answer
from tasks.ingest.parse.workbook import ZIP_START, looks_incomplete


def checked_suffix(url: str, path: Path, headers: httpx.Headers) -> str:
    """The suffix that fits the content."""
    start = _start(url, path, headers)
    if start.startswith(ZIP_START):
        if looks_incomplete(path):
            raise _cut_off(url)
        return ".xlsx"
    if start.startswith((b"{", b"[{", b"[]", b"[\n", b"[\r")):
        if not is_kof_answer(json_in(url, path, headers)):
            raise FetchError(
                f"{shown(url)}: the answer is a notice in JSON, not data. Check `url`."
            )
        return ".json"
    # Without a length, the end of the connection is the end of the file, whether whole or not.
    if "content-length" not in headers and "transfer-encoding" not in headers:
        with path.open("rb") as file:
            file.seek(max(0, path.stat().st_size - 2))
            if not file.read().rstrip(b"\0").endswith((b"\n", b"\r")):
                raise _cut_off(url)
    return ".csv"


def json_in(url: str, path: Path, headers: httpx.Headers) -> object:
    _start(url, path, headers)
    limits.check_size(path.stat().st_size, limits.JSON_BYTES, "The JSON answer")
    try:
        return json.loads(path.read_bytes())
    except (ValueError, RecursionError):
        raise FetchError(
            f"{shown(url)}: the answer is cut off or is not JSON. Check `url`, or try later."
        ) from None


def _start(url: str, path: Path, headers: httpx.Headers) -> bytes:
    with path.open("rb") as file:
        start = file.read(4096).removeprefix(b"\xef\xbb\xbf").lstrip()
    if not start:
        raise FetchError(f"{shown(url)}: the answer is empty. Fetch again later.")
    if start.startswith(b"<") or (
        "html" in headers.get("content-type", "") and not start.startswith(ZIP_START)
    ):
        raise FetchError(
            f"{shown(url)}: the answer is a web page, not data: perhaps an error or a login. "
            "Open the address in a browser to see it."
        )
    return start


def _cut_off(url: str) -> FetchError:
    return FetchError(f"{shown(url)}: the download was cut off. Fetch again later.")
