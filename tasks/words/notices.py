"""Notices in the reader's language, grouped where many have one cause."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from tasks.project.settings import Settings
from tasks.words.language import ENGLISH, Words, texts_of
from tasks.words.messages import Message, translated

PROVISIONAL = ("quarantine", "reread", "warning", "lagging", "split", "no_actuals")
# These come next: the number is lacking, is in doubt, or lacks something that a person entered.
URGENT = (
    *("newest_rules_differ", "base_has_moved", "base_not_followed", "unused_needs_rules"),
    *("missing", "empty", "unknown_measure", "unknown_source", "sum_measures", "scenario_ignored"),
    *("unused_method", "unused_opinion", "unused_incomplete", "unused_off", "after_release"),
    *("unused_growth", "unused_other_growth", "unused_superseded", "unused_ended"),
    *("measure_stops", "contains_judgement", "second_opinion_net"),
    *("second_opinion", "official_gap", "auto_abolished", "stale_driver", "unstable", "falling"),
)
# These come last: they say how the figures were used, and ask for nothing.
BACKGROUND = (
    *("set_aside", "usual_growth", "unused_base", "unused_driver", "passed_over", "retropolated"),
    *("unused_round", "unused_own", "unused_other", "unused_other_draft", "unused_sum"),
    *("unused_optional", "unused_replaced", "older_rules"),
)
AMOUNTS = ("official", "start", "end", "amount", "lower", "upper", "other")
MOST_ALIKE = 10  # notices of one code, before they are grouped
# Each of these has an amount that a reader needs, so three times as many stay apart.
WITH_AMOUNTS = ("newest_rules_differ", "base_has_moved", "base_not_followed", "measure_stops")
MOST_REPEATS = 2  # of one sentence
MOST_NAMES = 3  # of a group's series


@dataclass(frozen=True)
class Notice:
    """What needs a reader's attention. It is data, so that it can be put into any language."""

    code: str  # a key of the language files' section `notice`
    series: str = ""
    values: dict[str, Any] = field(default_factory=dict)

    @property
    def provisional(self) -> bool:
        return self.code in PROVISIONAL

    @property
    def text(self) -> str:
        """In English, with the series' name and any remedy."""
        return _line(ENGLISH, [self])

    def to_json(self) -> dict[str, Any]:
        """For a manifest. `values` has a reason in English, and `messages` has its code."""
        stored = vars(self) | {"provisional": self.provisional, "text": self.text}
        messages = {k: v.to_json() for k, v in self.values.items() if isinstance(v, Message)}
        return stored | {"messages": messages} if messages else stored

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Notice":
        values = dict(stored["values"])
        for key, message in stored.get("messages", {}).items():
            with suppress(KeyError):  # written by another version, so its English stays
                values[key] = Message.from_json(message)
        return cls(stored["code"], stored["series"], values)


def by_urgency(notices: list[Notice]) -> list[Notice]:
    """The most important first. A code that is in none of the lists above stands in the middle.

    Of those with one code, the one with the largest `change` comes first.
    """
    codes = (key.removeprefix("notice.") for key in texts_of("en") if key.startswith("notice."))
    middle = [code for code in codes if code not in BACKGROUND]
    ranked = dict.fromkeys([*PROVISIONAL, *URGENT, *middle, *BACKGROUND])
    rank = {code: i for i, code in enumerate(ranked)}
    return sorted(
        notices, key=lambda notice: (rank[notice.code], -abs(notice.values.get("change", 0)))
    )


def lines(notices: Iterable[Notice], settings: Settings) -> list[str]:
    """For the terminal: in the project's language, with the series' names and the remedies."""
    return [_line(Words.of(settings.project), group) for group in grouped(notices)]


def _line(words: Words, group: Sequence[Notice]) -> str:
    return f"{summary(words, group, Settings())} {remedy(words, group)}".strip()


def grouped(notices: Iterable[Notice], most: int = MOST_ALIKE) -> list[list[Notice]]:
    """Each alone, unless several differ only in their series.

    Where over `most` have one code, all with one cause are together.
    """
    notices = list(notices)
    counts = Counter(notice.code for notice in notices)
    twins = Counter(map(_wording, notices))
    groups: dict[object, list[Notice]] = {}
    for i, notice in enumerate(notices):
        key: object = _wording(notice)
        if counts[notice.code] > (3 * most if notice.code in WITH_AMOUNTS else most):
            key = _cause(notice)
        elif not key or twins[_wording(notice)] <= MOST_REPEATS:
            key = i
        groups.setdefault(key, []).append(notice)
    return list(groups.values())


