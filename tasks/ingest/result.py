"""What became of a file, and how the user is told."""

from dataclasses import dataclass, field
from datetime import date

import pandas as pd

from tasks.errors import DataError, listed
from tasks.figures import TABLE
from tasks.ingest.reading import Reading
from tasks.numbers import amount, count
from tasks.project.settings import Settings
from tasks.units import split_amount
from tasks.validate.active_warnings import acknowledged
from tasks.validate.finding import warning_lines
from tasks.validate.rules import Finding
from tasks.validate.vintage import Validation
from tasks.words.language import ENGLISH, Words
from warehouse.vintages import KEY

MOST_FINDINGS_SHOWN = 8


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
        warnings = warning_lines(self.warnings, self.words, MOST_FINDINGS_SHOWN)
        return [f"{self.file}: {headline}.", *self.notes, *warnings]


def describe(
    file: str, read: Reading, validation: Validation, ids: dict[str, str], settings: Settings
) -> Ingested:
    together = validation.together
    is_new = together["vintage"].isin(ids.keys())
    in_file = together[is_new].drop_duplicates(["vintage", "figure"]).sort_values("line")
    before = validation.before.set_index(KEY)["value"].rename("previous")
    in_file = in_file.join(before, on=KEY).assign(
        vintage=in_file["vintage"].map(ids), change="revised"
    )
    in_file.loc[
        (in_file["value"] - in_file["previous"]).abs() <= 1e-12 * in_file["value"].abs(), "change"
    ] = "same"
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
    return Ingested(file, "checked", sorted(ids.values()), figures, notes, warnings, words)


def what_was_read(read: Reading, settings: Settings) -> list[str]:
    notes = [f"Read {listed(read.tables)}."] if read.tables else []
    units = {figure.unit for figure in read.figures if split_amount(figure.unit)}
    if units - {settings.project.unit}:
        notes.append(f"Amounts in {listed(sorted(units))} are shown in {settings.project.unit}.")
    return notes


def refuse(file: str, validation: Validation, accept: str) -> None:
    faults = validation.of("refused", *([] if accept.strip() else ["implausible"]))
    if faults:
        lines = [
            f"{file}{', ' if fault.place else ''}{fault.place}: {fault.text}"
            for fault in faults[:MOST_FINDINGS_SHOWN]
        ]
        if more := len(faults) - len(lines):
            lines.append(f"There are {count(more, 'more fault')}.")
        raise DataError("\n".join(lines) + " Nothing was stored.")
