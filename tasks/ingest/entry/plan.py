"""What entries would do to the stored versions. Saving and a preview both follow this plan."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from tasks.errors import UsageError, did_you_mean, listed
from tasks.figures import orders_each_day
from tasks.ingest.entry.doubts import doubts_about
from tasks.ingest.entry.figure import Entry
from tasks.ingest.entry.notes import notes_on
from tasks.kinds import DECISION, GROWTH, JUDGEMENT, MEASURE
from tasks.project.resolve import is_pattern, resolve
from tasks.project.settings import Settings
from tasks.units import PERCENT, split_amount
from tasks.validate.review import rates

PENDING = "pending"  # stands for the hash in the id of a vintage that is not stored yet


@dataclass(frozen=True)
class Step:
    entry: Entry  # with the stored name of its series, and its unit
    corrects: list[str] = field(default_factory=list)  # the same figure's vintages of that day
    withdraws: list[str] = field(default_factory=list)
    repeats: str = ""  # the vintage that says just this already
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)  # why its value or year may be a slip
    follows_entry: bool = False  # something was entered for this figure before


def plan(versions: pd.DataFrame, settings: Settings, entries: Sequence[Entry]) -> list[Step]:
    """The steps, in the order in which they are stored."""
    return play(versions, settings, entries)[0]


def after(versions: pd.DataFrame, settings: Settings, entries: Sequence[Entry]) -> pd.DataFrame:
    """The versions as they would stand once the entries are saved."""
    return play(versions, settings, entries, with_notes=False)[1]


def entered_versions(versions: pd.DataFrame, entry: Entry) -> pd.DataFrame:
    """What was entered for a figure, oldest first. Its name may be left out if there is but one."""
    alike = _of_year_and_kind(versions, entry)
    entered = alike[alike["entered"]].sort_values("received")
    names = list(dict.fromkeys(entered["name"]))
    quoted = listed(f'"{name}"' for name in names)
    if len(names) > 1 and not entry.name:
        raise UsageError(f"{entry.subject} can be {quoted}. Say which with --name.")
    if entry.name:
        alike, entered = (rows[rows["name"] == entry.name] for rows in (alike, entered))
    if len(entered):
        return entered
    if len(alike):
        raise UsageError(
            f"{entry.subject} came from a file, and not from `fiskal set`. Set another value, or "
            f"take back the file's figures with `fiskal withdraw {alike['vintage'].max()}`."
        )
    if names:
        raise UsageError(f'{entry.subject} is not named "{entry.name}", but {quoted}.')
    raise UsageError(
        f"{entry.subject} has not been set, so there is nothing to take back. "
        f"`fiskal show {entry.series}` lists what is stored."
    )


def find_series(asked: str, settings: Settings, stored: Iterable[str]) -> str:
    """The series with this name or label."""
    named = [name for name in settings.series if not is_pattern(name)]
    known = {*stored, *named, *rates(settings)}
    if asked in known:
        return asked
    folded = asked.casefold()
    alike = [name for name in known if folded in (name.casefold(), settings.label(name).casefold())]
    if len(alike) != 1:
        raise UsageError(
            f"There is no series {asked}. {did_you_mean(asked, alike or known)} A new tax needs "
            'a table in fiskal.toml first, and a new rate the key rate = "NAME" in its tax\'s.'
        )
    return alike[0]


def play(
    versions: pd.DataFrame, settings: Settings, entries: Sequence[Entry], with_notes: bool = True
) -> tuple[list[Step], pd.DataFrame]:
    """Both `plan` and `after`, at the cost of one."""
    stored = list(versions["series"].unique())
    settings = resolve(settings, stored)
    entries = [replace(e, series=find_series(e.series, settings, stored)) for e in entries]
    steps = []
    for entry in sorted(entries, key=lambda entry: _turn(entry, settings)):
        if entry.value is None:
            taken = entered_versions(versions, entry)
            named = replace(entry, name=taken["name"].iloc[0])
            steps.append(Step(named, withdraws=list(taken["vintage"])))
        else:
            step = _storing(versions, settings, entry)
            steps.append(_with_notes(step, versions, settings) if with_notes else step)
        versions = _with(versions, steps[-1])
    return steps, versions


def _turn(entry: Entry, settings: Settings) -> int:
    """As in a file, a level contains the rates and measures beside it, but not the judgements."""
    if entry.value is None:
        return 0
    if entry.series in rates(settings):
        return 1
    return {MEASURE: 2, JUDGEMENT: 4, DECISION: 5}.get(entry.kind, 3)


def _storing(versions: pd.DataFrame, settings: Settings, entry: Entry) -> Step:
    entry = replace(entry, unit=entry.unit or _unit(entry, versions, settings))
    alike = _of_year_and_kind(versions, entry)
    same_name = alike["name"] == entry.name
    same_day = alike["published"] == pd.Timestamp(entry.published)
    # The day's decisions with another name must go, or nobody could say which stands.
    rivals = alike[same_day & ~same_name & alike["entered"] & (entry.kind == DECISION)]
    earlier = alike[same_day & same_name]
    return Step(
        entry,
        corrects=sorted(earlier["vintage"]),
        withdraws=list(rivals["vintage"]),
        repeats=_repeated(entry, earlier, versions, settings),
        follows_entry=bool(alike.loc[same_name, "entered"].any() or len(rivals)),
    )


def _with_notes(step: Step, versions: pd.DataFrame, settings: Settings) -> Step:
    notes = notes_on(step.entry, versions, settings)
    return replace(step, notes=notes, doubts=doubts_about(step.entry, versions, settings))


def _of_year_and_kind(versions: pd.DataFrame, entry: Entry) -> pd.DataFrame:
    rows = versions[versions["series"] == entry.series]
    return rows[(rows["kind"] == entry.kind) & (rows["period"] == str(entry.year))]


def _unit(entry: Entry, versions: pd.DataFrame, settings: Settings) -> str:
    """The project's for money, as every output has it, and else the series' own."""
    if entry.kind == GROWTH:
        return PERCENT
    stored = versions[(versions["series"] == entry.series) & (versions["kind"] != GROWTH)]
    if stored.empty and entry.series in rates(settings):
        raise UsageError(
            f"The rate {entry.series} has no figures yet, so its unit is not known. Pass --unit % "
            "or, for a multiple, --unit index."
        )
    others = [unit for unit in stored.sort_values("published")["unit"] if not split_amount(unit)]
    return str(others[-1]) if others else settings.project.unit


def _repeated(
    entry: Entry, earlier: pd.DataFrame, versions: pd.DataFrame, settings: Settings
) -> str:
    """The vintage that says just this already, unless entering it again would change an order."""
    corrected = {vintage for ids in earlier["corrects"] for vintage in ids.split(",")}
    standing = earlier[~earlier["vintage"].isin(corrected)]
    if orders_each_day(settings):
        same_day = versions[versions["published"] == pd.Timestamp(entry.published)]
        standing = standing[standing["received"] == same_day["received"].max()]
    stated = (entry.value, entry.unit, entry.lasting, entry.source)
    for row in standing.itertuples():
        if (row.value, row.unit, row.lasting, row.source) == stated:
            return str(row.vintage)
    return ""


def _with(versions: pd.DataFrame, step: Step) -> pd.DataFrame:
    entry, standing = step.entry, versions[~versions["vintage"].isin(step.withdraws)]
    if entry.value is None or step.repeats:
        return standing
    latest = versions["received"].max() if len(versions) else pd.Timestamp(entry.published)
    received = latest + pd.Timedelta(seconds=1)
    row = figure_row(entry) | {
        "vintage": f"{entry.published}-{PENDING}{received:%H%M%S}",
        "period": str(entry.year),
        "published": pd.Timestamp(entry.published),
        "resolution": 0.0,
        "place": "line 2",
        "corrects": ",".join(step.corrects),
        "received": received,
        "entered": True,
    }
    return pd.concat([standing, pd.DataFrame([row])], ignore_index=True)


def figure_row(entry: Entry) -> dict[str, object]:
    """The entry as a row of the figures table."""
    return {
        "series": entry.series,
        "kind": entry.kind,
        "period": entry.year,
        "value": float(entry.value or 0),
        "unit": entry.unit,
        "published": entry.published.isoformat(),
        "source": entry.source,
        "name": entry.name,
        "lasting": entry.lasting,
    }
