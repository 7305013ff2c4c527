"""The project file's tables."""

from datetime import date
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, FiniteFloat, model_validator

from tasks.project.operations import Notify, Service
from tasks.project.series import Series
from tasks.project.sources import Maps, Source
from tasks.project.table import Names, Table, day_of_year
from tasks.units import split_amount

Check = Literal["gap", "revision", "jump", "parts", "conflict"]
Language = Literal["en", "de", "fr"]


def _money(unit: str) -> str:
    if split_amount(unit) is None:
        raise ValueError(f"{unit!r} is not a unit of money. Write it like CHF, kCHF, mCHF or bnUSD")
    return unit


class Project(Table):
    name: str = "Tax revenue"
    unit: Annotated[str, AfterValidator(_money)] = "mCHF"
    language: Language = "en"
    cutoff: Annotated[str, AfterValidator(day_of_year)] = "05-31"
    fiscal_year_start: int = Field(1, ge=1, le=12)
    allow_missing: bool = False
    optional_measures: Names = ()  # off unless a scenario switches them on

    def cutoff_in(self, year: int) -> date:
        return date.fromisoformat(f"{year}-{self.cutoff}")


class Scenario(Table):
    """Driver growth is in per cent, by period."""

    label: str = ""
    shift: dict[str, FiniteFloat | dict[str, FiniteFloat]] = Field(default_factory=dict)
    replace: dict[str, dict[str, FiniteFloat]] = Field(default_factory=dict)
    measures: dict[str, bool] = Field(default_factory=dict)


class Acknowledgement(Table):
    check: Check
    series: Names
    periods: Names = ()  # none: all of them
    reason: str

    @model_validator(mode="after")
    def _has_reason(self) -> Self:
        if not self.reason.strip():
            raise ValueError("the reason is empty. Say why the figure is right")
        return self


class Settings(Table):
    project: Project = Project()
    series: dict[str, Series] = Field(default_factory=dict)
    scenario: dict[str, Scenario] = Field(default_factory=dict)
    acknowledge: tuple[Acknowledgement, ...] = ()
    source: dict[str, Source] = Field(default_factory=dict)
    map: Maps = Maps()
    service: Service = Service()
    notify: Notify = Notify()

    def label(self, name: str) -> str:
        return (name in self.series and self.series[name].label) or name
