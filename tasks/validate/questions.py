"""A doubt about what a file means, as data: what is in doubt, the cells, and the answers.

The terminal prints a question, and the workbench shows it as a form. One that does not refuse its
file is stored with it, and is a warning until it is answered or acknowledged.
"""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from tasks.kinds import ACTUAL, FORECAST, OFFICIAL_KINDS
from tasks.project.readers import Given, as_flags, placeholder
from tasks.validate.finding import Finding
from tasks.words.language import ENGLISH, Words
from tasks.words.messages import Message, translated

OTHER = "other"  # the code of a refusal that has only its English sentence
KINDS_TO_CHOOSE = (ACTUAL, *OFFICIAL_KINDS, FORECAST)
# The questions that may stay open, and the `check` that acknowledges each.
CHECKS = {
    "kind_word": "kind",
    "possible_kinds": "kind",
    "kind_in_label": "kind",
    "too_large": "unit",
    "two_sides": "heads",
    "numbered_heads": "heads",
    "unread_column": "unread",
    "unread_title": "unread",
    "in_credit": "sign",
    "renamed": "rename",
    "deleted": "withdrawn",
    "lapsed": "withdrawn",
}


@dataclass(frozen=True)
class Answer:
    options: dict[str, Any]  # the reading options that say so
    blank: str = ""  # the option whose value the user has to give

    @classmethod
    def typed(cls, key: str) -> "Answer":
        return cls({key: placeholder(key)}, key)

    @classmethod
    def for_each_kind(cls, word: str = "") -> tuple["Answer", ...]:
        """What a word of the file means, or else what all its figures are."""
        if word:
            return tuple(cls({"rename": {word: kind}}) for kind in KINDS_TO_CHOOSE)
        return tuple(cls({"kind": kind}) for kind in KINDS_TO_CHOOSE)

    @property
    def flags(self) -> str:
        return as_flags(self.options)

    def text(self, words: Words = ENGLISH) -> str:
        key, value = [*self.options.items()][-1]
        if key == self.blank:
            return words(f"answer.{key}", value="…")
        if key == "rename":
            ((old, new),) = value.items()
            if old == new:
                return words("answer.name", old=words.quoted(old))
            return words("answer.rename", old=words.quoted(old), new=words.term("kind", new))
        if key in ("decimal", "years"):
            return words(f"answer.{key}_{value}")
        if key == "kind":
            value = words.term("kind", value)
        elif key == "where":
            value = ", ".join(f"{column} = {', '.join(kept)}" for column, kept in value.items())
        elif isinstance(value, list | tuple):
            value = words.listed(map(words.quoted, value))
        elif key.endswith("_from"):
            value = words.quoted(value)
        return words(f"answer.{key}", value=value)

    def applied(self, options: Mapping[str, Any], typed: str = "") -> dict[str, Any]:
        """The options so far, with this answer. `typed` fills its blank."""
        before = Given(**options)
        added = Given(**self.options | ({self.blank: typed} if self.blank else {}))
        merged = added.over(before).stated()
        if added.skip:
            merged["skip"] = tuple(dict.fromkeys(before.skip + added.skip))
        if added.where:
            merged["where"] = before.where | added.where
        return merged

    def for_any_kind(self) -> "Answer":
        """With KIND in place of a kind, so that a list for the terminal suggests none."""
        if self.options.get("kind") in KINDS_TO_CHOOSE:
            return Answer({"kind": "KIND"})
        renames = self.options.get("rename", {})
        if any(new in KINDS_TO_CHOOSE and new != old for old, new in renames.items()):
            return Answer({"rename": dict.fromkeys(renames, "KIND")})
        return self


@dataclass(frozen=True)
class Question:
    code: str  # its sentence is `message.doubt_CODE` in the language files
    values: dict[str, str] = field(default_factory=dict)
    cells: tuple[str, ...] = ()  # places, such as "line 7, column 3"
    answers: tuple[Answer, ...] = ()
    series: tuple[str, ...] = ()  # those that it concerns; none: all of the file
    period: str = ""  # if it concerns just one

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> "Question":
        answers = tuple(Answer(**answer) for answer in record["answers"])
        cells, series = tuple(record["cells"]), tuple(record["series"])
        return cls(record["code"], record["values"], cells, answers, series, record["period"])

    def record(self) -> dict[str, Any]:
        return asdict(self)

    def text(self, words: Words = ENGLISH) -> str:
        if self.code == OTHER:
            return self.values["text"]
        return translated(words, Message(f"doubt_{self.code}", **self.values))

    @property
    def place(self) -> str:
        return self.cells[0] if self.cells else ""

    def warning(self, file: str, series: str) -> Finding:
        text = Message(f"doubt_{self.code}", **self.values)
        if answers := for_the_terminal(self.answers):
            options = " / ".join(answer.flags for answer in answers)
            text = Message("open_question", reason=text, file=file, options=options)
        return Finding(CHECKS[self.code], "warning", series, self.period, self.place, text)


def for_the_terminal(answers: Iterable[Answer]) -> list[Answer]:
    general = (answer.for_any_kind() for answer in answers)
    return list({answer.flags: answer for answer in general}.values())
