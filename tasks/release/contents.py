"""All that a release's files are written from."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

import pandas as pd

from tasks.engine.inputs import Inputs
from tasks.engine.replay import Mapper
from tasks.engine.select.calendar import years_with_actuals
from tasks.errors import FiskalError
from tasks.evaluate.accuracy import accuracy_table
from tasks.explanation import Explanation
from tasks.figures import TABLE
from tasks.forecast.notices import notices_of
from tasks.forecast.scenarios import check_rates, unknown_measures
from tasks.project.folder import Folder
from tasks.project.settings import Settings
from tasks.release.candidate import Candidate
from tasks.release.computed import Computed
from tasks.release.diff import Change, Side, account_for
from tasks.release.last_plan import last_plan
from tasks.release.newest_rules import about_the_rules
from tasks.release.review import NothingToReview, Review, against_budget, review
from tasks.release.stored import list_releases, open_release
from tasks.units import conversion
from tasks.validate.active_warnings import acknowledged
from tasks.validate.suite import Verdict
from tasks.words.notices import Notice, by_urgency
from warehouse import releases, vintages
from warehouse.connection import reading
from warehouse.rows import now

WARNING = ["check", "series", "period", "text", "reason"]


@dataclass(frozen=True)
class Contents:
    release: str
    version: int
    created: datetime
    monitors: str  # the adopted release of the same year, if there is one
    candidate: Candidate
    computed: Computed
    notices: list[Notice]  # the most urgent first
    checks: list[dict[str, Any]]  # the forecasts' suite
    suites: list[dict[str, Any]]  # its result in Great Expectations' own form
    accuracy: pd.DataFrame
    warnings: pd.DataFrame  # `text` is a message; `reason` is empty unless it is acknowledged
    vintages: pd.DataFrame  # the pinned ones from the catalogue, with the count of figures `used`
    changes: list[Change]  # since the last release, and since the adopted one if that is another
    adopted: pd.DataFrame  # earlier adopted budgets: release, series, period, value, actual, error
    last_plan: pd.DataFrame  # for the budget year, in last year's release: series, period, value
    review: Review | None  # of an adopted release, once accounts have come in since

    @property
    def settings(self) -> Settings:
        return self.candidate.inputs.settings

    @property
    def provisional(self) -> bool:
        return any(notice.provisional for notice in self.notices)

    @property
    def explanations(self) -> dict[str, Explanation]:
        return {name: self.computed.result.explanations[name] for name in self.settings.series}

    @property
    def figures(self) -> pd.DataFrame:
        """Those that the current round used, each with its file."""
        used = self.candidate.used.figures
        files = self.vintages.set_index("vintage")["file_name"]
        return (
            used.loc[used["current_round"], TABLE].join(files, on="vintage").reset_index(drop=True)
        )


def assemble(
    folder: Folder,
    candidate: Candidate,
    computed: Computed,
    verdict: Verdict,
    mapper: Mapper,
) -> Contents:
    inputs, used = candidate.inputs, candidate.used.figures
    # Not in `compute`, since a release that was published with such a scenario must still verify.
    for label, scenario in inputs.settings.scenario.items():
        check_rates(scenario, computed.result.explanations, label)
    earlier = list_releases(folder)
    of_year = earlier[earlier["year"] == inputs.year]
    version = int(of_year["version"].to_numpy().max(initial=0)) + 1
    while (folder.releases / f"{inputs.year}-v{version}").exists():  # from a lost warehouse
        version += 1
    name = f"{inputs.year}-v{version}"
    adopted = list(of_year.loc[of_year["adopted"].notna(), "release"])

    with reading(folder.warehouse) as connection:
        catalogue, budgets = vintages.catalogue(connection), releases.adopted_budgets(connection)
        pinned = vintages.pinned(connection, inputs.vintages)
    catalogue = catalogue[catalogue["vintage"].isin(pinned["vintage"])]
    counts = used["vintage"].value_counts().reindex(catalogue["vintage"], fill_value=0)

    notices = [
        *candidate.notices,
        *notices_of(inputs, computed.result, used),
        *computed.scenario_notices,
        *unknown_measures(inputs),
        *about_the_rules(folder, inputs, computed.forecast, mapper),
    ]
    changes = []
    before = earlier[earlier["year"] <= inputs.year].sort_values(["year", "version"])["release"]
    this = Side(name, inputs, pinned, computed.forecast)
    for other in dict.fromkeys([*(before if len(before) else earlier["release"])[-1:], *adopted]):
        try:
            changes.append(
                account_for(Side.of(folder, open_release(folder, other)), this, mapper, fresh=True)
            )
        except FiskalError as error:  # a damaged old release must not hold up the budget
            notices.append(Notice("no_account", "", {"release": other, "reason": error.args[0]}))

    reviewed = _review(folder, inputs, notices, mapper)
    warnings = [
        (f.check, f.series, f.period, f.text, acknowledged(f, inputs.settings.acknowledge))
        for f in candidate.findings
    ]
    return Contents(
        release=name,
        version=version,
        created=now(),
        monitors=adopted[0] if adopted else "",
        candidate=candidate,
        computed=computed,
        notices=by_urgency(notices),
        checks=verdict.records(),
        suites=verdict.suites,
        accuracy=accuracy_table(computed.backtest),
        warnings=pd.DataFrame(warnings, columns=WARNING, dtype=object),
        vintages=catalogue.assign(used=counts.to_numpy()).reset_index(drop=True),
        changes=changes,
        adopted=_outturns(budgets, computed),
        last_plan=last_plan(folder, earlier, inputs),
        review=reviewed,
    )


def _review(folder: Folder, inputs: Inputs, notices: list[Notice], mapper: Mapper) -> Review | None:
    """Of the newest adopted release whose budget year has accounts, or else whose nowcast has."""
    adopted = inputs.released.dropna(subset="adopted").drop_duplicates("release")
    last = int(years_with_actuals(inputs, list(inputs.settings.series))[0].max())
    due = adopted[adopted["year"] <= last]
    for name in (due if len(due) else adopted[adopted["year"] == last + 1])["release"][-1:]:
        try:
            reviewed = review(folder, name, inputs.settings, inputs.as_of, mapper=mapper)
            is_voted = reviewed.period == str(reviewed.year)  # nobody votes on a nowcast
            return against_budget(folder, reviewed) if is_voted else reviewed
        except NothingToReview:
            return None
        except FiskalError as error:
            notices.append(Notice("no_review", "", {"release": name, "reason": error.args[0]}))
    return None


def _outturns(budgets: pd.DataFrame, computed: Computed) -> pd.DataFrame:
    if budgets.empty:
        return budgets.assign(actual=0.0, error=0.0)
    history, units = computed.history, computed.inputs.units
    actuals = history[history["basis"] == "actual"].rename(columns={"value": "actual"})
    table = budgets.merge(actuals[["series", "period", "actual"]])
    now_in = [units[name] for name in table["series"]]
    factors = [conversion(old, new) for old, new in zip(table["unit"], now_in, strict=True)]
    table = table.assign(value=table["value"] * factors, unit=now_in)
    return table.assign(
        error=100 * (1 - table["value"] / table["actual"].where(table["actual"] != 0))
    )
