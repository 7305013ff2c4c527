"""How a series' forecast came about: what the engine's stages chose in today's round.

The engine fills these classes, and the other modules of this package put them into words. A
manifest stores them under `series`, with the fields' names as its keys. Years and periods are
text, such as "2027" or "2026-09", and amounts are in the series' unit.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, is_dataclass, replace
from datetime import date
from functools import cache
from typing import Any

import numpy as np
from pydantic import TypeAdapter

from models.interface import Details, Floats
from models.method import AUTO
from tasks.kinds import GROWTH

ByYear = dict[str, float]
# Marks a field that a manifest leaves out while it is empty. Every new field needs the mark, so
# that the manifests of older rules stay as they are.
IF_ANY = {"omitted_if_empty": True}


@dataclass(frozen=True, kw_only=True)
class Origin:
    """Where a stored figure comes from."""

    kind: str
    published: date
    source: str
    vintage: str


@dataclass(frozen=True, kw_only=True)
class OfficialFigure(Origin):
    """A draft, estimate, budget or plan that has entered the forecast."""

    value: float  # as it is stored
    # Where it repeats an earlier version, the day of that. It contains what was known then.
    unchanged_since: date | None = field(default=None, metadata=IF_ANY)
    gains: dict[str, float]  # by name: the measures since its day, which are added to it
    # By name: the judgements that came after it, and those that it is taken to contain.
    judged: dict[str, float] = field(default_factory=dict, metadata=IF_ANY)
    contains: list[str] = field(default_factory=list, metadata=IF_ANY)
    rate_factor: float  # today's rate over the rate of its day
    release: str  # a release of ours that came before this printed budget, if any
    used: float  # as it enters the combination
    corrected: bool  # by actuals that came in after it


@dataclass(frozen=True, kw_only=True)
class UnusedFigure:
    """A figure of the office's for a forecast year that has not entered the forecast."""

    period: str
    kind: str
    why: str  # with `unused_` before it, the code of a notice
    instead: str | None = field(default=None, metadata=IF_ANY)  # the kind that counts
    name: str | None = field(default=None, metadata=IF_ANY)  # of a decision


@dataclass(frozen=True, kw_only=True)
class Judgement(Origin):
    """An amount that the office adds to a year's forecast."""

    period: str
    value: float
    reason: str
    lasting: bool

    def acts_on(self, period: str) -> bool:
        return self.period == period or (self.lasting and self.period < period)


@dataclass(frozen=True, kw_only=True)
class Decision(Judgement):
    """An amount that replaces a year's forecast."""

    gains: dict[str, float]  # by name: the measures since its day, which are added to it
    rate_changed: bool  # since its day


@dataclass(frozen=True, kw_only=True)
class Growth(Origin):
    """The office's own growth rate for one year."""

    value: float  # in per cent


@dataclass(frozen=True, kw_only=True)
class Amendments:
    """What the office has done to a series after the combination, as `Explanation` takes it."""

    judgements: list[Judgement] = field(default_factory=list)
    decisions: list[Decision] = field(default_factory=list)
    decided_by: dict[str, str] = field(default_factory=dict)
    growth: dict[str, Growth] = field(default_factory=dict)
    unused: list[UnusedFigure] = field(default_factory=list)


@dataclass(frozen=True, kw_only=True)
class PassedOver:
    """An entry in the series' list of methods that gave no forecast."""

    method: str
    reason: str


@dataclass(frozen=True, kw_only=True)
class Member:
    """One forecast in the combination. All after `warning` is filled only for a release."""

    member: str  # as a method names it, such as "ar2" or "official"
    weight: float  # in the budget year
    warning: str = ""
    weights: ByYear = field(default_factory=dict)
    values: ByYear = field(default_factory=dict)
    errors: ByYear = field(default_factory=dict)  # the past ones behind its weight, in per cent
    details: Details = field(default_factory=dict)  # the model's parameters
    past_weights: ByYear = field(default_factory=dict)  # by budget year


@dataclass(frozen=True, kw_only=True)
class Auto:
    """What the model of `auto` did. It counts years backwards from `last`, which is 0."""

    rule: str  # base, trend, carried, level, abolished or months
    start: int  # the year whose actual it starts from
    growth: float | None  # a year, as a fraction
    elasticity: float | None = field(default=None, metadata=IF_ANY)  # where it follows a base
    # The weight of the forecast with the base against that without. `elasticity` contains it.
    base_weight: float | None = field(default=None, metadata=IF_ANY)
    # Where the base has made past budgets clearly worse: their mean errors, and their number.
    error_with_base: float | None = field(default=None, metadata=IF_ANY)
    error_without: float | None = field(default=None, metadata=IF_ANY)
    budgets: int | None = field(default=None, metadata=IF_ANY)
    elasticity_given: bool  # by the project file
    pull: float | None  # the share of the gap to the usual level that it closes; positive is up
    # The actual that it starts from, and the usual level, both with that year's rate and measures.
    actual: float | None = field(default=None, metadata=IF_ANY)
    usual: float | None = field(default=None, metadata=IF_ANY)
    set_aside: list[int]  # the unusual years
    steps: list[int]  # those of them whose level it keeps
    last: str
    base: str | None
    lag: int

    def year(self, back: int) -> str:
        return str(int(self.last) - back)


@dataclass(frozen=True, kw_only=True)
class Base:
    """The tax base, such as GDP, and how the tax follows it."""

    name: str
    lag: int  # in years
    first: str  # the first year of the tax that the base moves
    growth: ByYear  # in per cent
    ahead: list[str]  # the years that a scenario can change
    origins: dict[str, Origin]  # by year; a year without one has the base's usual growth
    elasticity: float


