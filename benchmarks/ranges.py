"""How the ranges and the reserve hold on real taxes, against statsforecast, and what they cost."""

import hashlib
import json
import time
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from benchmarks import panels
from benchmarks.backtests import PROJECT
from benchmarks.bench import FISKAL, ROOT, geometric_mean, seconds, show, verdict
from benchmarks.speed import made_up
from tasks.engine.pinning import pin_inputs
from tasks.engine.replay import Plan, replay
from tasks.engine.rounds import BUDGET, HORIZONS
from tasks.project.folder import Folder
from tasks.project.load import load_settings

PEERS = ("AutoETS", "AutoTheta", "RWD")
CHOSE_THE_CONSTANTS = ("oecd", "starter", "us")
KEYS = ["series", "period", "ahead"]
SUM = "sum_"


def yearly(bench):
    taxes, sums, reserves, official, young = [], [], [], [], []
    for panel in panels.annual():
        project = _project(bench, panel, "ranges", _sums(panel))
        made = _errors(project, panel)
        added = made["series"].str.startswith(SUM)
        both = made[~added].merge(_theirs(bench, panel), on=KEYS)
        name = panel.name + "*" * (panel.name in CHOSE_THE_CONSTANTS)
        for ahead, own in both.groupby("ahead"):
            row = {"panel": name, "horizon": HORIZONS[ahead], **_held(own)}
            taxes.append(row | {f"score {level}": _share(own, level) for level in (80, 95)})
        sums.append({"panel": name, **_held(made[added & (made["ahead"] == BUDGET)])})
        reserves.append({"panel": name, **_sufficed(project, panel, made)})
        young.append({"panel": name, **_held(_when_young(bench, panel))})
        if panel.official is not None:
            drafted = panels.errors(
                _project(bench, panel, "drafts", "", panel.official), panel.years
            )
            own = drafted.query("method == 'project' and chosen == 'official'")
            official.append({"panel": name, **_held(own)})

    table = pd.DataFrame(taxes)
    show("Ranges of auto; scores as a share of the best peer's. * chose the constants", table)
    scores = table.groupby("horizon", sort=False)[["score 80", "score 95"]].agg(geometric_mean)
    show("Geometric means over the panels", scores.reset_index(), digits=3)
    budget = table.query("horizon == 'budget'")
    others = geometric_mean(budget.loc[~budget["panel"].str.endswith("*"), "score 80"])
    print(f"The budget's, on the panels that chose nothing: {others:.3f}")
    print(f"Each panel holds 72 to 88%: {verdict(budget['inside 80'].between(72, 88).all())}")
    print(f"Score at most 0.95: {verdict(scores.loc['budget', 'score 80'] <= 0.95)}")
    show("Budgets of sums", sums, digits=1)
    show("Budgets that are the office's own figure", official, digits=1)
    show("Budgets from three actuals: the cautious range", young, digits=1)
    show("How often the reserve at 90% sufficed, in per cent", reserves, digits=1)


def _project(bench, panel, use, more="", *tables):
    based = panel.gdp is not None
    tables = [panel.actuals, *[panel.gdp] * based, *tables]
    return bench.project(f"{panel.name}-{use}", panel.toml(based) + more, *tables)


def _sums(panel):
    """Each government's total, and each three taxes that are neighbours in its list."""
    governments = {}
    for tax in sorted(panel.actuals["series"].unique()):
        keys = {"oecd": tax[-3:], "cantons": tax[-2:], "census": tax[-2:], "other": tax[:6]}
        key = keys.get(panel.name.partition("-")[0])
        governments.setdefault(key, []).append(tax)
    sums = [own[i : i + 3] for own in governments.values() for i in range(len(own) - 2)]
    sums += [own for own in governments.values() if len(own) > 3]
    return "".join(f"[series.{SUM}{i}]\nsum = {json.dumps(own)}\n" for i, own in enumerate(sums))


def _errors(project, panel):
    """The same rounds at every horizon."""
    return pd.concat(
        panels.errors(
            project, [year - 1 + ahead for year in panel.years], method="project", horizon=horizon
        ).assign(ahead=ahead)
        for ahead, horizon in enumerate(HORIZONS)
    ).query("actual != 0")


def _theirs(bench, panel):
    keys, cuts = [], []
    for tax, amounts in panel.totals().iterrows():
        for year in panel.years:
            seen = amounts.loc[: year - 2]
            if seen.count() >= 7 and seen.notna().iloc[-1]:  # AutoETS needs seven values
                seen = seen.iloc[np.flatnonzero(np.r_[True, seen.isna()])[-1] :]
                keys.append((tax, year - 1))
                cuts.append(pd.DataFrame({"unique_id": len(cuts), "ds": seen.index, "y": seen}))
    table = bench.file("histories", pd.concat(cuts))
    target = bench.kept / f"{hashlib.sha256(table.read_bytes() + b'ranges').hexdigest()[:16]}.csv"
    if not target.exists():
        seconds([bench.peer, ROOT / "benchmarks" / "peer_ranges.py", table, target, len(HORIZONS)])
    made = pd.read_csv(target).join(pd.DataFrame(keys, columns=["series", "round"]), on="unique_id")
    return made.assign(period=made["ds"], ahead=made["ds"] - made["round"])


