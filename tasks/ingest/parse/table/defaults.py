"""What a value leaves open comes from the captions, else from the options, else by default."""

from collections import Counter
from datetime import date

from tasks.errors import listed
from tasks.ingest.parse.file_names import split_fetched_name
from tasks.ingest.parse.refusal import Refusal, rerun
from tasks.ingest.parse.table.captions import Captions
from tasks.ingest.parse.table.labels import Labels
from tasks.ingest.parse.table.layout import Layout
from tasks.ingest.parse.words import kind_word
from tasks.ingest.reading import Context
from tasks.kinds import ACTUAL


class Defaults:
    def __init__(self, context: Context, labels: Labels) -> None:
        given = context.given
        fetched = split_fetched_name(context.file_name)
        options = {
            "series": given.series and labels.series(given.series),
            "kind": given.kind and (kind_word(given.kind) or given.kind.strip()),
            "unit": given.unit and (labels.unit(given.unit) or given.unit.strip()),
            "source": given.source and given.source.strip(),
            "published": given.published and given.published.isoformat(),
        }
        self.options = {key: value for key, value in options.items() if value}
        self.values = {
            "series": "",
            "kind": ACTUAL,
            "unit": context.project_unit,
            "source": fetched[0] if fetched else context.file_name,
            "published": (fetched[1] if fetched else context.today).isoformat(),
        } | self.options
        self.has_last_actual = bool(given.actuals_to)  # the file may name it too
        self._dated = bool(fetched or given.published)
        self._used: Counter[str] = Counter()
        self._overruled: dict[str, dict[str, None]] = {}

    def settle(self, key: str, stated: str) -> str:
        """The file's own word stands."""
        if not stated:
            self._used[key] += 1
            return self.values[key]
        if self.options.get(key, stated) != stated:
            self._overruled.setdefault(key, {})[stated] = None
        return stated

    def day(self, stated: date | None) -> date:
        return date.fromisoformat(self.settle("published", stated.isoformat() if stated else ""))

    @property
    def dated_today(self) -> bool:
        return bool(self._used["published"]) and not self._dated

    @property
    def assumed_unit(self) -> bool:
        return bool(self._used["unit"]) and "unit" not in self.options

    def notes(self) -> list[str]:
        notes = [
            f"Where the file has its own {key} ({listed(stated, 3)}), that stands, "
            f"and not --{key} {self.options[key]}."
            for key, stated in self._overruled.items()
        ]
        if self.assumed_unit:
            notes.append(
                f"Values without a unit were taken as {self.values['unit']}, the project's."
            )
        if self._used["kind"] and "kind" not in self.options and not self.has_last_actual:
            notes.append("Values without a kind were taken as actuals.")
        return notes


class Settler:
    """For one table."""

    def __init__(self, layout: Layout, captions: Captions, defaults: Defaults) -> None:
        self.captions, self.defaults = captions, defaults
        self.has_kinds = "kind" in layout.fields or any(c.kind for c in layout.columns)
        self.notes: list[str] = []
        self._declares_kinds = "kind" in defaults.options or defaults.has_last_actual
        self._columns = {*layout.fields, *(["unit"] if layout.units else [])}
        self._above: dict[tuple[str, str], str] = {}  # the last unusual word in a column

    def settle(
        self, key: str, stated: tuple[str, ...], series: str, place: str, marked: bool = False
    ) -> str:
        words = [word for word in dict.fromkeys(stated) if word]
        if len(words) > 1:
            raise Refusal(
                f"the {key} of this value is given both as {words[0]} and as {words[1]}. Keep one. "
                "If a label is only a name, give its column with `--series-from COLUMN`.",
                place,
            )
        self.check_gap(key, "".join(words), series, place)
        if words:
            return self.defaults.settle(key, words[0])
        unsure = self.captions.doubts.get(key)
        if key == "kind" and not self.has_kinds:
            unsure = unsure or self.captions.doubts.get("title")
        if marked and not self._declares_kinds:
            unsure = unsure or self.captions.marked_kind
        if unsure:
            raise unsure
        titled = self.captions.stated.get(key, "")
        if key == "kind" and self.has_kinds:
            titled = ""  # beside "Budget 2027", a plain 2025 is no budget, whatever the title
        if titled:
            self.notes.append(f"The {key} {titled} was taken from the text around the table.")
        return self.defaults.settle(key, titled)

    def check_gap(self, key: str, word: str, series: str, place: str) -> None:
        """An empty cell may mean "as above" or "as usual". Refuse where these differ."""
        if key not in self._columns or key in self.defaults.options:
            return
        usual = self.captions.stated.get(key) or self.defaults.values[key]
        if word not in ("", usual):
            self._above[key, series] = word
        elif not word and (above := self._above.get((key, series))):
            raise Refusal(
                f"the column `{key}` is empty here, which may mean {above}, as above, or {usual}. "
                f"Fill it in, or {rerun(f'--{key} {above}')}.",
                place,
            )
