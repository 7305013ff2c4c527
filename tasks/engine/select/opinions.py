"""The judgements and decisions that each round knew, for the years that lacked their actual."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from models.interface import Ints
from tasks.engine.inputs import Inputs
from tasks.engine.rounds import Rounds
from tasks.engine.select.calendar import years_with_actuals
from tasks.engine.select.measures import Contains, Measures
from tasks.engine.select.rates import Rates
from tasks.engine.select.since import Since, since
from tasks.engine.versions import NONE, Versions
from tasks.errors import DataError
from tasks.kinds import DECISION, JUDGEMENT, MEASURE
from tasks.project.resolve import leaves


@dataclass(frozen=True)
class Opinion:
    series: str
    round: int  # its position
    column: int
    value: float
    lasting: bool
    reason: str
    day: int
    origin: dict[str, str]


@dataclass(frozen=True)
class Opinions:
    judgements: list[Opinion]
    decisions: list[Opinion]  # of the current round alone, since a backtest does not score them
    since: dict[tuple[str, int], Since]  # by part and by the day of a decision over it
    read: list[Ints]


def select_opinions(inputs: Inputs, frame: Rounds, contains: Contains) -> Opinions:
    names = list(inputs.settings.series)
    found = inputs.shelf.of(names)
    found = found.where(found.is_kind(JUDGEMENT, DECISION) & (found.season == 1))
    if not len(found):
        return Opinions([], [], {}, [])
    complete = years_with_actuals(inputs, names)[0]
    replays = frame.cutoffs[-1] < frame.today
    judgements, decisions, rows = list[Opinion](), list[Opinion](), []
    for r, position in _counting(found, frame):
        name, year = names[found.series[position]], int(found.ordinal[position])
        column, current = year - int(frame.years[r]), r == len(frame) - 1
        closed = current and not replays and year <= complete[found.series[position]]
        is_judgement = bool(found.where(np.array([position])).is_kind(JUDGEMENT)[0])
        if closed or not 0 <= column < frame.width or not (current or is_judgement):
            continue
        value, lasting = float(found.value[position]), bool(found.lasting[position])
        day, origin = int(found.published[position]), found.origin(position)
        opinion = Opinion(name, r, column, value, lasting, found.name[position], day, origin)
        (judgements if is_judgement else decisions).append(opinion)
        rows.append(np.where(np.arange(len(frame)) == r, found.row[position], NONE)[None])
    _refuse_on_sums(inputs, judgements, frame)

    decisions = _newest(decisions, frame)
    wanted = {(leaf, d.day) for d in decisions for leaf in leaves(inputs.settings, d.series)}
    gains = {
        (leaf, day): _since(inputs, frame, leaf, day, contains) for leaf, day in sorted(wanted)
    }
    return Opinions(
        judgements, decisions, gains, [*rows, *(r for g in gains.values() for r in g.read)]
    )


def _counting(found: Versions, frame: Rounds) -> Iterator[tuple[int, int]]:
    """Each round with the position of each version that counted in it."""
    keys = list(zip(found.series, found.kind, found.name, found.ordinal, strict=True))
    cell_of = {key: i for i, key in enumerate(dict.fromkeys(keys))}
    picks = found.as_of(np.array([cell_of[key] for key in keys]), len(cell_of), frame.cutoffs)
    rounds, cells = np.nonzero(picks != NONE)
    return zip(rounds.tolist(), picks[rounds, cells].tolist(), strict=True)


def _refuse_on_sums(inputs: Inputs, judgements: list[Opinion], frame: Rounds) -> None:
    for own in judgements:
        if inputs.settings.series[own.series].sum and own.round == len(frame) - 1:
            raise DataError(
                f"{own.series} is a sum, so it can have no judgement, but vintage "
                f"{own.origin['vintage']} gives one for {frame.periods[own.column]}. Withdraw "
                "that vintage, and enter the judgement for a part, or a decision for the sum."
            )


def _newest(decisions: list[Opinion], frame: Rounds) -> list[Opinion]:
    newest: dict[tuple[str, int], Opinion] = {}
    for own in sorted(decisions, key=lambda decision: -decision.day):
        other = newest.setdefault((own.series, own.column), own)
        if other.day == own.day and (other.value, other.lasting) != (own.value, own.lasting):
            raise DataError(
                f"{own.series} has two decisions for {frame.periods[own.column]} from the same "
                f"day, in the vintages {other.origin['vintage']} and {own.origin['vintage']}. "
                "Withdraw the one that does not stand."
            )
    return list(newest.values())


def _since(inputs: Inputs, frame: Rounds, name: str, day: int, contains: Contains) -> Since:
    table, own = inputs.settings.series[name], inputs.shelf.of([name])
    measures = (
        Measures(inputs, frame, own) if table.measures and own.is_kind(MEASURE).any() else None
    )
    rates = Rates(inputs, frame, table.rate) if table.rate else None
    # Past rounds have no decision, so they read what they read anyway.
    days = np.append(frame.cutoffs[:-1], day)[:, None] + np.zeros_like(frame.columns)
    return since(days, frame.cutoffs, frame.columns, measures, rates, contains)
