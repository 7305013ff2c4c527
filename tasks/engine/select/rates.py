"""A tax's rate in each year, as it was known on any day."""

from dataclasses import dataclass

from models.interface import Floats, Ints
from tasks.engine.versions import Versions
from tasks.kinds import ACTUAL, DECISION, FORECAST

# Of figures with one date, the later in this list counts.
RATE_KINDS = (FORECAST, "plan", "estimate", "draft", "budget", DECISION, ACTUAL)


@dataclass(frozen=True)
class PickedRate:
    """The rate as each round knew it. Arrays are rounds x years."""

    name: str
    versions: Versions
    picks: Ints  # the version that gives each year's rate
    stated: Floats  # that rate
    billed: Floats  # the rate that the year's revenue is billed at: r in the formulas
    rows: Ints  # all that were read

    @property
    def latest(self) -> Ints:
        """By round: the publication day of the newest figure."""
        days: Ints = self.versions.days_at(self.picks).max(axis=1)
        return days
