"""The journal in the terminal: a line for each act, with its reason and details below."""

import pandas as pd

from fiskal.cli.output import say
from tasks.numbers import count

MOST_ENTRIES = 300
LONGEST_LINE = 300  # characters


def print_timeline(table: pd.DataFrame) -> None:
    if len(table) > MOST_ENTRIES:
        earlier = count(len(table) - MOST_ENTRIES, "earlier act")
        say(f"… after {earlier}. --format csv gives them all.")
        table = table.tail(MOST_ENTRIES)
    numbers, users = len(str(table["entry"].max())), table["user"].str.len().max()
    for row in table.to_dict("records"):
        start = (
            f"{row['entry']:>{numbers}}  {row['time']:%Y-%m-%d %H:%M} UTC  {row['user']:<{users}}"
        )
        say(f"{start}  {row['act']:<10}  {_line(row['subject'])}")
        below = (
            [row["reason"]] if row["detail"] == row["subject"] else [row["detail"], row["reason"]]
        )
        for text in filter(None, below):
            say(f"{'':<{numbers + 4}}{_line(text)}")


def _line(text: str) -> str:
    """On one line, so that a user's text cannot pass for an entry of its own."""
    line = " ".join(text.split())
    return line if len(line) <= LONGEST_LINE else f"{line[:LONGEST_LINE]}…"
