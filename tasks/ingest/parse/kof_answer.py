"""The JSON that KOF's time series API answers with."""

from datetime import date
from typing import NamedTuple

from tasks.ingest.parse.dates import days_in_name
from tasks.ingest.parse.refusal import Refusal


class Vintage(NamedTuple):
    key: str
    day: date | None  # only a history names it
    time: list[object]
    value: list[object]


def is_kof_answer(answer: object) -> bool:
    items = answer if isinstance(answer, list) else [answer]
    return bool(items) and all(isinstance(item, dict) and "ts_key" in item for item in items)


def vintages_in(answer: object) -> list[Vintage]:
    vintages = []
    for item in answer if isinstance(answer, list) else [answer]:
        assert isinstance(item, dict)
        key, time, value = str(item["ts_key"]), item.get("time"), item.get("value")
        if not (isinstance(time, list) and isinstance(value, list) and len(time) == len(value)):
            raise Refusal("`time` and `value` are not lists of one length. Download it again.", key)
        # A day, or a range of days that begins with it.
        stated = str(item.get("validity") or item.get("vintage_date") or "")
        days = days_in_name(stated.partition(",")[0])
        if stated and not days:
            raise Refusal("the vintage's date is not a date. Download it again.", key)
        vintages.append(Vintage(key, days[0] if days else None, time, value))
    return vintages
