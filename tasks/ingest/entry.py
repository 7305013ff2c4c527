"""One figure without a file of the user's. It gets a file of its own, and is stored like any."""

import math
import re
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from tasks.errors import DataError, UsageError, did_you_mean, listed
from tasks.figures import counting, ranked
from tasks.ingest.reading import Given
from tasks.ingest.result import Ingested
from tasks.ingest.store import Request, ingest_file
from tasks.ingest.withdraw import withdraw
from tasks.kinds import ACTUAL, DECISION, JUDGEMENT, MEASURE, NAMED_KINDS, OFFICIAL_KINDS
from tasks.project.folder import Folder
from tasks.project.resolve import is_pattern
from tasks.project.settings import Settings
from tasks.tables import to_csv
from tasks.units import split_amount
from tasks.validate.review import BY_HAND, rates
from warehouse import vintages
from warehouse.connection import reading

KINDS = ("draft", *NAMED_KINDS)
FILE_NAME = "fiskal-set.csv"


@dataclass(frozen=True)
class Entry:
    series: str
    year: int
    value: float
    kind: str
    reason: str
    published: date
    lasting: bool = False
    unit: str | None = None

    def __post_init__(self) -> None:
        if self.kind not in KINDS:
            raise UsageError(f"--kind: {self.kind} cannot be set. {did_you_mean(self.kind, KINDS)}")
        if not 1900 <= self.year <= 2200:
            raise UsageError(f"{self.year} is not a year. Write it like {self.published.year + 1}.")
        if not math.isfinite(self.value):
            raise UsageError(f"{self.value} is not a finite number. Write it like 5800 or -12.5.")
        if not any(map(str.isalnum, self.reason)):
            raise UsageError(f'A {self.kind} needs a reason. Give it with --reason "…".')
        if self.lasting and self.kind not in NAMED_KINDS:
            raise UsageError(f"A {self.kind} is for one year. Leave out --lasting.")

    @property
    def name(self) -> str:
        return " ".join(self.reason.split()) if self.kind in NAMED_KINDS else ""

    @property
    def source(self) -> str:
        """A draft has no name, so its reason stands here, wherever its source is shown."""
        return BY_HAND if self.name else f"{BY_HAND}: {' '.join(self.reason.split())}"


def enter(folder: Folder, settings: Settings, entry: Entry, accept: str = "") -> Ingested:
    with folder.lock("set"), TemporaryDirectory() as scratch:
        with reading(folder.warehouse) as connection:
            series = _series(entry.series, settings, list(vintages.series_names(connection)))
            stored = vintages.versions(connection, series=[series])
            number = len(vintages.catalogue(connection)) + 1
        unit = entry.unit or _unit(series, stored, settings)
        alike = stored[(stored["kind"] == entry.kind) & (stored["period"] == str(entry.year))]
        same_day = alike[alike["published"] == pd.Timestamp(entry.published)]
        # The day's decisions with another reason must go, or nobody could say which stands.
        rivals = same_day[(same_day["name"] != entry.name) & (same_day["source"] == BY_HAND)]
        earlier = same_day[same_day["name"] == entry.name]

        if vintage := _repeated(entry, unit, earlier):
            result = Ingested(BY_HAND, "unchanged", [vintage])
        else:
            path = Path(scratch) / FILE_NAME
            path.write_bytes(_table(entry, series, unit, number).encode())
            given = Given(source=entry.source, decimal="point")
            request = Request(given, accept, sorted(earlier["vintage"]))
            result = _store(folder, settings, path, request)
        for vintage in rivals["vintage"] if entry.kind == DECISION else ():
            withdraw(folder, vintage, f"Replaced by the decision in {result.vintages[0]}")
            result.notes.append(f"It replaces that day's earlier decision, vintage {vintage}.")
    result.notes += [*_beside_others(entry, alike, settings), *_too_late(entry, stored)]
    result.notes += _contained(entry, stored)
    return result


