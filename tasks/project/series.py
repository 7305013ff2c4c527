"""A `[series.NAME]` table."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, create_model, model_validator

from models.combine import Weighting
from models.guard import MIN_ACTUALS
from models.interface import Options
from models.method import AUTO, SUM, parse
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


class Retropolate(Table):
    part: str
    rest: str
    indicators: Names = Field(alias="from", min_length=1)
    logs: bool = False


class _Keys(Table):
    label: str = ""
    note: str = ""  # shown wherever its forecast is
    method: Annotated[Names, AfterValidator(_methods)] = (AUTO,)
    drivers: Names = ()
    sources: Names = ()
    sum: Names = ()
    retropolate: Retropolate | None = None
    measures: bool = True
    min_actuals: int = Field(MIN_ACTUALS, ge=3)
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
        if self.retropolate and not self.sum:
            raise ValueError("`retropolate` belongs in the table of the sum whose split it extends")
        return self

    @property
    def parts(self) -> dict[str, int]:
        """A sum's parts with their signs."""
        return {
            part[part.startswith(("+", "-")) :]: -1 if part.startswith("-") else 1
            for part in self.sum
        }

    @property
    def outside_series(self) -> tuple[str, ...]:
        """The drivers and indicators that it reads."""
        return self.drivers + (self.retropolate.indicators if self.retropolate else ())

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
