"""Why a file cannot be read, and what to ask. `read_file` puts the file's name in front."""

import re
import shlex
from collections.abc import Sequence
from typing import Any

from tasks.errors import DataError
from tasks.project.readers import Given, placeholder
from tasks.project.readers import argument as argument
from tasks.validate.questions import KINDS_TO_CHOOSE, OTHER, Answer, Question, for_the_terminal

CALL = "fiskal ingest FILE"  # `ingest_file` fills in the file and the options already given
_OFFERED = re.compile(rf"`(?:{CALL} )?(--[^`]+)`")


class Refusal(Exception):
    """The options that its text offers in backticks are the answers to the question `code`."""

    def __init__(self, text: str, place: str = "", code: str = OTHER, /, **values: str) -> None:
        super().__init__(text)
        self.text, self.place = text, place
        self._code, self._values = code, values
        self._asked: Sequence[Question] = ()

    @classmethod
    def asking(cls, *questions: Question) -> "Refusal":
        refusal = cls(" ".join(question.text() for question in questions), questions[0].place)
        refusal._asked = questions
        return refusal

    @property
    def questions(self) -> list[Question]:
        if self._asked:
            return list(self._asked)
        answers = tuple(filter(None, map(_answer, _OFFERED.findall(self.text))))
        if not answers:
            return []
        values = {"text": _OFFERED.sub(r"\1", self.text)} if self._code == OTHER else self._values
        return [Question(self._code, values, (self.place,) if self.place else (), answers)]


class Unanswered(DataError):
    """A file is refused until these questions are answered."""

    def __init__(self, text: str, questions: Sequence[Question] = ()) -> None:
        super().__init__(text)
        self.questions = list(questions)


def with_answers(text: str, questions: Sequence[Question]) -> str:
    """The text with a list of the answers, unless it offers them itself.

    They are options and not a whole call, because only the user knows which is true.
    """
    answers = [answer for question in questions for answer in for_the_terminal(question.answers)]
    if not answers or _OFFERED.search(text):
        return text
    lines = {answer.flags: answer.text() for answer in answers}
    width = min(max(map(len, lines)), 44)
    listing = [f"  {option:{width}}  {meaning}" for option, meaning in lines.items()]
    if any("KIND" in option for option in lines):
        listing.append(f"KIND is one of {', '.join(KINDS_TO_CHOOSE)}.")
    each = "For each of these, give" if len(questions) > 1 else "Give"
    return "\n".join([text, f"{each} the option that is true of the file:", *listing])


def _answer(offered: str) -> Answer | None:
    options: dict[str, Any] = {}
    blank = ""
    try:
        words = shlex.split(offered)
        while words:
            key = words.pop(0).removeprefix("--").replace("-", "_")
            default = Given.model_fields[key].default
            if default is False:
                options[key] = True
            elif default is None:
                options[key] = words.pop(0)
            else:
                options.setdefault(key, []).append(words.pop(0))
            if options[key] in (placeholder(key), [placeholder(key)], "CELLS", "YYYY-MM-DD"):
                blank = key
        return Answer(options, blank) if blank else Answer(Given(**options).stated())
    except (LookupError, ValueError):  # a label with a backtick of its own
        return None


def rerun(option: str) -> str:
    """A remedy that also holds for a file in the inbox, where no option can be passed."""
    return f"run `{CALL} {option}`"


def flags(name: str, *values: object) -> str:
    return " ".join(f"--{name} {argument(value)}" for value in values)


def quoted(cell: object) -> str:
    """A cell as a message shows it: short, and on one line."""
    text = f"{cell:.15g}" if isinstance(cell, float) else " ".join(str(cell).split())
    return repr(text if len(text) <= 60 else text[:57] + "...")
