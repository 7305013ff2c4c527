"""The forecasts of single members: a model, or the official figure."""

import numpy as np

from models.interface import Fit, Flags, Floats
from models.method import OFFICIAL, Member, parse
from models.registry import MODELS
from models.var import VarOptions
from tasks.engine.known import Known
from tasks.engine.rounds import BUDGET, by_horizon
from tasks.engine.track import Track


class Members:
    """Each is fitted once, however many methods name it. `back` adds years before the nowcast."""

    def __init__(self, known: Known, back: int) -> None:
        self.known, self.back = known, back
        self.effect = by_horizon(known.facts.effect, back)
        self.fits: dict[Member, Fit] = {}
        self.stood_in: dict[Member, Flags] = {}  # by round
        self._tracks: dict[Member, Track] = {}

    def track(self, member: Member) -> Track:
        if member not in self._tracks:
            is_official = member.name == OFFICIAL
            self._tracks[member] = self._official() if is_official else self._model(member)
        return self._tracks[member]

    def plain_growth(self) -> Floats:
        """`growth`, or else the last actual, on however few actuals there are."""
        known, growth, rw = self.known, *parse("growth+rw").members
        if known.season > 1:
            growth = parse("sdrift").members[0]
        paths = [m.fit(known.sample, {}, fewest).path for m, fewest in ((growth, 2), (rw, 1))]
        return known.yearly_path(np.where(np.isnan(paths[0]), paths[1], paths[0]), self.back)

    def _official(self) -> Track:
        facts, years = self.known.facts, self.known.inputs.rounds.years + 1
        reasons = np.array([f"{OFFICIAL} has no figure for {year}" for year in years], dtype=object)
        adopted = np.isfinite(facts.official_shown[..., BUDGET])
        reasons = np.where(
            adopted, reasons + " but the printed budget, which may be our own", reasons
        )
        failure = np.where(np.isnan(facts.official[..., BUDGET]), reasons, "")
        latest = np.maximum(facts.latest, facts.official_latest)
        value, late = self._widened(facts.official, np.nan), self._widened(facts.official_late, 0)
        return Track.of(OFFICIAL, value, late, failure, latest)

    def _model(self, member: Member) -> Track:
        known, table = self.known, self.known.table
        fit = self.fits[member] = member.fit(known.sample, table.options, table.min_actuals)
        failure = fit.failure.reshape(known.last.shape).copy()
        failure[failure != ""] = f"{member.text} " + failure[failure != ""]
        latest = known.facts.latest
        if MODELS[member.name].uses_drivers:
            latest = np.maximum(latest, known.drivers.latest)
        value = known.yearly_path(fit.path, self.back)
        track = Track.of(member.text, value, self._widened(known.facts.late, 0), failure, latest)

        options = member.options(table.options)
        if isinstance(options, VarOptions) and options.stand_in and table.drivers:
            rounds = self.stood_in[member] = known.drivers.lack_forecast(known.season)
            stand_in = self.track(Member(options.stand_in, options.stand_in, member.logs))
            track = stand_in.where(np.broadcast_to(rounds, failure.shape), track)
        return track

    def _widened(self, values: Floats, filler: float) -> Floats:
        return np.pad(values, ((0, 0), (0, 0), (self.back, 0)), constant_values=filler)
