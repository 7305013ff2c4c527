"""A value's unit, from its row's columns, its labels, and the sign or format of its cell."""

import re

from tasks.ingest.parse.currencies import currency_of
from tasks.ingest.parse.grid import Cell, Percent, Row, Scaled, Worded, written
from tasks.ingest.parse.numbers import BLANK, parse_number
from tasks.ingest.parse.refusal import Refusal, flags, quoted, rerun
from tasks.ingest.parse.table.captions import unit_doubt
from tasks.ingest.parse.table.defaults import Settler
from tasks.ingest.parse.table.labels import Labels
from tasks.ingest.parse.table.layout import Layout
from tasks.ingest.parse.unit_words import hints_at_scale, power_of_ten, unit_of_code
from tasks.ingest.parse.words import folded, is_per_head, unguarded
from tasks.units import CURRENCIES, INDEX, PERCENT, SCALES, conversion, split_amount

_CURRENCY_HEADS = ("currency", "wahrung", "monnaie", "devise", "valuta")
_TAX = re.compile(r"tax rev|steuer|impot|impost")
_SIGN = re.compile("(?i)[kmbt]|.*[‰$¥₠-₿].*")
_LEAST_LEVEL = 1e6  # of an economy, in whole units of its currency
_MANY = 100  # series
_FEW = 1000  # a table of taxes that never reaches this many francs is hardly in francs


