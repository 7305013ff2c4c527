"""How much each quarter of receipts improves the year's nowcast."""

from benchmarks.bench import show, us_figures

CUTOFFS = ("02-15", "05-31", "08-31", "11-30")  # by which 0, 1, 2 and 3 quarters are known


def run(bench):
    if (figures := us_figures("states-quarterly")) is None:
        print("\nThe US states' quarters are absent, so the nowcast comparison is left out.")
        return
    project = bench.project("states", '[project]\nunit = "mUSD"\n[series."*"]\n', figures)
    mape = {}
    for quarters, cutoff in enumerate(CUTOFFS):
        table = project.backtest(method="auto", horizon="nowcast", cutoff=cutoff, from_year=2000)
        mape |= {"series": table["series"], "n": table["n"], f"{quarters} quarters": table["mape"]}
    show("MAPE of the nowcast, 2000-20, by the quarters known", mape)
