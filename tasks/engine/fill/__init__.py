"""Stage 2, fill: retropolated years and provisional splits (methods.md, "Filling")."""

from tasks.engine.fill.extend import with_retropolated
from tasks.engine.fill.fills import Fills
from tasks.engine.fill.split import Forecasting, with_split
from tasks.engine.inputs import Inputs
from tasks.engine.rounds import Calendar
from tasks.project.resolve import sums_in_order


def fill(inputs: Inputs, calendar: Calendar, forecasting: Forecasting) -> Fills:
    """A split starts from the parts' forecasts, so this stage is handed the later ones."""
    fills, sums = Fills(), sums_in_order(inputs.settings)
    for name in sums:
        fills = with_retropolated(inputs, calendar, name, fills)
    for name in sums:
        fills = with_split(inputs, calendar, name, fills, forecasting)
    return fills
