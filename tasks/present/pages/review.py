"""Why a release missed: as a page of its own, and as a part of the next report."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from tasks.present.pages.blocks import Block, write_page
from tasks.present.pages.waterfall import waterfall
from tasks.present.views.ranking import foremost
from tasks.present.views.review import causes_of, decimals_of, lines_of, miss_sentence, review_table
from tasks.release.review import Review
from tasks.words.language import Words
from tasks.words.notices import grouped, summary

MOST_CHARTS = 4  # in the report; the page has three times as many
MOST_LISTED = 25
MOST_NOTICES = 6


def review_block(words: Words, review: Review, period: str, room: int = 1) -> Block:
    own = review.rows[review.rows["period"] == period]
    sizes = dict(zip(own["series"], own["actual"], strict=True))
    drawn, listed = (
        lines_of(review, foremost(review.settings, sizes, room * most), period)
        for most in (MOST_CHARTS, MOST_LISTED)
    )
    charts = []
    for line in filter(causes_of, drawn):
        decimals = decimals_of(line)
        before, after = (words.number(line[end], decimals) for end in ("forecast", "actual"))
        title = words("text.waterfall", year=period, before=before, after=after)
        title = words.named(review.settings.label(line["series"]), title)
        unit = words.unit(line["unit"])
        charts.append(waterfall(words, title, unit, causes_of(line), decimals, "review.total"))
    table = review_table(words, review, listed)
    if rest := len(own) - len(listed):
        where = f"fiskal review {review.release} --format csv"
        table = table.noting(words("text.more_rows", n=rest, where=where))
    for said in _remarks(words, review):
        table = table.noting(said)
    title = words("review.title", release=review.release, year=period)
    return Block(title, [miss_sentence(words, review, line) for line in drawn], charts, [table])


def _remarks(words: Words, review: Review) -> Sequence[str]:
    groups = grouped(review.notices, MOST_NOTICES)
    return [summary(words, group, review.settings) for group in groups]


def write_review(path: Path, review: Review) -> None:
    words, project = Words.of(review.settings.project), review.settings.project
    periods = dict.fromkeys([review.period, *sorted(set(review.rows["period"]))])
    blocks = [replace(review_block(words, review, p, room=3), title=p) for p in periods]
    title = words("review.page", release=review.release)
    stamp = words("review.stamp", day=words.day(review.as_of))
    write_page(path, words.owner(project.name), title, stamp, blocks, words)
