"""Figures for the checks, without a warehouse."""

import numpy as np
import pandas as pd

from tasks.figures import counting, ranked
from tasks.project.settings import Settings
from tasks.validate.active_warnings import active_warnings
from tasks.validate.vintage import validate_figures

USUAL = {"series": "tax", "kind": "actual", "unit": "mCHF", "source": "Office", "vintage": "v"}
REST = {"name": "", "lasting": False, "resolution": 0.001, "corrects": "", "place": "line 2"}
SEASON = np.array([9, 10, 14, 8, 9, 30, 8, 9, 14, 10, 60, 12.0])


def figures(periods, values, published="2026-03-01", **columns):
    given = {"period": list(map(str, periods)), "value": np.asarray(values, dtype=float)}
    frame = pd.DataFrame(USUAL | REST | given | columns | {"published": pd.Timestamp(published)})
    return frame.assign(text="", own_unit=frame["unit"]).dropna(subset="value")


def years(values, last=2025, **columns):
    return figures(range(last + 1 - len(values), last + 1), values, **columns)


def months(values, **columns):
    """Up to December 2025."""
    values = np.ravel(values)
    return figures(pd.period_range(end="2025-12", periods=len(values), freq="M"), values, **columns)


def receipts(seed, count=8):
    """Years x months, with due dates and noise."""
    noise = np.random.default_rng(seed).lognormal(0, 0.08, (count, 12))
    return SEASON * noise * 1.03 ** np.arange(count)[:, None]


def warnings(*frames, **settings):
    own = Settings.model_validate(settings)
    table = ranked(pd.concat(frames), own)
    return active_warnings(table, counting(table).index, own)


def raised(*frames, **settings):
    return [(found.check, found.period) for found in warnings(*frames, **settings)]


def refused(new, stored=None):
    new = new.reset_index(drop=True).assign(vintage="~0")
    found = validate_figures(new, new[:0] if stored is None else stored, Settings())
    return [fault.period for fault in found.of("refused", "implausible")]
