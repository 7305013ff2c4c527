"""The `[project]` table."""

from datetime import date
from typing import Annotated

from pydantic import AfterValidator, Field, FiniteFloat

from tasks.project.table import Names, day_of_year
from tasks.project.wording import Wording
from tasks.units import split_amount

NEWEST_RULES = 3


def _money(unit: str) -> str:
    if split_amount(unit) is None:
        raise ValueError(f"{unit!r} is not a unit of money. Write it like CHF, kCHF, mCHF or bnUSD")
    return unit


def _known_rules(number: int) -> int:
    if not 1 <= number <= NEWEST_RULES:
        raise ValueError(
            f"this fiskal has the rules 1 to {NEWEST_RULES}, not {number}. Name one of those, or "
            "install a newer fiskal"
        )
    return number


class Project(Wording):
    rules: Annotated[int, Field(strict=True), AfterValidator(_known_rules)] = 1
    name: str = "Tax revenue"
    unit: Annotated[str, AfterValidator(_money)] = "mCHF"
    cutoff: Annotated[str, AfterValidator(day_of_year)] = "05-31"
    fiscal_year_start: int = Field(1, ge=1, le=12)
    allow_missing: bool = False
    optional_measures: Names = ()  # off unless a scenario switches them on
    plan_years: int = Field(3, ge=0, le=10)
    # The step of the amounts that the report and the workbook show, in `unit`
    round_to: FiniteFloat | None = Field(None, ge=1e-9, strict=True)
    # Whoever entered something that a release rests on cannot adopt it.
    four_eyes: bool = Field(False, exclude_if=lambda on: not on)

    @property
    def years_shown(self) -> int:
        return 2 + self.plan_years

    def cutoff_in(self, year: int) -> date:
        return date.fromisoformat(f"{year}-{self.cutoff}")
