"""Drafts a project file for an office's own table."""

import json
import re
from datetime import date
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from tasks.errors import DataError, UsageError, listed
from tasks.ingest.parse.words import TOTALS, folded
from tasks.ingest.read import read_file
from tasks.ingest.reading import READER_VERSION, Context
from tasks.ingest.store import Request, as_frame, ingest_file
from tasks.ingest.totals import containing, find_totals, reads_like_total
from tasks.kinds import ACTUAL
from tasks.project.folder import Folder
from tasks.project.load import load_settings
from tasks.project.wording import PUBLISHED
from tasks.units import conversion, split_amount

_SUBSET = re.compile(r"\b(davon|darunter|of which|dont|di cui)\b")
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})
_SERIES = """\
# Each [series.NAME] is forecast, with the method auto unless it names another. A file may call a
# series by its name or its label. Keys to add, once the series that they name is stored:
#   base = "gdp"         # the tax follows that part of the economy
#   rate = "steuerfuss"  # the tax is scaled by that rate
"""


class Draft(NamedTuple):
    text: str  # of the project file
    notes: list[str]


def draft_project(path: Path, template: str) -> Draft:
    """`template` is an empty project's file. A file that a run would refuse is refused now."""
    if not path.is_file():
        raise UsageError(f"--from: {path} is not a file. Check its name.")
    try:
        draft = _draft(path, template)
        draft.notes.extend(_rehearse(path, draft.text))
    except DataError as error:
        cause = str(error).removesuffix(" Nothing was stored.")
        raise DataError(
            f"{cause}\nNo project was created. Mend the file; or, if it needs an option or a "
            "setting, start with `fiskal init DIR --empty` and store it with `fiskal ingest`."
        ) from None
    return draft


def _draft(path: Path, template: str) -> Draft:
    context = Context(file_name=path.name, today=date.today(), reader_version=READER_VERSION)
    read = read_file(path, context)
    figures = as_frame(read)
    money = figures[figures["unit"].map(split_amount).notna()]
    past = money[money["kind"] == ACTUAL]
    if past.empty:
        _rehearse(path, template)  # it names a faulty unit or kind, if that is why
        raise DataError(f"{path.name}: it has no actual amounts of money to forecast from.")
    unit = str(past["unit"].mode()[0])
    scale = past["unit"].map(lambda stated: conversion(stated, unit)).fillna(1)
    past = past.assign(value=past["value"] * scale, resolution=past["resolution"] * scale)

    labels = list(past["series"].unique())
    names = _names(labels, set(figures["series"]) - set(labels))
    totals = find_totals(past)
    sums = {names[total]: [names[part] for part in parts] for total, parts in totals.items()}
    notes = [
        f"{name} is the sum of {listed(parts)}, as the file shows." for name, parts in sums.items()
    ]
    tables = [_table(name, _label(label, name), sums.get(name)) for label, name in names.items()]

    inner = {part for parts in totals.values() for part in parts}
    top = [label for label in labels if label not in inner]
    headings = containing(past[past["series"].isin(top)])
    doubtful = [
        label
        for label in top
        if label in headings
        or _SUBSET.search(folded(label))
        or (reads_like_total(label) and label not in totals)
    ]
    if doubtful:
        notes.append(
            f"No total was added, since {listed(doubtful)} may contain other rows or be contained "
            'in one. If you want one, add a series with sum = ["a", "b"].'
        )
    elif len(top) > 1 and not _has_grand_total(top, totals):
        name = _free("total", {*names.values(), *map(str.casefold, figures["series"])})
        remark = "The file has no such row. Take out any part that another contains."
        tables.append(f"# {remark}\n{_table(name, 'Total', [names[label] for label in top])}")
        notes.append(f"{name} adds up {listed(names[label] for label in top)}. {remark}")
    if others := [name for name in figures["series"].unique() if name not in names]:
        notes.append(f"Stored but not forecast, for want of actual amounts: {listed(others)}.")

    head = f"Series: {listed(names.values(), 12)}. Unit: {unit}."
    return Draft(_filled(template, unit, "\n".join([_SERIES, *tables])), [head, *notes])


def _has_grand_total(top: list[str], totals: dict[str, list[str]]) -> bool:
    """One total beside loose rows may be the whole, with memo items, but not if it says of what."""
    return any(label in totals and folded(label) in TOTALS for label in top)


def _names(labels: list[str], taken: set[str]) -> dict[str, str]:
    """For each label, a name that is easy to type."""
    names: dict[str, str] = {}
    taken = {name.casefold() for name in taken} | {
        label for label in labels if _slug(label) == label
    }
    for label in labels:
        slug = _slug(label)
        names[label] = label if slug == label else _free(slug, taken)
        taken.add(names[label])
    return names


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


def _table(name: str, label: str, parts: list[str] | None) -> str:
    lines = [f"[series.{name}]"]
    if label:
        lines.append(f"label = {_quoted(label)}")
    if parts:
        lines.append(f"sum = [{', '.join(map(_quoted, parts))}]")
    return "\n".join(lines) + "\n"


def _quoted(text: str) -> str:
    """JSON's strings are TOML's, but for one control character."""
    return json.dumps(text, ensure_ascii=False).replace("\x7f", r"\u007f")


def _filled(template: str, unit: str, series: str) -> str:
    """The template's tables with their comments, without its commented examples."""
    blocks = re.split(r"\n{2,}", template.strip())
    kept = [block for block in blocks if not all(line[0] == "#" for line in block.splitlines())]
    text = re.sub(r'(?m)^unit = "\w+"', f'unit = "{unit}"', "\n\n".join(kept), count=1)
    return f"{text}\n\n{series}"


def _rehearse(path: Path, text: str) -> list[str]:
    """What the first run will say of the file."""
    with TemporaryDirectory() as scratch:
        folder = Folder(Path(scratch))
        folder.project_file.write_bytes(text.encode())
        settings = load_settings(folder.project_file)
        result = ingest_file(folder, settings, path, Request(dry_run=True))
    if lost := [
        name
        for name, table in settings.series.items()
        if not table.sum and name not in set(result.figures["series"])
    ]:
        raise DataError(
            f"{path.name}: the labels of {listed(lost)} cannot be told from others. Give each "
            "series a name that differs by more than capitals or spaces."
        )
    return result.lines()[1:]
