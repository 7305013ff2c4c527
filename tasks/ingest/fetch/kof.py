"""KOF's time series API, version 2. Each vintage becomes a file, dated by its release."""

import json
import os
import re
from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from urllib.parse import quote, urlencode

from tasks.ingest.fetch.content import json_in
from tasks.ingest.fetch.delivery import Delivery
from tasks.ingest.fetch.web import KEY_HEADER, FetchError, PassingError, download, shown
from tasks.ingest.parse.kof_answer import Vintage, is_kof_answer, releases_in, vintages_in
from tasks.ingest.parse.limits import JSON_BYTES
from tasks.ingest.parse.refusal import Refusal
from tasks.ingest.readers.kof import SOURCE, WAGE_KEY
from tasks.project.folder import Folder
from tasks.project.sources import Source
from tasks.words.language import Words
from warehouse.connection import reading
from warehouse.vintages import catalogue as catalogue_of

BASE = "https://tsdb-api.kof.ethz.ch/v2/"
KEY_VARIABLE = "KOF_API_KEY"


@dataclass(frozen=True)
class _Api:
    source: Source
    delivery: Delivery
    key: str

    def address(self, path: str) -> str:
        return f"{(self.source.url or BASE).rstrip('/')}/{path}"

    def ask(self, path: str, since: date, **query: str) -> object:
        query |= {
            "valid_from": since.isoformat(),
            "valid_to": self.delivery.today.isoformat(),
            # Without this, an anonymous call is sent to a login.
            "access_type": "auth" if self.key else "public",
        }
        url, sent = f"{self.address(path)}?{urlencode(query)}", {KEY_HEADER: self.key}
        with self.delivery.scratch() as file:
            headers = download(url, file, self.source, sent if self.key else {}, JSON_BYTES)
            assert headers is not None  # the request was not conditional
            return json_in(url, file, headers) if file.stat().st_size else []


def fetch(source: Source, delivery: Delivery) -> None:
    variable = source.api_key_env or KEY_VARIABLE
    key = os.environ.get(variable, "").strip()
    if key and not re.fullmatch(r"[!-~]+", key):
        raise FetchError(f"{variable} holds characters that no key has. Set it again.")
    api = _Api(source, delivery, key)
    vintages = _with_releases(api, _history(api))
    with delivery.scratch() as path:
        for day, series in sorted(_by_day(vintages).items()):
            if day <= delivery.today:
                path.write_bytes(json.dumps(series).encode())
                delivery.deliver(path, day, ".json", vintage=day.isoformat())
    delivery.requests += _stored_too_early(delivery.folder, vintages, delivery.words)


def _history(api: _Api) -> list[Vintage]:
    """Always the history, because only that tells the vintages apart."""
    source, path, query = api.source, "ts/history", {"df": "Y-m-d", "mime": "json"}
    since = source.history_from or date(api.delivery.today.year - 1, 1, 1)
    if source.collection:
        owner, _, name = source.collection.rpartition("/")
        path = f"collections/{quote(owner or 'public')}/{quote(name)}/{path}"
    else:
        query["keys"] = ",".join(source.keys or [WAGE_KEY])
    if (answer := api.ask(path, since, **query)) in ([], {}):
        words = api.delivery.words
        api.delivery.notes.append(words("fetch.no_vintage", since=words.day(since)))
        return []
    place = shown(api.address(path))
    if not is_kof_answer(answer):
        raise FetchError(f"{place}: the answer holds no time series. Check `url` and `keys`.")
    vintages = vintages_in(answer)
    if not all(vintage.valid for vintage in vintages):
        raise FetchError(f"{place}: a vintage has no date. Check `url`.")
    return [vintage for vintage in vintages if vintage.time]


def _with_releases(api: _Api, vintages: list[Vintage]) -> list[Vintage]:
    """A day that was once given is remembered, so that a failed call dates nothing anew."""
    if not vintages:
        return []
    keys = ",".join(sorted({vintage.key for vintage in vintages}))
    since = min(vintage.valid for vintage in vintages if vintage.valid)
    given, cause, words = {}, "", api.delivery.words
    try:
        given = releases_in(api.ask("ts/release/history", since, keys=keys))
    except (FetchError, Refusal) as error:
        if isinstance(error, PassingError) and not api.delivery.is_last_try:
            raise
        cause = str(error)
    known = api.delivery.release_days(
        {f"{key} {valid}": day for (key, valid), day in given.items()}
    )
    vintages = [v._replace(released=known.get(f"{v.key} {v.valid}")) for v in vintages]
    if unknown := sorted({v.valid for v in vintages if v.valid and not v.released}):
        days = words.listed(map(words.day, unknown), most=5)
        api.delivery.notes.append(f"{words('fetch.no_release', days=days)} {cause}".strip())
    return vintages


def _by_day(vintages: list[Vintage]) -> dict[date, list[dict[str, object]]]:
    """Of a series' vintages that came out on one day, only the last was ever public."""
    by_day: dict[date, dict[str, dict[str, object]]] = defaultdict(dict)
    for vintage in sorted(vintages, key=lambda vintage: (vintage.key, vintage.valid)):
        assert vintage.day
        # The end of its validity is left out: it changes when the next vintage appears.
        series: dict[str, object] = {"ts_key": vintage.key, "validity": str(vintage.valid)}
        series |= {"release_time": str(vintage.day)} if vintage.day != vintage.valid else {}
        by_day[vintage.day][vintage.key] = series | {"time": vintage.time, "value": vintage.value}
    return {day: list(series.values()) for day, series in by_day.items()}


def _stored_too_early(folder: Folder, fetched: list[Vintage], words: Words) -> list[str]:
    """A sentence for each forecast stored under a day before its release, with the remedy."""
    released = {(v.key, v.valid): v.day for v in fetched if v.day and v.day != v.valid}
    if not released or not folder.warehouse.exists():
        return []
    with reading(folder.warehouse) as connection:
        catalogue = catalogue_of(connection)
    standing = catalogue[(catalogue["source"] == SOURCE) & (catalogue["withdrawn"] == "")]
    sentences = []
    for row in standing[standing["archive_path"].str.endswith(".json")].to_dict("records"):
        stored, file = row["published"].date(), folder.root / row["archive_path"]
        # Only the file tells which of KOF's vintages the figures are.
        held = vintages_in(json.loads(file.read_bytes())) if file.is_file() else []
        days = [released.get((v.key, v.valid), stored) for v in held if v.day == stored]
        if (day := max(days, default=stored)) > stored:
            sentences.append(words("fetch.early", vintage=row["vintage"], day=words.day(day)))
    return sentences
