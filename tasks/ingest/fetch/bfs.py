"""The current edition of a BFS table, found by its order number."""

from datetime import date
from typing import Any, NamedTuple
from urllib.parse import urlencode

from tasks.ingest.fetch.content import json_in
from tasks.ingest.fetch.delivery import Delivery
from tasks.ingest.fetch.static import fetch_file
from tasks.ingest.fetch.web import FetchError, download, shown
from tasks.ingest.parse.dates import swiss_day
from tasks.ingest.parse.limits import JSON_BYTES
from tasks.project.sources import Source

BASE = "https://dam-api.bfs.admin.ch/hub/api/dam/"
WAGE_INDEX = "ts-x-03.04.03.02.01"


class _Edition(NamedTuple):
    embargo: date
    asset: int
    updated: date  # the BFS corrects a file in place, and leaves its embargo as it was
    size: int


def fetch(source: Source, delivery: Delivery) -> None:
    base, number = (source.url or BASE).rstrip("/"), source.order_number or WAGE_INDEX
    url = f"{base}/assets?{urlencode({'orderNr': number})}"
    with delivery.scratch() as path:
        headers = download(url, path, source, {"accept-language": "de"}, JSON_BYTES)
        assert headers is not None  # the request was not conditional
        listing = json_in(url, path, headers)
    try:
        editions = [e for e in _editions(listing, number) if e.embargo <= delivery.today]
    except (LookupError, TypeError, ValueError, AttributeError):
        raise FetchError(f"{shown(url)}: the answer is no list of assets. Check `url`.") from None
    if not editions:
        raise FetchError(
            f"{shown(url)}: no current table has the order number {number}. Check `order_number`."
        )
    embargo, asset, updated, size = max(editions)
    published = min(max(embargo, updated), delivery.today)
    # Built from the base, because the listing's own links lead past a mirror or a gateway.
    fetch_file(f"{base}/assets/{asset}/master", source, delivery, published, size)


def _editions(listing: Any, number: str) -> list[_Edition]:
    """The search also lists old editions, and numbers that only begin alike."""
    editions = []
    for asset in listing["data"]:
        exact = (asset.get("shop") or {}).get("orderNr") == number
        if exact and asset["bfs"]["lifecycleGroup"] == "CURRENT":
            embargo = asset["bfs"]["embargo"]
            updated = swiss_day(asset["bfs"].get("lastUpdatedVersion") or embargo)
            sizes = [link.get("size") for link in asset.get("links", []) if link["rel"] == "master"]
            identity, size = int(asset["ids"]["damId"]), int(any(sizes) and sizes[0])
            editions.append(_Edition(swiss_day(embargo), identity, updated, size))
    return editions
