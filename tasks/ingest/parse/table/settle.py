"""The kind or unit of a value: its own word, else the captions', else the option or the default."""

from tasks.ingest.parse.refusal import Refusal, rerun
from tasks.ingest.parse.table.captions import Captions
from tasks.ingest.parse.table.defaults import Defaults
from tasks.ingest.parse.table.layout import Layout


class Settler:
    """For one table."""

    def __init__(self, layout: Layout, captions: Captions, defaults: Defaults) -> None:
        self.captions, self.defaults = captions, defaults
        self.has_kinds = "kind" in layout.fields or any(c.kind for c in layout.columns)
        self.notes: list[str] = []
        self._columns = {*layout.fields, *(["unit"] if layout.units else [])}
        self._above: dict[tuple[str, str], str] = {}  # the last unusual word in a column

    def settle(
        self, key: str, stated: tuple[str, ...], series: str, place: str, marked: bool = False
    ) -> str:
        words = [word for word in dict.fromkeys(stated) if word]
        if len(words) > 1:
            raise Refusal(
                f"the {key} of this value is given both as {words[0]} and as {words[1]}. Keep one.",
                place,
            )
        self.check_gap(key, "".join(words), series, place)
        if words:
            return self.defaults.settle(key, words[0])
        unsure = self.captions.doubts.get(key)
        if key == "kind" and not self.has_kinds:
            unsure = unsure or self.captions.doubts.get("title")
        if marked and key not in self.defaults.options:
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
