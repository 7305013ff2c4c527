"""Tables of what a release rests on: its checks, its warnings and its sources."""

from tasks.present.views.assumptions import source_name
from tasks.present.views.outline import Outline
from tasks.present.views.table import Noted, Number, Row, Table, capped
from tasks.words.messages import translated


def checks_table(outline: Outline) -> Table:
    words = outline.words
    rows = [
        Row(
            [
                words.term("check", check["check"]),
                words("outcome.passed" if check["success"] else "outcome.failed"),
            ]
        )
        for check in outline.contents.checks
    ]
    return Table(words.heads("check", "result"), rows, words("title.validation"))


def warnings_table(outline: Outline, most: int) -> Table:
    """Those that are not acknowledged come first."""
    words, warnings = outline.words, outline.contents.warnings
    ordered = warnings.sort_values("reason", key=lambda reason: reason != "", kind="stable")
    rows = (
        Row(
            [
                translated(words, row["text"]),
                words("outcome.acknowledged" if row["reason"] else "outcome.open"),
                row["reason"],
            ]
        )
        for row in ordered[:most].to_dict("records")
    )
    shown, more = capped(words, rows, len(warnings), most, "manifest.json")
    return Table(words.heads("notice", "status", "reason"), shown, words("title.warnings"), more)


def sources_table(outline: Outline, most: int, by_vintage: bool = False) -> Table:
    """What gave at least one figure, newest first: each file and source, or each vintage."""
    words, vintages, rows = outline.words, outline.contents.vintages, []
    used = vintages[vintages["used"] > 0][::-1]
    keys = ["vintage"] if by_vintage else ["ingest_id", "source"]
    groups = used.groupby(keys, sort=False)
    used = used.assign(
        used=groups["used"].transform("sum"), earliest=groups["published"].transform("min")
    ).drop_duplicates(keys)
    for row in used[:most].to_dict("records"):
        outcome, day = words.term("outcome", row["outcome"]), row["published"].date()
        earliest = words("text.earliest", day=words.day(row["earliest"]))
        cells = [
            row["source"] if by_vintage else source_name(words, row["source"]),
            day if row["earliest"] == row["published"] else Noted(day, earliest),
            row["received"].date(),
            row["file_name"],
            Number(row["used"]),
            words.named(outcome, row["accepted"]) if row["accepted"] else outcome,
        ]
        rows.append(Row([*cells, row["vintage"], row["sha256"]] if by_vintage else cells))
    shown, more = capped(words, rows, len(used), most, "manifest.json")
    head = words.heads("source", "published", "received", "file", "used", "check")
    if by_vintage:
        head += [words("word.vintage"), "SHA-256"]
    return Table(head, shown, words("title.sources"), more)
