"""The effects of one series' measures, as they were known on any day."""

from collections.abc import Collection

import numpy as np

from models.interface import Floats, Ints
from tasks.engine.actuals import first_period, yearly
from tasks.engine.inputs import Inputs
from tasks.engine.versions import NONE, Versions


class Measures:
    def __init__(self, inputs: Inputs, versions: Versions, season: int) -> None:
        self.versions, self._inputs, self._season = versions, inputs, season
        keys = list(zip(versions.name, versions.season, versions.ordinal, strict=True))
        cell_of = {key: i for i, key in enumerate(dict.fromkeys(keys))}
        self._keys = list(cell_of)
        self._cells = np.array([cell_of[key] for key in keys])
        self.names = set(versions.name)
        self.baseline = self.names - set(inputs.settings.project.optional_measures)
        switches = inputs.scenario.measures if inputs.scenario else {}
        self.switched_on = {n for n in self.names if switches.get(n, n in self.baseline)}

    def picks(self, days: Ints) -> Ints:
        return self.versions.as_of(self._cells, len(self._keys), days)

    def effects(self, days: Ints, names: Collection[str]) -> Floats:
        """Days x the series' periods. A year's effect is spread evenly over its periods."""
        grid = max(self._season, int(self.versions.season.max()))
        origin = first_period(self._inputs, grid)
        total = np.zeros((len(days), self._inputs.rounds.span * grid))
        picks = self.picks(days)
        values = np.nan_to_num(self.versions.values_at(picks))
        lasting = np.append(self.versions.lasting, False)[picks]
        ended: dict[str, np.ndarray] = {}  # by measure: the days on which a later period is known
        for cell, (name, season, ordinal) in reversed(list(enumerate(self._keys))):
            if name not in names:
                continue
            width = grid // season
            begin = (
                (ordinal - self._inputs.start) * width if season == 1 else ordinal * width - origin
            )
            effect = values[:, cell, None] / width
            total[:, max(begin, 0) : max(begin + width, 0)] += effect
            later = ended.get(name, np.zeros(len(days), dtype=bool))
            total[:, max(begin + width, 0) :] += effect * (lasting[:, cell] & ~later)[:, None]
            ended[name] = later | (picks[:, cell] != NONE)
        return yearly(total, grid // self._season)
