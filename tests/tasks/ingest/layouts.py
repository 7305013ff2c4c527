"""Writes one table of made-up figures in a layout chosen at random."""

import csv
import io
from calendar import month_abbr, month_name, monthrange
from random import Random
from typing import NamedTuple

SERIES = ("Einkommenssteuer", "Sales tax", "Imposta sul bollo")
UNITS = {
    1e-6: ("in Franken", "CHF", "in CHF", "en francs"),
    1e-3: ("in 1000 Fr.", "TCHF", "CHF '000", "in migliaia di franchi", "CHF in thousands"),
    1: ("in Mio. CHF", "Mio. Fr.", "en millions de francs", "CHF million", "milioni di CHF"),
}
KINDS = {
    "actual": ("Rechnung", "Actual", "Comptes", "Consuntivo"),
    "budget": ("Voranschlag", "Budget", "Budget", "Preventivo"),
    "plan": ("AFP", "Plan", "Plan financier", "Piano finanziario"),
}
HEADS = {
    "series": ("Steuerart", "Tax", "Impôt", "Imposta"),
    "year": ("Jahr", "Year", "Année", "Anno"),
    "month": ("Monat", "Month", "Mois", "Mese"),
    "value": ("Betrag", "Amount", "Montant", "Importo"),
    "unit": ("Einheit", "Unit", "Unité", "Unità"),
}
YEARS = ("{y}", "{y}", "FY{y}", "FY {y}", "{y} (prov.)", "{y}*")
SPLIT_YEARS = ("{b}/{yy}", "{b}-{yy}", "{b}–{y}", "FY{yy}", "{b} to {y}", "FY {b}-{yy}")
MONTHS = ("{y}-{m:02}", "{abbr} {y}", "{y}M{m:02}", "{y}-{m:02}-01", "{last}.{m:02}.{y}")
MISSING = ("", "–", "n/a", "…", "[x]")


class Drawn(NamedTuple):
    rows: list[list]
    figures: dict[tuple[str, str, str], float]  # by series, kind and period, in mCHF
    start: int  # the project's first month
    series: str | None  # for --series


class Style:
    def __init__(self, seed, as_text):
        self.random = random = Random(seed)
        self.pick = random.choice
        self.language, self.start = random.randrange(4), self.pick((1, 1, 7))
        self.scale = self.pick([*UNITS])
        self.unit, self.missing = self.pick(UNITS[self.scale]), self.pick(MISSING)
        self.marks = self.pick(("_.", "'.", ",.", ".,", " ,")) if as_text else ""
        self.year_form = self.pick(YEARS if self.start == 1 else YEARS + SPLIT_YEARS)
        self.month_form = self.pick(MONTHS)
        self.has_unit = False

    def maybe(self, chance=0.3):
        return self.random.random() < chance

    def head(self, word):
        return HEADS[word][self.language]

    def kind(self, kind):
        return KINDS[kind][self.language]

    def takes_unit(self):
        """True at most once."""
        taken = not self.has_unit and self.maybe()
        self.has_unit |= taken
        return taken

    def period(self, period):
        y, m = int(period[:4]), int(period[5:] or 0)
        if m:
            return self.month_form.format(y=y, m=m, abbr=month_abbr[m], last=monthrange(y, m)[1])
        text = self.year_form.format(y=y, b=y - 1, yy=y % 100)
        return y if text.isdecimal() and not self.marks else text

    def number(self, value):
        if value is None:
            return self.missing
        value = round(value / self.scale, 1)
        if not self.marks:
            return value
        text = f"{value:,.1f}".translate(str.maketrans(",.", self.marks)).replace("_", "")
        return f"({text[1:]})" if value < 0 and self.language == 1 else text


def draw(seed, as_text=True):
    style = Style(seed, as_text)
    shape = style.pick((_long, _down, _across, _across, _grid, _side_by_side))
    if shape is _grid or style.maybe(0.25):
        first = 2021 * 12 + style.start - 1
        when = [("actual", f"{m // 12}-{m % 12 + 1:02}") for m in range(first, first + 24)]
    else:
        when = [("actual", str(year)) for year in range(2019, 2023)]
        if shape is not _side_by_side and style.maybe(0.6):
            when += [("budget", "2022")] * style.maybe() + [("budget", "2023"), ("plan", "2024")]
    names = SERIES[:1] if shape is _grid else SERIES
    # Some amounts look like years.
    sizes = dict(zip(SERIES, (style.pick((410, 2010, 41_000)), 98, -12), strict=True))
    figures = {
        (name, *key): round(sizes[name] + style.random.uniform(0, 9), 1)
        for name in names
        for key in when
    }
    del figures[style.pick([*figures])]
    rows = _around(shape(style, names, when, figures), style)
    return Drawn(rows, figures, style.start, names[0] if shape is _grid else None)


def as_csv(rows, seed):
    text, width = io.StringIO(), max(map(len, rows))
    writer = csv.writer(text, delimiter=Random(seed).choice(";,\t"))
    writer.writerows([*row, *[""] * (width - len(row))] for row in rows)
    return text.getvalue()


