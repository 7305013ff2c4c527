"""Which rows of an office's table are totals of others, told from their figures."""

import numpy as np
import pandas as pd

from models.interface import Flags, Floats
from tasks.ingest.parse.words import TOTALS, folded

MOST_ROUNDING = 0.01
MOST_COMPARED = 40  # rows, the largest; every three of them are tried


def reads_like_total(label: str) -> bool:
    return any(word in TOTALS or word.startswith("gesamt") for word in folded(label).split())


def find_totals(figures: pd.DataFrame, labels: dict[str, str]) -> dict[str, list[str]]:
    """Each total's parts: the rows just above or below it, or else all the others.

    `figures` have series, period, value and resolution, in the order of the file.
    """
    names = list(figures["series"].unique())
    values, steps = (
        figures.pivot_table(column, "series", "period", "last").reindex(names).to_numpy()
        for column in ("value", "resolution")
    )
    # A subtotal is folded in first, so that the total above it finds it among its neighbours.
    by_size = np.argsort(np.nanmean(np.abs(values), axis=1), kind="stable").tolist()
    left, totals = list(range(len(names))), {}
    for row in by_size:
        periods = np.count_nonzero(np.nan_to_num(values[row]))
        if row not in left or periods < (1 if reads_like_total(labels[names[row]]) else 2):
            continue
        at = left.index(row)
        above, below = left[:at][::-1], left[at + 1 :]
        for run, whole in ((above, False), (below, False), (above + below, True)):
            fits = _adds_up(values[row], steps[row], values[run], steps[run])
            fits[: max(len(run) - 1 if whole else 0, 1)] = False
            if fits.any():
                parts = sorted(run[: np.flatnonzero(fits)[-1] + 1])
                totals[names[row]] = [names[part] for part in parts]
                left = [other for other in left if other not in parts]
                break
    return totals


def _adds_up(total: Floats, step: Floats, rows: Floats, steps: Floats) -> Flags:
    """For the first row, the first two, and so on. One period that does not fit rules a run out."""
    known = np.isfinite(total)
    added, rounding = (np.nan_to_num(each[:, known]).cumsum(axis=0) for each in (rows, steps))
    size = np.abs(total[known])
    rounding = np.minimum((rounding + step[known]) / 2, MOST_ROUNDING * size)
    # Only rounding is forgiven, or some run of a long table would fit by chance.
    return np.asarray((np.abs(added - total[known]) <= rounding + 1e-9 * size).all(axis=1))


def containing(figures: pd.DataFrame) -> list[str]:
    """Rows that are a little more than two others together, and that move as those do.

    Such a row is most likely a heading whose smaller parts the table leaves out.
    """
    table = figures.pivot_table("value", "series", "period", "last")
    table = table.loc[table.abs().mean(axis=1).nlargest(MOST_COMPARED).index]
    values, headings = table.to_numpy(), []
    first, second = np.triu_indices(len(values), 1)
    for row, whole in enumerate(values):
        others = (first != row) & (second != row)
        pairs = pd.DataFrame((values[first[others]] + values[second[others]]).T)
        heading = pd.DataFrame(np.broadcast_to(whole[:, None], pairs.shape)).where(pairs.notna())
        share = pairs / heading.where(heading > 0)
        unexplained = (heading - pairs).diff().var() / heading.diff().var()
        fits = (share.count() >= 8) & (share.median() > 0.75) & (share.quantile(0.9) <= 1)
        if (fits & (unexplained < 0.1)).any():
            headings.append(str(table.index[row]))
    return headings
