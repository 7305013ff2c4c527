"""Months and quarters: the running year and the next, against statsforecast and the budget."""

import pandas as pd

from benchmarks import panels, rivals
from benchmarks.bench import geometric_mean, mape, show, verdict

# The periods known, and a cut-off by which just these have been published.
CUTOFFS = {12: {4: "05-31", 9: "10-31"}, 4: {1: "05-31", 3: "10-31"}}


def run(bench):
    rows, budgeted = [], []
    for panel in map(panels.Panel.in_calendar_years, panels.within_year()):
        project = bench.project(f"{panel.name}-periods", panel.toml(), panel.actuals)
        for known, cutoff in CUTOFFS[panel.season].items():
            rows += _against_the_peer(bench, panel, project, known, cutoff)
        if panel.official is not None:
            budgeted += _against_the_budget(bench, panel)
    mean = geometric_mean(pd.DataFrame(rows)["share"])
    rows.append({"panel": "geometric mean", "share": mean})
    show("Within the year, as a share of the better peer's MAPE", rows, digits=3)
    print(f"share at most 0.97: {verdict(mean <= 0.97)}")
    show("The running year with a budget stored, as a share of its MAPE", budgeted, digits=3)
    worst = pd.DataFrame(budgeted).query("known == 9")["share"].max()
    print(f"each share after 9 months at most 0.60: {verdict(worst <= 0.6)}")


def _against_the_peer(bench, panel, project, known, cutoff):
    theirs = rivals.forecasts(bench, panel, panel.years, known)
    for ahead, horizon in enumerate(("nowcast", "budget")):
        years = [year + ahead for year in panel.years]
        ours = panels.errors(project, years, method="auto", horizon=horizon, cutoff=cutoff)
        both = ours.merge(theirs[theirs["ahead"] == ahead], on=["series", "period"])
        row = {"panel": panel.name, "known": known, "year": ("running", "next")[ahead]}
        row |= {"n": len(both), **mape(both, *rivals.PEERS, auto="forecast")}
        yield row | {"share": row["auto"] / min(row[peer] for peer in rivals.PEERS)}


def _against_the_budget(bench, panel):
    variants = {panel.name: panel.official}
    if panel.official["period"].str.contains("-").any():
        variants[f"{panel.name}, yearly budget"] = panel.official_by_year()
    for number, (name, official) in enumerate(variants.items()):
        tables = (panel.actuals, official)
        project = bench.project(f"{panel.name}-budget-{number}", panel.toml(), *tables)
        for known, cutoff in CUTOFFS[panel.season].items():
            asked = {"method": "auto", "horizon": "nowcast", "cutoff": cutoff}
            row = panels.against_budgets(panel, panels.errors(project, panel.years, **asked))
            yield {"panel": name, "known": known} | row | {"panel": name}
