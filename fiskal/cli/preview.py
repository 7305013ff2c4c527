"""A dry run's figures as the table that was understood, so that a misread shows at a glance."""

import re
import shutil
from collections.abc import Iterable

import pandas as pd

from fiskal.cli.output import MOST_ROWS, draw, say
from tasks.ingest.parse.grid import brief, letters
from tasks.ingest.result import revisions
from tasks.numbers import amount, count

_PLACE = re.compile(r"(?:sheet (.+), cell (\w+)|line (\d+)(?:, column (\d+))?)")
_ROW = ["series", "kind", "name", "unit", "published", "part"]


def show_preview(figures: pd.DataFrame) -> None:
    if figures.empty:
        return
    names = figures["series"].unique()
    shown = figures[figures["series"].isin(names[:MOST_ROWS])]
    shown = shown.assign(year=shown["period"].str[:4], part=shown["period"].str[4:].str.lstrip("-"))
    order = shown.groupby(_ROW[:-1], sort=False).ngroup()
    shown = shown.assign(order=order).sort_values(["order", "part"], kind="stable")
    rows = shown.groupby(_ROW, sort=False)
    stub = rows["place"].agg(_span).rename("cells").reset_index()
    if stub["published"].nunique() == 1:
        stub = stub.drop(columns="published")
    decimals = shown.groupby("unit")["value"].transform(_decimals).astype(int)
    values = shown.assign(row=rows.ngroup(), text=list(map(amount, shown["value"], decimals)))
    values = values.drop_duplicates(["row", "year"], keep="last")
    years = values.pivot(index="row", columns="year", values="text").fillna("")
    for block in _blocks(stub, years):
        say()
        filled = (years[block] != "").any(axis=1)
        draw(stub.join(years[block])[filled].rename(columns={"part": "period"}), right=block)
    if len(names) > MOST_ROWS:
        say(f"… and {count(len(names) - MOST_ROWS, 'more name')}. --format csv gives them all.")
    if len(revised := revisions(figures)):
        say("\nRevised")
        revised = revised.assign(place=revised["place"].map(brief))
        draw(revised[["series", "kind", "period", "name", "value", "previous", "unit", "place"]])


def _decimals(values: pd.Series) -> int:
    """As many as the figures have, up to three."""
    return next((n for n in range(3) if (values.round(n) - values).abs().max() < 1e-9), 3)


def _blocks(stub: pd.DataFrame, years: pd.DataFrame) -> list[list[str]]:
    """As many years side by side as the terminal holds."""
    fixed = sum(stub[name].astype(str).str.len().max() + 3 for name in stub)
    each = max(years.map(len).to_numpy().max(), 4) + 2
    size = max((shutil.get_terminal_size((120, 24)).columns - fixed) // each, 4)
    return [list(years.columns[at : at + size]) for at in range(0, years.shape[1], size)]


def _span(places: Iterable[str]) -> str:
    """Such as B4:F4, or lines 2:9."""
    first, *others = places
    ends = [_PLACE.fullmatch(place) for place in (first, *others[-1:])]
    if not (parsed := [end for end in ends if end]) or len(parsed) < len(ends):
        return brief(first, 24)
    cells = [e[2] or (letters(int(e[4]) - 1) + e[3] if e[4] else e[3]) for e in parsed]
    if parsed[0][1] != parsed[-1][1]:
        return " to ".join(f"{end[1]}!{cell}" for end, cell in zip(parsed, cells, strict=True))
    start = f"{parsed[0][1]}!" if parsed[0][1] else "" if parsed[0][4] else "line "
    return start + ":".join(cells)
