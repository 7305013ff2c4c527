"""The questions that were stored with files, as warnings on the forecasts that they touch."""

import json
from datetime import date

import pandas as pd

from tasks.figures import counting
from tasks.kinds import ACTUAL
from tasks.project.folder import Folder
from tasks.project.settings import Settings
from tasks.validate import signs
from tasks.validate.finding import Finding, grouped
from tasks.validate.questions import Question
from tasks.validate.review import Review
from tasks.validate.rules import OTHER_SIGN
from warehouse import vintages
from warehouse.connection import reading

_FIRST_TO_ASK = 3  # the version of the reader. An upgrade puts no older file in doubt.


def stored_questions(catalogue: pd.DataFrame) -> dict[str, list[Question]]:
    """By ingest, of those with a vintage that is not withdrawn."""
    standing = catalogue[catalogue["withdrawn"] == ""].drop_duplicates("ingest_id")
    records = zip(standing["ingest_id"], standing["validation"], strict=True)
    asked = {ingest: json.loads(text) for ingest, text in records if '"questions"' in text}
    return {
        ingest: [Question.from_record(question) for question in record["questions"]]
        for ingest, record in asked.items()
        if record.get("questions")
    }


def reading_warnings(
    folder: Folder, figures: pd.DataFrame, used: pd.Index, settings: Settings, as_of: date
) -> list[Finding]:
    """Open questions and opposed signs. `used` are the ranked `figures` that the forecast uses."""
    with reading(folder.warehouse) as connection:
        catalogue = vintages.catalogue(connection)
    catalogue = catalogue[catalogue["published"] <= pd.Timestamp(as_of)]
    in_use = counting(figures).loc[lambda rows: rows.index.isin(used)]
    findings = _opposed_signs(figures, in_use, catalogue, settings)
    for ingest, questions in stored_questions(catalogue).items():
        rows = catalogue[catalogue["ingest_id"] == ingest]
        file = f"{rows['archive_path'].iloc[0]} ({rows['file_name'].iloc[0]})"
        for question in questions:
            touched = _touched(question, in_use, list(rows["vintage"]))
            if question.code == "renamed" and not _has_ended(question, folder, settings, as_of):
                continue
            if len(touched):
                findings.append(question.warning(file, touched["series"].min()))
    return findings


def _touched(question: Question, in_use: pd.DataFrame, of_file: list[str]) -> pd.DataFrame:
    if question.series:
        in_use = in_use[in_use["series"].isin(question.series)]
    if question.code == "renamed":  # the series that ends need not be in the file
        return in_use
    if question.period:
        in_use = in_use[in_use["period"] == question.period]
    doubted = [question.values["vintage"]] if question.code == "deleted" else of_file
    return in_use[in_use["vintage"].isin(doubted)]


def _has_ended(question: Question, folder: Folder, settings: Settings, as_of: date) -> bool:
    """A later actual, or an account, shows that the series was not renamed."""
    former = question.values["former"]
    if former in settings.series and settings.series[former].account:
        return False
    with reading(folder.warehouse) as connection:
        stored = vintages.versions(connection, as_of, [former])
    past = stored[(stored["kind"] == ACTUAL) & (stored["value"] != 0)]
    alike = past[past["period"].str.len() == len(question.values["period"])]
    return bool(alike["period"].max() == question.values["period"])


def _opposed_signs(
    figures: pd.DataFrame, in_use: pd.DataFrame, catalogue: pd.DataFrame, settings: Settings
) -> list[Finding]:
    """Found afresh, so that it does not matter whether the budget or the actuals came first."""
    if not (figures["value"] < 0).any():
        return []
    contexts = catalogue.drop_duplicates("ingest_id").set_index("ingest_id")["context"]
    readers = contexts.map(lambda text: json.loads(text).get("reader_version", 1))
    recent = catalogue.loc[catalogue["ingest_id"].map(readers) >= _FIRST_TO_ASK, "vintage"]
    reviewed = figures["vintage"].isin(recent) & figures.index.isin(in_use.index)
    review = Review.of(figures, reviewed, settings)
    return grouped(OTHER_SIGN.findings(review, signs.other_sign(review)), settings.acknowledge)
