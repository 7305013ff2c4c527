"""statsforecast's budgets for a figures table. This runs in the peer's own environment."""

import sys

import pandas as pd
from statsforecast import StatsForecast, models


def main(table, rounds, target, *names):
    figures = pd.read_csv(table).rename(
        columns={"series": "unique_id", "period": "ds", "value": "y"}
    )
    engine = StatsForecast([getattr(models, name)() for name in names], freq=1, n_jobs=-1)
    past = engine.cross_validation(h=2, df=figures[["unique_id", "ds", "y"]], n_windows=int(rounds))
    past[past["ds"] == past["cutoff"] + 2].to_csv(target, index=False)


if __name__ == "__main__":
    main(*sys.argv[1:])
