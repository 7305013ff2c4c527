"""Why a file cannot be read. `read_file` puts the file's name in front."""

import re

CALL = "fiskal ingest FILE"  # `ingest_file` fills in the file and the options already given


class Refusal(Exception):
    def __init__(self, text: str, place: str = "") -> None:
        super().__init__(text)
        self.text, self.place = text, place


def rerun(option: str) -> str:
    """A remedy that also holds for a file in the inbox, where no option can be passed."""
    return f"run `{CALL} {option}`"


def argument(text: object) -> str:
    """The text as one word of a command line."""
    word = re.sub(r"\s", " ", str(text))
    if re.fullmatch(r"[\w./:=+,@-]+", word):
        return word
    if re.search(r'["$`!]', word):
        return "'" + word.replace("'", "'\"'\"'") + "'"
    return f'"{word}"'


def flags(name: str, *values: object) -> str:
    return " ".join(f"--{name} {argument(value)}" for value in values)


def quoted(cell: object) -> str:
    """A cell as a message shows it: short, and on one line."""
    text = f"{cell:.15g}" if isinstance(cell, float) else " ".join(str(cell).split())
    return repr(text if len(text) <= 60 else text[:57] + "...")
