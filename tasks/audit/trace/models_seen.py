"""What each model saw and returned in a release's own round. A manifest does not keep this."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from models.fitting import parameter_cache
from models.interface import LONGEST_LAG, Sample
from models.method import Member
from models.registry import MODELS
from tasks.audit.trace.steps import Fitted
from tasks.engine.adjust import Adjusted
from tasks.engine.refit import Estimate, Fits, model_name
from tasks.engine.replay import Plan, replay
from tasks.engine.samples import ELASTICITY
from tasks.explanation import plain
from tasks.periods import period_text
from tasks.release.errata import Case, mended_inputs

T = TypeVar("T")


@dataclass(frozen=True)
class ModelSeen:
    model: str
    in_logs: bool
    fitted: Fitted
    by_year: dict[str, float]  # the net forecast: any receipts so far, and the path's rest


@dataclass(frozen=True)
class SeriesSeen:
    history: dict[str, tuple[float, float, float]]  # by year: in money, its measures, and net
    to_money: dict[str, tuple[float, float]]  # by year: money = net × factor + measures
    models: dict[str, ModelSeen]  # by the member's text

    def in_money(self, member: str) -> dict[str, float]:
        net = self.models[member].by_year
        return {y: net[y] * factor + measures for y, (factor, measures) in self.to_money.items()}


def models_seen(case: Case) -> dict[str, SeriesSeen]:
    """Runs the engine on the release's inputs, and looks at what its stages hand on."""
    batches: list[Adjusted] = []
    fits: list[Fits] = []

    def watch(name: str, stage: Callable[..., T], /, *arguments: Any) -> T:
        result = stage(*arguments)
        if isinstance(result, Fits):
            fits.append(result)
        elif name == "adjust" and isinstance(result, list):
            batches.extend(result)
        return result

    with parameter_cache.reusing(case.release.cached_fits):
        replay(mended_inputs(case), Plan(horizons=(), detail="full"), run=watch)
    seen: dict[str, SeriesSeen] = {}
    for b, net in enumerate(batches):
        estimates = {m: each for fit in fits for m, each in fit.by_batch.get(b, {}).items()}
        seen |= dict(_of_batch(net, estimates))
    return seen


def _of_batch(
    net: Adjusted, estimates: Mapping[Member, Estimate]
) -> Iterator[tuple[str, SeriesSeen]]:
    known, rounds = net.known, net.known.rounds
    # Every adjustment is linear, so what it makes of two amounts gives its measures and factor.
    years = np.broadcast_to(np.arange(rounds.span), (1, len(rounds), rounds.span))
    zeros = np.zeros((len(known.names), len(rounds), rounds.span))
    measures = net.put_back(zeros, years)[:, -1]
    size = 1 + np.abs(np.nan_to_num(measures))  # beside large measures, a 1 would lose its digits
    factor = (net.put_back(zeros + size[:, None], years)[:, -1] - measures) / size
    samples = {member: _sample(net, member) for member in estimates}
    for s, name in enumerate(known.names):
        money, nets = known.history.annual[s, -1], net.history.annual[s, -1]
        history = {
            str(rounds.start + y): (money[y], measures[s, y], nets[y])
            for y in np.flatnonzero(np.isfinite(money)).tolist()
        }
        to_money = {
            period: (factor[s, y], measures[s, y])
            for period, y in zip(rounds.periods, rounds.columns[-1].tolist(), strict=True)
        }
        models = {
            member.text: _of_model(net, s, member, samples[member], estimate)
            for member, estimate in estimates.items()
            if not estimate.failure[s, -1]
        }
        yield name, SeriesSeen(history, to_money, models)


def _sample(net: Adjusted, member: Member) -> Sample:
    """`auto` is in no list of models. Like those with a base, it forecasts whole years."""
    model = MODELS.get(member.name)
    return net.samples.with_drivers() if model and not model.uses_base else net.samples.with_base()


def _of_model(
    net: Adjusted,
    s: int,
    member: Member,
    sample: Sample,
    estimate: Estimate,
) -> ModelSeen:
    rounds = net.known.rounds
    row, time = (s + 1) * len(rounds) - 1, sample.y.shape[1]
    length, last, steps = int(sample.length[row]), int(sample.last[row]), int(sample.ahead[row])
    configured = net.known.table.options
    # Of the settings, `auto` heeds only those of `elasticity`.
    options = (member if member.name in MODELS else ELASTICITY).options(configured).model_dump()
    base = [] if sample.base is None else sample.base[row].tolist()
    now = LONGEST_LAG + time - options.get("lag", 0)
    fitted = Fitted(
        periods=[period_text(sample.season, last - back) for back in range(length)][::-1],
        history=sample.y[row, time - length :].tolist(),
        ahead=[period_text(sample.season, last + h) for h in range(1, steps + 1)],
        path=estimate.path[row, :steps].tolist(),
        details=plain(estimate.details[s]),
        options=options,
        drivers={
            name: sample.drivers[row, time - 1 :, i].tolist()
            for i, name in enumerate(sample.driver_names)
        },
        base=base[now : now + steps],
        base_before=base[now - length : now],
        given_elasticity=options.get("value", 1.0),
    )
    by_year = dict(zip(rounds.periods, estimate.value[s, -1].tolist(), strict=True))
    return ModelSeen(model_name(member), member.logs, fitted, by_year)
