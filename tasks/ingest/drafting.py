"""Drafts a project file for an office's own table."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
import tomlkit

from tasks.errors import DataError, UsageError, listed
from tasks.ingest.options import remember
from tasks.ingest.parse.refusal import Unanswered
from tasks.ingest.parse.table.pure_numbers import is_named_like_a_rate
from tasks.ingest.parse.unit_words import parse_unit
from tasks.ingest.parse.words import TOTALS, folded
from tasks.ingest.preview import Preview, preview_of, refused
from tasks.ingest.read import read_file
from tasks.ingest.reading import READER_VERSION, Context, Given, Reading
from tasks.ingest.result import Ingested
from tasks.ingest.store import Request, as_frame, ingest_file
from tasks.ingest.totals import containing, find_totals, reads_like_total
from tasks.kinds import ACTUAL
from tasks.project.folder import Folder
from tasks.project.load import load_settings
from tasks.project.settings import Settings
from tasks.project.wording import PUBLISHED
from tasks.units import conversion, split_amount

_SUBSET = re.compile(r"\b(davon|darunter|of which|dont|di cui)\b")
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})
_SERIES = """\
# Each [series.NAME] is forecast, with the method auto unless it names another. A file may call a
# series by its name, label or account. Keys to add, once the series that they name is stored:
#   base = "gdp"         # the tax follows that part of the economy
#   rate = "steuerfuss"  # the tax is scaled by that rate
"""


@dataclass
class Draft:
    text: str = ""  # of the project file; empty if the table is refused
    notes: list[str] = field(default_factory=list)
    unit: str = ""
    series: dict[str, str] = field(default_factory=dict)  # each name, and its label
    accounts: dict[str, list[str]] = field(default_factory=dict)
    sums: dict[str, list[str]] = field(default_factory=dict)
    rates: list[str] = field(default_factory=list)  # in the file, and tied to no tax
    preview: Preview | None = None


def draft_project(path: Path, template: str, request: Request) -> tuple[Draft, Ingested]:
    """`template` is an empty project's file. A file that a run would refuse is refused now.

    Returns the draft, and what the first run will make of the file.
    """
    if not path.is_file():
        raise UsageError(f"--from: {path} is not a file. Check its name.")
    draft = _draft(path, template, request)
    return draft, _rehearse(path, draft.text, request)


def previewed_draft(path: Path, template: str, given: Given) -> Draft:
    """For a screen: a refused file gives a draft with nothing but its preview."""
    try:
        draft, result = draft_project(path, template, Request(given))
    except DataError as error:
        return Draft(preview=refused(path, error))
    draft.preview = preview_of(path, result)
    return draft


def _draft(path: Path, template: str, request: Request) -> Draft:
    read = _read(path, template, request)
    figures = as_frame(read)
    if not request.given.account_from:
        figures = _joined_by_account(figures, read)
    money = figures[figures["unit"].map(split_amount).notna()]
    past = money[money["kind"] == ACTUAL]
    if past.empty:
        _rehearse(path, template, request)  # it names a faulty unit or kind, if that is why
        raise DataError(f"{path.name}: it has no actual amounts of money to forecast from.")
    unit = str(past["unit"].mode()[0])
    scale = past["unit"].map(lambda stated: conversion(stated, unit)).fillna(1)
    past = past.assign(value=past["value"] * scale, resolution=past["resolution"] * scale)

    in_file = list(past["series"].unique())
    others = [name for name in figures["series"].unique() if name not in in_file]
    # Declared accounts name the file's series by their numbers.
    labels = {
        old: read.labels.get(old, "") if request.given.account_from else "" for old in in_file
    }
    labels = {old: label or old for old, label in labels.items()}
    names = _names(labels, others)
    draft = Draft(unit=unit)
    draft.series = {name: _label(labels[old], name) for old, name in names.items()}
    draft.accounts = {names[old]: [*read.accounts[old]] for old in in_file if old in read.accounts}
    draft.notes = [f"Series: {listed(names.values(), 12)}. Unit: {unit}."]
    hint = _add_sums(draft, past.assign(series=past["series"].map(names)), read, others)
    _note_others(draft, figures[figures["series"].isin(others)])

    tables = [_table(name, draft) for name in draft.series]
    draft.text = _filled(template, unit, "\n".join([_SERIES, *tables, hint]).rstrip() + "\n")
    if request.given.stated():
        draft.text, reader = remember(draft.text, Settings(), inbox_name(path), request.given)
        draft.notes.append(f"The options are kept in [reader.{reader}].")
    return draft


def inbox_name(path: Path) -> str:
    """The inbox passes over hidden and temporary files."""
    return path.name.lstrip(".~$")


def _read(path: Path, template: str, request: Request) -> Reading:
    project, given = (
        Settings.model_validate(tomlkit.parse(template).unwrap()).project,
        request.given,
    )
    unit = parse_unit(given.unit or "", project.unit[-3:])
    context = Context(
        file_name=path.name,
        today=date.today(),
        given=given,
        project_unit=unit if split_amount(unit) else project.unit,
        fiscal_year_start=project.fiscal_year_start,
        reader_version=READER_VERSION,
    )
    try:
        return read_file(path, context)
    except Unanswered:
        _rehearse(path, template, request)  # the same refusal, with the calls filled in
        raise


def _joined_by_account(figures: pd.DataFrame, read: Reading) -> pd.DataFrame:
    """Labels that follow each other on one account are one series, under the newest.

    An account that several series have at once identifies none, and is dropped from `read`.
    """
    sharing = defaultdict(list)
    for series, accounts in read.accounts.items():  # in the order in which they begin
        for account in accounts:
            sharing[account].append(series)
    for labels in (labels for labels in sharing.values() if len(labels) > 1):
        rows = figures["series"].isin(labels)
        are_all_there = figures.loc[rows, "series"].nunique() == len(labels)
        if are_all_there and not figures[rows].duplicated(["kind", "period", "published"]).any():
            figures = figures.assign(series=figures["series"].mask(rows, labels[-1]))
            for label in labels[:-1]:
                read.accounts[labels[-1]] |= read.accounts.pop(label)
        else:
            read.accounts = {
                name: kept for name, kept in read.accounts.items() if name not in labels
            }
    return figures


def _add_sums(draft: Draft, past: pd.DataFrame, read: Reading, others: list[str]) -> str:
    """The sums that the file confirms. Returns a comment with the total that it does not."""
    draft.sums = find_totals(past, draft.series)
    for name, parts in draft.sums.items():
        draft.notes.append(f"{name} is the sum of {listed(parts)}, as the file shows.")
    inner = {part for parts in draft.sums.values() for part in parts}
    top = {name: label or name for name, label in draft.series.items() if name not in inner}
    # One total beside loose rows may be the whole, with memo items, but not if it says of what.
    if len(top) < 2 or any(name in draft.sums and folded(top[name]) in TOTALS for name in top):
        return ""
    headings = containing(past[past["series"].isin(top)])
    doubtful = [
        name
        for name, label in top.items()
        if name in headings
        or _SUBSET.search(folded(label))
        or (reads_like_total(label) and name not in draft.sums)
    ]
    total = _free("total", {*draft.series, *map(str.casefold, others)})
    if doubtful:
        cause = f"{listed(doubtful)} may contain other rows or be contained in one"
    elif read.reader == "efv-workbook" or _are_separate_accounts([*top], draft, past):
        draft.series[total], draft.sums[total] = "Total", [*top]
        draft.notes.append(f"{total} adds up {listed(top)}, which are separate accounts.")
        return ""
    else:
        cause = "no row of the file confirms that the series are its parts"
    draft.notes.append(f"No total was added, since {cause}. fiskal.toml shows how to add one.")
    lines = [f"[series.{total}]", _line("sum", [name for name in top if name not in doubtful])]
    remark = "For a total, take out any part that another contains, and remove the signs #."
    return "".join(f"# {line}\n" for line in (remark, *lines))


def _are_separate_accounts(names: list[str], draft: Draft, past: pd.DataFrame) -> bool:
    """Of one class, level and sign in the chart of accounts, and none the copy of another."""
    if not all(name in draft.accounts for name in names):
        return False
    numbers = [number for name in names for number in draft.accounts[name]]
    levels = {(number[0], re.sub("[0-9]", "0", number)) for number in numbers}
    table = past[past["series"].isin(names)].pivot_table("value", "series", "period", "last")
    has_one_sign = (table.sum(axis=1) > 0).nunique() == 1
    # With one period, a heading with a padded number such as 4000 would pass as an account.
    return len(levels) == 1 and has_one_sign and table.shape[1] > 1 and not table.duplicated().any()


def _note_others(draft: Draft, figures: pd.DataFrame) -> None:
    pure = figures[figures["unit"].map(split_amount).isna()]
    draft.rates = [name for name in pure["series"].unique() if is_named_like_a_rate(name)]
    for rate in draft.rates:
        draft.notes.append(
            f"{rate} looks like a tax rate, but is tied to no tax. Add `{_line('rate', rate)}` to "
            "the table of each tax that it scales, or a change of the rate passes for growth."
        )
    if rest := [name for name in figures["series"].unique() if name not in draft.rates]:
        draft.notes.append(f"Stored but not forecast, for want of actual amounts: {listed(rest)}.")


def _names(labels: dict[str, str], others: list[str]) -> dict[str, str]:
    """For each series of the file, a name that is easy to type."""
    names: dict[str, str] = {}
    taken = {name.casefold() for name in others}
    taken |= {series for series, label in labels.items() if _slug(label) == series}
    for series, label in labels.items():
        names[series] = series if _slug(label) == series else series_name(label, taken)
        taken.add(names[series])
    return names


def series_name(label: str, taken: set[str]) -> str:
    """A name that is easy to type, and still free."""
    return _free(_slug(label), taken)


def _slug(label: str) -> str:
    words = re.findall(r"[a-z0-9]+", folded(label.casefold().translate(_UMLAUTS)))
    return "_".join(words) or "series"


def _free(name: str, taken: set[str]) -> str:
    tried = (name if n == 1 else f"{name}_{n}" for n in count(1))
    return next(free for free in tried if free not in taken)


def _label(label: str, name: str) -> str:
    if label != name:
        return label
    if PUBLISHED.fullmatch(name):  # it has one in each language
        return ""
    return name.replace("_", " ").capitalize()


def _table(name: str, draft: Draft) -> str:
    accounts = draft.accounts.get(name, [])
    keys = {
        "label": draft.series[name],
        "account": accounts[0] if len(accounts) == 1 else accounts,
        "sum": draft.sums.get(name, []),
    }
    lines = [f"[series.{name}]", *(_line(key, value) for key, value in keys.items() if value)]
    return "\n".join(lines) + "\n"


def _line(key: str, value: object) -> str:
    return tomlkit.dumps({key: value}).strip()


def _filled(template: str, unit: str, series: str) -> str:
    """The template's tables with their comments, without its commented examples."""
    blocks = re.split(r"\n{2,}", template.strip())
    kept = [block for block in blocks if not all(line[0] == "#" for line in block.splitlines())]
    text = re.sub(r'(?m)^unit = "\w+"', f'unit = "{unit}"', "\n\n".join(kept), count=1)
    return f"{text}\n\n{series}"


def _rehearse(path: Path, text: str, request: Request) -> Ingested:
    with TemporaryDirectory() as scratch:
        folder = Folder(Path(scratch))
        folder.project_file.write_bytes(text.encode())
        settings = load_settings(folder.project_file)
        dry_run = Request(request.given, dry_run=True, call=request.call or "fiskal ingest FILE")
        result = ingest_file(folder, settings, path, dry_run)
    stored = set(result.figures["series"])
    if lost := [n for n, table in settings.series.items() if not table.sum and n not in stored]:
        raise DataError(
            f"{path.name}: the labels of {listed(lost)} cannot be told from others. Give each "
            "series a name that differs by more than capitals or spaces."
        )
    return result
