"""Yearly taxes: `auto` against statsforecast and the official figures."""

import pandas as pd

from benchmarks import panels, rivals
from benchmarks.bench import geometric_mean, mape, show, verdict


def run(bench):
    alone, official, running = [], [], []
    for panel in panels.annual():
        alone.append(_against_the_peer(bench, panel))
        if panel.official is not None:
            official.append(_with_the_official_figure(bench, panel))
            running.append(_once_the_guessed_year_is_known(bench, panel))
    _show("Two years ahead, as a share of the better peer's MAPE", alone, share=0.98, with_gdp=0.94)
    harm = max(row["with_gdp"] / row["share"] for row in alone if "with_gdp" in row)
    print(f"No panel is over 6% worse for its base: {verdict(harm <= 1.06)} ({harm - 1:+.1%})")
    _show("With this round's official figure, as a share of its MAPE", official, share=1 + 1e-9)
    _show("The running year, once the year that its budget guessed is known", running, share=0.9)


def _project(bench, panel, with_gdp=False):
    tables = [panel.actuals, panel.gdp] if with_gdp else [panel.actuals]
    return bench.project(f"{panel.name}-{with_gdp}", panel.toml(with_gdp), *tables)


def _against_the_peer(bench, panel):
    ours = panels.errors(_project(bench, panel), panel.years, method="auto")
    theirs = rivals.forecasts(bench, panel, [year - 1 for year in panel.years])
    both = ours.merge(theirs.query("ahead == 1"), on=["series", "period"])
    row = {"panel": panel.name, "n": len(both), **mape(both, *rivals.PEERS, auto="forecast")}
    best = min(row[peer] for peer in rivals.PEERS)
    row["share"] = row["auto"] / best
    if panel.gdp is not None:
        project = _project(bench, panel, with_gdp=True)
        for column, rules in (("with_gdp", 3), ("under rules 2", 2)):
            made = panels.errors(project, panel.years, method="auto", rules=rules)
            row[column] = (
                mape(both[["series", "period"]].merge(made), "forecast")["forecast"] / best
            )
    return row


def _with_the_official_figure(bench, panel):
    project = bench.project(f"{panel.name}-official", panel.toml(), panel.actuals, panel.official)
    return panels.against_budgets(panel, panels.errors(project, panel.years, method="auto"))


def _once_the_guessed_year_is_known(bench, panel):
    """Each tax is stored twice, with every other vintage, so no later one supersedes a budget."""
    budgets = panel.official.query("kind == 'budget'")
    odd = budgets.assign(odd=budgets["period"].astype(int) % 2).groupby("published")["odd"].min()
    official = panel.official.join(odd, on="published").dropna(subset="odd").astype({"odd": int})
    actuals = pd.concat(panel.actuals.assign(odd=odd) for odd in (0, 1))
    tables = [
        table.assign(series=table["series"] + "_" + table["odd"].astype(str)).drop(columns="odd")
        for table in (actuals[actuals["series"].isin(official["series"])], official)
    ]
    project = bench.project(f"{panel.name}-running", panel.toml(), *tables)
    made = panels.errors(project, panel.years, method="auto", horizon="nowcast")
    made = made[made["series"].str[-1].astype(int) == made["period"] % 2]
    return panels.against_budgets(panel, made.assign(series=made["series"].str[:-2]))


def _show(title, rows, **aims):
    means = {column: geometric_mean(pd.DataFrame(rows)[column]) for column in aims}
    show(title, [*rows, {"panel": "geometric mean", **means}], digits=3)
    for column, aim in aims.items():
        print(f"{column} at most {aim:.2f}: {verdict(means[column] <= aim)}")
