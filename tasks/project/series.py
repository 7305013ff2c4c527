"""A `[series.NAME]` table."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Discriminator,
    Field,
    FiniteFloat,
    Tag,
    create_model,
    model_validator,
)

from models.combine import Weighting
from models.interface import Options
from models.method import AUTO, OFFICIAL, SUM, parse
from models.registry import MODELS
from tasks.project.table import Names, Table, refuse_unknown

CONFIGURABLE = {name: model.options for name, model in MODELS.items() if model.options.model_fields}


def _methods(texts: tuple[str, ...]) -> tuple[str, ...]:
    if not texts:
        raise ValueError("the list is empty. Name a method, or leave the key out for auto")
    for text in texts:
        if any(member.name == SUM for member in parse(text).members):
            raise ValueError('a sum is written sum = ["a", "b"], not as a method')
    return texts


def _weights(parts: dict[str, float]) -> dict[str, float]:
    for part, weight in parts.items():
        if weight == 0:
            raise ValueError(f"the weight of {part} is 0. Give another, or leave the part out")
    return parts


def _shares(shares: tuple[float, ...]) -> tuple[float, ...]:
    if shares and abs(sum(shares) - 1) > 0.011:  # thirds may be written 0.33
        raise ValueError(
            f"the shares add up to {sum(shares):g}, not to 1. Write them like [0, 0.6, 0.4]"
        )
    return shares


def _links(given: Any) -> Any:
    if isinstance(given, list | tuple | int):
        return dict.fromkeys([given] if isinstance(given, int) else map(str, given))
    return given


Share = Annotated[FiniteFloat, Field(ge=0)]
Year = Annotated[int, Field(ge=1800, le=2200)]
Parts = Annotated[
    Annotated[Names, Tag("parts")]
    | Annotated[dict[str, FiniteFloat], AfterValidator(_weights), Tag("weights")],
    Discriminator(lambda given: "weights" if isinstance(given, dict) else "parts"),
]
# By the first year of the new definition. Without a factor, it is estimated.
Links = Annotated[dict[Year, Annotated[FiniteFloat, Field(gt=0)] | None], BeforeValidator(_links)]


class Retropolate(Table):
    part: str
    rest: str
    indicators: Names = Field(alias="from", min_length=1)
    logs: bool = False


class _Keys(Table):
    label: str = ""
    note: str = ""  # shown wherever its forecast is
    comment: str = ""  # the office's words on it, for the report
    # Its numbers in the ledger. A file's row with one of them belongs to it, whatever its label.
    account: Names = Field((), exclude_if=lambda numbers: not numbers)
    method: Annotated[Names, AfterValidator(_methods)] = (AUTO,)
    drivers: Names = ()
    sources: Names = ()
    base: str = ""
    rate: str = ""
    # The shares that are billed at the rate of this year, of last year, and so on.
    rate_lags: Annotated[tuple[Share, ...], Field(max_length=11), AfterValidator(_shares)] = ()
    start: Year | None = None
    link: Links = Field(default_factory=dict)
    sum: Parts = ()
    absorb: Names = ()  # the parts that carry a decision on this sum; all unless set
    retropolate: Retropolate | None = None
    measures: bool = True
    min_actuals: int | None = Field(None, ge=3)  # None: as many as each model needs
    weighting: Weighting = "inverse_of_mean"
    frequency: Literal["annual", "quarterly", "monthly"] | None = None
    publication_lag: int = Field(30, ge=0, le=730)  # days from a quarter's or month's end
    allow_missing: bool | None = None  # None: as the project says
    # None: if its first method has the member `official`, and it ever had an official figure
    expect_draft: bool | None = None

    @model_validator(mode="before")
    @classmethod
    def _known_model_keys(cls, given: Any) -> Any:
        for name, options in CONFIGURABLE.items():
            if isinstance(given, dict) and isinstance(given.get(name), dict):
                refuse_unknown(given[name], list(options.model_fields))
        return given

    @model_validator(mode="after")
    def _sum_or_method(self) -> Self:
        if self.sum and self.method != (AUTO,):
            raise ValueError("it has both `sum` and `method`. A sum adds its parts: remove one")
        for key in ("base", "rate", "link"):
            if self.sum and getattr(self, key):
                raise ValueError(f"a sum adds its parts, so `{key}` belongs in their tables")
        if self.absorb and not self.sum:
            raise ValueError(
                "`absorb` belongs in the table of the sum whose decisions it shares out"
            )
        if self.retropolate and not self.sum:
            raise ValueError("`retropolate` belongs in the table of the sum whose split it extends")
        return self

    @property
    def parts(self) -> dict[str, float]:
        """A sum's parts with their weights, which in a list are their signs."""
        if isinstance(self.sum, dict):
            return dict(self.sum)
        return {
            part[part.startswith(("+", "-")) :]: -1 if part.startswith("-") else 1
            for part in self.sum
        }

    @property
    def takes_official(self) -> bool:
        members = (member.name for text in self.method for member in parse(text).members)
        return not self.sum and not {OFFICIAL, AUTO}.isdisjoint(members)

    @property
    def link_years(self) -> list[int]:
        return sorted(self.link)

    @property
    def inputs(self) -> tuple[str, ...]:
        """The other series that its own methods read."""
        return tuple(filter(None, (*self.drivers, self.base, self.rate)))

    @property
    def outside_series(self) -> tuple[str, ...]:
        """Those, and the indicators of its retropolation."""
        return self.inputs + (self.retropolate.indicators if self.retropolate else ())

    @property
    def options(self) -> dict[str, Options]:
        return {name: getattr(self, name) for name in CONFIGURABLE}


if TYPE_CHECKING:
    Series = _Keys
else:  # each registered model that has settings adds a key, such as `rhw = { startup = 20 }`
    Series = create_model(
        "Series",
        __base__=_Keys,
        __module__=__name__,
        **{name: (options, options()) for name, options in CONFIGURABLE.items()},
    )
