"""Stage 5, restore: the inverses of `adjust`, with the forecast years' rates and measures."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from models.interface import Floats
from models.method import Member
from models.registry import MODELS
from tasks.engine.adjust import Adjusted
from tasks.engine.fit import Estimate, Fitted
from tasks.engine.select.known import Known
from tasks.engine.track import Track


@dataclass(frozen=True)
class Restored:
    """The models' forecasts in money."""

    fitted: Fitted
    tracks: Mapping[Member, Track]

    @property
    def adjusted(self) -> Adjusted:
        return self.fitted.rows.adjusted

    @cached_property
    def _to_new_definition(self) -> Floats:
        """By column: the factors of the breaks that a round forecasts across without knowing."""
        rounds, total = self.adjusted.known.rounds, np.ones(self.adjusted.known.shape)
        for link in self.adjusted.links:
            knows = np.isfinite(link.factor)
            first = np.take_along_axis(link.factor, knows.argmax(axis=1)[:, None], axis=1)
            across = ~knows[..., None] & (rounds.columns >= link.year - rounds.start)
            total *= np.where(across, np.nan_to_num(first, nan=1)[..., None], 1)
        return total

    def relinked(self, track: Track) -> Track:
        """Ready to be judged in the definition of its actual."""
        if not self.adjusted.links:
            return track
        before_measures = track.value - self.adjusted.known.measures
        return replace(track, relinked=before_measures * (self._to_new_definition - 1))


def restore(fitted: Fitted) -> Restored:
    adjusted = fitted.rows.adjusted
    return Restored(fitted, {m: _track(adjusted, m, own) for m, own in fitted.estimates.items()})


def _track(adjusted: Adjusted, member: Member, estimate: Estimate) -> Track:
    known = adjusted.known
    value = adjusted.put_back(estimate.aligned.by_column(estimate.path), known.rounds.columns[None])
    failure = estimate.fit.failure.reshape(known.shape[:2]).copy()
    failed = failure != ""
    said = {reason: f"{member.text} {reason}" for reason in set(failure[failed].tolist())}
    failure[failed] = [said[reason] for reason in failure[failed].tolist()]
    return Track.of(member.text, value, known.facts.late, failure, _latest(known, member))


def _latest(known: Known, member: Member) -> np.ndarray:
    model, latest = MODELS.get(member.name), known.facts.latest
    if model and model.uses_drivers:
        latest = np.maximum(latest, known.drivers.latest)
    if known.base and (model is None or model.uses_base):
        latest = np.maximum(latest, known.base.latest)
    return latest
