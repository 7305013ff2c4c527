"""Finds KOF's forecasts that were stored under a day before their release."""

import json

from tasks.ingest.parse.kof_answer import Vintage, vintages_in
from tasks.ingest.readers.kof import SOURCE
from tasks.project.folder import Folder
from tasks.words.language import Words
from warehouse import vintages
from warehouse.connection import reading


def stored_too_early(folder: Folder, fetched: list[Vintage], words: Words) -> list[str]:
    """A sentence for each such vintage, with the call that takes it back."""
    released = {(v.key, v.valid): v.day for v in fetched if v.day and v.day != v.valid}
    if not released or not folder.warehouse.exists():
        return []
    with reading(folder.warehouse) as connection:
        catalogue = vintages.catalogue(connection)
    standing = catalogue[(catalogue["source"] == SOURCE) & (catalogue["withdrawn"] == "")]
    sentences = []
    for row in standing[standing["archive_path"].str.endswith(".json")].to_dict("records"):
        stored, file = row["published"].date(), folder.root / row["archive_path"]
        # Only the file tells which of KOF's vintages the figures are.
        held = vintages_in(json.loads(file.read_bytes())) if file.is_file() else []
        days = [released.get((v.key, v.valid), stored) for v in held if v.day == stored]
        if (day := max(days, default=stored)) > stored:
            sentences.append(words("fetch.early", vintage=row["vintage"], day=words.day(day)))
    return sentences
