"""Puts fiscal years, and the months and quarters under a year, into the project's calendar."""

from calendar import month_name
from collections.abc import Iterable
from itertools import pairwise

from tasks.ingest.parse.dates import named_by
from tasks.ingest.parse.grid import Cell, written
from tasks.ingest.parse.period_cells import (
    Part,
    PeriodCell,
    month_or_split,
    parse_period,
    period_of,
)
from tasks.ingest.parse.refusal import Refusal, quoted, rerun
from tasks.ingest.parse.table.captions import Captions
from tasks.ingest.parse.table.labels import Labels
from tasks.ingest.parse.table.layout import Layout
from tasks.ingest.parse.words import words_in, year_sort
from tasks.ingest.reading import Caution
from tasks.periods import months_ahead, period_text, split_period
from tasks.words.messages import Message

When = tuple[Cell, Part | None]


class Years:
    """Of one table."""

    def __init__(
        self, layout: Layout, whens: Iterable[When], captions: Captions, labels: Labels
    ) -> None:
        self.notes: list[str] = []
        self.cautions: list[Caution] = []
        self._layout, self._first = layout, labels.first_month
        self._given = labels.given.years
        self._whens = list(dict.fromkeys(whens))
        self._known: dict[When, PeriodCell] = {}
        self.headed = self._says("period") or (self._says("part") if layout.across else "")
        self._fiscal_quarters = self.headed == "fiscal" or (
            captions.fiscal_quarters and self._given != "calendar"
        )
        self._splits = self._are_splits()
        self._begins = self._first_month_shown()
        self._end = captions.year_end
        self._fiscal = self._are_fiscal("fiscal" if self._end else captions.years)
        self._lasts = self._months_spanned()

    def of(self, when: When, place: str) -> PeriodCell:
        if when not in self._known:
            self._known[when] = self._read(*when, place)
        return self._known[when]

    def _says(self, field: str) -> str:
        column = self._layout.fields.get(field)
        return "" if column is None else year_sort(written(self._layout.head[column]))

    def _are_splits(self) -> bool:
        """Whether 2007-08 is a fiscal year here, and not August."""
        cells = list(dict.fromkeys(cell for cell, _ in self._whens))
        either = [cell for cell in cells if month_or_split(cell)]
        others = [parse_period(cell) for cell in cells if not month_or_split(cell)]
        if not either or any(parsed and len(parsed.period) != 4 for parsed in others):
            return False
        if len(either) > 1 or any(parsed and parsed.split for parsed in others):
            return True
        told = self._layout.season == 1 or self.headed == "fiscal" or self._whens[0][1]
        return isinstance(either[0], str) and bool(told or "/" in either[0])

    def _first_month_shown(self) -> int | None:
        """The first month, if the months under one year run on over December."""
        months: dict[Cell, list[int]] = {}
        for cell, part in self._whens:
            if part and (part.named or part.season == 12):
                months.setdefault(cell, []).append((part.number - 1) * 12 // part.season + 1)
        for run in sorted(months.values(), key=len, reverse=True):
            if len(run) > 2 and run[-1] < run[0] and sum(b < a for a, b in pairwise(run)) == 1:
                inside = run[-1] < self._first <= run[0]
                return self._first if inside else run[0]
        return None

    def _are_fiscal(self, titled: str) -> bool:
        """Whether the years over or beside months and quarters are fiscal years."""
        if said := self.headed or ("fiscal" if self._says("part") == "fiscal" else ""):
            return said == "fiscal"
        if self._begins:
            return True
        steps = [(a, b) for a, b in pairwise(self._whens) if a[1] and b[1] and a[1].season == 12]
        new_year = any(a[0] != b[0] and (a[1], b[1]) == _NEW_YEAR for a, b in steps)
        if self._given:
            return self._given != "calendar"
        if not titled and self._first > 1 and self._is_grid_of_quarters():
            raise Refusal(
                "nothing tells whether these quarters are the calendar's or the fiscal year's. "
                f"If quarter 1 begins in January, {rerun('--years calendar')}. If it begins in "
                f"{month_name[self._first]}, give {_START_OR_END}.",
                self._layout.grid.place(self._layout.header.row),
                "which_years",
            )
        return titled == "fiscal" and not new_year

    def _months_spanned(self) -> int:
        """3 or 12, if "Jun 2024" stands for the quarter or the year that ends with that month."""
        cells = dict.fromkeys(cell for cell, _ in self._whens)
        periods = [parsed.period if (parsed := parse_period(cell)) else "" for cell in cells]
        column = self._layout.fields.get("period")
        head = set() if column is None else words_in(self._layout.head[column])
        if self._splits or "month" in head or any(len(period) != 7 for period in periods):
            return 1
        ends = sorted({split_period(period)[1] + 1 for period in periods})
        steps = {later - end for end, later in pairwise(ends)}
        # 2024-06 is how fiskal writes a month, and a tax may be due in just these.
        spelt = len(ends) > 2 and all(written(cell)[0].isalpha() for cell in cells)
        for months, word, first in ((12, "year", self._first), (3, "quarter", 1)):
            told = word in head or (spelt and steps == {months})
            if (
                told
                and (steps or word == "quarter")
                and {(end + 1 - first) % months for end in ends} == {0}
            ):
                self.notes.append(f"Each month was read as the {word} that it ends.")
                return months
        return 1

    def _is_grid_of_quarters(self) -> bool:
        """Numbered quarters that add up to the years which head their columns or rows."""
        is_grid = self._layout.across or "part" not in self._layout.fields
        return is_grid and any(
            part and part.season == 4 and not part.named for _, part in self._whens
        )

    def _warn(self, text: str, place: str) -> None:
        if not self.cautions:
            self.cautions.append(Caution("year_end", "", "", place, text))

    def _read(self, cell: Cell, part: Part | None, place: str) -> PeriodCell:
        parsed = parse_period(cell)
        assert parsed  # or the cell would not be among the periods
        if month := month_or_split(cell):
            if self._splits:
                parsed = parsed._replace(period=month[:4], split=True, fiscal=True)
            elif parsed.split:
                parsed = parsed._replace(period=month, split=False, fiscal=False)
        if "Q" in parsed.period and self._fiscal_quarters:
            year, quarter = divmod(split_period(parsed.period)[1], 4)
            parsed = parsed._replace(period=str(year), fiscal=True, part=Part(4, quarter + 1))
        if self._lasts > 1:
            year, last = divmod(split_period(parsed.period)[1], 12)
            if self._lasts == 3:
                return parsed._replace(period=period_of(4, year, last // 3 + 1))
            return parsed._replace(period=self._by("end", year))
        if parsed.split:
            parsed = parsed._replace(period=self._named(cell, int(parsed.period), place))
        elif len(parsed.period) == 4 and (self._fiscal or parsed.fiscal or not part):
            named = self._year(cell, parsed, bool(parsed.part or part), place)
            parsed = parsed._replace(period=named)
        if not (part := parsed.part or part):
            return parsed
        if len(parsed.period) != 4:
            raise Refusal(f"{quoted(cell)} is no year, yet has months or quarters under it.", place)
        return parsed._replace(period=self._within(int(parsed.period), part, parsed.fiscal, place))

    def _named(self, cell: Cell, first: int, place: str) -> str:
        if self._first == 1:
            raise Refusal(
                f"{quoted(cell)} is a fiscal year, and the project has calendar years. Set "
                "fiscal_year_start under [project] to its first month, such as 4 or 7.",
                place,
            )
        self.notes.append(
            f"Years such as 2024/25 were read as the fiscal year {2024 + (self._first > 6)}, "
            f"from {month_name[self._first]}."
        )
        return str(first + (self._first > 6))

    def _year(self, cell: Cell, parsed: PeriodCell, has_parts: bool, place: str) -> str:
        """Offices name a fiscal year by its start or by its end, and so does a project."""
        side: str | None = self._given
        if self._end and (named := named_by(self._end[0])):
            if named[1] in (None, self._first):
                side = named[0]
            elif not side:
                text = Message("other_year", label=quoted(self._end[0]), month=named[1])
                if self._first > 1 or has_parts:
                    remedy = f"To store the years under their numbers, {rerun('--years calendar')}."
                    raise Refusal(f"{text} {remedy}", self._end[1], "which_years")
                self._warn(text, self._end[1])  # a project of years alone may not have set it
        if not side and 1 < self._first <= 6 and has_parts:
            raise Refusal(
                f"the fiscal year {quoted(cell)} may begin or end in {parsed.period}. If it begins "
                f"in it, {rerun('--years start')}; if it ends in it, give `--years end`.",
                place,
                "which_years",
            )
        if not side and 1 < self._first <= 6 and parsed.fiscal:
            self._warn(Message("named_by_start", label=quoted(cell)), place)
        return self._by(side, int(parsed.period))

    def _by(self, side: str | None, year: int) -> str:
        """The project's name for the year that has its "start" or its "end" in this one."""
        shift = (side == "start" and self._first > 6) - (side == "end" and 1 < self._first <= 6)
        if shift:
            self.notes.append(f"The year with its {side} in 2025 was read as {2025 + shift}.")
        return str(year + shift)

    def _within(self, year: int, part: Part, fiscal: bool, place: str) -> str:
        if self._begins not in (None, self._first) and (fiscal or self._fiscal):
            raise Refusal(
                f"the months of a year begin with {month_name[self._begins or 1]} here, and in the "
                f"project with {month_name[self._first]}. Set fiscal_year_start = {self._begins} "
                "under [project], or write the periods like 2025-09.",
                place,
            )
        if self._first == 1 or not (fiscal or self._fiscal):
            if self._first > 1:
                self.notes.append("Months and quarters were read as those of calendar years.")
            return period_of(part.season, year, part.number)
        months = 12 // part.season
        if (self._first - 1) % months:
            raise Refusal(
                f"the quarters of a year from {month_name[self._first]} are not the calendar's, "
                "and fiskal has no others. Give months or years.",
                place,
            )
        offset = (part.number - 1) * months
        if self._is_calendar_part(part, place):
            offset = (offset + 1 - self._first) % 12
        self.notes.append(
            f"Months and quarters were put into fiscal years from {month_name[self._first]}."
        )
        return period_text(part.season, (year * 12 - months_ahead(self._first) + offset) // months)

    def _is_calendar_part(self, part: Part, place: str) -> bool:
        """In a fiscal year, quarter 1 is its first. Month 1 may be that, or January."""
        if part.named or (said := self._says("part")) == "calendar":
            return True
        if said or part.season == 4 or self._begins:
            return part.season == 12 and not said
        raise Refusal(
            f"month {part.number} of a fiscal year may count from January or from "
            f"{month_name[self._first]}. Write the months' names, or head their column `fiscal "
            "month` or `calendar month`; --rename can do that.",
            place,
        )


_START_OR_END = "`--years start` or `--years end`, for years named by their start or their end"
_NEW_YEAR = (Part(12, 12, True), Part(12, 1, True))
