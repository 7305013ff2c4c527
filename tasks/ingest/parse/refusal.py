"""Why a file cannot be read. `read_file` puts the file's name in front."""


class Refusal(Exception):
    def __init__(self, text: str, place: str = "") -> None:
        super().__init__(text)
        self.text, self.place = text, place


def rerun(option: str) -> str:
    """A remedy that also holds for a file in the inbox, where no option can be passed."""
    return f"run `fiskal ingest FILE {option}`"


def quoted(cell: object) -> str:
    """A cell as a message shows it: short, and on one line."""
    text = f"{cell:.15g}" if isinstance(cell, float) else " ".join(str(cell).split())
    return repr(text if len(text) <= 60 else text[:57] + "...")
