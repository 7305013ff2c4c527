"""Made-up months and quarters, each published five days after its end."""

from datetime import timedelta

import numpy as np

from tasks.periods import fiscal_year, period_end, period_text, split_period
from tests.synthetic import figure

SEASON = np.array([5, 4, 12, 6, 7, 15, 6, 5, 11, 7, 9, 13]) / 100


def receipts(series, first="2014-01", last="2026-06", size=1200.0, seed=0, **more):
    season, start = split_period(first)
    ordinals = range(start, split_period(last)[1] + 1)
    shares = SEASON.reshape(season, -1).sum(axis=1)
    noise = np.random.default_rng(seed).normal(1, 0.03, len(ordinals))
    return [
        figure(
            series,
            period_text(season, o),
            round(size * 1.03 ** (o / season - 2026) * shares[o % season] * noise[i], 2),
            **{"published": str(period_end(season, o) + timedelta(days=5))} | more,
        )
        for i, o in enumerate(ordinals)
    ]


def budget(series, value, period=2026, **more):
    return figure(series, period, value, "budget", **{"published": "2025-12-15"} | more)


def of_year(rows, year, first_month=1):
    own = (r for r in rows if fiscal_year(*split_period(r["period"]), first_month) == year)
    return np.array([row["value"] for row in own])


def scaled(rows, factor, since="2026"):
    return [r | {"value": r["value"] * factor} if r["period"] >= since else r for r in rows]


def as_text(rows):
    columns = ("series", "kind", "period", "value", "unit", "published", "source")
    return "\n".join(",".join(str(row[column]) for column in columns) for row in rows)
