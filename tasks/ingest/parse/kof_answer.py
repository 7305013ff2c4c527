"""The JSON that KOF's time series API answers with."""

from datetime import date
from typing import Any, NamedTuple

from tasks.ingest.parse.dates import days_in_name, swiss_day
from tasks.ingest.parse.refusal import Refusal


class Vintage(NamedTuple):
    key: str
    valid: date | None  # since when it is in KOF's database; only a history names that
    released: date | None
    time: list[object]
    value: list[object]

    @property
    def day(self) -> date | None:
        """When it became public. A correction keeps the release of what it corrects."""
        return max(filter(None, (self.valid, self.released)), default=None)


def is_kof_answer(answer: object) -> bool:
    items = _items(answer)
    return bool(items) and all(isinstance(item, dict) and "ts_key" in item for item in items)


def vintages_in(answer: object) -> list[Vintage]:
    vintages = []
    for item in _items(answer):
        key, time, value = str(item["ts_key"]), item.get("time"), item.get("value")
        if not (isinstance(time, list) and isinstance(value, list) and len(time) == len(value)):
            raise Refusal("`time` and `value` are not lists of one length. Download it again.", key)
        vintages.append(Vintage(key, _valid(item), _released(item), time, value))
    return vintages


def releases_in(answer: object) -> dict[tuple[str, date], date]:
    """The day of release of each key's vintages, as far as they have one."""
    if answer != [] and not is_kof_answer(answer):
        raise Refusal("the answer is no list of releases.")
    days = ((str(item["ts_key"]), _valid(item), _released(item)) for item in _items(answer))
    return {(key, valid): released for key, valid, released in days if valid and released}


def _items(answer: object) -> list[Any]:
    return answer if isinstance(answer, list) else [answer]


def _valid(item: dict[str, object]) -> date | None:
    # A day, or a range of days that begins with it.
    stated = str(item.get("validity") or item.get("vintage_date") or "")
    days = days_in_name(stated.partition(",")[0])
    if stated and not days:
        raise Refusal("the vintage's date is not a date. Download it again.", str(item["ts_key"]))
    return days[0] if days else None


def _released(item: dict[str, object]) -> date | None:
    try:
        return swiss_day(str(stated)) if (stated := item.get("release_time")) else None
    except ValueError:
        raise Refusal(
            "`release_time` is no time. Download it again.", str(item["ts_key"])
        ) from None
