"""Why a release missed: as a page of its own, and as a part of the next report."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from tasks.present.pages.blocks import Block, write_page
from tasks.present.pages.marks import Chart
from tasks.present.pages.waterfall import Bar, bar_chart
from tasks.present.views.ranking import foremost
from tasks.present.views.review import ReviewView
from tasks.release.review import Review
from tasks.words.language import Words
from tasks.words.notices import grouped, summary

MOST_CHARTS = 12
MOST_LISTED = 75
MOST_NOTICES = 6


def review_block(words: Words, review: Review, period: str, charts: int, rows: int) -> Block:
    view = ReviewView(words, review, period)
    drawn, listed = (foremost(review.settings, view.sizes, most) for most in (charts, rows))
    table = replace(view.table(listed), title="").with_unit_noted(words)
    if rest := len(view.lines) - len(listed):
        table = table.noting(words("review.more_series", n=rest))
    for said in _remarks(words, review):
        table = table.noting(said)
    waterfalls = [_waterfall(view, name) for name in drawn if view.causes(name)]
    return Block(view.title, [view.sentence(name) for name in drawn], waterfalls, [table])


def _waterfall(view: ReviewView, name: str) -> Chart:
    words, line = view.words, view.lines[name]
    start = words("role.budget") if view.has_budget(name) else view.review.release
    bars = [
        Bar(start, line["start"], is_level=True),
        *(Bar(words.term("cause", cause), amount) for cause, amount in view.causes(name).items()),
        Bar(words("role.actual"), line["actual"], is_level=True),
    ]
    title = f"{view.review.settings.label(name)}, {view.period}"
    return bar_chart(words, title, words.unit(line["unit"]), bars, view.roundings[name].decimals)


def _remarks(words: Words, review: Review) -> Sequence[str]:
    groups = grouped(review.notices, MOST_NOTICES)
    return [summary(words, group, review.settings) for group in groups]


def write_review(path: Path, review: Review) -> None:
    words, project = Words.of(review.settings.project), review.settings.project
    periods = dict.fromkeys([review.period, *sorted(set(review.rows["period"]))])
    blocks = [review_block(words, review, p, MOST_CHARTS, MOST_LISTED) for p in periods]
    title = words("review.page", release=review.release)
    stamp = words("review.stamp", day=words.day(review.as_of))
    write_page(path, words.owner(project.name), title, stamp, blocks, words)
