"""The keys of `[project]` that say how things are written."""

from typing import Annotated, Literal

from pydantic import AfterValidator

from tasks.project.table import Table

Language = Literal["en", "de", "fr", "it"]


def _locale(name: str) -> str:
    from babel import Locale, UnknownLocaleError  # most projects name none, and start faster

    try:
        return str(Locale.parse(name.replace("-", "_")))
    except (UnknownLocaleError, ValueError):
        raise ValueError(f"{name!r} is not a locale. Write it like it_IT or en_US") from None


class Wording(Table):
    language: Language = "en"
    locale: Annotated[str, AfterValidator(_locale)] | None = None  # Swiss unless set
