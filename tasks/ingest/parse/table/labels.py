"""Series names, kinds and units in a table's labels, read with what the project and user say."""

import re

from tasks.ingest.parse.grid import Cell, shown, tidy, written
from tasks.ingest.parse.numbers import MISSING
from tasks.ingest.parse.period_cells import parse_period
from tasks.ingest.parse.unit_words import parse_unit, split_unit, unit_within
from tasks.ingest.parse.words import (
    NO_KIND,
    SHORT_KINDS,
    folded,
    kind_word,
    unguarded,
    without_status,
)
from tasks.ingest.reading import Context
from tasks.units import split_amount

_WORD = r"[^\W\d_]+"
_KIND_BESIDE = [
    re.compile(form, re.S)
    for words in (rf"{_WORD} {_WORD} {_WORD}", rf"{_WORD} {_WORD}", _WORD)
    for form in (
        rf"(?P<name>.+?)[\s,:_(\[–-]+(?P<kind>{words})[)\]]?",
        rf"(?P<kind>{words})[\s,:–-]+(?P<name>.+)",
    )
]
_AMBIGUOUS = ("c", "e", "f", "re")  # E may be an estimate or the Ergebnis
_NOTE_MARK = re.compile(r"(?:\*+|\.{3,}|…+|[¹²³⁴⁵⁶⁷⁸⁹]+|\(?[1-9]\)|\[note[0-9]+\])$")


def key(cell: Cell) -> str:
    """Labels are the same whatever their case and spacing."""
    return "".join(tidy(shown(cell)).casefold().split())


class Labels:
    def __init__(self, context: Context) -> None:
        self.given = given = context.given
        self.currency = (split_amount(context.project_unit) or (1.0, "CHF"))[1]
        self.today, self.this_year = context.today, context.today.year
        self.accounts, self.asks = context.accounts, context.asks
        # The readers before the third searched even a declared column for kinds and units.
        self.heeds_declarations = context.reader_version > 2
        self.guesses = not (self.heeds_declarations and given.declares_all)
        self.first_month = context.fiscal_year_start
        self.missing: frozenset[Cell] = MISSING | {tidy(mark).strip() for mark in given.missing}
        self.missing |= {float(m) for m in given.missing if re.fullmatch(r"-?\d+(\.\d+)?", m)}
        self.skipped: dict[str, bool] = dict.fromkeys(given.skip, False)  # whether each was met
        self._skips = {key(label): label for label in given.skip}
        self._exact = {name: name for name in context.names.values()}
        known = context.accounts | context.names
        self._names = {key(name): series for name, series in known.items()}
        renamed = {
            key(label): self._exact.get(new) or self._names.get(key(new), new)
            for old, new in given.rename.items()
            for label in [split_unit(old, self.currency)[0] or old]
        }
        self._names |= renamed
        self._exact = {name: name for name in self._exact if key(name) not in renamed}
        self._met: dict[str, str] = {}  # new names, as they were first spelt

    def skips(self, cell: Cell) -> bool:
        if not self._skips or (label := self._skips.get(key(cell))) is None:
            return False
        self.skipped[label] = True
        return True

    def knows(self, text: str) -> bool:
        return key(unguarded(text)) in self._names

    def text(self, cell: Cell) -> str:
        """A label as the sheet shows it, unless the project has it as the cell holds it."""
        return (
            cell
            if isinstance(cell, str)
            else (written if self.knows(written(cell)) else shown)(cell)
        )

    def series(self, text: str) -> str:
        text = unguarded(text.strip())
        plain = key(text)
        known = self._exact.get(text) or self._names.get(plain)
        return (
            known or self._names.get(_NOTE_MARK.sub("", plain)) or self._met.setdefault(plain, text)
        )

    def kind(self, text: str) -> str:
        """Of a cell in the declared column of kinds. Empty if the word is unknown or ambiguous."""
        renamed = (new for old, new in self.given.rename.items() if key(old) == key(text))
        text = next(renamed, text)
        if period := parse_period(text):  # "Budget 2025"
            return period.kind
        plain = without_status(text)
        return kind_word(plain) or ("" if plain in _AMBIGUOUS else SHORT_KINDS.get(plain, ""))

    def unit(self, text: str) -> str:
        return parse_unit(text.strip(), self.currency)

    def split(self, text: str) -> tuple[str, str]:
        """The name and the unit. "(% of GDP)" gives a unit, and stays in the name."""
        name, unit = (text, "") if self.knows(text) else split_unit(text, self.currency)
        return name, unit or unit_within(text, self.currency)

    def heading(self, text: str) -> tuple[str, str, str]:
        """The series, kind and unit in a label such as "Gewinnsteuer Budget (Mio. CHF)"."""
        name, unit = self.split(text)
        if not self.knows(name) and len(name) < 300 and not NO_KIND.search(folded(name)):
            if kind := kind_word(name):
                return "", kind, unit
            for form in _KIND_BESIDE:
                if (match := form.fullmatch(name)) and (kind := kind_word(match["kind"])):
                    name, inner = self.split(match["name"])
                    return self.series(name), kind, unit or inner
        return self.series(name), "", unit
