"""Fills what a table leaves open, from the user's options or else by default, and says so."""

from collections import Counter
from datetime import date

from tasks.errors import listed
from tasks.ingest.parse.file_names import split_fetched_name
from tasks.ingest.parse.table.labels import Labels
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
        if self._used["kind"] and "kind" not in self.options:
            notes.append("Values without a kind were taken as actuals.")
        return notes
