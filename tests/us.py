"""The US federal figures as inputs."""

import pandas as pd

from tests.shared_data import shared
from tests.synthetic import inputs_of

SERIES = ("individual", "corporate", "payroll", "excise", "estate", "customs", "other", "total")
TOML = '[project]\nunit = "bnUSD"\n' + "".join(f"[series.{n}]\nmeasures = false\n" for n in SERIES)


def rows(*names):
    return pd.concat(pd.read_csv(shared(f"us/{name}.csv"), dtype={"period": str}) for name in names)


def inputs():
    return inputs_of(rows("actuals", "projections", "measures"), TOML)