def _has_kinds(when):
    return any(kind != "actual" for kind, _ in when)


def _long(style, names, when, figures):
    columns = {
        style.head("series"): lambda key: key[0],
        style.head("year") if len(when[0][1]) == 4 else "Period": lambda key: style.period(key[2]),
        style.head("value"): lambda key: style.number(figures.get(key)),
    }
    if _has_kinds(when):
        columns[style.pick(("kind", "Typ", "Stand"))] = lambda key: style.kind(key[1])
    if style.takes_unit():
        columns[style.head("unit")] = lambda key: style.unit
    if style.maybe():
        columns |= {"BFS_NR": lambda key: 261, "Gemeinde": lambda key: "Musterdorf"}
    heads = style.random.sample([*columns], len(columns))
    keys = [(name, *key) for name in names for key in when]
    if style.maybe():
        style.random.shuffle(keys)
    return [heads, *([columns[head](key) for head in heads] for key in keys)]


def _down(style, names, when, figures):
    corner = style.pick((style.head("year") if len(when[0][1]) == 4 else "Period", ""))
    kinds = [*dict.fromkeys(kind for kind, _ in when)]
    columns = [(name, kind) for name in names for kind in kinds]
    unit = f" ({style.unit})" * style.takes_unit()
    if len(kinds) == 1:
        head = [[corner, *(name + unit for name in names)]]
        if style.maybe():
            head.insert(0, ["", "Direct", "", "Other"])
    elif style.maybe():
        head = [[corner, *(f"{name} {style.kind(kind)}{unit}" for name, kind in columns)]]
    else:
        upper = [name + unit if kind == kinds[0] else "" for name, kind in columns]
        head = [["", *upper], ["", *(style.kind(kind) for _, kind in columns)]]
        style.pick(head)[0] = corner
    if style.takes_unit():
        head.append(["", *[style.unit] * len(columns)])
    periods = [*dict.fromkeys(period for _, period in when)][:: style.pick((1, 1, -1))]
    return head + [
        [style.period(period), *(style.number(figures.get((*key, period))) for key in columns)]
        for period in periods
    ]


def _across(style, names, when, figures):
    corner = style.unit if style.takes_unit() else style.pick(("", style.head("series")))
    periods = [style.period(period) for _, period in when]
    kinds = [style.kind(kind) for kind, _ in when]
    if not _has_kinds(when):
        head = [periods]
    elif style.maybe():
        head = [[f"{kind} {period}" for kind, period in zip(kinds, periods, strict=True)]]
    else:
        if style.maybe():  # as under merged cells
            kinds = [k if k not in kinds[:i] else "" for i, k in enumerate(kinds)]
        head = [kinds, periods][:: style.pick((1, -1))]
    rows = [["", *row] for row in head]
    rows[-1][0] = corner
    unit = f" ({style.unit})" * style.takes_unit()
    for name in names:
        rows.append([name + unit, *(style.number(figures.get((name, *key))) for key in when)])
    if style.maybe():
        cells = [*[""] * (len(head) - 1), "Abweichung", *map(style.number, (1.5, -2, 3))]
        rows = [[*row, cell] for row, cell in zip(rows, cells, strict=True)]
    if style.maybe():
        cells = [*[""] * (len(head) - 1), "Konto", 4000, 4010, 2020]
        rows = [[cell, *row] for row, cell in zip(rows, cells, strict=True)]
    if style.maybe():
        rows.insert(len(head) + style.pick((0, 1)), ["Direkte Steuern"])
    return rows


def _grid(style, names, when, figures):
    years = [when[:12], when[12:]]
    rows = [[style.head("month"), *(style.period(year[-1][1][:4]) for year in years)]]
    words = style.pick((month_name, month_abbr))
    for keys in zip(*years, strict=True):
        values = (style.number(figures.get((names[0], *key))) for key in keys)
        rows.append([words[int(keys[0][1][5:])], *values])
    if style.maybe():
        rows.append(["Total", style.number(5000), style.number(5100)])
    if style.maybe(0.5):
        rows = [list(row) for row in zip(*rows, strict=True)]
        rows[0][0] = style.head("year")
    return rows


def _side_by_side(style, names, when, figures):
    rows = [[] for _ in range(len(when) + 1)]
    for name in names:
        own = when[:: style.pick((1, -1))]
        cells = [(style.period(key[1]), style.number(figures.get((name, *key)))) for key in own]
        for row, pair in zip(rows, [("Period", name), *cells], strict=True):
            row += [*pair, ""]
    return rows


def _around(rows, style):
    above = [["Finanzverwaltung"], ["Steuererträge 2019–2024"]][: style.pick((0, 1, 2))]
    below = [["Quelle: Finanzverwaltung"], ["1) Ohne Vorjahre"]][: style.pick((0, 1, 2))]
    if not style.has_unit:
        text = style.pick(("{}", "({})", "Tabelle 3: Erträge, {}")).format(style.unit)
        style.pick((above, above, below)).append([text])
    gap, margin = [[]] * style.maybe(0.5), [""] * style.maybe(0.2)
    return [[*margin, *row] for row in (*above, *gap, *rows, *gap, *below)]