def _held(made):
    """A forecast without a range counts as a miss."""
    row = {"n": len(made)}
    for level in (80, 95):
        low, high = made[f"lower{level}"], made[f"upper{level}"]
        row[f"inside {level}"] = 100 * made["actual"].between(low, high).mean()
    width = (made["upper80"] - made["lower80"]) / made["actual"].abs()
    return row | {"median width": 100 * width.median()}


def _share(both, level):
    def score(low, high):
        actual, low, high = both["actual"], both[low], both[high]
        outside = (low - actual).clip(0) + (actual - high).clip(0)
        return ((high - low + 200 / (100 - level) * outside) / actual.abs()).mean(skipna=False)

    best = np.nanmin([score(f"{peer}-lo-{level}", f"{peer}-hi-{level}") for peer in PEERS])
    return score(f"lower{level}", f"upper{level}") / best


def _sufficed(project, panel, made):
    """A year that has its accounts replays its round."""
    risks = pd.concat(
        project.risk(year=year).assign(budget=year) for year in panel.years if year < _last(panel)
    ).astype({"period": int})
    actuals = made.drop_duplicates(["series", "period"])[["series", "period", "actual"]]
    risks = risks.merge(actuals, how="left")
    short = (risks["amount"] - risks["actual"]).clip(0)
    short = short.groupby([risks["series"], risks["budget"]]).cumsum(skipna=False)
    risks = risks.assign(enough=100.0 * (short <= risks["reserve"]))[short.notna()]
    years, added = risks["period"] - risks["budget"] + 1, risks["series"].str.startswith(SUM)
    return {
        f"{what}, {n} {'years' if n > 1 else 'year'}": risks["enough"][which & (years == n)].mean()
        for what, which in (("taxes", ~added), ("sums", added))
        for n in (1, 4)
    }


def _last(panel):
    return panel.totals().columns.max()


def _when_young(bench, panel):
    """Each tax again and again, as if it had begun three years before a round."""
    years, periods = panel.years[::3], panel.actuals["period"].astype(int)
    actuals = pd.concat(
        panel.actuals[periods.between(year - 4, year)].assign(
            series=lambda table, year=year: table["series"] + f"_{year}"
        )
        for year in years
    )
    bases = {name: panel.bases.get(name[:-5]) for name in actuals["series"].unique()}
    project = _project(bench, replace(panel, actuals=actuals, bases=bases), "young")
    made = panels.errors(project, years, method="auto")
    return made[made["series"].str[-4:].astype(int) == made["period"]]


def within_year(bench):
    """As an office meets it: past rounds keep the usual cut-off, whatever is known today."""
    rows = []
    for panel in panels.within_year():
        panel = panel.in_calendar_years()
        periods = pd.PeriodIndex(panel.actuals["period"], freq="M" if panel.season == 12 else "Q")
        days = (periods.end_time + pd.Timedelta(days=20)).strftime("%Y-%m-%d")
        toml = panel.toml().replace("rules = 3", "rules = 3\nallow_missing = true")
        project = bench.project(f"{panel.name}-open", toml, panel.actuals.assign(published=days))
        totals = panel.totals().stack().dropna().rename("actual")
        for months in (3, 6, 9):
            made = pd.concat(
                project.forecast(as_of=date(year, months + 1, 25)).query("role == 'nowcast'")
                for year in panel.years[::2]
            ).astype({"period": int})
            made = made.join(totals, on=["series", "period"], how="inner").dropna(subset="value")
            rows.append({"panel": panel.name, "known": months, **_held(made)})
    show("The running year, by the months known", rows, digits=1)


def cost(bench):
    project = bench.project("cost", PROJECT.format(2), made_up(2000))
    folder = Folder.open(project.path)
    inputs = pin_inputs(folder, load_settings(folder.project_file), date.today())

    def engine(horizons):
        start = time.process_time()
        replay(inputs, Plan(["auto"], horizons))
        return time.process_time() - start

    bare, ranged = (min(engine(horizons) for _ in range(5)) for horizons in ([], [BUDGET]))
    whole = {
        name: seconds([*FISKAL, name, *more, "-p", project.path, "--format", "csv"], 3)
        for name, *more in (["backtest", "--method", "auto"], ["forecast"], ["risk"])
    }
    times = {"engine without ranges": bare, "engine with ranges": ranged}
    times |= {f"fiskal {name}": time for name, time in whole.items()}
    show("2,000 annual series", [{"work": work, "s": time} for work, time in times.items()])
    share = ranged / bare - 1
    print(f"Ranges add {share:.0%} to the engine's time, at most 50%: {verdict(share <= 0.5)}")
