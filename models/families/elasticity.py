"""`elasticity`: log(Fₜ/Fₜ₋₁) = ε·bₜ₋ₗ, where b is the log growth of the tax's base."""

import numpy as np
from pydantic import Field, FiniteFloat

from models.failures import Failure
from models.interface import LONGEST_LAG, Details, Fit, Floats, Model, Options, Sample, lagged

YEARS = 20  # behind an estimate


class ElasticityOptions(Options):
    value: FiniteFloat = 1.0
    lag: int = Field(0, ge=0, le=LONGEST_LAG)
    estimate: bool = False


def _estimated(y: Floats, x: Floats) -> tuple[Floats, Floats, Floats]:
    """ε = Σxy/Σx², its standard error, and the count of years that have both."""
    both = np.isfinite(x) & np.isfinite(y)
    x, y, n = np.where(both, x, 0), np.where(both, y, 0), both.sum(axis=1)
    spread = (x * x).sum(axis=1)
    epsilon = (x * y).sum(axis=1) / spread
    residuals = ((y - epsilon[:, None] * x) ** 2).sum(axis=1)
    return epsilon, np.sqrt(residuals / (n - 1) / spread), n


def _elasticity(sample: Sample, options: ElasticityOptions) -> Fit:
    assert sample.base is not None
    time = sample.y.shape[1]
    b = sample.base[:, LONGEST_LAG - options.lag :][:, : time + sample.steps]
    ratios = (sample.y / lagged(sample.y))[:, -YEARS:]
    estimate, error, n = _estimated(np.log(ratios), b[:, :time][:, -YEARS:])
    epsilon = estimate if options.estimate else np.full(len(b), options.value)

    def details(row: int) -> Details:
        estimation = {"standard_error": error[row], "n": n[row]} if options.estimate else {}
        return {"elasticity": epsilon[row], "lag": options.lag, **estimation}

    growth = epsilon[:, None] * b
    path = sample.y[:, -1:] * np.exp(growth[:, time:].cumsum(axis=1))
    fit = Fit(path, lagged(sample.y) * np.exp(growth[:, :time]), details)
    fit.refuse(np.isnan(b[:, time]), Failure("no_base_figure"))
    if options.estimate:
        mixed = (np.isinf(ratios) | (ratios <= 0)).any(axis=1)
        fit.refuse(mixed, Failure("sign"))
        fit.refuse((n < 2) | ~np.isfinite(epsilon), Failure("few_with_base"))
    return fit


ELASTICITY = Model(
    _elasticity,
    ElasticityOptions,
    uses_base=True,
    one_is_enough=lambda options: not options.estimate,
    fixed_log_unit=True,
)
