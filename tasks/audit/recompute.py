"""Does today's code give a release's numbers again?"""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from models.fitting import parameter_cache
from tasks.audit.checks import ERRATUM, PARAMETERS, RECOMPUTATION, Row, at_most
from tasks.errors import FiskalError, listed
from tasks.numbers import count
from tasks.release.computed import compute
from tasks.release.errata import Case, Erratum, mended_inputs
from tasks.release.numbers import (
    DIFFERENCE,
    FORECAST,
    KEYS,
    SCENARIOS,
    TOLERANCE,
    differences,
    files_of,
    parsed,
)
from tasks.release.stored import MANIFEST, Release, table_of
from tasks.tables import to_csv

Touched = dict[Erratum, set[str]]


def check_recomputation(case: Case) -> list[Row]:
    release = case.release
    try:
        inputs, touched = mended_inputs(case), case.errata
        with parameter_cache.reusing(release.cached_fits) as reuse:
            again = {name: parsed(data) for name, data in files_of(compute(inputs)).items()}
    except FiskalError as error:
        return [Row(RECOMPUTATION, False, f"It cannot be computed again: {error}")]

    differing, sizes, faults = _compared(release, again)
    excused = {name for each, names in touched.items() if each.moves_numbers for name in names}
    covered = differing["series"].isin(excused | {f"'{name}" for name in excused})
    covered &= ~differing["file"].isin(list(release.changed_files()))  # an erratum excuses no edit
    for file, of_file in differing[~covered].groupby("file", sort=False):
        faults += sentences(str(file), of_file, "the recomputation gives")
    rows = [Row(RECOMPUTATION, False, fault) for fault in faults]
    but = f", but for {count(int(covered.sum()), 'number')} under errata" if covered.any() else ""
    checked = (
        f"Computed again, the numbers, units and methods in {MANIFEST} and in {listed(sizes)} "
        f"agree to a relative {TOLERANCE:g}{but}."
    )
    rows = rows or [Row(RECOMPUTATION, True, checked)]
    return [*rows, *_parameters(release, reuse), *_errata(touched, differing[covered])]


def _compared(
    release: Release, again: dict[str, pd.DataFrame]
) -> tuple[pd.DataFrame, list[str], list[str]]:
    """The differences, the files that were compared, and the faults of those that could not be."""
    tables, sizes, faults = [pd.DataFrame(columns=[*DIFFERENCE, "table", "file"])], [], []
    for name in (name for name in KEYS if name in release.manifest["files"]):
        try:
            table = parsed((release.path / name).read_bytes())
            tables.append(differences(name, table, again[name]).assign(table=name, file=name))
            sizes.append(f"{name} ({count(len(table), 'row')})")
        except (OSError, ValueError, KeyError, TypeError):
            faults.append(f"{name} was not compared: it is missing, or no longer that table.")
    for name, key in ((FORECAST, "forecast"), (SCENARIOS, "scenarios")):
        if rows := release.manifest[key]:
            table = parsed(to_csv(table_of(rows)).encode())
            tables.append(differences(name, table, again[name]).assign(table=name, file=MANIFEST))
    return pd.concat(tables).drop_duplicates(["table", "row", "column", "published"]), sizes, faults


def sentences(what: str, differing: pd.DataFrame, other: str) -> list[str]:
    texts = [
        f"{what}: {column} of {row} is {_shown(old)}, and {other} {_shown(new)}."
        for row, column, old, new in differing[DIFFERENCE[1:]].to_numpy().tolist()
    ]
    return at_most(texts, what + ": {more}")


def _shown(value: Any) -> str:
    return "nothing" if pd.isna(value) else f"{value:.12g}" if isinstance(value, float) else value


def _parameters(release: Release, reuse: parameter_cache.Reuse) -> list[Row]:
    poor = [
        f"{fit.model}: a refit's log-likelihood is {gap:.3g} above that of the kept parameters."
        for fit, gap in reuse.shortfalls.items()
        if not gap <= parameter_cache.NO_WORSE
    ]
    checked = (
        f"It used the kept parameters of {count(len(reuse.shortfalls), 'ARIMA fit')}. "
        f"None is worse than a refit by over {parameter_cache.NO_WORSE:g} in the log-likelihood."
    )
    faults = [Row(PARAMETERS, False, text) for text in at_most(poor, "And {more}")]
    if faults or not release.cached_fits:
        return faults
    return [Row(PARAMETERS, True, checked)]


def _errata(touched: Touched, differing: pd.DataFrame) -> Iterator[Row]:
    """Every forecast that moved, and for each erratum the count of all that it moved."""
    causes: dict[str, list[str]] = {}
    for erratum, names in touched.items():
        moved = differing[differing["series"].isin(names | {f"'{name}" for name in names})]
        if not erratum.moves_numbers:
            yield Row(ERRATUM, True, f"{erratum.name}: {erratum.text} In {listed(sorted(names))}.")
        elif len(moved):
            first, series = moved.iloc[0], sorted(set(moved["series"]))
            for name in series:
                causes.setdefault(name, []).append(erratum.name)
            yield Row(
                ERRATUM,
                True,
                f"{erratum.name}: {erratum.text} It reaches {count(len(moved), 'number')} of "
                f"{listed(series)}, such as in {first['file']}: {_then_and_now(first)}",
            )
    for _, row in differing[
        (differing["table"] == FORECAST) & (differing["column"] == "value")
    ].iterrows():
        yield Row(ERRATUM, True, f"{', '.join(causes[row['series']])}: {_then_and_now(row)}")


def _then_and_now(row: pd.Series) -> str:
    old, new = _shown(row["published"]), _shown(row["now"])
    return f"{row['column']} of {row['row']} was published as {old} and is now {new}."
