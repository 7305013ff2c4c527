"""The office's own checks: suites of Great Expectations in the project's expectations/."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from tasks.errors import UsageError, listed
from tasks.numbers import exact
from tasks.validate.finding import Finding, Severity
from tasks.validate.review import Review
from tasks.validate.suite import Expectation, Result, Suite, Verdict, build, run_checkpoint

FOLDER = "expectations"
COLUMNS = ["series", "kind", "period", "year", "value", "unit", "published", "source", "name"]
_HARMLESS = {"thumbs.db", "desktop.ini", "readme.md", "readme.txt"}


def load_suites(project: Path) -> list[Suite]:
    """A faulty suite is a UsageError, so that a sound file is not put into quarantine for it."""
    files = sorted(path for path in (project / FOLDER).rglob("*") if path.is_file())
    return [
        _load(path, path.relative_to(project).as_posix())
        for path in files
        if not path.name.startswith((".", "~$")) and path.name.lower() not in _HARMLESS
    ]


def _load(path: Path, name: str) -> Suite:
    form = "Save a suite of Great Expectations 1.x there, with json.dumps(suite.to_json_dict())"
    try:
        content = json.loads(path.read_bytes())
    except ValueError as error:
        raise UsageError(f"{name}: this is not JSON ({error}). {form}, or remove it.") from None
    entries = content.get("expectations") if isinstance(content, dict) else None
    if not isinstance(entries, list) or not entries:
        raise UsageError(f'{name}: it has no list of "expectations". {form}, or remove it.')
    return Suite(name, [_expectation(entry, name, n) for n, entry in enumerate(entries, 1)])


def _expectation(entry: Any, suite: str, number: int) -> Expectation:
    place = f"{suite}, expectation {number}"
    if not isinstance(entry, dict) or "type" not in entry:
        raise UsageError(f'{place}: it has no "type". Write it as Great Expectations 1.x does.')
    try:
        # fiskal needs every failed row, and gives the batch itself.
        arguments = {
            key: value
            for key, value in entry.get("kwargs", {}).items()
            if key not in ("result_format", "batch_id", "catch_exceptions")
        }
        severity = entry.get("severity") or "critical"
        expectation = Expectation(
            place, entry["type"], arguments, severity, entry.get("description")
        )
        build(expectation)
    except Exception as error:  # the library raises many kinds, its own and pydantic's
        cause = " ".join(str(error.__cause__ or error).split())
        raise UsageError(
            f"{place}: Great Expectations cannot read it ({cause}). Correct its type and kwargs."
        ) from None
    return expectation


def check_with(suites: Sequence[Suite], review: Review) -> tuple[Verdict, list[Finding]]:
    """The suites see the file's figures as `fiskal show` would, in the project's unit."""
    figures = review.frame[review.frame["new"]]
    figures = figures.set_index(figures["line"].astype(int)).sort_index().rename_axis(None)
    texts = figures[COLUMNS].select_dtypes(exclude=["number", "datetime"]).columns
    table = figures[COLUMNS].astype(dict.fromkeys(texts, object))
    verdict = run_checkpoint("office", table, suites)
    for result in verdict.results:
        if result.error:
            raise UsageError(
                f"{result.expectation.check}: it cannot be evaluated ({result.error.rstrip('.')}). "
                f"Correct it; the columns are {listed(COLUMNS, len(COLUMNS))}. Nothing was stored."
            )
    return verdict, [finding for result in verdict.failed for finding in _findings(result, figures)]


def _findings(result: Result, figures: pd.DataFrame) -> Iterator[Finding]:
    expectation = result.expectation
    arguments = ", ".join(f"{key} = {value}" for key, value in expectation.arguments.items())
    wanted = (expectation.description or f"{expectation.type} with {arguments}").rstrip(".")
    severity: Severity = "refused" if expectation.severity == "critical" else "implausible"
    remedy = "Correct the file or that expectation"
    if severity == "implausible":
        remedy += ', or give --accept "REASON"'
    fault = f"fails {expectation.check}: {wanted}. {remedy}."
    for row in figures.loc[result.rows].to_dict("records"):
        series, period = row["series"], row["period"]
        text = f"{series} {period} is {exact(row['value'])} {row['unit']} and {fault}"
        yield Finding("office", severity, series, period, row["place"], text)
    if not result.rows:
        seen = "" if result.observed is None else f" (observed: {result.observed!s:.200})"
        yield Finding("office", severity, "", "", "", f"the file{seen} {fault}")
