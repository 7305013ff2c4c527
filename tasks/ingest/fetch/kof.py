"""KOF's time series API, version 2. Each vintage becomes a file with its own date."""

import json
import os
import re
from collections import defaultdict
from datetime import date
from urllib.parse import quote, urlencode

from tasks.ingest.fetch.content import json_in
from tasks.ingest.fetch.delivery import Delivery
from tasks.ingest.fetch.web import KEY_HEADER, FetchError, download, shown
from tasks.ingest.parse.kof_answer import is_kof_answer, vintages_in
from tasks.ingest.parse.limits import JSON_BYTES
from tasks.ingest.readers.kof import WAGE_KEY
from tasks.project.sources import Source

BASE = "https://tsdb-api.kof.ethz.ch/v2/"
KEY_VARIABLE = "KOF_API_KEY"


def fetch(source: Source, delivery: Delivery) -> None:
    variable = source.api_key_env or KEY_VARIABLE
    key = os.environ.get(variable, "").strip()
    if key and not re.fullmatch(r"[!-~]+", key):
        raise FetchError(f"{variable} holds characters that no key has. Set it again.")
    url = _address(source, delivery.today, "auth" if key else "public")
    with delivery.scratch() as path:
        headers = download(url, path, source, {KEY_HEADER: key} if key else {}, JSON_BYTES)
        assert headers is not None  # the request was not conditional
        for day, series in sorted(_by_day(url, json_in(url, path, headers)).items()):
            if day <= delivery.today:
                path.write_bytes(json.dumps(series).encode())
                delivery.deliver(path, day, ".json", vintage=day.isoformat())


def _address(source: Source, today: date, access: str) -> str:
    """Always the history, because only that says when a forecast was published."""
    query = {
        "df": "Y-m-d",
        "mime": "json",
        "valid_from": source.history_from or date(today.year - 1, 1, 1),
        "valid_to": today,
        "access_type": access,  # without it, an anonymous call is sent to a login
    }
    within = ""
    if source.collection:
        owner, _, name = source.collection.rpartition("/")
        within = f"collections/{quote(owner or 'public')}/{quote(name)}/"
    else:
        query["keys"] = ",".join(source.keys or [WAGE_KEY])
    return f"{(source.url or BASE).rstrip('/')}/{within}ts/history?{urlencode(query)}"


def _by_day(url: str, answer: object) -> dict[date, list[dict[str, object]]]:
    if not is_kof_answer(answer):
        raise FetchError(
            f"{shown(url)}: the answer holds no time series. Check `keys` and `history_from`."
        )
    by_day = defaultdict(list)
    for key, day, time, value in sorted(vintages_in(answer), key=lambda vintage: vintage.key):
        if day is None:
            raise FetchError(f"{shown(url)}: a vintage has no date. Check `url`.")
        # The end of its validity is left out: it changes when the next vintage appears.
        series: dict[str, object] = {"ts_key": key, "validity": day.isoformat()}
        by_day[day].append(series | {"time": time, "value": value})
    return by_day
