"""What is known now, in the forms in which it can be swapped into a release's inputs."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from models.interface import Floats
from tasks.engine.adjust import adjust_batch
from tasks.engine.inputs import Inputs
from tasks.engine.lineage import information_sets
from tasks.engine.rules import context_of
from tasks.engine.select.drivers import growth_of
from tasks.figures import counting
from tasks.kinds import ACTUAL
from tasks.project.general import NEWEST_RULES
from tasks.project.resolve import sums_in_order
from tasks.project.settings import Settings
from tasks.release.counterfactual import Grid, State
from tasks.units import PERCENT
from warehouse.vintages import KEY


@dataclass(frozen=True)
class Accounts:
    actual: Floats  # on a grid; a sum without a figure of its own has its parts'
    links: dict[tuple[str, int], float]  # the factors of the breaks that show, by series and year

    @classmethod
    def of(cls, state: State, grid: Grid) -> "Accounts":
        # A round that lies ahead, under rules that see every actual of every frequency.
        inputs = replace(state.with_project(rules=NEWEST_RULES), year=state.as_of.year + 3).inputs
        actual, links = grid.nothing.published.copy(), dict[tuple[str, int], float]()
        years = np.array(grid.periods, dtype=int) - inputs.start
        for known in information_sets(context_of(inputs)):
            inside = np.flatnonzero((years >= 0) & (years < known.facts.newest.shape[1]))
            rows = np.array([grid.index[name] for name in known.names])
            actual[np.ix_(rows, inside)] = known.facts.newest[:, years[inside]]
            for link in adjust_batch(known).links if known.table.link else ():
                factors = zip(known.names, link.factor[:, -1].tolist(), strict=True)
                links |= {
                    (name, link.year): factor for name, factor in factors if np.isfinite(factor)
                }
        for name in sums_in_order(grid.settings):
            total = actual[grid.index[name]]
            total[:] = np.where(np.isnan(total), grid.sum_of(name, actual), total)
        return cls(actual, links)


def economy_of(settings: Settings) -> set[str]:
    """The bases and drivers."""
    return {name for table in settings.series.values() for name in (*table.drivers, table.base)} - {
        ""
    }


def revisions(then: Inputs, now: Inputs) -> pd.DataFrame:
    """The earlier day's actuals that have another value now, as versions with that value.

    Rates are left out. A driver's levels keep their last one, since its forecasts grow from that.
    """
    old, new = (
        counting(inputs.figures[inputs.figures["kind"] == ACTUAL]) for inputs in (then, now)
    )
    old = old[~old["series"].isin({table.rate for table in then.settings.series.values()})]
    both = old.merge(new[[*KEY, "unit", "value"]], on=[*KEY, "unit"], suffixes=("_then", ""))
    drivers = economy_of(then.settings) - then.settings.series.keys()
    levels = both["series"].isin(drivers) & (both["unit"] != PERCENT)
    ratio = (both["value_then"] / both["value"]).groupby([both["series"], both["season"]])
    both["value"] *= ratio.transform("last").where(levels, 1)
    differs = ~np.isclose(both["value"], both["value_then"], rtol=1e-12, atol=0)
    return both[differs].drop(columns="value_then").assign(corrects="")


def actual_growth(now: Inputs) -> dict[str, dict[str, float]]:
    """Of each base and driver, in per cent by period."""
    figures = now.figures
    actuals = counting(
        figures[(figures["kind"] == ACTUAL) & figures["series"].isin(economy_of(now.settings))]
    )
    key, percent = ["series", "season", "ordinal"], actuals["unit"] == PERCENT
    following = actuals.loc[~percent, [*key, "value"]].assign(
        ordinal=lambda rows: rows["ordinal"] + 1
    )
    before = actuals[key].merge(following, how="left")["value"].to_numpy()
    growth = 100 * growth_of(actuals["value"].to_numpy(), before, percent.to_numpy())
    by_series = actuals.assign(growth=growth).dropna(subset="growth").groupby("series")
    return {str(name): dict(zip(t["period"], t["growth"], strict=True)) for name, t in by_series}
