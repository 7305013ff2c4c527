"""What a reader is told, and what it gives back."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from typing import Any, NamedTuple

from pydantic import BaseModel, ConfigDict, Field

from tasks.project.readers import Given as Given
from tasks.project.settings import Settings
from tasks.project.sources import Maps
from tasks.validate.questions import Question

# Raised whenever a file that an earlier reader stored may now give other figures.
READER_VERSION = 3


class Figure(NamedTuple):
    """One figure as the file has it. Validation refuses what the reader could not make out."""

    series: str
    kind: str  # one of KINDS, or else the file's own word
    period: str  # 2025, 2025Q3 or 2025-09
    name: str  # of a measure, judgement or decision; otherwise empty
    value: float  # NaN if `text` is not a finite number
    unit: str  # as in tasks.units, or else the file's own word
    published: date
    source: str
    lasting: bool
    resolution: float  # one step in the last digit given: 0.1 for 12.3
    place: str  # "line 7", "line 7, column 3" or "sheet einnahmen, cell D14"
    text: str  # the cell as written

    @property
    def identity(self) -> tuple[object, ...]:
        """Two figures with the same are one, or a fault."""
        return self.series, self.kind, self.period, self.name, self.published, self.source


class Caution(NamedTuple):
    """A warning that only the reader can give. It is kept with those of the validation."""

    check: str
    series: str
    period: str
    place: str
    text: str


class Deletion(NamedTuple):
    """A figure that its publisher takes back."""

    series: str
    period: str  # empty: all of them
    place: str


class Context(BaseModel):
    """All that a reading depends on besides the bytes. It is stored, so verify can read again."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    file_name: str  # the original name: the archived copy has another
    today: date
    given: Given = Given()
    project_unit: str = "mCHF"
    names: dict[str, str] = Field(default_factory=dict)  # a casefolded name or label: its series
    maps: Maps = Maps()
    fiscal_year_start: int = 1
    rates: tuple[str, ...] = ()  # the series that the project uses as tax rates
    amounts: tuple[str, ...] = ()  # series stored as money, though named like a rate or a share
    accounts: dict[str, str] = Field(default_factory=dict)  # an account number: its series
    reader_version: int = 1  # of the reader that stored the file; the first did not record it
    # These two decide only what is asked, never a figure, and are not stored.
    asks: bool = Field(True, exclude=True)
    stored: frozenset[str] = Field(frozenset(), exclude=True)  # the series that have figures


def stored_context(record: dict[str, Any], settings: Settings, series: Iterable[str]) -> Context:
    """The context for reading a stored file again. `series` are those that it gave.

    It is not questioned again, so no doubt that a later reader learns can refuse it. The first
    reader did not record the fiscal year, and left some units in the names.
    """
    context = Context.model_validate(record | {"asks": False})
    if context.reader_version > 1:
        return context
    series = tuple(series)
    names = {name.casefold(): name for name in series} | context.names
    start = settings.project.fiscal_year_start
    return context.model_copy(
        update={"names": names, "fiscal_year_start": start, "amounts": series}
    )


@dataclass
class Reading:
    reader: str
    figures: list[Figure] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # what was assumed or ignored, as sentences
    dated_today: bool = False  # some figure has no date but the day of the reading
    assumed_unit: bool = False  # some figure has the project's unit, for want of another
    assumed_kind: bool = False  # some figure has no kind in the file
    # A sound file of a publisher with nothing for us, such as a KOF file without a forecast.
    nothing_to_store: bool = False
    cautions: list[Caution] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)  # those that do not refuse the file
    deleted: list[Deletion] = field(default_factory=list)
    # For drafting a project: each series' newest label, and the account numbers beside it.
    labels: dict[str, str] = field(default_factory=dict)
    accounts: dict[str, dict[str, None]] = field(default_factory=dict)
    tables: list[str] = field(default_factory=list)  # the cells of each table that was read
    # Series under a title that speaks of totals of the year so far, with the title and its place.
    so_far: dict[str, tuple[str, str]] = field(default_factory=dict)
