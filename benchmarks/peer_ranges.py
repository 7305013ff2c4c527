"""statsforecast's ranges for yearly histories. This runs in the peer's own environment.

peer_ranges.py TABLE TARGET STEPS
"""

import sys

import pandas as pd
from statsforecast import StatsForecast
from statsforecast.models import AutoETS, AutoTheta, RandomWalkWithDrift


def main(table, target, steps):
    engine = StatsForecast([AutoETS(), AutoTheta(), RandomWalkWithDrift()], freq=1)
    engine.forecast(int(steps), pd.read_csv(table), level=[80, 95]).to_csv(target, index=False)


if __name__ == "__main__":
    main(*sys.argv[1:])
