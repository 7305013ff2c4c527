"""What an official figure or a decision has gained since its date: measures, and another rate."""

from dataclasses import dataclass, field

import numpy as np

from models.interface import Floats, Ints
from tasks.engine.select.measures import Contains, Measures
from tasks.engine.select.rates import Rates


@dataclass(frozen=True)
class Since:
    """For figures of one series. Arrays are rounds x columns."""

    contained: Floats  # the effects of measures that a figure has in it
    gained: Floats  # those that it lacks
    factor: Floats  # the rate now, over that on its date
    by_measure: dict[str, Floats] = field(default_factory=dict)  # what is gained
    read: tuple[Ints, ...] = ()

    def brought_up(self, value: Floats) -> Floats:
        return value + self.gained + (value - self.contained) * (self.factor - 1)

    def taken_back(self, value: Floats) -> Floats:
        return (value - self.gained - self.contained) / self.factor + self.contained


def since(
    days: Ints,
    until: Ints,
    years: Ints,
    measures: Measures | None,
    rates: Rates | None,
    contains: Contains,
) -> Since:
    """For figures of these days and years, up to the day `until` of their round."""
    until = np.maximum(days, until[:, None])
    contained, gained, factor = np.zeros(days.shape), np.zeros(days.shape), np.ones(days.shape)
    by_measure, read = {}, []
    if measures:
        distinct, which = np.unique([days, until], return_inverse=True)
        which = which.reshape(2, *days.shape)
        for name, effects in measures.each(distinct, measures.baseline):
            then, now = effects[which, years]
            if (then != now).any():
                then = np.where(contains(measures, name, days, until), now, then)
                by_measure[name] = now - then
            contained, gained = contained + then, gained + now - then
        read += [measures.rows(days)[None], measures.rows(until)[None]]
    if rates:
        picks = np.stack([rates.known_on(days, years), rates.known_on(until, years)])
        then, now = rates.versions.values_at(picks)
        with np.errstate(all="ignore"):
            factor = np.where(np.isfinite(now / then), now / then, 1)
        read.append(rates.versions.rows_at(picks))
    return Since(contained, gained, factor, by_measure, tuple(read))
