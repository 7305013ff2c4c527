"""Limits far above real use, so that a wrong file is refused before it fills the memory."""

from tasks.ingest.parse.refusal import Refusal

MB = 1_000_000
FILE_BYTES = 1000 * MB  # the EFV's largest file that we read has 160 MB
WHOLE_BYTES = 200 * MB  # a file that is held in memory at once
UNPACKED_BYTES = 300 * MB
JSON_BYTES = 50 * MB
LINE_CHARACTERS = 1_000_000
ROWS = 1_000_000
CELLS = 10_000_000
FIGURES = 1_000_000


def check_size(size: int, limit: int, what: str) -> None:
    if size > limit:
        raise Refusal(
            f"{what} has {size / MB:,.0f} MB, and the limit is {limit / MB:,.0f} MB. "
            "Split it, or keep only the table with the figures."
        )


def too_many(what: str, limit: int, place: str = "") -> Refusal:
    return Refusal(f"there are more than {limit:,} {what}, the limit. Split the file.", place)
