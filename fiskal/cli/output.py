"""Prints tables: for people in the terminal, or as data for programs."""

import shutil
import sys
from collections.abc import Iterable, Mapping, Sequence
from textwrap import fill

import pandas as pd

from tasks.numbers import amount, count
from tasks.tables import as_text, printable, records, to_csv, to_json
from tasks.words.language import ENGLISH, Words

MOST_ROWS = 600
MOST_NOTES = 25
PER_CENT = {
    "mape",
    "rmspe",
    "mpe",
    "mape_common",
    "error",
    "p_short",
    "coverage80",
    "width80",
    "constant_share_error",
}
P_VALUES = {"p_value", "p_robust"}
PROSE = {"detail", "verdict", "failure", "message", "findings", "parameters", "note"}


def say(text: str = "", form: str = "table") -> None:
    """Words go to standard error wherever standard output is for data."""
    print(printable(text), file=sys.stdout if form == "table" else sys.stderr, flush=True)


def say_list(
    lines: Iterable[str],
    form: str,
    heading: str = "",
    words: Words = ENGLISH,
    most: int | None = MOST_NOTES,
) -> None:
    lines = list(lines)
    if most is not None and (more := lines[most:]):
        lines[most:] = [words("terminal.more", n=len(more))]
    if heading and lines:
        say(f"\n{heading}", form)
    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else 10_000
    for line in lines:
        indent = {"initial_indent": "  - ", "subsequent_indent": "    "}
        say(fill(line, width, break_long_words=False, break_on_hyphens=False, **indent), form)  # type: ignore[arg-type]


def emit(
    table: pd.DataFrame,
    form: str,
    columns: Sequence[str] = (),
    heading: str = "Notes",
    words: Words = ENGLISH,
) -> None:
    """`columns` are those for people; data has them all."""
    if form == "csv":
        sys.stdout.write(to_csv(table))
    elif form == "json":
        sys.stdout.write(to_json(records(table)))
    else:
        draw(table[[c for c in columns if c in table]] if columns else table)
    say_list(table.attrs.get("notes", ()), form, heading, words)


def draw(table: pd.DataFrame, right: Sequence[str] = ()) -> None:
    """Empty columns are left out. Numbers are never cut; only prose wraps."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    if table.empty:
        say("Nothing to show.")
        return
    shown = as_text(table.head(MOST_ROWS))
    cells = {str(name): texts for name, column in shown.items() if any(texts := _cells(column))}
    drawn = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for name in cells:
        numeric = name in right or shown[name].dtype.kind in "if"
        width = _prose_width(cells) if name in PROSE else None
        drawn.add_column(
            Text(name), justify="right" if numeric else "left", max_width=width, overflow="fold"
        )
    for row in zip(*cells.values(), strict=True):
        drawn.add_row(*map(Text, row))
    console = Console(width=10_000)
    with console.capture() as captured:
        console.print(drawn)
    print("\n".join(line.rstrip() for line in captured.get().splitlines()))
    if rest := len(table) - len(shown):
        say(f"… and {count(rest, 'more row')}. --format csv gives them all.")


def _prose_width(cells: Mapping[str, list[str]]) -> int | None:
    if not sys.stdout.isatty():
        return None
    fixed = sum(
        max(map(len, [name, *texts])) + 2 for name, texts in cells.items() if name not in PROSE
    )
    return max((shutil.get_terminal_size().columns - fixed) // len(PROSE & cells.keys()) - 2, 30)


def _cells(column: pd.Series) -> list[str]:
    if pd.api.types.is_bool_dtype(column):
        return ["yes" if value else "no" for value in column]
    if not pd.api.types.is_float_dtype(column):
        return ["" if pd.isna(value) else printable(value) for value in column]
    decimals = 2 if column.name in PER_CENT else 4 if column.name in P_VALUES else None
    return ["" if pd.isna(value) else amount(value, decimals) for value in column]