class Units:
    """Of one table. A currency alone, as a sign, format or column, leaves the scale open."""

    def __init__(self, layout: Layout, settler: Settler, labels: Labels) -> None:
        self._layout, self._settler, self._labels = layout, settler, labels
        self._shown: tuple[str, str, bool] | None = None  # a currency, its place, and if a format
        self._labelled: tuple[str, str] | None = (
            None  # a unit that may be meant for all, and its place
        )
        self._is_first = True
        self.is_assumed = False  # of the last value: it got the project's unit
        self._assumed = ""  # the place of a value that got the project's unit

    def of(
        self, row: Row, labelled: tuple[str, ...], cell: Cell, symbol: str, place: str
    ) -> tuple[str, bool]:
        """The unit, and whether the value has it from the whole table and not of its own."""
        settler, given = self._settler, self._labels.given.unit
        in_row, currency = self._in_columns(row, place)
        shown = self._in_cell(cell, symbol, place)
        if not in_row and PERCENT in (*labelled, shown):
            labelled, shown, currency = (), PERCENT, ""
        if shown in CURRENCIES:
            currency, shown = shown, ""
        stated = (in_row, *labelled, shown)
        # Offices put a table's unit on its first value, or over one of a period's columns.
        for unit in filter(split_amount, labelled):
            usual = settler.defaults.values["unit"]
            is_smaller = self._is_first and conversion(unit, usual) < 1
            if is_smaller or (unit != usual and unit == labelled[-1] and self._layout.across):
                self._labelled = self._labelled or (unit, place)
        self._is_first = False
        titled = settler.captions.stated.get("unit", "")
        if isinstance(cell, Scaled):
            # The sheet's unit is that of the numbers as shown, so the option must name another.
            if not given or settler.defaults.options["unit"] in (*stated, titled):
                raise Refusal(
                    f"the cell holds {written(cell)}, but its format shows it in thousands or "
                    "millions, so its unit is in doubt. To name the unit of the number held, "
                    f"{rerun('--unit UNIT')}. Or format the cells as plain numbers.",
                    place,
                    "unit",
                )
            self.is_assumed = False
            return settler.defaults.options["unit"], not any(stated)
        told = next(filter(None, stated), titled)
        option = "" if symbol else settler.defaults.options.get("unit", "")
        if currency and (scaled := told or option):
            if split_amount(scaled) and not scaled.endswith(currency) and not (told and option):
                stated = (told, currency)
        elif currency and "unit" not in settler.captions.doubts:
            stated = (currency,)
            self._shown = self._shown or (currency, place, isinstance(cell, Worded))
        self.is_assumed = not any(stated) and not titled and not given
        if self.is_assumed:
            self._assumed = self._assumed or place
        return settler.settle("unit", stated, "", place), not any(stated)

    def check(self, cells: list[Cell]) -> None:
        """Often only the first row shows the currency, and a format may be mere decoration."""
        if self._assumed and self._labelled:
            unit, place = self._labelled
            raise self.doubt(f"the {unit} of {place}, which is not said here,", self._assumed, unit)
        if self._assumed and (pure := self._settler.captions.pure):
            per_head = is_per_head(pure[0]) or "=" in pure[0]
            if per_head or all(map(_is_small, cells)):
                raise unit_doubt(quoted(pure[0]), pure[1], INDEX if per_head else PERCENT)
        if not self._shown or self._shown[0] == self._settler.defaults.values["unit"]:
            return
        currency, place, by_format = self._shown
        if self._assumed:
            cause = f"the {currency} shown in {place}, but not here,"
            raise unit_doubt(cause, self._assumed, currency)
        held = [abs(cell) for cell in cells if isinstance(cell, Worded)]
        if by_format and max(held) < _FEW and currency == self._labels.currency:
            raise unit_doubt(f"a format of {currency} on such small numbers", place, f"m{currency}")

    def doubt(self, cause: str, place: str, unit: str) -> Refusal:
        """One unit will hardly do for a whole catalogue of indicators."""
        layout = self._layout
        names = layout.cells(layout.names[0]) if layout.names and layout.across else []
        if len(names) < _MANY:
            return unit_doubt(cause, place, unit)
        name = next((name for name in names if _TAX.match(folded(written(name)))), names[0])
        where = flags("where", f"{layout.name_of(layout.names[0])}={written(name)}")
        return Refusal(
            f"{cause} leaves the unit of the figures in doubt. To keep the rows that you need, "
            f"{rerun(where)}, for example. If the rest share one unit, give `--unit UNIT`.",
            place,
            "unit",
        )

    def _in_cell(self, cell: Cell, symbol: str, place: str) -> str:
        if isinstance(cell, Percent):
            return PERCENT
        if not isinstance(cell, Worded):
            return self._labels.unit(symbol) if symbol else ""
        unit = self._labels.unit(cell.words)
        vague = hints_at_scale(cell.words) or _SIGN.fullmatch(cell.words)
        foreign = currency_of(folded(cell.words), "", abroad=True)
        if not unit and (vague or foreign) and not self._labels.given.unit:
            raise unit_doubt(f"the cell's format, which shows {quoted(cell.words)},", place)
        return unit

    def _in_columns(self, row: Row, place: str) -> tuple[str, str]:
        """The unit that the row's columns give together, or else the currency alone."""
        layout, currency, texts = self._layout, "", []
        for index in layout.units:
            text = (
                "" if row[index] in BLANK or row[index] == "_Z" else unguarded(written(row[index]))
            )
            headed = folded(written(layout.head[index])).partition(" ")[0] in _CURRENCY_HEADS
            if headed and (unit := _unit(text, self._labels.currency)) in CURRENCIES:
                currency = unit
            elif text:
                texts.append(text)
        units = [*dict.fromkeys(_unit(text, currency or self._labels.currency) for text in texts)]
        units = [u for u in units if not any(other != u and other.endswith(u) for other in units)]
        if len(units) > 1:
            raise Refusal(
                f"the unit is given both as {units[0]} and as {units[1]}. Keep one.", place
            )
        if "last_actual" in layout.fields and not (units or currency or self._labels.given.unit):
            return self._in_whole_units(row, place), ""
        power = written(row[layout.fields["power"]]) if "power" in layout.fields else ""
        if power_of_ten(power) != 0:
            return _multiplied(
                "".join(units) or currency or self._labels.currency, power, place
            ), ""
        if power and not units:
            return currency or self._labels.currency, ""
        return "".join(units), currency

    def _in_whole_units(self, row: Row, place: str) -> str:
        """The IMF's outlook names no unit, and its SCALE says only how to show a value."""
        layout = self._layout
        scale = written(row[layout.fields["scale"]]) if "scale" in layout.fields else ""
        number = parse_number(written(row[layout.columns[0].index]), ".")
        if not (power_of_ten(scale) or (number and abs(number.value) >= _LEAST_LEVEL)):
            raise unit_doubt("a value this small, which may be a rate,", place, PERCENT)
        currency = self._labels.currency
        self._settler.notes.append(f"Values were taken as whole {currency}; SCALE is not applied.")
        return currency


def _is_small(cell: Cell) -> bool:
    numbers = (parse_number(written(cell), mark) for mark in ".,")
    return any(number and abs(number.value) <= 100 for number in numbers)


def _unit(text: str, currency: str) -> str:
    """The file's own word, if it is none that we know."""
    return unit_of_code(text, currency) or text


def _multiplied(unit: str, power: str, place: str) -> str:
    money, digits = split_amount(unit), power_of_ten(power)
    for prefix, scale in SCALES.items():
        if money and digits and scale == 10**digits and money[0] in (1, scale):
            return prefix + money[1]
    if not money and unit != PERCENT:
        return unit  # unknown, as validation will say
    raise Refusal(
        f"the multiplier {quoted(power)} does not fit the unit {unit}: fiskal knows thousands, "
        "millions and billions of a currency. Convert the figures, or pick rows with --where.",
        place,
    )
