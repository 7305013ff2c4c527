"""The keys of `[project]` that say how things are written."""

import re
from typing import Annotated, Literal

from pydantic import AfterValidator

from tasks.project.table import Table

Language = Literal["en", "de", "fr", "it"]

# The names that the EFV's readers give, and in each language: np, jp and gdn.
PUBLISHED = re.compile(r"(np|jp)_(gdn_)?([a-z]{2})")
_PUBLISHED_WORDS = {
    "en": ("Individuals", "Companies", "municipalities of"),
    "de": ("Natürliche Personen", "Juristische Personen", "Gemeinden"),
    "fr": ("Personnes physiques", "Personnes morales", "communes"),
    "it": ("Persone fisiche", "Persone giuridiche", "comuni"),
}


def _locale(name: str) -> str:
    from babel import Locale, UnknownLocaleError  # most projects name none, and start faster

    try:
        return str(Locale.parse(name.replace("-", "_")))
    except (UnknownLocaleError, ValueError):
        raise ValueError(f"{name!r} is not a locale. Write it like it_IT or en_US") from None


class Wording(Table):
    language: Language = "en"
    locale: Annotated[str, AfterValidator(_locale)] | None = None  # Swiss unless set

    def usual_label(self, name: str) -> str:
        """For a series without one: in words if it is the EFV's, and else its name."""
        if not (found := PUBLISHED.fullmatch(name)):
            return name
        individuals, companies, municipal = _PUBLISHED_WORDS[self.language]
        place = f"{municipal} " * bool(found[2]) + found[3].upper()
        return f"{individuals if found[1] == 'np' else companies}, {place}"
