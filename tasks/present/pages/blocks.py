"""A page that is a run of sections, each with sentences, charts and tables."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from tasks.files import write_text
from tasks.present.pages.marks import Chart
from tasks.present.pages.render import render
from tasks.present.views.table import Table
from tasks.words.language import Words


@dataclass(frozen=True)
class Block:
    title: str
    sentences: Sequence[str] = ()
    charts: Sequence[Chart | None] = ()
    tables: Sequence[Table] = ()


def write_page(
    path: Path, owner: str, title: str, stamp: str, blocks: Sequence[Block], words: Words
) -> None:
    page = render("blocks.html", words, owner=owner, title=title, stamp=stamp, blocks=blocks)
    write_text(path, page)
