"""The same file again. It changes nothing, unless it now reads otherwise or brings an answer."""

from typing import Any, NamedTuple

import pandas as pd

from tasks.ingest.reading import Context, Given, Reading
from tasks.ingest.result import Ingested
from tasks.validate.open_questions import stored_questions
from tasks.validate.questions import CHECKS, Answer, Question
from warehouse.vintages import KEY

_PICKING = ("sheet", "range", "where")
_ABOUT_KINDS = ("kind", "kind_from", "actuals_to", "rename")
_HOW_TO_RESTORE = "To store them anew, give another --source or --published."


class Answered(NamedTuple):
    """An earlier reading of the file, whose open question the new options answer."""

    vintages: list[str]  # they give way to the new reading
    context_keys: dict[str, Any]  # its file's name and its day, and its options with the new ones


def answered_by(given: Given, catalogue: pd.DataFrame, sha256: str) -> Answered | None:
    of_file = catalogue[catalogue["sha256"] == sha256]
    for ingest, questions in reversed(stored_questions(of_file).items()):
        rows = of_file[(of_file["ingest_id"] == ingest) & (of_file["withdrawn"] == "")]
        context = Context.model_validate_json(rows["context"].iloc[0])
        before = context.given.stated()
        now = Answer(given.stated()).applied(before)
        changed = {key for key, value in now.items() if before.get(key) != value}
        answering = set().union(*map(_answering_options, questions))
        if changed & answering and not (changed - answering).intersection(_PICKING):
            keys = {"file_name": context.file_name, "today": context.today, "given": Given(**now)}
            return Answered(list(rows["vintage"]), keys)
    return None


def _answering_options(question: Question) -> set[str]:
    keys = {key for answer in question.answers for key in answer.options}
    return keys.union(_ABOUT_KINDS) if CHECKS[question.code] == "kind" else keys


def already_stored(
    new: pd.DataFrame, earlier: pd.DataFrame, read: Reading, context: Context, corrects: list[str]
) -> tuple["pd.Series[bool]", list[str]]:
    """The figures that the same bytes gave before, and notes.

    A withdrawn vintage returns only with new options, or if it now reads otherwise, as after a
    label was corrected. It then returns whole.
    """
    options = earlier["given"].unique()
    same = [text for text in options if Given.model_validate_json(text) == context.given]
    repeated = earlier[earlier["given"].isin(same)]
    columns = [*KEY, "value", "unit", *([] if read.dated_today else ["published"])]

    def among(rows: pd.DataFrame) -> "pd.Series[bool]":
        merged = new[columns].merge(rows[columns].drop_duplicates(), how="left", indicator=True)
        return merged["_merge"] == "both"

    if corrects:
        repeated = repeated[repeated["corrects"] == ",".join(corrects)]
    standing = among(repeated[repeated["standing"]] if corrects else earlier[earlier["standing"]])
    withdrawn = among(repeated[~repeated["standing"]]) & ~standing
    returning = withdrawn & new["vintage"].isin(new.loc[~standing & ~withdrawn, "vintage"])
    notes = []
    if returning.any():
        notes.append(
            "The file now reads otherwise, so the figures that were withdrawn with it are stored "
            "again too."
        )
    if left := int((withdrawn & ~returning).sum()):
        which = "Its figures" if left == len(new) else f"Of its figures, {left}"
        notes.append(f"{which} were withdrawn. {_HOW_TO_RESTORE}")
    return standing | (withdrawn & ~returning), notes


def unchanged(file: str, earlier: pd.DataFrame, notes: list[str]) -> Ingested:
    standing = earlier[earlier["standing"]] if earlier["standing"].any() else earlier
    return Ingested(file, "unchanged", sorted(standing["vintage"].unique()), notes=notes)
