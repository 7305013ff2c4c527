"""What `auto` knows of each row: its fiscal years, its base, and its months or quarters."""

from dataclasses import dataclass, replace

from models.interface import Floats, Ints


@dataclass(frozen=True)
class Years:
    """A row is one series in one round. Amounts are net of measures, rates and breaks."""

    # rows x time: complete years, aligned on the last one and padded with NaN on the left
    totals: Floats
    steps: int  # years to forecast after the last complete one
    base: Floats | None = None  # rows x (time + steps): the base's log growth, NaN if unknown
    # rows x (time + open years) x season: the periods of those years and of later, open ones
    periods: Floats | None = None
    elasticity: Floats | None = None  # a column: the user's, or NaN where `auto` finds its own
    last: Ints | None = None  # series x rounds, where the rows are those: each one's last year

    def without_base(self) -> "Years":
        return replace(self, base=None, elasticity=None)

    def take(self, rows: Ints) -> "Years":
        parts = (self.base, self.periods, self.elasticity)
        base, periods, elasticity = (None if part is None else part[rows] for part in parts)
        return Years(self.totals[rows], self.steps, base, periods, elasticity)
