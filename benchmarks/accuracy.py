"""`auto` against statsforecast and the official forecast, and how its ranges hold."""

import pandas as pd

from benchmarks.bench import seconds, show, starter_figures, us_figures, verdict

PEERS = ["AutoETS", "AutoARIMA", "AutoTheta"]
EVERY_SERIES = '[project]\nunit = "{}"\n[series."*"]\nmeasures = false\n'


def groups():
    """Name, actuals, unit, and the first and last budget year."""
    swiss = (
        starter_figures()
        .query("kind == 'actual'")
        .drop_duplicates(["series", "period"], keep="last")
    )
    yield "Swiss federal", swiss[swiss["series"].str.match("dbst|vst")], "mCHF", 2006, 2025
    yield "seven cantons", swiss[swiss["series"].str.match("jp_")], "mCHF", 2006, 2021
    if (us := us_figures("actuals")) is None:
        print("The US figures are absent, so their rows are left out.")
    else:
        yield "US federal", us[us["series"] != "gdp"], "bnUSD", 1996, 2025


def run(bench):
    by_series, means, errors = [], [], []
    for name, actuals, unit, first, last in groups():
        project = bench.project(name, EVERY_SERIES.format(unit), actuals)
        window = {"from_year": first, "to_year": last}
        errors.append(project.backtest(method="auto", table="errors", **window).assign(group=name))
        command, target = bench.peer_command(
            bench.file("actuals", actuals), last - first + 1, *PEERS
        )
        seconds(command)
        past = pd.read_csv(target)
        mape = (
            (100 * (1 - past[PEERS].div(past["y"], axis=0)).abs()).groupby(past["unique_id"]).mean()
        )
        mape["auto"] = errors[-1]["error"].abs().groupby(errors[-1]["series"]).mean()
        # The peer gets hindsight: its best model for each federal tax, or for the whole group.
        best = (
            mape[PEERS].min(axis=1).mean() if name == "Swiss federal" else mape[PEERS].mean().min()
        )
        gain = 100 * (1 - mape["auto"].mean() / best)
        by_series += mape.reset_index(names="series").to_dict("records")
        means.append(
            {
                "series": name,
                **mape.mean(),
                "best peer": best,
                "% below": gain,
                "5% below": verdict(gain >= 5),
            }
        )
    show("MAPE of the budget, without official figures", by_series)
    show("Their means", means)

    if name == "US federal":
        projections = us_figures("projections")
        project.ingest(bench.file("projections", projections[projections["series"] != "gdp"]))
        mean = (
            project.backtest(method=["official", "auto"], **window).groupby("method")["mape"].mean()
        )
        show(
            "US federal, with official figures",
            [{**mean, "no worse": verdict(mean["auto"] <= mean["official"] + 1e-9)}],
        )
    _show_ranges(pd.concat(errors).dropna(subset="lower80"))


def _show_ranges(errors):
    errors = pd.concat([errors, errors.assign(group="pooled")])
    for level in (80, 95):
        low, high = errors[f"lower{level}"], errors[f"upper{level}"]
        errors[f"inside {level}"] = 100.0 * errors["actual"].between(low, high)
        errors[f"width {level}"] = 100 * (high - low) / errors["actual"].abs()
    summary = {"n": ("actual", "size")}
    summary |= {f"inside {level}": (f"inside {level}", "mean") for level in (80, 95)}
    summary |= {f"median width {level}": (f"width {level}", "median") for level in (80, 95)}
    show(
        "Ranges of auto, in per cent",
        errors.groupby("group", sort=False).agg(**summary).reset_index(),
    )
