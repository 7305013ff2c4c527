"""statsforecast on a table of unique_id, ds and y. This runs in the peer's own environment.

    peer.py TABLE TARGET SEASON STEPS ROUNDS MODEL...

With no rounds it forecasts from the end of each history; otherwise it backtests, a year apart.
"""

import sys

import pandas as pd
from statsforecast import StatsForecast, models


def main(table, target, season, steps, rounds, *names):
    season, steps, rounds = int(season), int(steps), int(rounds)
    chosen = [getattr(models, name)(season_length=season) for name in names]
    engine = StatsForecast(chosen, freq=1, n_jobs=-1)
    histories = pd.read_csv(table)
    if rounds:
        made = engine.cross_validation(steps, histories, n_windows=rounds, step_size=season)
    else:
        made = engine.forecast(steps, histories)
    made.to_csv(target, index=False)


if __name__ == "__main__":
    main(*sys.argv[1:])