def _wording(notice: Notice) -> str:
    """Equal for those whose one sentence can be headed by all their series, and else empty."""
    text = texts_of("en")[f"notice.{notice.code}"]
    said = {key: value for key, value in notice.values.items() if key != "n" or "{n}" in text}
    return f"{notice.code} {said}" if text.startswith("{series}:") else ""


def _cause(notice: Notice) -> tuple[object, ...]:
    values = notice.values
    if notice.code == "note":
        return notice.code, values["text"]
    reason = values.get("reason")
    while isinstance(reason, Message) and reason.code == "several":
        reason = reason.values["first"]
    kinds = (values.get(key) for key in ("check", "kind", "scenario"))
    return notice.code, reason.code if isinstance(reason, Message) else None, *kinds


def summary(
    words: Words, group: Sequence[Notice], settings: Settings, named: int = MOST_ALIKE
) -> str:
    """One sentence for all of a group's series, or else its first notice and the other series."""
    example = sentence(words, group[0], settings)
    if len(group) == 1:
        return example
    names = [settings.label(name) for name in dict.fromkeys(n.series for n in group) if name]
    if len(names) < 2:
        return words("group.notices", n=len(group) - 1, example=example)
    if _wording(group[0]) and len(set(map(_wording, group))) == 1:
        together = words.listed(names, named if len(names) <= named else MOST_NAMES)
        values = _values(words, group[0], settings) | {"series": together}
        return words(f"notice.{group[0].code}", **values)
    if len(names) <= named:
        return words("group.series", names=words.listed(names[1:]), example=example)
    others = words.listed(names[1 : 1 + MOST_NAMES])
    return words("group.many", n=len(names), names=others, example=example)


def label_of(words: Words, settings: Settings, name: str) -> str:
    """As the project file has it. The usual bases and rates have a name in each language."""
    return settings.label(name) if name in settings.series else words.term("outside", name)


def sentence(words: Words, notice: Notice, settings: Settings) -> str:
    return words(f"notice.{notice.code}", **_values(words, notice, settings))


def remedy(words: Words, group: Sequence[Notice]) -> str:
    """Empty if there is none. It names series as the project file does."""
    first = group[0]
    sections = ["group_remedy", "remedy"] if len(group) > 1 else ["remedy"]
    key = next(filter(words.has, (f"{section}.{first.code}" for section in sections)), None)
    return words(key, **{"series": first.series} | first.values) if key else ""


def _values(words: Words, notice: Notice, settings: Settings) -> dict[str, object]:
    values = {"series": settings.label(notice.series)} | notice.values
    if notice.code == "unstable":
        values["warning"] = _with_model(words, values["warning"], values["member"])
    if notice.code == "warning":
        text, name = translated(words, values["text"]), f"{notice.series} "
        labelled = f"{values['series']} {text.removeprefix(name)}"
        values["text"] = labelled if text.startswith(name) else text
    if scenario := settings.scenario.get(values.get("scenario", "")):
        values["scenario"] = words.quoted(scenario.label or values["scenario"])
    for key, value in notice.values.items():
        match key:
            case _ if key in AMOUNTS and isinstance(value, int | float):
                values[key] = words.number(value, None)
            case "driver" | "base" | "rate" if settings.series and isinstance(value, str):
                values[key] = label_of(words, settings, value)
            case "parts":
                values[key] = words.listed(map(settings.label, value), MOST_NAMES)
            case "reason":
                values[key] = translated(words, value)
            case "change" if isinstance(value, int | float):
                values[key] = words.number(value, None, signed=True)
            case "percent":
                values[key] = words.percent(value, signed=True)
            case "unit":
                values[key] = words.unit(value)
            case "kind":
                values[key] = words.term("kind", value)
            case "published":
                values[key] = words.day(date.fromisoformat(value))
    return values


def _with_model(words: Words, warning: str, model: str) -> str:
    """A model's warning is stored without its name."""
    if isinstance(warning, Message):
        return translated(words, Message(warning.code, **warning.values | {"model": model}))
    return f"{model} {warning}"
