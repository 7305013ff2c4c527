"""The keys of `[project]` that say how things are written."""

from typing import Literal

from tasks.project.table import Table

Language = Literal["en", "de", "fr"]


class Wording(Table):
    language: Language = "en"