@dataclass(frozen=True, kw_only=True)
class Rate:
    """The tax rate, such as a Steuerfuss."""

    name: str
    unit: str
    values: ByYear
    billed: ByYear = field(default_factory=dict, metadata=IF_ANY)  # their mean by `rate_lags`
    origins: dict[str, Origin]  # by year
    ahead: list[str]  # the years that a scenario can change
    unfitted: list[str]  # years with an actual but no rate, which the models leave out


@dataclass(frozen=True, kw_only=True)
class Retropolation:
    """The regression that extends a sum's split backwards."""

    part: str
    rest: str
    failure: str
    coefficients: dict[str, float | None]
    r_squared: float | None
    fitted_on: list[int]


@dataclass(frozen=True, kw_only=True)
class Explanation:
    """Of one series."""

    # The actuals
    round: int = 0  # the running year, as the series' actuals have it
    season: int = 1  # periods a year
    last_actual: str = ""
    open_from: str = ""  # the first year without a complete actual
    lagging: bool = False  # actuals are overdue
    gap: str = ""  # the last period that is missing between two actuals
    retropolated: ByYear = field(default_factory=dict)
    provisional_split: ByYear = field(default_factory=dict)
    filled_from: list[str] = field(default_factory=list)  # the sums that gave those two
    received: dict[str, float] = field(default_factory=dict)  # by period of the running year
    not_received: list[str] = field(default_factory=list)  # periods missing among those

    # The method
    passed_over: list[PassedOver] = field(default_factory=list)
    members: list[Member] = field(default_factory=list)
    auto: Auto | None = None
    set_aside: dict[str, list[str]] = field(default_factory=dict)  # by member: unusual periods
    reads: list[str] = field(default_factory=list)  # the base and drivers that its models used

    # Official figures
    nowcast_from: str = ""  # what stands for the running year in the member `official`
    grown: list[str] = field(default_factory=list)  # years carried on from an earlier figure
    official: dict[str, OfficialFigure] = field(default_factory=dict)  # by year
    unused: list[UnusedFigure] = field(default_factory=list)

    # Assumptions
    base: Base | None = None
    rate: Rate | None = None
    start: int | None = None  # earlier actuals are not fitted
    links: ByYear = field(default_factory=dict)  # the factor for the actuals before a break
    measures: dict[str, ByYear] = field(default_factory=dict)  # by name
    judgements: list[Judgement] = field(default_factory=list)
    decisions: list[Decision] = field(default_factory=list)
    decided_by: dict[str, str] = field(default_factory=dict)  # by year: the sum that was decided
    growth: dict[str, Growth] = field(default_factory=dict, metadata=IF_ANY)  # by year
    retropolation: Retropolation | None = field(default=None, metadata=IF_ANY)  # of a sum

    def amended(self, amendments: Amendments) -> "Explanation":
        """In a year that a growth rate sets, no official figure counts."""
        growth = amendments.growth
        replaced = [
            UnusedFigure(period=year, kind=figure.kind, why="other", instead=GROWTH)
            for year, figure in self.official.items()
            if year in growth
        ]
        return replace(
            replace(self, **vars(amendments)),
            official={year: figure for year, figure in self.official.items() if year not in growth},
            grown=[year for year in self.grown if year not in growth],
            nowcast_from="" if str(self.round) in growth else self.nowcast_from,
            unused=[*self.unused, *replaced, *amendments.unused],
        )

    @property
    def shares(self) -> dict[str, float]:
        """The members that have a share in the budget, and that share."""
        return {member.member: member.weight for member in self.members if member.weight}

    @property
    def fills(self) -> dict[str, ByYear]:
        """The years that are computed and not published, by how they were computed."""
        fills = {"retropolated": self.retropolated, "provisional_split": self.provisional_split}
        return {basis: years for basis, years in fills.items() if years}

    @property
    def opinions(self) -> list[Judgement]:
        """The judgements, then the decisions."""
        return [*self.judgements, *self.decisions]

    @property
    def clipped(self) -> list[str]:
        """The periods that a member with a share in the budget has not taken as they are."""
        members = (member for member in self.members if member.weight)
        periods = {period for member in members for period in member.details.get("clipped", ())}
        if self.auto:
            periods.update(self.set_aside.get(AUTO, ()))
        return sorted(periods)

    def to_json(self) -> dict[str, Any]:
        return dict(plain(self))

    @staticmethod
    def from_json(stored: Mapping[str, Any]) -> "Explanation":
        """What an older manifest did not record is left empty."""
        return _reader().validate_python(stored)


@cache
def _reader() -> TypeAdapter[Explanation]:
    return TypeAdapter(Explanation)


def plain(value: Any) -> Any:
    """As data that JSON can hold. A number that is not finite becomes None."""
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [plain(item) for item in value]
    if isinstance(value, date):
        return value.isoformat()
    if is_dataclass(value):
        parts = {part.name: plain(getattr(value, part.name)) for part in fields(value)}
        optional = {part.name for part in fields(value) if part.metadata == IF_ANY}
        return {k: v for k, v in parts.items() if k not in optional or v not in (None, [], {})}
    return value


def by_year(values: Floats, first: int) -> ByYear:
    """The years that have a value. `first` is the year of `values[0]`."""
    years = enumerate(values.tolist(), first)
    return {str(year): value for year, value in years if not math.isnan(value)}
