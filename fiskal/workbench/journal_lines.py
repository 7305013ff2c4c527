"""The journal's entries in the project's language, with the taxes' labels."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime

from fiskal.workbench.wording import ScreenWords
from tasks.journal.settings import BY_HAND, FIRST, changes_in
from tasks.project.folder import Folder
from warehouse import journal
from warehouse.connection import reading

CHANGES_A_FORECAST = (journal.INGEST, journal.ENTRY, journal.WITHDRAWAL, journal.SETTINGS)


@dataclass(frozen=True)
class Line:
    entry: int
    time: datetime
    user: str
    act: str
    subject: str
    details: list[str]
    reason: str
    link: str = ""  # to the screen of its subject


def journal_lines(folder: Folder, words: ScreenWords, label: Callable[[str], str]) -> list[Line]:
    """Oldest first."""
    with reading(folder.warehouse) as connection:
        entries = journal.entries(connection)
    stock_reasons = {BY_HAND: words("trace.by_hand"), FIRST: words("trace.first"), "manual run": ""}
    lines, subjects = [], dict[str, str]()
    for entry in entries:
        try:
            subject, details, link = _about(entry, words, label, subjects)
        except (KeyError, TypeError, ValueError):  # it was tampered with, which `verify` says
            subject, details, link = entry.subject, [], ""
        reason = stock_reasons.get(entry.reason, entry.reason)
        lines.append(Line(*entry[:4], subject, details, reason, link))
    return lines


def _about(
    entry: journal.Entry, words: ScreenWords, label: Callable[[str], str], subjects: dict[str, str]
) -> tuple[str, list[str], str]:
    """Subject, details and link. `subjects` gathers what each vintage is, for its withdrawal."""
    facts = entry.facts
    if entry.act == journal.ENTRY:
        series, year, kind = entry.subject.rsplit(" ", 2)
        amount = f"{words.exact(facts['value'])} {words.unit(facts['unit'])}"
        subject = words.named(f"{label(series)}, {words.term('kind', kind)} {year}", amount)
        details = [facts["name"], words("grid.lasting") if facts["lasting"] else ""]
        if (day := date.fromisoformat(facts["published"][:10])) != entry.time.date():
            details.append(words("trace.dated", day=words.day(day)))
        subjects.update(dict.fromkeys(facts["vintages"], subject))
        return subject, [text for text in details if text], f"/vintages/{facts['vintages'][0]}"
    if entry.act == journal.INGEST:
        subjects.update(dict.fromkeys(facts["vintages"], entry.subject))
        count = words("trace.figures_stored", n=facts["figures"])
        return entry.subject, [count], f"/vintages/{facts['vintages'][-1]}"
    if entry.act == journal.WITHDRAWAL:
        return subjects[entry.subject], [entry.subject], f"/vintages/{entry.subject}"
    if entry.act == journal.SETTINGS:
        changes = [
            f"{key}: {before or '–'} → {after or '–'}".replace("a table", "✓")
            for key, before, after in changes_in(entry)
        ]
        return "fiskal.toml", [] if facts.get("first") else changes, ""
    if entry.act in (journal.RELEASE, journal.ADOPTION, journal.REVOCATION):
        accepted = facts.get("accepted")
        details = [words("adoption.accepted", reason=accepted)] if accepted else []
        return entry.subject, details, f"/releases/{entry.subject}"
    return entry.subject, [], ""
