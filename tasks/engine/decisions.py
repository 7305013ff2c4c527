"""Which judgements and decisions count, and how a decision on a sum is shared out."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from models.interface import Ints
from tasks.engine.context import Context
from tasks.engine.family import with_parts
from tasks.engine.moments import Moments
from tasks.engine.rounds import Rounds
from tasks.engine.select.calendar import years_with_actuals
from tasks.engine.versions import NONE, Versions
from tasks.errors import DataError, listed
from tasks.explanation import Judgement, Origin
from tasks.kinds import DECISION, JUDGEMENT
from tasks.numbers import amount
from tasks.project.resolve import leaves
from tasks.project.settings import Settings

AGREE = 1e-9  # of the parts' size


@dataclass(frozen=True)
class Opinion:
    """A judgement or a decision, as it counts in one round."""

    series: str
    round: int  # its position
    column: int  # in the frame
    value: float
    lasting: bool
    reason: str
    moment: Moments  # of one element
    origin: Origin

    @property
    def day(self) -> int:
        return int(self.moment.day[0])

    def explained(self, frame: Rounds) -> Judgement:
        return Judgement(
            **vars(self.origin),
            period=frame.periods[self.column],
            value=self.value,
            reason=self.reason,
            lasting=self.lasting,
        )


@dataclass(frozen=True)
class Decided:
    """A decision that counts today."""

    decision: Opinion
    carriers: list[str]  # the taxes that have a share in it
    gains: dict[str, float]  # by name: the measures since its day
    rate_changed: bool


def opinions_in(context: Context) -> tuple[list[Opinion], list[Opinion], list[Ints]]:
    """Each round's judgements and today's decisions on open years, and the rows that were read."""
    inputs, frame, names = context.inputs, context.frame, list(context.settings.series)
    versions = inputs.vintage_index.of(names)
    versions = versions.where(versions.is_kind(JUDGEMENT, DECISION) & (versions.season == 1))
    if not len(versions):
        return [], [], []
    complete, is_judgement = years_with_actuals(inputs, names)[0], versions.is_kind(JUDGEMENT)
    replays = frame.cutoffs[-1] < frame.today
    judgements, decisions, rows = list[Opinion](), list[Opinion](), []
    for r, i in _counting(versions, frame):
        year, current = int(versions.ordinal[i]), r == len(frame) - 1
        column = year - int(frame.years[r])
        closed = current and not replays and year <= complete[versions.series[i]]
        if closed or not 0 <= column < frame.width or not (current or is_judgement[i]):
            continue
        opinion = Opinion(
            series=names[versions.series[i]],
            round=r,
            column=column,
            value=float(versions.value[i]),
            lasting=bool(versions.lasting[i]),
            reason=versions.name[i],
            moment=versions.moments[[i]],
            origin=versions.origin(i),
        )
        (judgements if is_judgement[i] else decisions).append(opinion)
        rows.append(np.where(np.arange(len(frame)) == r, versions.row[i], NONE)[None])
    _refuse_on_sums(context, judgements)
    return judgements, _newest(decisions, frame), rows


def _counting(versions: Versions, frame: Rounds) -> Iterator[tuple[int, int]]:
    """Each round with the position of each version that counted in it."""
    keys = list(zip(versions.series, versions.kind, versions.name, versions.ordinal, strict=True))
    cell_of = {key: i for i, key in enumerate(dict.fromkeys(keys))}
    picks = versions.as_of(np.array([cell_of[key] for key in keys]), len(cell_of), frame.cutoffs)
    rounds, cells = np.nonzero(picks != NONE)
    return zip(rounds.tolist(), picks[rounds, cells].tolist(), strict=True)


def _refuse_on_sums(context: Context, judgements: Sequence[Opinion]) -> None:
    frame = context.frame
    for judgement in judgements:
        if context.settings.series[judgement.series].sum and judgement.round == len(frame) - 1:
            raise DataError(
                f"{judgement.series} is a sum, so it can have no judgement, but vintage "
                f"{judgement.origin.vintage} gives one for {frame.periods[judgement.column]}. "
                "Withdraw that vintage, and enter the judgement for a part, or a decision for "
                "the sum."
            )


def _newest(decisions: Sequence[Opinion], frame: Rounds) -> list[Opinion]:
    newest: dict[tuple[str, int], Opinion] = {}
    for older in sorted(decisions, key=lambda d: (-d.day, -d.moment.sequence[0])):
        newer = newest.setdefault((older.series, older.column), older)
        is_unordered = not newer.moment.after(older.moment)[0]
        if is_unordered and (newer.value, newer.lasting) != (older.value, older.lasting):
            raise DataError(
                f"{older.series} has two decisions for {frame.periods[older.column]} from the same "
                f"day, in the vintages {newer.origin.vintage} and {older.origin.vintage}. "
                "Withdraw the one that does not stand."
            )
    return list(newest.values())


def shares_of(
    settings: Settings,
    name: str,
    values: Mapping[str, float],
    free: set[str],
    absorb: Sequence[str] = (),
) -> dict[str, float]:
    """What each free series at the bottom gains for the sum to gain one: by its absolute size.

    Only the parts that `absorb` names take a share. An outer sum's choice overrides an inner one's.
    """
    parts = settings.series[name].parts
    if not parts:
        return {name: 1} if name in free else {}
    below = with_parts(settings, parts)
    absorb = [part for part in absorb if part in below] or settings.series[name].absorb
    inner = {
        part: shares
        for part in parts
        if not absorb or not with_parts(settings, [part]).isdisjoint(absorb)
        if (shares := shares_of(settings, part, values, free, absorb))
    }
    sizes = {
        part: abs(parts[part] * sum(w * values[leaf] for leaf, w in leaves(settings, part).items()))
        for part in inner
    }
    total, shares = sum(sizes.values()), dict[str, float]()
    for part in inner:
        of_the_sum = (sizes[part] / total if total else 1 / len(inner)) / parts[part]
        for leaf, of_the_part in inner[part].items():
            shares[leaf] = shares.get(leaf, 0) + of_the_sum * of_the_part
    return shares


def disagreement(
    context: Context, decision: Opinion, others: list[Opinion], gap: float
) -> DataError:
    named = dict.fromkeys(f"{o.series} {amount(o.value)} ({o.reason})" for o in others)
    series = context.settings.series
    stated = (
        f"The decision on {decision.series} for {context.frame.periods[decision.column]} is "
        f"{amount(decision.value)} ({decision.reason})"
    )
    if any(series[name].absorb for name in with_parts(context.settings, [decision.series])):
        return DataError(
            f"{stated}, but the parts add up to {amount(decision.value - gap)}, and each part that "
            f"`absorb` names has its actual or a decision. {listed(named)}{'. ' if named else ''}"
            "Name another part in `absorb`, or change a decision with `fiskal set`."
        )
    return DataError(
        f"{stated}, but its parts are all decided and add up to {amount(decision.value - gap)}: "
        f"{listed(named)}. Change one of these decisions with `fiskal set`, or withdraw it."
    )
