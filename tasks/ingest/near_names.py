"""A new series whose name nearly is a known one's is often a slip."""

from collections.abc import Collection
from difflib import get_close_matches

from tasks.ingest.parse.refusal import quoted
from tasks.ingest.parse.words import folded

_MOST_COMPARED = 100_000  # pairs of names
_LEAST_ALIKE = 0.86


def near_names(met: Collection[str], names: dict[str, str]) -> list[str]:
    """`names` are the known names and labels, each with its series. Returns notes."""
    new = sorted(set(met) - set(names.values()))
    absent = {folded(text): series for text, series in names.items() if series not in met}
    notes = []
    for name in new[: _MOST_COMPARED // max(len(absent), 1)]:
        if near := get_close_matches(folded(name), absent, 1, _LEAST_ALIKE):
            notes.append(
                f"{quoted(name)} is a new series, but nearly matches {absent[near[0]]}. If it is "
                "that one, correct the label, or give `rename` under [reader.NAME]."
            )
    return notes[:5]
