"""Series names, kinds and units in a table's labels, read with what the project knows."""

import re

from tasks.ingest.parse.grid import tidy
from tasks.ingest.parse.unit_words import parse_unit, split_unit
from tasks.ingest.parse.words import kind_word, unguarded
from tasks.ingest.reading import Context
from tasks.units import split_amount

_KIND_BESIDE = (
    re.compile(r"(?P<name>.+?)[\s,:_(\[–-]+(?P<kind>[^\W\d_]+)[)\]]?", re.S),
    re.compile(r"(?P<kind>[^\W\d_]+)[\s,:–-]+(?P<name>.+)", re.S),
)


def _key(text: str) -> str:
    return " ".join(tidy(text).casefold().split())


class Labels:
    def __init__(self, context: Context) -> None:
        self.given = context.given
        self.currency = (split_amount(context.project_unit) or (1.0, "CHF"))[1]
        self._names = {_key(name): series for name, series in context.names.items()}

    def knows(self, text: str) -> bool:
        return _key(unguarded(text)) in self._names

    def series(self, text: str) -> str:
        text = unguarded(text.strip())
        return self._names.get(_key(text), text)

    def unit(self, text: str) -> str:
        return parse_unit(text.strip(), self.currency)

    def split(self, text: str) -> tuple[str, str]:
        return (text, "") if self.knows(text) else split_unit(text, self.currency)

    def heading(self, text: str) -> tuple[str, str, str]:
        """The series, kind and unit in a label such as "Gewinnsteuer Budget (Mio. CHF)"."""
        name, unit = self.split(text)
        if not self.knows(name) and len(name) < 300:
            if kind := kind_word(name):
                return "", kind, unit
            for form in _KIND_BESIDE:
                if (found := form.fullmatch(name)) and (kind := kind_word(found["kind"])):
                    name, inner = self.split(found["name"])
                    return self.series(name), kind, unit or inner
        return self.series(name), "", unit
