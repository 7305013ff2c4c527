"""What became of a file, and how the user is told."""

from dataclasses import dataclass, field, replace
from datetime import date

import pandas as pd

from tasks.errors import listed
from tasks.figures import TABLE
from tasks.ingest.parse.grid import brief
from tasks.ingest.parse.refusal import Unanswered, quoted, with_answers
from tasks.ingest.reading import Reading
from tasks.kinds import ACTUAL, KINDS
from tasks.numbers import amount, count, exact
from tasks.project.settings import Settings
from tasks.units import split_amount
from tasks.validate.active_warnings import acknowledged
from tasks.validate.finding import warning_lines
from tasks.validate.questions import Answer, Question
from tasks.validate.rules import Finding
from tasks.validate.vintage import Validation
from tasks.words.language import ENGLISH, Words
from warehouse.vintages import ENTRY_FILE, KEY

MOST_FINDINGS_SHOWN = 8
MOST_REVISIONS_SHOWN = 10


@dataclass
class Ingested:
    file: str
    outcome: str  # stored, unchanged, restored, nothing, checked (a dry run) or refused
    vintages: list[str] = field(default_factory=list)
    # The figures table, with `change` (new, same or revised) and the `previous` value.
    figures: pd.DataFrame = field(
        default_factory=lambda: pd.DataFrame(columns=[*TABLE, "change", "previous"])
    )
    notes: list[str] = field(default_factory=list)
    warnings: list[Finding] = field(default_factory=list)  # those not acknowledged
    words: Words = ENGLISH  # of the warnings
    questions: list[Question] = field(default_factory=list)  # open, and not acknowledged

    def lines(self) -> list[str]:
        """What happened, for the user."""
        if self.outcome == "refused":
            return [f"{self.file} was refused and moved to quarantine.", *self.notes]
        changes = self.figures["change"].value_counts()
        figures = count(len(self.figures), "figure")
        figures += f" ({', '.join(f'{amount(n, 0)} {change}' for change, n in changes.items())})"
        ids = (
            f"vintage {self.vintages[0]}"
            if len(self.vintages) == 1
            else f"{len(self.vintages)} vintages"
        )
        headline = {
            "stored": f"stored {figures} as {ids}",
            "checked": f"would store {figures}; this was a dry run",
            "unchanged": f"already stored as {ids}, so nothing changed",
            "restored": "put back into the archive",
        }.get(self.outcome, "nothing was stored")
        findings = [question.warning(self.file, "") for question in self.questions] + self.warnings
        findings = [replace(finding, place=brief(finding.place)) for finding in findings]
        warnings = warning_lines(findings, self.words, MOST_FINDINGS_SHOWN)
        return [f"{self.file}: {headline}.", *_revised(self.figures), *self.notes, *warnings]


def revisions(figures: pd.DataFrame) -> pd.DataFrame:
    """The revised figures, the largest change first."""
    revised = figures[figures["change"] == "revised"]
    change = (revised["value"] - revised["previous"]).abs()
    return revised.loc[change.sort_values(ascending=False, kind="stable").index]


def _revised(figures: pd.DataFrame) -> list[str]:
    revised, lines = revisions(figures), []
    for row in revised[:MOST_REVISIONS_SHOWN].to_dict("records"):
        named = f"{row['kind']} {row['name']}".strip()
        kind = "" if row["kind"] == ACTUAL else f" ({named})"
        lines.append(
            f"Revised: {row['series']} {row['period']}{kind} from {exact(row['previous'])} to "
            f"{exact(row['value'])} {row['unit']}."
        )
    if more := len(revised) - len(lines):
        lines.append(f"Revised: {count(more, 'more figure')}, by less. --format csv lists all.")
    return lines


