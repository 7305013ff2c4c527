"""The questions that a file raises beside what is stored: signs, renames and deletions."""

from collections.abc import Collection

import pandas as pd

from tasks.figures import counting, ranked
from tasks.ingest.reading import Context, Deletion, Reading
from tasks.ingest.renames import possible_renames
from tasks.project.folder import Folder
from tasks.project.settings import Settings
from tasks.validate.open_questions import stored_questions
from tasks.validate.questions import Question
from tasks.validate.rules import NEW
from tasks.validate.signs import in_credit
from warehouse import vintages
from warehouse.connection import reading


def sign_and_rename_questions(
    folder: Folder,
    settings: Settings,
    read: Reading,
    context: Context,
    together: pd.DataFrame,
    giving_way: Collection[str],
) -> list[Question]:
    """`together` are the file's figures, ranked among the stored ones of the same series."""
    in_file = together[together["vintage"].str.startswith(NEW)]
    has_new_series = not set(in_file["series"]) <= context.stored
    if not read.tables or not (has_new_series or (in_file["value"] < 0).any()):
        return []
    with reading(folder.warehouse) as connection:
        catalogue = vintages.catalogue(connection)
        absent = context.stored - set(together["series"]) if has_new_series else set()
        others = vintages.versions(connection, series=absent)
    asked = (question for each in stored_questions(catalogue).values() for question in each)
    unsettled = {name for q in asked if q.code == "in_credit" for name in q.series}
    questions = in_credit(in_file, context.stored - unsettled, context.given.negate)
    if has_new_series and not context.given.account_from:
        figures = counting(together)
        if len(others := others[~others["vintage"].isin(giving_way)]):
            figures = pd.concat([figures, counting(ranked(others, settings))], ignore_index=True)
        questions += possible_renames(figures, context)
    return questions


def deletion_questions(
    folder: Folder, settings: Settings, deleted: list[Deletion]
) -> list[Question]:
    """For the stored figures that the publisher takes back. Only a person withdraws a vintage."""
    if not deleted:
        return []
    with reading(folder.warehouse) as connection:
        stored = vintages.versions(connection, series={each.series for each in deleted})
    places = {(each.series, each.period): each.place for each in deleted}
    questions = {}
    for row in counting(ranked(stored, settings)).to_dict("records"):
        series, period, vintage = row["series"], row["period"], row["vintage"]
        if place := places.get((series, period)):
            values = {"figure": f"{series} {period}", "vintage": vintage}
            questions[series, period] = Question("deleted", values, (place,), (), (series,), period)
        elif place := places.get((series, "")):
            values = {"figure": series, "vintage": vintage}
            questions[series, vintage] = Question("deleted", values, (place,), (), (series,))
    return list(questions.values())