def _series(asked: str, settings: Settings, stored: list[str]) -> str:
    named = [name for name in settings.series if not is_pattern(name)]
    known = {*stored, *named, *rates(settings)}
    if asked in known:
        return asked
    folded = asked.casefold()
    alike = [name for name in known if folded in (name.casefold(), settings.label(name).casefold())]
    if len(alike) != 1:
        raise UsageError(
            f"There is no series {asked}. {did_you_mean(asked, alike or known)} A new tax needs "
            'a table in fiskal.toml first, and a new rate the key rate = "NAME" in its tax\'s.'
        )
    return alike[0]


def _unit(series: str, stored: pd.DataFrame, settings: Settings) -> str:
    """The project's for money, as every output has it, and else the series' own."""
    own = [unit for unit in stored.sort_values("published")["unit"] if not split_amount(unit)]
    if stored.empty and series in rates(settings):
        raise UsageError(
            f"The rate {series} has no figures yet, so its unit is not known. Pass --unit % or, "
            "for a multiple, --unit index."
        )
    return str(own[-1]) if own else settings.project.unit


def _repeated(entry: Entry, unit: str, earlier: pd.DataFrame) -> str:
    """The vintage that says just this already, and has not been corrected."""
    corrected = {vintage for ids in earlier["corrects"] for vintage in ids.split(",")}
    stated = (entry.value, unit, entry.lasting, entry.source)
    for row in earlier[~earlier["vintage"].isin(corrected)].itertuples():
        if (row.value, row.unit, row.lasting, row.source) == stated:
            return str(row.vintage)
    return ""


def _table(entry: Entry, series: str, unit: str, number: int) -> str:
    """Its number makes it a new file, even where a figure returns that was withdrawn."""
    row = {
        "series": series,
        "kind": entry.kind,
        "period": entry.year,
        "value": float(entry.value),
        "unit": unit,
        "published": entry.published.isoformat(),
        "source": entry.source,
        "name": entry.name,
        "lasting": entry.lasting,
        "id": number,
    }
    return to_csv(pd.DataFrame([row]))


def _store(folder: Folder, settings: Settings, path: Path, request: Request) -> Ingested:
    """The user wrote no file, so what is said names none."""
    try:
        result = ingest_file(folder, settings, path, request)
    except DataError as error:
        raise DataError(re.sub(rf"{re.escape(FILE_NAME)}[^:]*: ", "", str(error))) from None
    result.file = BY_HAND
    result.notes = [note for note in result.notes if not note.startswith("Ignored")]
    return result


def _beside_others(entry: Entry, alike: pd.DataFrame, settings: Settings) -> list[str]:
    """What it does to the year's figures of its kind that have other reasons."""
    others = alike[alike["name"] != entry.name]
    if others.empty:
        return []
    others = counting(ranked(others, settings)).sort_values("published")
    if entry.kind == DECISION:
        day, name = others["published"].iloc[-1].date(), others["name"].iloc[-1]
        if day > entry.published:
            return [f'From {day} on, the decision "{name}" stands instead.']
        return [f'It replaces the decision "{name}" of {day}.'] * (day < entry.published)
    if not (names := [f'"{name}"' for name in others.loc[others["value"] != 0, "name"]]):
        return []
    return [
        f"It is added to the year's other {entry.kind}s: {listed(names)}. To change one of those, "
        "set it again with its own reason."
    ]


def _too_late(entry: Entry, stored: pd.DataFrame) -> list[str]:
    closed = stored[(stored["kind"] == ACTUAL) & (stored["period"] == str(entry.year))]
    known = (closed["published"] <= pd.Timestamp(entry.published)).any()
    if known and entry.kind in (JUDGEMENT, DECISION):
        return [f"{entry.year} has its actual already, so this {entry.kind} moves no forecast."]
    return []


def _contained(entry: Entry, stored: pd.DataFrame) -> list[str]:
    """Whoever sets a draft and then a measure on one day may expect the two to be added."""
    whole = stored[stored["kind"].isin([*OFFICIAL_KINDS, DECISION])]
    whole = whole[whole["period"] == str(entry.year)].sort_values("published")
    whole = whole[whole["published"] >= pd.Timestamp(entry.published)]
    if entry.kind != MEASURE or whole.empty:
        return []
    kind, day = whole["kind"].iloc[-1], whole["published"].iloc[-1].date()
    return [
        f"The {kind} of {day} is taken to contain this measure. A measure is added only to "
        "figures of an earlier day."
    ]