def describe(
    file: str, read: Reading, validation: Validation, ids: dict[str, str], settings: Settings
) -> Ingested:
    together = validation.together
    is_new = together["vintage"].isin(ids.keys())
    in_file = together[is_new].drop_duplicates(["vintage", "figure"]).sort_values("line")
    before = validation.before.set_index(KEY)["value"].rename("previous")
    in_file = in_file.join(before, on=KEY).assign(vintage=in_file["vintage"].map(ids))
    is_same = (in_file["value"] - in_file["previous"]).abs() <= 1e-12 * in_file["value"].abs()
    in_file["change"] = is_same.map({True: "same", False: "revised"})
    in_file.loc[in_file["previous"].isna(), "change"] = "new"
    notes = list(read.notes)
    if read.dated_today:
        notes.append(
            "Figures without a date count as published today. --published gives another day."
        )
    if (last := in_file["published"].max().date()) > date.today():
        notes.append(
            f"Some figures are dated {last}, in the future: runs see them from that day on."
        )
    outranked = ~in_file.index.isin(together.drop_duplicates("figure", keep="last").index)
    if behind := int((outranked & (in_file["change"] == "revised")).sum()):
        notes.append(
            f"For {count(behind, 'figure')}, a newer or a preferred version counts instead."
        )
    warnings = [f for f in validation.of("warning") if not acknowledged(f, settings.acknowledge)]
    figures = in_file[[*TABLE, "change", "previous"]].reset_index(drop=True)
    words = Words.of(settings.project)
    questions = [
        question
        for question in read.questions
        if not acknowledged(
            question.warning(file, min(question.series or figures["series"])), settings.acknowledge
        )
    ]
    vintages = sorted(ids.values())
    return Ingested(file, "checked", vintages, figures, notes, warnings, words, questions)


def what_was_read(read: Reading, settings: Settings) -> list[str]:
    notes = [f"Read {listed(read.tables)}."] if read.tables else []
    units = {figure.unit for figure in read.figures if split_amount(figure.unit)}
    if units - {settings.project.unit}:
        notes.append(f"Amounts in {listed(sorted(units))} are shown in {settings.project.unit}.")
    return notes


def refuse(file: str, read: Reading, validation: Validation, accept: str) -> None:
    faults = validation.of("refused", *([] if accept.strip() else ["implausible"]))
    if not faults:
        return
    lines = [
        f"{file}{', ' if fault.place else ''}{brief(fault.place)}: {fault.text}"
        for fault in faults[:MOST_FINDINGS_SHOWN]
    ]
    if more := len(faults) - len(lines):
        lines.append(f"There are {count(more, 'more fault')}.")
    questions = _questions(read, faults) if read.tables and file != ENTRY_FILE else []
    raise Unanswered(with_answers("\n".join(lines), questions), questions)


def _questions(read: Reading, faults: list[Finding]) -> list[Question]:
    """For the faults that an option may settle."""
    first = {fault.check: fault for fault in reversed(faults)}
    questions = []
    unknown = {f.kind: f.place for f in reversed(read.figures) if f.kind not in KINDS}
    for word, place in [*reversed(unknown.items())][:MOST_FINDINGS_SHOWN]:
        values = {"word": quoted(word)}
        questions.append(Question("unknown_kind", values, (place,), Answer.for_each_kind(word)))
    if (fault := first.get("ended")) and read.assumed_kind:
        answers = (Answer.typed("actuals_to"), *Answer.for_each_kind()[1:])
        values = {"figure": f"{fault.series} {fault.period}"}
        questions.append(Question("not_ended", values, (fault.place,), answers))
    if (fault := first.get("magnitude") or first.get("sort_of_unit")) and read.assumed_unit:
        questions.append(Question("unit", {}, (fault.place,), (Answer.typed("unit"),)))
    if (fault := first.get("conflict")) and _has_two_amounts(read, fault):
        values = {"figure": f"{fault.series} {fault.period}"}
        add = (Answer({"add": True}),)
        questions.append(Question("several_amounts", values, (fault.place,), add))
    return questions


def _has_two_amounts(read: Reading, fault: Finding) -> bool:
    """And so its conflict is within the file, and not with a stored vintage."""
    rows = [f for f in read.figures if (f.series, f.period) == (fault.series, fault.period)]
    return len({f.identity for f in rows}) < len({(f.identity, f.value) for f in rows})
